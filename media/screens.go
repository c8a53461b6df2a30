package media

import (
	"cmp"
	"slices"
	"strings"

	"homenet/units"
)

// screen is where a viewing took place, as far as a log says.
type screen struct{ viewer, kind string }

// readScreen numbers the row's screen by first appearance.
func (f *requestFile) readScreen() int32 {
	key := screen{f.rows.Cell(f.viewer), f.rows.Cell(f.screen)}
	id, known := f.screens[key]
	if !known {
		id = int32(len(f.screens))
		f.screens[screen{strings.Clone(key.viewer), strings.Clone(key.kind)}] = id
	}
	return id
}

// endOverlaps ends each viewing when the next one on its screen begins, and
// drops those that are left with nothing. Netflix logs what was watched offline
// in one burst, and those viewings would otherwise all stream at once.
func (f *requestFile) endOverlaps() error {
	if f.plays == nil || !f.timed() || !f.viewer.Found() {
		return nil
	}
	const rounding units.Seconds = 1e-6
	rows := f.rowsByScreen()
	empty := make([]bool, len(rows))
	shortened, dropped := 0, 0
	for i, row := range rows[:len(rows)-1] {
		next := rows[i+1]
		if f.plays[row].screen != f.plays[next].screen {
			continue
		}
		r := &f.requests[row]
		length, gap := f.catalogue[r.Clip].Length, f.requests[next].Time-r.Time
		lasts := min(length*units.Seconds(cmp.Or(r.Watch, 1)), length-r.Seek)
		if gap < length-r.Seek-rounding {
			r.ReplacedAfter = gap
		}
		switch {
		case gap == 0:
			empty[row] = true
			dropped++
		case gap < lasts-rounding:
			r.Watch = float64(gap / length)
			shortened++
		}
	}
	f.requests, f.sizes = without(f.requests, empty), without(f.sizes, empty)
	if shortened+dropped > 0 {
		f.rows.Notef("one screen shows one video, so a viewing ends when its viewer's next one begins: "+
			"%d are cut short, and %d are left with nothing and dropped", shortened, dropped)
	}
	return nil
}

// rowsByScreen returns the requests' positions in order of screen, then as they are played.
func (f *requestFile) rowsByScreen() []int32 {
	rows := make([]int32, len(f.requests))
	for i := range rows {
		rows[i] = int32(i)
	}
	slices.SortFunc(rows, func(a, b int32) int {
		return cmp.Or(cmp.Compare(f.plays[a].screen, f.plays[b].screen), cmp.Compare(f.requests[a].Time, f.requests[b].Time), cmp.Compare(a, b))
	})
	return rows
}

// without removes the marked items, in place.
func without[T any](items []T, marked []bool) []T {
	kept := items[:0]
	for i, item := range items {
		if !marked[i] {
			kept = append(kept, item)
		}
	}
	return kept
}

package media

import (
	"cmp"
	"math"
	"strings"

	"homenet/internal/table"
	"homenet/units"
)

// play is what a row says of the time that its viewer spent. A value of 0 is unknown.
type play struct {
	played, bookmark units.Seconds
	screen           int32
}

// leastResume is the gap between a bookmark and the time played that shows a
// viewing to be resumed. Skipping the titles leaves a smaller one.
const leastResume = 5 * units.Minute

// doubtDuration takes a column headed "duration" as the time played until the
// rows show otherwise, as exports use that word for both.
func (f *requestFile) doubtDuration() {
	length := f.measures[lengthOf]
	isDuration := strings.HasPrefix(strings.ToLower(length.Heading), "duration")
	if isDuration && !length.Chosen && !f.played.Found() && !f.played.Chosen {
		f.played, f.measures[lengthOf] = length, &table.Column{Role: length.Role}
		f.played.Role = "played"
		f.doubted = true
	}
	if !f.played.Found() {
		f.bookmark = &table.Column{}
	}
	if !f.played.Found() || !f.viewer.Found() || !f.timed() {
		f.screen = &table.Column{}
	}
}

// readPlay returns false for a row in which nothing was played.
func (f *requestFile) readPlay() (p play, viewed bool, err error) {
	if strings.HasPrefix(f.rows.Cell(f.played), "-") && table.Numeric(f.rows.Cell(f.played)) {
		return p, false, nil // Jellyfin writes this for a session that never ended
	}
	played, given, err := optionalAmount(f.rows, f.played)
	if err != nil {
		return p, false, err
	}
	p.played, p.screen = units.Seconds(played), f.readScreen()
	if f.bookmark.Found() {
		bookmark, _ := f.rows.Parse(f.rows.Cell(f.bookmark), f.bookmark) // text such as "Not latest view" is no bookmark
		p.bookmark = units.Seconds(bookmark)
	}
	return p, played > 0 || !given, nil
}

// settleLengths gives a length to each clip that has only times played.
func (f *requestFile) settleLengths() error {
	if !f.played.Found() {
		return nil
	}
	f.clips.makeRoomForMeasures()
	if f.doubted && f.durationIsLength() {
		return nil
	}
	if f.doubted {
		f.rows.Notef("%s is read as the time played, not the clip's length; if it is the length, give --columns length=%d%s",
			f.played.Label(), f.played.Place(), f.stopIfSure())
	}
	furthest, bestShare := make([]units.Seconds, len(f.clips.names)), make([]float64, len(f.clips.names))
	for i, r := range f.requests {
		const leastShare = 0.01 // a smaller one is mostly rounding
		switch p := f.plays[i]; {
		case r.Watch >= leastShare && r.Watch > bestShare[r.Clip] && p.played > 0:
			furthest[r.Clip], bestShare[r.Clip] = r.Seek+p.played/units.Seconds(r.Watch), r.Watch
		case bestShare[r.Clip] == 0:
			furthest[r.Clip] = max(furthest[r.Clip], r.Seek+p.played, p.bookmark)
		}
	}
	estimated := 0
	for id := range f.clips.measures {
		if m := &f.clips.measures[id]; m.values[lengthOf] == 0 && !m.complete() && furthest[id] > 0 {
			m.values[lengthOf] = float64(furthest[id])
			estimated++
		}
	}
	if estimated > 0 && f.options.Clips == nil {
		rule := "the furthest point that any viewing of it reached"
		if f.watched.Found() {
			rule = "the time played over the share watched"
		}
		f.rows.Notef("the file gives no length for %d clips, so each is taken to be %s; --catalog gives the true lengths", estimated, rule)
	}
	return nil
}

// stopIfSure ends a note on the time played. One with a full stop is no guess, and the terminal leaves it out.
func (f *requestFile) stopIfSure() string {
	if f.format.name == netflixActivity {
		return "."
	}
	return ""
}

// durationIsLength decides the doubt, and if so records the lengths. A clip has
// one length, and a table with bookmarks or pauses is about viewings.
func (f *requestFile) durationIsLength() bool {
	if f.rows.Heads("bookmark supplementalvideotype pausedcounter stopped") {
		return false
	}
	lengths := make([]units.Seconds, len(f.clips.names))
	for i, r := range f.requests {
		length, played := cmp.Or(lengths[r.Clip], f.plays[i].played), f.plays[i].played
		if played > 0 && math.Abs(float64(played/length)-1) > 1e-14 {
			return false
		}
		lengths[r.Clip] = length
	}
	for id, length := range lengths {
		f.clips.measures[id].values[lengthOf] = float64(length)
	}
	f.measures[lengthOf], f.played, f.plays = f.played, &table.Column{}, nil
	f.screen = &table.Column{}
	length := f.measures[lengthOf]
	length.Role = "length"
	f.rows.Notef("%s is read as the clip's length; if it is the time played, give --columns played=%d", length.Label(), length.Place())
	return true
}

// applyPlays turns times played into shares watched, and bookmarks into starting points.
func (f *requestFile) applyPlays() error {
	resumed := 0
	for i, p := range f.plays {
		r := &f.requests[i]
		length := f.catalogue[r.Clip].Length
		if r.Watch == 0 {
			r.Watch = min(float64(p.played/length), 1)
		}
		start := p.bookmark - p.played
		if !f.seek.Found() && p.played > 0 && start >= leastResume && start < length {
			r.Seek = start
			resumed++
		}
	}
	if resumed > 0 {
		f.rows.Notef("%d of the viewings end at a bookmark well past the time played, so they start inside the clip; "+
			"--columns bookmark=none starts them all at 0.", resumed)
	}
	return nil
}

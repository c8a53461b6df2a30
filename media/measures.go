package media

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// The three measures of a clip, of which any two give the third.
const (
	rateOf = iota
	lengthOf
	sizeOf
)

type measureColumns [3]*table.Column

func newMeasureColumns() measureColumns {
	return measureColumns{
		{Role: "rate", Quantity: table.Rates(), Names: "mbps mbits rate bitrate kbps kbits bps"},
		{Role: "length", Quantity: table.Durations(), Names: "minutes length cliplength videolength runtime duration mins min seconds hours"},
		{Role: "size", Quantity: table.Sizes(), Names: "size bytes filesize objectsize objsize clipsize videosize kb mb gb kib mib gib"},
	}
}

func (m measureColumns) found() (count int) {
	for _, c := range m {
		if c.Found() {
			count++
		}
	}
	return count
}

// clipMeasures is what a file says of one clip. A value of 0 is unknown.
type clipMeasures struct {
	values [3]float64
	lines  [3]int32
}

// complete reports whether two of the three measures are known.
func (m clipMeasures) complete() bool {
	unknown := slices.Index(m.values[:], 0)
	return unknown < 0 || !slices.Contains(m.values[unknown+1:], 0)
}

// clipList gathers clips in the order in which a file first mentions them.
type clipList struct {
	interner
	measures []clipMeasures // nil if the file has none
}

// add reads a row's clip, and checks it against what earlier rows said.
func (l *clipList) add(rows *table.Reader, name *table.Column, columns measureColumns) (int32, error) {
	id, err := l.intern(rows, name, MaxClips)
	if err != nil || columns.found() == 0 {
		return id, err
	}
	if int(id) == len(l.measures) {
		l.measures = append(withRoom(l.measures), clipMeasures{})
	}
	known := &l.measures[id]
	for i, column := range columns {
		if rows.Cell(column) == "" {
			continue
		}
		value, err := rows.Amount(column)
		switch {
		case err != nil:
			return 0, err
		case value == 0:
			return 0, rows.Errorf("clip %s has a %s of 0", table.Quote(l.names[id]), column.Role)
		case known.values[i] == 0:
			known.values[i], known.lines[i] = value, int32(rows.Line())
		case value < known.values[i]*(1-1e-14) || value > known.values[i]*(1+1e-14):
			return 0, rows.Errorf("%w", &twoValuesError{column.Role, fmt.Sprintf("clip %s has two %ss: %s on line %d and %s on line %d",
				table.Quote(l.names[id]), column.Role, showMeasure(i, known.values[i]), known.lines[i], showMeasure(i, value), rows.Line())})
		}
	}
	return id, nil
}

// endsWithTotal reports whether the last clip is a spreadsheet's sum of the others.
func (l *clipList) endsWithTotal() bool {
	last := len(l.names) - 1
	if name := strings.ToLower(l.names[last]); last < 2 || (name != "sum" && !slices.Contains(strings.Fields(name), "total")) {
		return false
	}
	for i, total := range l.measures[last].values {
		sum := 0.0
		for _, clip := range l.measures[:last] {
			sum += clip.values[i]
		}
		if total > 0 && math.Abs(sum-total) > total*1e-6 {
			return false
		}
	}
	return true
}

type twoValuesError struct{ role, text string }

func (e *twoValuesError) Error() string { return e.text }

func showMeasure(measure int, value float64) string {
	if measure == rateOf {
		value /= float64(units.Mbps)
	}
	return strconv.FormatFloat(value, 'f', -1, 64) + [...]string{" Mbit/s", " s", " bytes"}[measure]
}

// CompleteClip makes a clip from what a file says of it, where 0 is unknown and
// the size is in bytes. What cannot be worked out is taken from one of the
// Domical study's six kinds, drawn by the seed and the clip's name.
func CompleteClip(name string, rate units.Rate, length units.Seconds, size float64, seed uint64) Clip {
	kind, bits := paperClip(name, int(draw(seed, "kind", name)%6)), 8*size
	if rate == 0 && length > 0 {
		rate = units.Rate(bits / float64(length))
	}
	rate = cmp.Or(rate, kind.Rate)
	return Clip{Name: name, Rate: rate, Length: cmp.Or(length, units.Seconds(bits/float64(rate)), kind.Length)}
}

// clips completes each clip.
func (l *clipList) clips(path string, seed uint64) ([]Clip, error) {
	clips := make([]Clip, len(l.names))
	for id, name := range l.names {
		var known clipMeasures
		if l.measures != nil {
			known = l.measures[id]
		}
		clip := CompleteClip(name, units.Rate(known.values[rateOf]), units.Seconds(known.values[lengthOf]), known.values[sizeOf], seed)
		if size := float64(clip.Rate) * float64(clip.Length) / 8; !(size >= 0.5 && size <= float64(units.TB)) {
			return nil, input.Errorf(path, int(l.lines[id]), "clip %s would have %.3g bytes, outside 1 byte to 1 TB; a rate without a unit is in Mbit/s", table.Quote(name), size)
		}
		clips[id] = clip
	}
	return clips, nil
}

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

var measureNames = [...]string{"rate", "length", "size"}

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

// rowMeasures is what one row says of its clip.
type rowMeasures struct {
	values [3]float64
	given  [3]bool
}

func (r rowMeasures) isZero(measure int) bool { return r.given[measure] && r.values[measure] == 0 }

func (m measureColumns) read(rows *table.Reader) (row rowMeasures, err error) {
	for i, column := range m {
		if row.values[i], row.given[i], err = optionalAmount(rows, column); err != nil {
			return row, err
		}
	}
	return row, nil
}

// optionalAmount reads a cell that may be empty, or say that there is no value.
func optionalAmount(rows *table.Reader, column *table.Column) (x float64, given bool, err error) {
	if cell := rows.Cell(column); cell == "" || cell == "-" || table.IsMissing(cell) {
		return 0, false, nil
	}
	x, err = rows.Amount(column)
	return x, true, err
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
	measures []clipMeasures // by clip, up to the last that has any

	sizesMayChange bool   // if so, a clip keeps its largest
	sizeChange     string // describes the first change
}

// add records a row's clip, and checks it against what earlier rows said.
func (l *clipList) add(rows *table.Reader, name string, row rowMeasures) (int32, error) {
	id, err := l.intern(rows, name, "clip", MaxClips)
	if err != nil || row.given == [3]bool{} {
		return id, err
	}
	l.makeRoomForMeasures()
	known := &l.measures[id]
	for i, value := range row.values {
		switch {
		case !row.given[i]:
		case value == 0:
			return 0, rows.Errorf("clip %s has a %s of 0", table.Quote(name), measureNames[i])
		case known.values[i] == 0:
			known.values[i], known.lines[i] = value, int32(rows.Line())
		case math.Abs(value/known.values[i]-1) <= 1e-14:
		case i == sizeOf && l.sizesMayChange:
			if l.sizeChange == "" {
				l.sizeChange = known.clash(name, i, value, rows.Line())
			}
			known.values[i] = max(known.values[i], value)
		default:
			return 0, rows.Errorf("%w", &twoValuesError{i, known.clash(name, i, value, rows.Line())})
		}
	}
	return id, nil
}

func (m clipMeasures) clash(name string, measure int, value float64, line int) string {
	return fmt.Sprintf("clip %s has two %ss: %s on line %d and %s on line %d",
		table.Quote(name), measureNames[measure], showMeasure(measure, m.values[measure]), m.lines[measure], showMeasure(measure, value), line)
}

func (l *clipList) makeRoomForMeasures() {
	for len(l.measures) < len(l.names) {
		l.measures = append(withRoom(l.measures), clipMeasures{})
	}
}

// settleRateUnit deals with rates that have no unit. No video has 100,000
// Mbit/s, so numbers of that size are bit/s. The remedy says how to give a unit.
func (l *clipList) settleRateUnit(rows *table.Reader, column *table.Column, remedy string) {
	if !column.Bare() {
		return
	}
	least := units.Unlimited()
	for _, m := range l.measures {
		if m.values[rateOf] > 0 {
			least = min(least, units.Rate(m.values[rateOf]))
		}
	}
	switch {
	case least.Mbps() >= 100_000:
		for id := range l.measures {
			l.measures[id].values[rateOf] /= float64(units.Mbps)
		}
		rows.Notef("the numbers under %s are too large for Mbit/s, and are read as bit/s; for another unit %s", column.Label(), remedy)
	case least.Mbps() >= 200:
		rows.Notef("the numbers under %s are read as Mbit/s, but look like kbit/s; if so, %s", column.Label(), remedy)
	default:
		rows.Notef("the numbers under %s are read as Mbit/s; for another unit %s", column.Label(), remedy)
	}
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

type twoValuesError struct {
	measure int
	text    string
}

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
	return completeClip(name, rate, length, size, seed, paperRates())
}

func completeClip(name string, rate units.Rate, length units.Seconds, size float64, seed uint64, rates []units.Rate) Clip {
	kinds := uint64(3 * len(rates))
	kind, bits := mixedClip(name, int(draw(seed, "kind", name)%kinds), rates), 8*size
	if rate == 0 && length > 0 {
		rate = units.Rate(bits / float64(length))
	}
	rate = cmp.Or(rate, kind.Rate)
	return Clip{Name: name, Rate: rate, Length: cmp.Or(length, units.Seconds(bits/float64(rate)), kind.Length)}
}

func (l *clipList) measuresOf(id int) clipMeasures {
	if id < len(l.measures) {
		return l.measures[id]
	}
	return clipMeasures{}
}

// clips completes each clip.
func (l *clipList) clips(path string, seed uint64, rates []units.Rate) ([]Clip, error) {
	clips := make([]Clip, len(l.names))
	for id, name := range l.names {
		known := l.measuresOf(id)
		clip := completeClip(name, units.Rate(known.values[rateOf]), units.Seconds(known.values[lengthOf]), known.values[sizeOf], seed, rates)
		if size := float64(clip.Rate) * float64(clip.Length) / 8; !(size >= 0.5 && size <= float64(units.TB)) {
			return nil, input.Errorf(path, int(l.lines[id]), "clip %s would have %.3g bytes, outside 1 byte to 1 TB; a rate without a unit is in Mbit/s", table.Quote(name), size)
		}
		clips[id] = clip
	}
	return clips, nil
}

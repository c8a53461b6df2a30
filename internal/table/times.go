package table

import (
	"math"
	"slices"
	"strings"
	"time"

	"homenet/internal/input"
	"homenet/units"
)

// layout is one way to write an instant. Its two forms differ if day and month could swap.
type layout struct{ dmy, mdy string }

func layouts() []layout {
	dates := []layout{{"2/1/2006", "1/2/2006"}, {"2-1-2006", "1-2-2006"}, {"2/1/06", "1/2/06"}}
	for date := range strings.SplitSeq("2006-1-2|2006/1/2|2006.1.2|2.1.2006|2.1.06|2 Jan 2006|2 January 2006|2-Jan-2006|2-Jan-06|2/Jan/2006|"+
		"Jan 2, 2006|January 2, 2006|Jan 2 2006|January 2 2006|Mon, 2 Jan 2006|20060102", "|") {
		dates = append(dates, layout{date, date})
	}
	all := slices.Clone(dates)
	for _, date := range dates {
		for clock := range strings.SplitSeq(" 15:04:05|T15:04:05| 15:04|T15:04| 3:04:05 PM| 3:04 PM| 3:04PM|, 15:04:05|, 15:04|, 3:04:05 PM|, 3:04 PM|:15:04:05|T150405", "|") {
			for zone := range strings.SplitSeq("|Z07:00|Z0700|Z07| Z07:00| Z0700| UTC| GMT| Z0700 MST", "|") {
				all = append(all, layout{date.dmy + clock + zone, date.mdy + clock + zone})
			}
		}
	}
	return append(all, layout{"20060102150405", "20060102150405"}, layout{time.ANSIC, time.ANSIC})
}

// Times gathers a column of instants. Some doubts, such as whether the day or
// the month is first, are settled only by the column as a whole.
type Times struct {
	r           *Reader
	clock, date *Column
	layouts     []layout // the most recently used first
	misses      int      // layouts tried in vain, less an allowance for each row
	byDay       bool     // the heading says that numbers are dates

	dmy, mdy         []units.Seconds // mdy is nil until the two readings differ
	onlyDMY, onlyMDY line            // a cell that rules the other reading out
	either           line            // the first cell with two readings
	bare, written    line            // the first number, and the first date
}

// Times reads instants from a column of numbers or dates, or from a date and a
// time of day. Either column may be absent. The size is a guess at the rows.
func (r *Reader) Times(clock, date *Column, size int) *Times {
	if !clock.Found() {
		clock, date = date, clock
	}
	return &Times{
		r: r, clock: clock, date: date, layouts: layouts(), dmy: make([]units.Seconds, 0, size),
		byDay: clock.Is("date datetime day") && !clock.HasUnit(),
	}
}

// Add reads the current row's instant.
func (t *Times) Add() error {
	cell := t.r.Cell(t.clock)
	here := line{cell, t.r.line}
	day := t.r.Cell(t.date)
	if colon := strings.IndexByte(cell, ':'); t.date.Found() && (colon == 1 || colon == 2) {
		here.text = day + " " + cell
	} else if !t.isCompactDate(cell) && (cell == "" || t.clock.Quantity.Holds(cell) || colon == 1 || colon == 2) {
		x, err := t.r.Amount(t.clock)
		if t.bare.number == 0 {
			t.bare = here
		}
		t.append(units.Seconds(x), units.Seconds(x))
		return err
	}
	if t.written.number == 0 {
		t.written = here
	}
	return t.addDate(here)
}

// isCompactDate tells 20240131 and 20240131093000 from numbers of seconds.
func (t *Times) isCompactDate(cell string) bool {
	return (len(cell) == 14 || (len(cell) == 8 && t.byDay)) && !t.clock.HasUnit() &&
		(strings.HasPrefix(cell, "19") || strings.HasPrefix(cell, "20")) && strings.Trim(cell, "0123456789") == ""
}

func (t *Times) addDate(cell line) error {
	text := strings.ToUpper(strings.Trim(cell.text, "[]"))
	if !isASCII(text) {
		text = strings.Join(strings.Fields(text), " ") // newer systems put a narrow space before PM
	}
	if instant, ok := t.inKnownOrder(text); ok {
		t.append(instant, instant)
		return nil
	}
	for i, l := range t.layouts {
		dmy, isDMY := parseDate(l.dmy, text)
		mdy, isMDY := dmy, isDMY
		if l.mdy != l.dmy {
			mdy, isMDY = parseDate(l.mdy, text)
		}
		if !isDMY && !isMDY {
			continue
		}
		copy(t.layouts[1:], t.layouts[:i])
		t.layouts[0] = l
		if t.misses += i - 4; t.misses > 100*len(t.layouts) {
			return t.r.Errorf("the dates are written in too many different ways; use one, such as 2024-01-31 09:30:00")
		}
		switch {
		case !isMDY:
			t.onlyDMY, mdy = cell, dmy
		case !isDMY:
			t.onlyMDY, dmy = cell, mdy
		case dmy != mdy && t.either.number == 0:
			t.either, t.mdy = cell, append(make([]units.Seconds, 0, cap(t.dmy)), t.dmy...)
		}
		t.append(dmy, mdy)
		return t.checkOrder()
	}
	return t.r.Errorf("%s is not a time; write seconds, or a date such as 2024-01-31 09:30:00 with any zone as +01:00", Quote(cell.text))
}

// inKnownOrder spares the second reading once some date has ruled it out.
func (t *Times) inKnownOrder(text string) (units.Seconds, bool) {
	switch {
	case t.onlyDMY.number > 0:
		return parseDate(t.layouts[0].dmy, text)
	case t.onlyMDY.number > 0:
		return parseDate(t.layouts[0].mdy, text)
	}
	return 0, false
}

func parseDate(layout, text string) (units.Seconds, bool) {
	instant, err := time.ParseInLocation(layout, text, time.UTC)
	return units.Seconds(instant.Unix()) + units.Seconds(instant.Nanosecond())/1e9, err == nil
}

func (t *Times) append(dmy, mdy units.Seconds) {
	if t.dmy = append(t.dmy, dmy); t.mdy != nil {
		t.mdy = append(t.mdy, mdy)
	}
}

func (t *Times) checkOrder() error {
	switch order := t.r.options.DateOrder; {
	case order == "dmy" && t.onlyMDY.number > 0:
		return t.r.Errorf("%s cannot have the day first, as --date-order says", Quote(t.onlyMDY.text))
	case order == "mdy" && t.onlyDMY.number > 0:
		return t.r.Errorf("%s cannot have the month first, as --date-order says", Quote(t.onlyDMY.text))
	case t.onlyDMY.number > 0 && t.onlyMDY.number > 0:
		return t.r.Errorf("%s on line %d has the day first, but %s on line %d has the month first",
			Quote(t.onlyDMY.text), t.onlyDMY.number, Quote(t.onlyMDY.text), t.onlyMDY.number)
	}
	return nil
}

// Finish returns each row's time since the earliest. There must be a row.
func (t *Times) Finish() ([]units.Seconds, error) {
	if t.bare.number > 0 && t.written.number > 0 {
		return nil, input.Errorf(t.r.name, max(t.bare.number, t.written.number), "line %d has the number %s and line %d the date %s; use one form",
			t.bare.number, Quote(t.bare.text), t.written.number, Quote(t.written.text))
	}
	times, scale := t.dmy, units.Seconds(1)
	if t.bare.number > 0 && !t.clock.HasUnit() && isNumber(t.bare.text) {
		var err error
		if scale, err = t.guessUnit(times); err != nil {
			return nil, err
		}
	}
	rebase(times, scale)
	if t.mdy != nil {
		rebase(t.mdy, 1)
		switch order := t.r.options.DateOrder; {
		case order == "mdy" || t.onlyMDY.number > 0:
			times = t.mdy
		case order == "" && t.onlyDMY.number == 0 && !slices.Equal(t.dmy, t.mdy):
			return nil, input.Errorf(t.r.name, t.either.number,
				"%s may have the day or the month first, and no other date shows which; give --date-order dmy or --date-order mdy", Quote(t.either.text))
		}
	}
	if span := slices.Max(times); span > 200*365*units.Day {
		return nil, input.Errorf(t.r.name, 0, "the times span %.0f years, and the limit is 200; if they are not seconds, give their unit as in --columns time=HEADING:ms", span/365/units.Day)
	}
	return times, nil
}

// guessUnit returns the size of the unit of bare numbers, and notes any doubt.
func (t *Times) guessUnit(times []units.Seconds) (units.Seconds, error) {
	const serial2000, serial2050 = 36526, 54789 // as spreadsheets number days
	switch first, last := slices.Min(times), slices.Max(times); {
	case first >= 1e17:
		t.r.Notef("times are read as Unix nanoseconds")
		return 1e-9, nil
	case first >= 1e14:
		t.r.Notef("times are read as Unix microseconds")
		return 1e-6, nil
	case first >= 1e11:
		t.r.Notef("times are read as Unix milliseconds")
		return 1e-3, nil
	case t.byDay && last < 2*serial2050:
		t.r.Notef("the numbers under %q are read as days, as a spreadsheet keeps dates", t.clock.Heading)
		return units.Day, nil
	case first < serial2000 || last >= serial2050 || first == last:
	case slices.ContainsFunc(times, func(x units.Seconds) bool { return float64(x) != math.Trunc(float64(x)) }):
		return 0, input.Errorf(t.r.name, t.bare.number, "%s may be seconds or a spreadsheet's date; give --columns %s=%d:s or --columns %[2]s=%[3]d:days",
			Quote(t.bare.text), t.clock.Role, t.clock.place)
	default:
		t.r.Notef("times such as %s are read as seconds; if they are a spreadsheet's dates, give --columns %s=%d:days", t.bare.text, t.clock.Role, t.clock.place)
	}
	return 1, nil
}

// rebase counts from the earliest time. It rounds off the noise that
// subtracting large times leaves, which is under a microsecond.
func rebase(times []units.Seconds, scale units.Seconds) {
	first := slices.Min(times)
	for i := range times {
		if times[i] = (times[i] - first) * scale; first*scale > 1e8 {
			times[i] = units.Seconds(math.Round(float64(times[i])*1e6) / 1e6)
		}
	}
}

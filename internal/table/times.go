package table

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/units"
)

// Times gathers a column of instants. Some doubts, such as whether the day or
// the month is first, are settled only by the column as a whole.
type Times struct {
	r           *Reader
	clock, date *Column
	layouts     []layout // the most recently used first
	misses      int      // layouts tried in vain, less an allowance for each row
	byDay       bool     // the heading says that numbers are dates

	possible [orders]bool
	ruledOut [orders]line            // the cell that made each order impossible
	agreed   []units.Seconds         // the instants, until two possible orders differ
	byOrder  [orders][]units.Seconds // and from then on
	either   line                    // the cell at which they first differ

	bare, written line     // the first number, and the first date
	dayOnly       line     // the first date without a time of day
	clocked       bool     // some date has one
	zones         []string // the abbreviations met
}

// Times reads instants from a column of numbers or dates, or from a date and a
// time of day. Either column may be absent. The size is a guess at the rows.
func (r *Reader) Times(clock, date *Column, size int) *Times {
	if !clock.Found() {
		clock, date = date, clock
	}
	t := &Times{
		r: r, clock: clock, date: date, layouts: layouts(), agreed: make([]units.Seconds, 0, size),
		byDay: clock.Is("date datetime day") && !clock.HasUnit(),
	}
	for o := range orders {
		t.possible[o] = r.options.DateOrder == "" || r.options.DateOrder == o.flag()
	}
	t.noteOtherDates()
	return t
}

// cell returns the row's instant. In a log, spaces may have cut it into a date, a time of day and a zone.
func (t *Times) cell() string {
	cell := t.r.Cell(t.clock)
	if t.r.separator != spaces || t.r.header != nil || cell == "" || isNumber(cell) {
		return cell
	}
	for _, word := range t.r.cells[t.clock.place:] {
		if !continuesDate(cell, word) {
			break
		}
		cell += " " + word
	}
	return cell
}

// Add reads the current row's instant.
func (t *Times) Add() error {
	cell := t.cell()
	here := line{cell, t.r.line}
	day := t.r.Cell(t.date)
	if colon := strings.IndexByte(cell, ':'); t.date.Found() && (colon == 1 || colon == 2) {
		here.text = day + " " + cell
	} else if !t.isCompactDate(cell) && (cell == "" || t.clock.Quantity.Holds(cell) || colon == 1 || colon == 2) {
		x, err := t.r.Amount(t.clock)
		if t.bare.number == 0 {
			t.bare = here
		}
		t.agreed = append(t.agreed, units.Seconds(x))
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

// plainDate returns a cell as the layouts expect it, and the abbreviation of its zone, if any.
func plainDate(cell string) (text, zone string) {
	text = strings.ToUpper(strings.Trim(cell, "[]"))
	if !isASCII(text) {
		text = strings.Join(strings.Fields(text), " ") // newer systems put a narrow space before PM
	}
	return withNumericZone(text)
}

func (t *Times) addDate(cell line) error {
	text, zone := plainDate(cell.text)
	if zone != "" && !slices.Contains(t.zones, zone) {
		t.zones = append(t.zones, zone)
	}
	found, fits := t.layouts[0].parse(text, t.possible)
	if !fits {
		if err := t.findLayout(text, cell); err != nil {
			return err
		}
		found, fits = t.layouts[0].parse(text, t.possible)
	}
	if t.layouts[0].hasClock {
		t.clocked = true
	} else if t.dayOnly.number == 0 {
		t.dayOnly = cell
	}
	for o := range orders {
		if t.possible[o] && !found[o].valid {
			t.possible[o], t.ruledOut[o] = false, cell
		}
	}
	if !fits {
		return t.orderError(cell)
	}
	t.misses -= 4
	t.append(found, cell)
	return nil
}

// findLayout moves to the front a layout that fits the text in some order.
func (t *Times) findLayout(text string, cell line) error {
	for i, l := range t.layouts {
		if !l.fitsSomeOrder(text) {
			continue
		}
		copy(t.layouts[1:], t.layouts[:i])
		t.layouts[0] = l
		t.misses += i
		if t.misses > 100*len(t.layouts) {
			return t.r.Errorf("the dates are written in too many different ways; use one, such as 2024-01-31 09:30:00")
		}
		return nil
	}
	return t.r.Errorf("%s is not a time; write seconds, or a date such as 2024-01-31 09:30:00 with any zone as +01:00", Quote(cell.text))
}

// append keeps one list for as long as all the possible orders agree.
func (t *Times) append(found readings, cell line) {
	first := found[slices.Index(t.possible[:], true)].instant
	for o := range orders {
		if t.either.number == 0 && t.possible[o] && found[o].instant != first {
			t.either = cell
			t.byOrder = [orders][]units.Seconds{t.agreed, slices.Clone(t.agreed), slices.Clone(t.agreed)}
		}
	}
	if t.either.number == 0 {
		t.agreed = append(t.agreed, first)
		return
	}
	for o := range orders {
		if t.possible[o] {
			t.byOrder[o] = append(t.byOrder[o], found[o].instant)
		}
	}
}

// orderError explains why the cell has left no order possible.
func (t *Times) orderError(cell line) error {
	for o := range orders {
		if o.flag() == t.r.options.DateOrder {
			return t.r.Errorf("%s cannot have %v, as --date-order says", Quote(cell.text), o)
		}
	}
	notMonth, notDay := t.ruledOut[monthFirst], t.ruledOut[dayFirst]
	if notMonth == notDay {
		return t.r.Errorf("%s has the year first, but %s on line %d does not",
			Quote(notDay.text), Quote(t.ruledOut[yearFirst].text), t.ruledOut[yearFirst].number)
	}
	return t.r.Errorf("%s on line %d has the day first, but %s on line %d has the month first",
		Quote(notMonth.text), notMonth.number, Quote(notDay.text), notDay.number)
}

// Finish returns each row's time since the earliest. There must be a row.
func (t *Times) Finish() ([]units.Seconds, error) {
	if t.bare.number > 0 && t.written.number > 0 {
		return nil, input.Errorf(t.r.name, max(t.bare.number, t.written.number), "line %d has the number %s and line %d the date %s; use one form",
			t.bare.number, Quote(t.bare.text), t.written.number, Quote(t.written.text))
	}
	times, scale := t.agreed, units.Seconds(1)
	var err error
	if t.bare.number > 0 && !t.clock.HasUnit() && isNumber(t.bare.text) {
		scale, err = t.guessUnit(times)
	} else if t.either.number > 0 {
		times, err = t.chooseOrder()
	}
	if err != nil {
		return nil, err
	}
	wholeDays := scale == units.Day && !slices.ContainsFunc(times, hasFraction)
	rebase(times, scale)
	if span := slices.Max(times); span > 200*365*units.Day {
		return nil, input.Errorf(t.r.name, 0,
			"the times span %.0f years, and the limit is 200; if they are not seconds, give their unit as in --columns time=HEADING:ms",
			span/365/units.Day)
	}
	switch {
	case t.dayOnly.number > 0 && t.clocked:
		t.r.Notef("some dates, such as %s on line %d, have no time of day, and are read as midnight", Quote(t.dayOnly.text), t.dayOnly.number)
	case t.dayOnly.number > 0 || wholeDays:
		spreadOverDays(times)
		t.r.Notef("the rows have no time of day, so each day's are spread evenly over its 24 hours; " +
			"if a column has the times, name it with --columns time=HEADING")
	}
	t.noteZones()
	return times, nil
}

func hasFraction(x units.Seconds) bool { return float64(x) != math.Trunc(float64(x)) }

func (t *Times) noteZones() {
	var meanings []string
	for _, zone := range t.zones {
		meanings = append(meanings, zone+" as "+zoneOffsets[zone])
	}
	if meanings != nil {
		t.r.Notef("time zones are read by their usual meaning, %s; for another, write the offset", List(meanings))
	}
}

// chooseOrder settles dates that read differently in several orders. The year
// is taken to be first only where that packs the dates far closer together.
func (t *Times) chooseOrder() ([]units.Seconds, error) {
	var left []order
	for o := range orders {
		if t.possible[o] {
			rebase(t.byOrder[o], 1)
			left = append(left, o)
		}
	}
	chosen := left[0]
	if !slices.ContainsFunc(left, func(o order) bool { return !slices.Equal(t.byOrder[o], t.byOrder[chosen]) }) {
		return t.byOrder[chosen], nil
	}
	const farCloser = 10
	rivalsYearFirst := func(o order) bool {
		return o != yearFirst && slices.Max(t.byOrder[o]) <= farCloser*slices.Max(t.byOrder[yearFirst])
	}
	switch {
	case t.possible[yearFirst] && !slices.ContainsFunc(left, rivalsYearFirst):
		chosen = yearFirst
	case t.possible[dayFirst] && t.possible[monthFirst] && !slices.Equal(t.byOrder[dayFirst], t.byOrder[monthFirst]):
		return nil, input.Errorf(t.r.name, t.either.number,
			"%s may have the day or the month first, and no other date shows which; give --date-order dmy or --date-order mdy",
			Quote(t.either.text))
	}
	other := yearFirst
	if chosen == yearFirst {
		other = left[0]
	}
	t.r.Notef("dates such as %s are read with %v; if they have %v, give --date-order %s", Quote(t.either.text), chosen, other, other.flag())
	return t.byOrder[chosen], nil
}

// spreadOverDays moves the rows of each day from midnight to even gaps, in the
// file's order. In a file that runs from newest to oldest, so does each day.
func spreadOverDays(days []units.Seconds) {
	if slices.IsSortedFunc(days, func(a, b units.Seconds) int { return cmp.Compare(b, a) }) && days[0] > 0 {
		slices.Reverse(days)
		defer slices.Reverse(days)
	}
	rows, placed := map[units.Seconds]int{}, map[units.Seconds]int{}
	for _, day := range days {
		rows[day]++
	}
	for i, day := range days {
		days[i] += units.Day * units.Seconds(placed[day]) / units.Seconds(rows[day])
		placed[day]++
	}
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
	case slices.ContainsFunc(times, hasFraction):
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

package linkmodel

import (
	"fmt"
	"slices"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// maxRate is far above any real link, and keeps sums finite.
const maxRate = 1e6 * units.Gbps

// sheet gathers the rates of one table. Their unit is settled only once all are read.
type sheet struct {
	*survey
	name    string
	rows    *table.Reader
	rate    *table.Column
	senders []row // of a square table, each with just its name
	entries []entry
}

// entry is one cell of rates.
type entry struct {
	from, to, cell string
	rate           units.Rate
	line           int
	bare           bool // neither the cell nor its column has a unit
}

// read takes in a cell. Its error does not say where the cell is.
func (t *sheet) read(from, to, cell string, line int) error {
	e := entry{from: from, to: to, cell: cell, line: line}
	if !isBlank(cell) && !table.IsMissing(cell) {
		x, err := t.rows.Parse(cell, t.rate)
		if err != nil {
			return err
		}
		e.rate, e.bare = units.Rate(x), !t.rate.HasUnit() && table.Counts().Holds(cell)
	}
	t.entries = append(t.entries, e)
	return t.countSample()
}

// setUnit applies --link-unit, which outranks the table's heading.
func (t *sheet) setUnit() {
	if t.options.Unit != "" {
		t.rate.SetUnit(t.options.Unit)
	}
}

// settleUnit goes by the size of the numbers that have no unit. No home's links have 100,000 Mbit/s.
func (t *sheet) settleUnit() {
	const remedy = "for another unit put it in the heading, or give --link-unit"
	var bare []float64
	for _, e := range t.entries {
		if e.bare && e.rate > 0 {
			bare = append(bare, e.rate.Mbps())
		}
	}
	if bare == nil {
		return
	}
	slices.Sort(bare)
	switch least, median := bare[0], bare[len(bare)/2]; {
	case median >= 100_000 && least >= 10_000:
		for i := range t.entries {
			if t.entries[i].bare {
				t.entries[i].rate /= units.Mbps
			}
		}
		t.rows.Notef("numbers such as %.0f are too large for Mbit/s, and are read as bit/s; %s", median, remedy)
	case median > 2500:
		t.rows.Notef("numbers such as %.0f are read as Mbit/s, but look like kbit/s or bit/s; %s", median, remedy)
	case t.rate.Heading != "":
		t.rows.Notef("the numbers under %s are read as Mbit/s; %s", t.rate.Label(), remedy)
	}
}

// addAll gives the table's devices and rates to the survey.
func (t *sheet) addAll() error {
	for i, sender := range t.senders {
		// Names in one table may differ just in case; across tables that is one device.
		name, add := sender.cells[0], t.device
		isTwin := func(other row) bool { return t.devices.Find(other.cells[0]) == t.devices.Find(name) }
		if slices.ContainsFunc(t.senders[:i], isTwin) && !t.devices.Has(name) {
			add = t.newDevice
		}
		if _, err := add(name); err != nil {
			return input.Errorf(t.name, sender.line, "%w", err)
		}
	}
	for _, e := range t.entries {
		grade := measured
		if table.IsMissing(e.cell) {
			grade = unmeasured
		}
		err := t.add(grade, e.from, e.to, e.rate)
		if e.rate > maxRate || (e.rate > 0 && e.rate < 1) {
			err = fmt.Errorf("%s is outside 1 bit/s to 1,000 Tbit/s", table.Quote(e.cell))
		}
		if err != nil {
			return input.Errorf(t.name, e.line, "%w", err)
		}
	}
	return nil
}

package linkmodel

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
)

type row struct {
	cells []string
	line  int
}

func (r row) used() []string { return r.cells[:table.Used(r.cells)] }

// square is a table of rates with its names taken off.
type square struct {
	source  string
	senders []string
	columns []int // the sender that each column receives for
	body    []row
	corner  string
	remarks []string // the columns that are ignored
}

// remarks, in square.columns, marks a column that is no device's.
const remarks = -1

func (t *sheet) readSquare() error {
	const mostRemarks = 10
	var all []row
	for t.rows.Next() {
		cells := t.rows.Cells()
		if table.Used(cells) > MaxDevices+1+mostRemarks || len(all) > 2*MaxDevices {
			return t.rows.Errorf("the table has more than the limit of %d devices; if it is a list of links, head it from,to,mbps", MaxDevices)
		}
		all = append(all, row{slices.Clone(cells[:min(len(cells), MaxDevices+1+mostRemarks)]), t.rows.Line()})
	}
	if t.rows.Err() != nil {
		return t.rows.Err()
	}
	all, unit := t.takeUnitsRow(withNamesFirst(withoutMargin(all)))
	q := &square{source: t.name}
	if err := q.findNames(all); err != nil {
		return err
	}
	t.rate.SetUnit(cmp.Or(unit, q.corner))
	t.rate.Heading = ""
	t.setUnit()
	for from, r := range q.body {
		t.senders = append(t.senders, row{[]string{q.senders[from]}, r.line})
		if err := t.readRow(q, from, r); err != nil {
			return input.Errorf(t.name, r.line, "%w", err)
		}
	}
	if q.remarks != nil {
		t.rows.Notef("columns that hold no rates are taken for remarks and ignored: %s", table.List(q.remarks))
	}
	t.noteTriangle(q.senders)
	return nil
}

func (t *sheet) readRow(q *square, from int, r row) error {
	needed := len(q.columns)
	for q.columns[needed-1] == remarks {
		needed--
	}
	beyond := r.cells[min(len(r.cells), len(q.columns)):]
	isData := func(cell string) bool { return table.Numeric(cell) || slices.Contains(q.senders, cell) }
	if len(r.cells) < needed || slices.ContainsFunc(beyond, isData) {
		return fmt.Errorf("the row has %d rates, and the table has %d devices", len(r.cells), len(q.senders))
	}
	const unheaded = "the text after the last heading"
	if table.Used(beyond) > 0 && !slices.Contains(q.remarks, unheaded) {
		q.remarks = append(q.remarks, unheaded)
	}
	for column, to := range q.columns {
		if to == remarks || (from == to && !table.Numeric(r.cells[column])) {
			continue // people mark the diagonal with x, n/a and the like
		}
		if err := t.read(q.senders[from], q.senders[to], r.cells[column], r.line); err != nil {
			return fmt.Errorf("from %s to %s: %w", q.senders[from], q.senders[to], err)
		}
	}
	return nil
}

// findNames works out whether the table has names above, beside, both or neither.
func (q *square) findNames(all []row) error {
	for i, header := range all[:min(len(all), 50)] {
		if headings, ok := namesOnBothSides(header, all[i+1:]); ok {
			if len(headings) < len(header.used()) {
				q.corner = header.cells[0]
			}
			return q.match(headings, header.line, all[i+1:])
		}
	}
	var header row
	for len(all) > 0 && isTitle(all[0], all[len(all)-1]) {
		header, all = all[0], all[1:]
	}
	if len(all) == 0 {
		return input.Errorf(q.source, header.line, "there are no rates; write a square table, or a list headed from,to,mbps")
	}
	n, width := len(all), len(all[0].cells)
	firsts := firstCells(all)
	switch headings := header.used(); {
	case isLabel(firsts[0]) && isLabel(firsts[n-1]) && len(headings) >= n && len(headings) > 1:
		return q.match(headings[1:], header.line, all) // which explains the mismatch
	case isLabel(firsts[0]) && isLabel(firsts[n-1]), width == n+1 && counts(firsts) && emptyDiagonal(withoutNames(all)):
		return q.match(firsts, all[0].line, all)
	case len(headings) == n && n > 1:
		return q.name(headings, header.line, all)
	case n > 2 && len(all[0].used()) == n-1 && counts(all[0].used()) && emptyDiagonal(all[1:]):
		return q.name(all[0].used(), all[0].line, all[1:])
	case width < n || len(all[0].used()) > n:
		return input.Errorf(q.source, all[0].line, "the table has %d rows of %d rates, so it is not square; if it is a list of links, head it from,to,mbps", n, width)
	case n == 3 && !emptyDiagonal(all):
		return input.Errorf(q.source, all[0].line, "this may be a square table or a list of three links; put 0 on the diagonal, or head it from,to,mbps")
	}
	numbers := make([]string, n)
	for i := range numbers {
		numbers[i] = strconv.Itoa(i)
	}
	return q.name(numbers, 0, all)
}

// namesOnBothSides returns a row's headings if most of them start the rows below it.
func namesOnBothSides(header row, below []row) ([]string, bool) {
	var senders table.Index
	for _, cell := range firstCells(below) {
		senders.Add(cell)
	}
	cells := header.used()
	corner, headings := cells[0], cells[1:]
	if senders.Find(corner) >= 0 && isLabel(corner) && len(cells) == len(below) {
		headings = cells // R leaves the corner out
	}
	matches, named := 0, false
	for _, heading := range headings {
		if !isBlank(heading) && senders.Find(heading) >= 0 {
			matches, named = matches+1, named || (isLabel(heading) && !isSelfMark(heading))
		}
	}
	switch {
	case matches == 0 || 2*matches < len(headings) || 2*matches < len(below):
		return nil, false
	case isLabel(corner) && len(cells) > 1 && senders.Find(corner) < 0 && !holdsRate(below[:1], len(header.cells)) && !isSelfMark(corner):
		return headings, true
	case named:
		return headings, true
	}
	// A symmetric table with a blank diagonal also repeats its first row in its first column.
	last := below[len(below)-1].cells
	zeroDiagonal := len(last) > len(below) && !isBlank(last[len(below)]) && emptyDiagonal(withoutNames(below))
	return headings, isBlank(corner) && matches == len(below) && (zeroDiagonal || (counts(headings) && (headings[0] == "0" || matches > 2)))
}

func isSelfMark(cell string) bool {
	return slices.Contains([]string{"x", "n/a", "na", "nan", "inf"}, strings.ToLower(cell))
}

// isTitle reports whether a row above the rates is words, or a short line such as "Floors,2".
func isTitle(r, last row) bool {
	cells := r.used()
	if !slices.ContainsFunc(cells, isLabel) {
		return false
	}
	return !slices.ContainsFunc(cells, table.Rates().Holds) || (isLabel(cells[0]) && !isLabel(last.cells[0]) && !isSelfMark(cells[0]) && len(cells) <= 2 && len(last.cells) > 2)
}

// match takes each row's name from its first cell, and finds its column by that name.
func (q *square) match(headings []string, line int, rows []row) error {
	var senders table.Index
	for _, r := range rows {
		if err := addName(&senders, r.cells[0]); err != nil {
			return input.Errorf(q.source, r.line, "%w; if this is a list of links and not a square table, it needs the headings from,to,mbps", err)
		}
	}
	q.senders, q.body = senders.Names(), withoutNames(rows)
	for column, heading := range headings {
		name, err := table.Name(heading)
		device := senders.Find(name)
		switch {
		case device < 0 && len(headings) > len(rows) && !holdsRate(q.body, column):
			device, q.remarks = remarks, append(q.remarks, table.Quote(heading))
		case err != nil:
			return input.Errorf(q.source, line, "a column's heading: %w", err)
		case device < 0:
			return input.Errorf(q.source, line, "the column %s has no row of that name; a list of links is headed from,to,mbps", table.Quote(name))
		case slices.Contains(q.columns, device):
			return input.Errorf(q.source, line, "two columns are headed %s", table.Quote(name))
		}
		q.columns = append(q.columns, device)
	}
	for device, name := range q.senders {
		if !slices.Contains(q.columns, device) {
			return input.Errorf(q.source, rows[device].line, "the row %s has no column of that name", table.Quote(name))
		}
	}
	return nil
}

// name gives rows without names the names of the columns.
func (q *square) name(headings []string, line int, rows []row) error {
	var senders table.Index
	for i, heading := range headings {
		if err := addName(&senders, heading); err != nil {
			return input.Errorf(q.source, line, "%w", err)
		}
		q.columns = append(q.columns, i)
	}
	q.senders, q.body = senders.Names(), rows
	return nil
}

func addName(names *table.Index, cell string) error {
	name, err := table.Name(cell)
	if err != nil {
		return fmt.Errorf("device: %w", err)
	}
	if names.Has(name) {
		return fmt.Errorf("the device %s appears twice", table.Quote(name))
	}
	names.Add(name)
	return nil
}

func firstCells(rows []row) []string {
	cells := make([]string, len(rows))
	for i, r := range rows {
		cells[i] = r.cells[0]
	}
	return cells
}

func withoutNames(rows []row) []row {
	body := slices.Clone(rows)
	for i := range body {
		body[i].cells = body[i].cells[1:]
	}
	return body
}

// counts reports whether the cells count up from 0 or from 1.
func counts(cells []string) bool {
	start := 0
	if cells[0] == "1" {
		start = 1
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(start+i) {
			return false
		}
	}
	return true
}

func emptyDiagonal(rows []row) bool {
	for i, r := range rows {
		if i >= len(r.cells) {
			return false
		}
		if mantissa, _, _ := strings.Cut(strings.ToLower(r.cells[i]), "e"); strings.ContainsAny(mantissa, "123456789") {
			return false
		}
	}
	return true
}

package linkmodel

import (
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
}

func (s *survey) readSquare(name string, rows *table.Reader, rate *table.Column) error {
	var all []row
	for rows.Next() {
		cells := rows.Cells()
		if table.Used(cells) > MaxDevices+1 || len(all) > 2*MaxDevices {
			return rows.Errorf("the table has more than the limit of %d devices; if it is a list of links, head it from,to,mbps", MaxDevices)
		}
		all = append(all, row{slices.Clone(cells[:min(len(cells), MaxDevices+1)]), rows.Line()})
	}
	if rows.Err() != nil {
		return rows.Err()
	}
	q := &square{source: name}
	if err := q.findNames(all); err != nil {
		return err
	}
	rate.SetUnit(q.corner)
	for i, sender := range q.senders {
		// Names in one table may differ just in case; across tables that is one device.
		add := s.device
		if slices.ContainsFunc(q.senders[:i], func(other string) bool { return s.devices.Find(other) == s.devices.Find(sender) }) && !s.devices.Has(sender) {
			add = s.newDevice
		}
		if _, err := add(sender); err != nil {
			return input.Errorf(name, q.body[i].line, "%w", err)
		}
	}
	for from, r := range q.body {
		if n := len(q.columns); len(r.cells) < n || table.Used(r.cells) > n {
			return input.Errorf(name, r.line, "the row has %d rates, and the table has %d devices", len(r.cells), n)
		}
		for column, to := range q.columns {
			if from == to && !table.Numeric(r.cells[column]) {
				continue // people mark the diagonal with x, n/a and the like
			}
			value, err := parseRate(rows, r.cells[column], rate)
			if err == nil {
				err = s.add(s.samples, q.senders[from], q.senders[to], value)
			}
			if err != nil {
				return input.Errorf(name, r.line, "from %s to %s: %w", q.senders[from], q.senders[to], err)
			}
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
	case isLabel(corner) && len(cells) > 1 && senders.Find(corner) < 0 && len(below[0].cells) <= len(header.cells) && !isSelfMark(corner):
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
			return input.Errorf(q.source, r.line, "%w", err)
		}
	}
	q.senders, q.body = senders.Names(), withoutNames(rows)
	for _, heading := range headings {
		name, err := table.Name(heading)
		device := senders.Find(name)
		switch {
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

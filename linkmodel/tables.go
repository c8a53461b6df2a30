package linkmodel

import (
	"fmt"
	"strings"

	"homenet/internal/table"
	"homenet/units"
)

// readTable reads a list of links or a square table.
func (s *survey) readTable(name string, rows *table.Reader) error {
	from := &table.Column{Role: "from", Names: "from source src sender tx fromdevice"}
	to := &table.Column{Role: "to", Names: "to target destination dest dst receiver rx todevice"}
	rate := &table.Column{Role: "rate", Quantity: table.Rates(),
		Names: "mbps mbits mbit rate throughput bandwidth speed capacity bitrate linkrate kbps kbits gbps gbits bps bitspersecond"}
	columns := []*table.Column{from, to, rate}
	corner := &table.Column{Names: "fromto"} // a square table may have devices named source and target
	isList, err := rows.Header(append(columns, corner), func() bool { return from.Found() && to.Found() && !corner.Found() })
	if err != nil {
		return err
	}
	if isList && !rate.Found() {
		return rows.Errorf("a list of links needs a column of rates headed mbps or rate")
	}
	if first := rows.First(); !isList && len(first) == 3 && isLabel(first[0]) && isLabel(first[1]) && table.Rates().Holds(first[2]) && !isCorner(first[0]) {
		isList, err = true, rows.Assume(columns...)
	}
	switch {
	case err != nil:
		return fmt.Errorf("%w; a list of links is headed from,to,mbps", err)
	case isList:
		return s.readList(rows, from, to, rate)
	}
	return s.readSquare(name, rows, rate)
}

func (s *survey) readList(rows *table.Reader, from, to, rate *table.Column) error {
	for rows.Next() {
		sender, err := rows.Name(from)
		if err != nil {
			return err
		}
		receiver, err := rows.Name(to)
		if err != nil {
			return err
		}
		if !rows.Reaches(rate) {
			return rows.Errorf("the row ends before its rate")
		}
		value, err := parseRate(rows, rows.Cell(rate), rate)
		if err == nil {
			err = s.add(s.samples, sender, receiver, value)
		}
		if err != nil {
			return rows.Errorf("%w", err)
		}
	}
	return rows.Err()
}

func isBlank(cell string) bool { return cell == "" || cell == "-" || cell == "–" || cell == "—" }

// isLabel reports whether a cell can only be a name or a heading.
func isLabel(cell string) bool {
	return !isBlank(cell) && (!table.Numeric(cell) || !table.Rates().Holds(cell))
}

func isCorner(cell string) bool { return strings.HasPrefix(strings.ToLower(cell), "from") }

func parseRate(rows *table.Reader, cell string, column *table.Column) (units.Rate, error) {
	if isBlank(cell) {
		return 0, nil
	}
	x, err := rows.Parse(cell, column)
	if rate := units.Rate(x); rate > 1e6*units.Gbps || (rate > 0 && rate < 1) {
		return 0, fmt.Errorf("%s is outside 1 bit/s to 1,000 Tbit/s", table.Quote(cell))
	}
	return units.Rate(x), err
}

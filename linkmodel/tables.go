package linkmodel

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
)

// readTable reads a list of links or a square table.
func (s *survey) readTable(name string, r io.Reader) error {
	if unit := s.options.Unit; unit != "" && table.Rates().Scale(unit) == 0 {
		return input.Errorf("--link-unit", 0, "%s is not a unit such as bit/s, kbit/s, Mbit/s or MB/s", table.Quote(unit))
	}
	rows, err := table.NewReader(name, r, table.Options{Decimal: s.options.Decimal})
	if err != nil {
		return err
	}
	t := &sheet{survey: s, name: name, rows: rows}
	if err := t.readRates(); err != nil {
		return err
	}
	t.settleUnit()
	s.notes, s.additions = append(s.notes, rows.Notes()...), append(s.additions, t.addAll)
	t.rows = nil // its buffers are not needed while the other files are read
	return nil
}

func (t *sheet) readRates() error {
	rows := t.rows
	from := &table.Column{Role: "from", Names: "from source src sender tx fromdevice fromhost srchost sourcehost srcdevice sourcedevice"}
	to := &table.Column{Role: "to", Names: "to target destination dest dst receiver rx todevice " +
		"tohost dsthost desthost destinationhost targethost dstdevice destinationdevice targetdevice"}
	rate := &table.Column{Role: "rate", Quantity: table.Rates(),
		Names: "mbps mbits mbit rate throughput bandwidth speed capacity bitrate linkrate kbps kbits gbps gbits bps bitspersecond " +
			"throughputreceived"}
	t.rate = rate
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
		rows.Notef("there is no header, so the columns are read as from,to,mbps; if they are not, add one")
	}
	switch {
	case err != nil:
		return fmt.Errorf("%w; a list of links is headed from,to,mbps", err)
	case isList:
		t.noteFormat(fmt.Sprintf("a list of links, with from=%s, to=%s, rate=%s", from.Label(), to.Label(), rate.Label()))
		return t.readList(from, to)
	}
	t.noteFormat("a square table, with the sender in the row")
	return t.readSquare()
}

func (t *sheet) readList(from, to *table.Column) error {
	rows, rate := t.rows, t.rate
	t.setUnit()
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
		// An empty cell of a square table is no link, but a list has no row for that.
		if err := t.read(sender, receiver, cmp.Or(rows.Cell(rate), "n/a"), rows.Line()); err != nil {
			return rows.Errorf("%w", err)
		}
	}
	return rows.Err()
}

func isBlank(cell string) bool { return cell == "" || cell == "-" || cell == "–" || cell == "—" }

// isLabel reports whether a cell can only be a name or a heading.
func isLabel(cell string) bool {
	return !isBlank(cell) && !table.IsMissing(cell) && (!table.Numeric(cell) || !table.Rates().Holds(cell))
}

func isCorner(cell string) bool { return strings.HasPrefix(strings.ToLower(cell), "from") }

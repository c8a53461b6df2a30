package media

import (
	"io"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// Limits on the files that are read. Sizes are after decompression.
const (
	MaxFileSize = units.GB
	MaxRequests = 10_000_000
	MaxClips    = 1_000_000
	MaxViewers  = 1_000_000
)

// ReadOptions settle what a catalogue file leaves open. Both may be empty.
type ReadOptions struct {
	Decimal  string // "point" or "comma"
	Encoding string // such as "windows-1251"
}

const clipHeadings = "clip clipid video videoid movie movieid item itemid object objectid objid content contentid " +
	"film title clipname videoname programme program asset assetid file filename url key"

// ReadClips reads a catalogue, most popular first. Each row names a clip and
// gives two of its rate, length and size, as in clip,mbps,minutes.
func ReadClips(path string, options ReadOptions) ([]Clip, error) {
	rows, file, _, err := openTable(path, table.Options{Decimal: options.Decimal, Encoding: options.Encoding}, MaxClips, "clips")
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	name, measures := &table.Column{Role: "clip", Names: clipHeadings + " name id"}, newMeasureColumns()
	columns := append([]*table.Column{name}, measures[:]...)
	found, err := rows.Header(columns, func() bool { return name.Found() && measures.found() >= 2 })
	if first := rows.First(); err == nil && !found {
		measures[lengthOf].SetUnit("minutes")
		if len(first) != 3 || !table.Numeric(first[1]) || rows.Assume(columns[:3]...) != nil {
			err = rows.Missing(columns, "a clip and two of its rate, length and size, such as clip,mbps,minutes")
		}
	}
	if err != nil {
		return nil, err
	}
	var list clipList
	for rows.Next() {
		id, err := list.add(rows, name, measures)
		if err != nil {
			return nil, err
		}
		if !list.measures[id].complete() {
			return nil, rows.Errorf("clip %s needs two of its rate, length and size", table.Quote(list.names[id]))
		}
	}
	switch {
	case rows.Err() != nil:
		return nil, rows.Err()
	case rows.Commented() > 0: // there are no notes to warn in
		return nil, input.Errorf(path, rows.Commented(), "this may be a comment or a clip; put a space after the #, or the name in quotes")
	case len(list.names) == 0:
		return nil, input.Errorf(path, 0, "the catalogue has no clips")
	case list.endsWithTotal():
		return nil, input.Errorf(path, int(list.lines[len(list.lines)-1]), "this row is the total of those above it; remove it")
	}
	return list.clips(path, 0)
}

// WriteClips writes a catalogue that reads back exactly.
func WriteClips(w io.Writer, clips []Clip) error {
	out := table.NewWriter(w)
	out.Row("clip", "mbps", "minutes")
	for _, clip := range clips {
		out.Row(table.Text(clip.Name), table.Mbps(clip.Rate), table.InUnit(float64(clip.Length), float64(units.Minute), "s"))
	}
	return out.Flush()
}

// openTable opens a table of at most the given number of rows, and guesses how many it has.
func openTable(path string, options table.Options, most int, what string) (*table.Reader, io.Closer, int, error) {
	const titles = 1000 // a generous allowance; the exact limit is kept while reading
	lines, err := table.CountLines(path, MaxFileSize, options.Encoding, most+titles)
	if err != nil {
		return nil, nil, 0, err
	}
	if lines > most+titles {
		return nil, nil, 0, input.Errorf(path, 0, "the file has more than the limit of %d %s", most, what)
	}
	file, err := table.OpenUpTo(path, MaxFileSize)
	if err != nil {
		return nil, nil, 0, err
	}
	rows, err := table.NewReader(path, file, options)
	if err != nil {
		_ = file.Close()
	}
	return rows, file, lines, err
}

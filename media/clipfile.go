package media

import (
	"io"
	"slices"
	"strings"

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

// CatalogFile is a catalogue as it was read.
type CatalogFile struct {
	Clips   []Clip
	Columns []Column
	Notes   []string // what was assumed; show them to the user
}

// ReadClips is ReadCatalog for a caller that wants only the clips.
func ReadClips(path string, options ReadOptions) ([]Clip, error) {
	catalog, err := ReadCatalog(path, options)
	if err != nil {
		return nil, err
	}
	return catalog.Clips, nil
}

// ReadCatalog reads a catalogue, most popular first. Each row names a clip and
// gives two of its rate, length and size, as in clip,mbps,minutes. A column
// headed next, or series, season and episode, says which clip follows which.
func ReadCatalog(path string, options ReadOptions) (*CatalogFile, error) {
	rows, file, _, err := openTable(path, table.Options{Decimal: options.Decimal, Encoding: options.Encoding}, MaxClips, "clips")
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	name, measures := &table.Column{Role: "clip", Names: clipHeadings + " name id"}, newMeasureColumns()
	order := newNextColumns()
	if err := findCatalogColumns(rows, name, measures, order); err != nil {
		return nil, err
	}
	var list clipList
	for rows.Next() {
		if err := list.addWhole(rows, name, measures, order); err != nil {
			return nil, err
		}
	}
	switch {
	case rows.Err() != nil:
		return nil, rows.Err()
	case rows.Commented() > 0: // ReadClips has no notes to warn in
		return nil, input.Errorf(path, rows.Commented(), "this may be a comment or a clip; put a space after the #, or the name in quotes")
	case len(list.names) == 0:
		return nil, input.Errorf(path, 0, "the catalogue has no clips")
	case list.endsWithTotal():
		return nil, input.Errorf(path, int(list.lines[len(list.lines)-1]), "this row is the total of those above it; remove it")
	}
	list.settleRateUnit(rows, measures[rateOf], `put it in the heading, as in "rate (kbit/s)"`)
	if length := measures[lengthOf]; length.Bare() {
		rows.Notef(`the numbers under %s are read as seconds; for another unit put it in the heading, as in "length (min)"`, length.Label())
	}
	clips, err := list.clips(path, 0, paperRates())
	if err != nil {
		return nil, err
	}
	if err := order.link(path, clips, list.lines); err != nil {
		return nil, err
	}
	used := inFileOrder(slices.Concat(measures[:], order.all(), []*table.Column{name}))
	return &CatalogFile{Clips: clips, Columns: describe(used), Notes: rows.Notes()}, nil
}

func findCatalogColumns(rows *table.Reader, name *table.Column, measures measureColumns, order *nextColumns) error {
	columns := slices.Concat([]*table.Column{name}, measures[:], order.all())
	found, err := rows.Header(columns, func() bool { return name.Found() && measures.found() >= 2 })
	if err != nil {
		return err
	}
	if found {
		if guesses := table.Guesses(columns); guesses != nil {
			rows.Notef("read as a catalogue, with %s; to change a role, change the headings", strings.Join(guesses, ", "))
		}
		return nil
	}
	measures[rateOf].SetUnit("mbps")
	measures[lengthOf].SetUnit("minutes")
	if first := rows.First(); len(first) != 3 || !table.Numeric(first[1]) || rows.Assume(columns[:3]...) != nil {
		return rows.Missing(columns[:4], "a clip and two of its rate, length and size, such as clip,mbps,minutes")
	}
	rows.Notef("there is no header, so the columns are read as clip,mbps,minutes; if they are not, add one")
	return nil
}

// addWhole adds a catalogue's row, which must leave nothing about its clip unknown.
func (l *clipList) addWhole(rows *table.Reader, column *table.Column, measures measureColumns, order *nextColumns) error {
	name, err := rows.Name(column)
	if err != nil {
		return err
	}
	row, err := measures.read(rows)
	if err != nil {
		return err
	}
	id, err := l.add(rows, name, row)
	if err != nil {
		return err
	}
	if !l.measuresOf(int(id)).complete() {
		return rows.Errorf("clip %s needs two of its rate, length and size", table.Quote(name))
	}
	return order.read(rows, int(id))
}

// WriteClips writes a catalogue that reads back exactly.
func WriteClips(w io.Writer, clips []Clip) error {
	out := table.NewWriter(w)
	header := []string{"clip", "mbps", "minutes"}
	switch {
	case len(Listed(clips)) < len(clips):
		header = append(header, "next", "invented")
	case slices.ContainsFunc(clips, hasNext):
		header = append(header, "next")
	}
	out.Row(header...)
	for _, clip := range clips {
		length := table.InUnit(float64(clip.Length), float64(units.Minute), "s")
		row := []string{table.Text(clip.Name), table.Mbps(clip.Rate), length, table.Text(clip.Next), ""}
		if clip.Invented {
			row[4] = "yes"
		}
		out.Row(row[:len(header)]...)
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

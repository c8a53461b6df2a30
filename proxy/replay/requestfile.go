package replay

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/media"
	"homenet/units"
)

// requestFile is a table of requests. It is streamed for as long as it is plain
// (see plainRows), and otherwise loaded by media.ReadRequests, which sorts it,
// supplies what it lacks and words its faults.
type requestFile struct {
	*Config
	clips  []media.Clip // from --catalog
	has    columns
	wanted columns
	noted  []string

	loaded *media.Trace
	seeks  []units.Seconds // by request
}

func newRequestFile(c *Config, wanted columns) (_ trace, err error) {
	if c.Rate > 0 {
		return nil, input.Errorf("--mbps", 0, "is for oracleGeneral traces; give a request file its rates with --catalog or an mbps column")
	}
	f := &requestFile{Config: c, wanted: wanted}
	if c.Catalog != "" {
		if f.clips, err = media.ReadClips(c.Catalog, media.ReadOptions{Decimal: c.Decimal, Encoding: c.Encoding}); err != nil {
			return nil, err
		}
	}
	// The methods that want a device or a seek keep every request anyway.
	if wanted&(deviceColumn|seekColumn) == 0 {
		if err = f.withPlainRows((*plainRows).adoptPaperClips); !errors.Is(err, errNeedsLoading) {
			return f, err
		}
	}
	return f, f.load()
}

func (f *requestFile) columns() columns { return f.has }
func (f *requestFile) notes() []string  { return f.noted }

func (f *requestFile) setTimed(timed bool) {
	if f.has |= lengthColumn; timed {
		f.has |= timeColumn
	}
}

// withRows opens the file as a table.
func (f *requestFile) withRows(read func(*table.Reader) error) error {
	file, err := table.Open(f.Trace)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	rows, err := table.NewReader(f.Trace, file, table.Options{DateOrder: f.DateOrder, Decimal: f.Decimal, Encoding: f.Encoding})
	if err != nil {
		return err
	}
	return read(rows)
}

func (f *requestFile) load() (err error) {
	options := media.TraceOptions{Seed: f.Seed, Columns: f.Columns, DateOrder: f.DateOrder, Decimal: f.Decimal, Encoding: f.Encoding}
	if f.Catalog != "" {
		options.Clips = f.clips
	}
	if f.loaded, err = media.ReadRequests(f.Trace, options); err != nil {
		return err
	}
	if f.wanted&deviceColumn != 0 && f.loaded.Workload.Timed {
		// The file is sound, so this fails only if it names no viewers. Its notes are about a home, and are not kept.
		options.Devices = []string{"leaf a", "leaf b", "leaf c", "leaf d"}[:treeLeaves]
		if dealt, err := media.ReadRequests(f.Trace, options); err == nil {
			f.loaded.Workload, f.has = dealt.Workload, f.has|deviceColumn
		}
	}
	f.setTimed(f.loaded.Workload.Timed)
	f.noted = f.loaded.Notes
	if f.wanted&seekColumn != 0 {
		return f.withRows(f.readSeeks)
	}
	return nil
}

// readSeeks reads the column that only a proxy has a use for, and puts it in the order of the loaded requests.
func (f *requestFile) readSeeks(rows *table.Reader) error {
	c := newOwnColumns()
	date := &table.Column{Role: "date", Names: "date", Quantity: table.Durations()}
	found, err := rows.Header([]*table.Column{c.round, c.time, date, c.seek}, c.seek.Found)
	if err != nil || !found {
		return err
	}
	when := c.round
	if f.loaded.Workload.Timed {
		when = c.time
	}
	if !when.Found() || f.Columns != "" {
		return input.Errorf(f.Trace, rows.Line(), "the seek column is read only beside one headed %s, and without --columns", when.Role)
	}
	var seeks []units.Seconds
	var lines []int32
	times := rows.Times(when, date, 0)
	for rows.Next() {
		seek := 0.0
		if rows.Cell(c.seek) != "" {
			seek, err = rows.Amount(c.seek)
		}
		if err := cmp.Or(err, times.Add()); err != nil {
			return err
		}
		seeks, lines = append(seeks, units.Seconds(seek)), append(lines, int32(rows.Line()))
	}
	if rows.Err() != nil || len(seeks) != len(f.loaded.Workload.Requests) {
		return cmp.Or(rows.Err(), input.Errorf(f.Trace, 0, "the seek column does not line up with the requests"))
	}
	instants, err := times.Finish()
	if err != nil {
		return err
	}
	order := make([]int, len(seeks))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(instants[a], instants[b]), a-b) })
	for i, row := range order {
		clip := f.loaded.Clips[f.loaded.Workload.Requests[i].Clip]
		if seeks[row] >= clip.Length {
			return input.Errorf(f.Trace, int(lines[row]), "the seek to %v is not within the %v of clip %s", seeks[row], clip.Length, table.Quote(clip.Name))
		}
		f.seeks = append(f.seeks, seeks[row])
	}
	f.has |= seekColumn
	return nil
}

func (f *requestFile) scan(ctx context.Context, visit visitor) error {
	if f.loaded != nil {
		return f.scanLoaded(ctx, visit)
	}
	err := f.withPlainRows(func(p *plainRows) error { return p.scan(ctx, visit) })
	if errors.Is(err, errNeedsLoading) {
		return cmp.Or(f.load(), err)
	}
	return err
}

// scanLoaded numbers the objects by first request, as streaming does, since some policies break ties by number.
func (f *requestFile) scanLoaded(ctx context.Context, visit visitor) error {
	requests := f.loaded.Workload.Requests
	numbers, count := make([]uint64, len(f.loaded.Clips)), uint64(0)
	batch := make([]request, 0, batchSize)
	for i, r := range requests {
		if numbers[r.Clip] == 0 {
			count++
			numbers[r.Clip] = count
		}
		clip := f.loaded.Clips[r.Clip]
		row := request{Viewing: media.Viewing{Object: numbers[r.Clip], Time: r.Time, Size: max(1, clip.Size()), Length: clip.Length, Watch: r.Watch}, leaf: r.Device}
		if f.seeks != nil {
			row.seek = f.seeks[i]
		}
		if batch = append(batch, row); len(batch) == batchSize || i == len(requests)-1 {
			if err := f.deliver(ctx, batch, visit); err != nil {
				return err
			}
			batch = batch[:0]
			f.progress(int64(i+1), int64(len(requests)))
		}
	}
	return nil
}

package replay

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/media"
)

// requestFile is a table of requests. It is streamed for as long as it is plain
// (see plainRows), and otherwise loaded by media.ReadRequests, which sorts it,
// supplies what it lacks and words its faults.
type requestFile struct {
	*Config
	clips  []media.Clip // from --catalog
	has    columns
	wanted columns

	noted, catalogNotes []string

	loaded *media.Trace
}

func newRequestFile(c *Config, wanted columns) (_ trace, err error) {
	if c.Rate > 0 {
		return nil, input.Errorf("--mbps", 0, "is for oracleGeneral traces; give a request file its rates with --catalog or an mbps column")
	}
	f := &requestFile{Config: c, wanted: wanted}
	if c.Catalog != "" {
		catalog, err := media.ReadCatalog(c.Catalog, media.ReadOptions{Decimal: c.Decimal, Encoding: c.Encoding})
		if err != nil {
			return nil, err
		}
		f.clips, f.catalogNotes = catalog.Clips, catalog.Notes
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
func (f *requestFile) notes() []string  { return slices.Concat(f.catalogNotes, f.noted) }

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
	namesViewers := slices.ContainsFunc(f.loaded.Columns, func(c media.Column) bool { return c.Role == "device" || c.Role == "viewer" })
	if f.wanted&deviceColumn != 0 && f.loaded.Workload.Timed && (namesViewers || strings.Contains(f.Columns, "device")) {
		// The file is sound, so this fails only if a viewer's name is not. Its notes are about a home, and are not kept.
		options.Devices = []string{"leaf a", "leaf b", "leaf c", "leaf d"}[:treeLeaves]
		if dealt, err := media.ReadRequests(f.Trace, options); err == nil {
			f.loaded.Workload, f.has = dealt.Workload, f.has|deviceColumn
		}
	}
	f.setTimed(f.loaded.Workload.Timed)
	f.noted = f.loaded.Notes
	if f.wanted&seekColumn != 0 && f.loaded.Seeks {
		f.has |= seekColumn
	}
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
		viewing := media.Viewing{Object: numbers[r.Clip], Time: r.Time, Size: max(1, clip.Size()), Length: clip.Length, Watch: r.Watch}
		if f.loaded.Sizes != nil {
			viewing.Size = cmp.Or(f.loaded.Sizes[i], viewing.Size)
		}
		row := request{Viewing: viewing, seek: r.Seek, leaf: r.Device}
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

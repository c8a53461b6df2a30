package replay

import (
	"cmp"
	"context"
	"math"
	"strings"

	"homenet/internal/table"
	"homenet/media"
	"homenet/units"
)

// ownColumns are those of homenet's own request files, under their own headings.
type ownColumns struct {
	round, time, device, clip, watched, seek, mbps, minutes, size *table.Column
}

func newOwnColumns() ownColumns {
	column := func(heading string, quantity *table.Quantity) *table.Column {
		return &table.Column{Role: heading, Names: heading, Quantity: quantity}
	}
	return ownColumns{
		column("round", table.Counts()), column("time", table.Durations()), column("device", nil), column("clip", nil),
		column("watched", table.Shares()), column("seek", table.Durations()),
		column("mbps", table.Rates()), column("minutes", table.Durations()), column("size", table.Sizes()),
	}
}

// plainRows streams a file in which no row can change how another is read: it
// has only our own columns, its rounds or seconds ascend, and it leaves no size
// to be drawn. At anything else, faults included, it gives errNeedsLoading.
type plainRows struct {
	ownColumns
	file *requestFile
	rows *table.Reader
	all  []*table.Column

	catalog     table.Index
	known       map[string]*knownClip // by the catalogue's spelling, if there is one
	first, last float64
}

type knownClip struct {
	media.Viewing
	measures [3]float64 // as its first row gave them
}

func (f *requestFile) withPlainRows(read func(*plainRows) error) error {
	return f.withRows(func(rows *table.Reader) error {
		c := newOwnColumns()
		p := &plainRows{
			ownColumns: c, file: f, rows: rows, known: map[string]*knownClip{},
			all: []*table.Column{c.round, c.time, c.device, c.clip, c.watched, c.seek, c.mbps, c.minutes, c.size},
		}
		found, err := rows.Header(p.all, func() bool { return c.clip.Found() && c.round.Found() != c.time.Found() })
		if err != nil || !found || f.Columns != "" || !p.sized() {
			return errNeedsLoading
		}
		for _, clip := range f.clips {
			p.catalog.Add(clip.Name)
		}
		f.setTimed(c.time.Found())
		return read(p)
	})
}

// sized reports whether the catalogue or else the file gives all that the methods need of a clip.
func (p *plainRows) sized() bool {
	mbps, minutes, size := p.mbps.Found(), p.minutes.Found(), p.size.Found()
	switch {
	case p.file.clips != nil:
		return !mbps && !minutes && !size
	case mbps && minutes, size && (mbps || minutes):
		return true
	}
	return p.file.wanted&lengthColumn == 0 && (size || p.file.IgnoreSize)
}

func (p *plainRows) scan(ctx context.Context, visit visitor) error {
	batch := make([]request, 0, batchSize)
	for p.rows.Next() {
		r, plain := p.read()
		if !plain {
			return errNeedsLoading
		}
		if batch = append(batch, request{Viewing: r}); len(batch) == batchSize {
			if err := p.file.deliver(ctx, batch, visit); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	switch {
	case p.rows.Err() != nil:
		return p.rows.Err()
	case len(p.known) == 0:
		return errNeedsLoading
	}
	p.file.noted = p.rows.Notes()
	return p.file.deliver(ctx, batch, visit)
}

// Bare times from here up are Unix milliseconds or finer, and no trace spans this many seconds.
const (
	finerThanSeconds = 1e11
	longestSpan      = 1e9
)

func (p *plainRows) read() (r media.Viewing, plain bool) {
	strangers := 0
	for _, cell := range p.rows.Cells() {
		strangers += min(1, len(cell))
	}
	for _, column := range p.all {
		strangers -= min(1, len(p.rows.Cell(column)))
	}
	column := p.time
	if p.round.Found() {
		column = p.round
	}
	when, err := p.rows.Amount(column)
	if len(p.known) == 0 {
		p.first = when
	}
	if strangers > 0 || err != nil || when < p.last || when >= finerThanSeconds || when-p.first > longestSpan || column == p.round && when != math.Trunc(when) {
		return r, false
	}
	p.last = when
	if r, plain = p.readClip(); column == p.time {
		if r.Time = units.Seconds(when - p.first); p.first > 1e8 {
			r.Time = units.Seconds(math.Round(float64(r.Time)*1e6) / 1e6) // sheds the noise of a Unix time, as loading does
		}
	}
	if p.rows.Cell(p.watched) != "" {
		r.Watch, err = p.rows.Amount(p.watched)
		plain = plain && err == nil && r.Watch > 0 && r.Watch <= 1
	}
	return r, plain
}

func (p *plainRows) readClip() (_ media.Viewing, plain bool) {
	name, err := p.rows.Name(p.clip)
	var measures [3]float64
	for i, column := range [...]*table.Column{p.mbps, p.minutes, p.size} {
		if err == nil && column.Found() {
			if measures[i], err = p.rows.Amount(column); measures[i] == 0 {
				return media.Viewing{}, false
			}
		}
	}
	if err != nil {
		return media.Viewing{}, false
	}
	if clip, known := p.known[name]; known {
		return clip.Viewing, clip.measures == measures
	}
	clip := describe(measures)
	if p.file.clips != nil {
		place := p.catalog.Find(name)
		if place < 0 {
			return media.Viewing{}, false
		}
		clip = p.file.clips[place]
		if name = clip.Name; p.known[name] != nil {
			return p.known[name].Viewing, true
		}
	}
	viewing := media.Viewing{Object: uint64(len(p.known) + 1), Size: clip.Size(), Length: clip.Length}
	p.known[strings.Clone(name)] = &knownClip{viewing, measures}
	return viewing, viewing.Size >= 1 && viewing.Size <= units.TB
}

// describe makes a clip from its rate, length and size, of which 0 is unknown.
// sized has seen to it that what is made up here is never used.
func describe(measures [3]float64) media.Clip {
	rate, length, bits := measures[0], measures[1], 8*measures[2]
	if rate == 0 && length > 0 {
		rate = bits / length
	}
	rate = cmp.Or(rate, float64(units.Mbps))
	return media.Clip{Rate: units.Rate(rate), Length: units.Seconds(cmp.Or(length, bits/rate, 1))}
}

package replay

import (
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
// has only our own columns, its rounds or seconds ascend, and its rows agree
// about each clip. At anything else, faults included, it gives errNeedsLoading.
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
		if err != nil || !found || f.Columns != "" || f.Catalog != "" && p.measured() > 0 {
			return errNeedsLoading
		}
		for _, clip := range f.clips {
			p.catalog.Add(clip.Name)
		}
		f.setTimed(c.time.Found())
		return read(p)
	})
}

// measured counts the file's columns of a clip's rate, length and size.
func (p *plainRows) measured() (count int) {
	for _, column := range [...]*table.Column{p.mbps, p.minutes, p.size} {
		if column.Found() {
			count++
		}
	}
	return count
}

// adoptPaperClips gives the Domical study's catalogue to a file of rounds that
// names only its clips, as loading does. It reads up to the first other name.
func (p *plainRows) adoptPaperClips() error {
	if p.file.clips != nil || !p.round.Found() || p.measured() > 0 {
		return nil
	}
	clips := media.PaperClips(media.PaperClipCount)
	for _, clip := range clips {
		p.catalog.Add(clip.Name)
	}
	for p.rows.Next() {
		if name, _ := p.rows.Name(p.clip); !p.catalog.Has(name) { // the replay reports a faulty name
			return nil
		}
	}
	p.file.clips = clips
	return p.rows.Err()
}

// noteSizes says where the sizes came from, if the user gave none.
func (p *plainRows) noteSizes() {
	switch f := p.file; {
	case f.Catalog != "" || p.measured() >= 2:
	case f.wanted&lengthColumn == 0 && (f.IgnoreSize || p.size.Found()):
	case f.clips != nil:
		p.rows.Notef("the clips are numbers from 0 to %d, so they are the Domical study's, by popularity rank", len(f.clips)-1)
	default:
		p.rows.Notef("the file does not give two of rate, length and size, so what its %d clips lack is taken from "+
			"2 or 4 Mbit/s and 30, 60 or 120 minutes, drawn with seed %d", len(p.known), f.Seed)
	}
}

func (p *plainRows) scan(ctx context.Context, visit visitor) error {
	batch := make([]request, 0, batchSize)
	for p.rows.Next() {
		r, plain := p.read()
		if !plain {
			return errNeedsLoading
		}
		batch = append(batch, request{Viewing: r})
		if len(batch) == batchSize {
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
	p.noteSizes()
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
	oddTime := when < p.last || when >= finerThanSeconds || when-p.first > longestSpan
	if strangers > 0 || err != nil || oddTime || column == p.round && when != math.Trunc(when) {
		return r, false
	}
	p.last = when
	r, plain = p.readClip()
	if column == p.time {
		r.Time = units.Seconds(when - p.first)
		if p.first > 1e8 {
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
	var clip media.Clip
	if p.file.clips == nil {
		clip = media.CompleteClip(name, units.Rate(measures[0]), units.Seconds(measures[1]), measures[2], p.file.Seed)
	} else {
		place := p.catalog.Find(name)
		if place < 0 {
			return media.Viewing{}, false
		}
		clip = p.file.clips[place]
		name = clip.Name
		if p.known[name] != nil {
			return p.known[name].Viewing, true
		}
	}
	viewing := media.Viewing{Object: uint64(len(p.known) + 1), Size: clip.Size(), Length: clip.Length}
	p.known[strings.Clone(name)] = &knownClip{viewing, measures}
	return viewing, viewing.Size >= 1 && viewing.Size <= units.TB
}

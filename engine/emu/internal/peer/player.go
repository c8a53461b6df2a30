package peer

import (
	"bytes"
	"errors"
	"fmt"
	"sync"

	"homenet/admission"
	"homenet/engine/emu/internal/mesh"
	"homenet/engine/emu/internal/video"
	"homenet/engine/emu/internal/wire"
	"homenet/units"
)

// player checks and times the chunks of one Fetch. Of the ticket it is given
// the ranges to expect, and never the promise.
type player struct {
	mu      sync.Mutex
	scale   video.Scale
	missing video.Missing
	asked   units.Seconds // on the clock
	wait    units.Seconds
	readers []*mesh.Reader
	fault   error
}

func (pl *player) expect(p *Peer, ticket admission.Ticket) {
	pl.mu.Lock()
	defer pl.mu.Unlock()
	pl.scale, pl.asked = p.Scale, p.epoch+ticket.Arrival
	for _, t := range ticket.Transfers {
		if r := p.Scale.Range(t.Bytes); r.From < r.To {
			pl.missing = append(pl.missing, r)
		}
	}
}

// Arrived reports whether every byte has come.
func (pl *player) Arrived() bool {
	pl.mu.Lock()
	defer pl.mu.Unlock()
	return len(pl.missing) == 0
}

// Wait returns the shortest delay from the request after which the chunks that
// have come would all have been in time.
func (pl *player) Wait() units.Seconds {
	pl.mu.Lock()
	defer pl.mu.Unlock()
	return pl.wait
}

// Fault returns why one of the streams ended early, if any did.
func (pl *player) Fault() error {
	pl.mu.Lock()
	defer pl.mu.Unlock()
	return pl.fault
}

// Received returns how many of a transfer's first bytes have all come. Chunks
// that overtook a missing one on another path do not count.
func (pl *player) Received(t admission.Transfer) units.Bytes {
	pl.mu.Lock()
	defer pl.mu.Unlock()
	sent := pl.scale.Range(t.Bytes)
	switch first := pl.missing.First(sent); first {
	case sent.To:
		return t.Bytes.Size()
	case sent.From:
		return 0
	default:
		return pl.scale.Model(first) - t.Bytes.From
	}
}

// hangUp resets the streams of a Fetch that is abandoned.
func (pl *player) hangUp() {
	pl.mu.Lock()
	defer pl.mu.Unlock()
	if len(pl.missing) > 0 {
		for _, r := range pl.readers {
			r.Reset()
		}
	}
}

// watch plays one of a Fetch's streams.
func (p *Peer) watch(attempt wire.Attempt, r *mesh.Reader, frames *wire.FrameReader) error {
	f := p.fetch(attempt.ID)
	if f == nil || f.attempt != attempt {
		return errors.New("nobody asked for the stream")
	}
	clip := f.request.Clip
	bitRate := p.Catalog.Clip(clip).Rate
	f.mu.Lock()
	f.readers = append(f.readers, r)
	f.mu.Unlock()
	var want []byte
	err := frames.Each(func(body []byte) error {
		now := p.Clock.Now()
		offset, got, err := wire.DecodeChunk(body)
		if err != nil {
			return err
		}
		if want = video.Append(want[:0], clip, offset, len(got)); !bytes.Equal(got, want) {
			return fmt.Errorf("wrong bytes at offset %d", offset)
		}
		end := offset + int64(len(got))
		f.mu.Lock()
		defer f.mu.Unlock()
		if !f.missing.Take(video.Range{From: offset, To: end}) {
			return fmt.Errorf("unwanted bytes at offset %d", offset)
		}
		f.wait = max(f.wait, now-f.asked-p.Scale.Model(end).At(bitRate))
		if len(f.missing) == 0 {
			p.Arrived()
		}
		return nil
	})
	if err != nil {
		f.mu.Lock()
		f.fault = fmt.Errorf("the stream from %s: %w", p.Mesh.Name(r.From()), err)
		f.mu.Unlock()
	}
	return err
}

// overlap returns what each of the ranges a has in common with each of b.
func overlap(a, b []admission.Range) (common []admission.Range) {
	for _, x := range a {
		for _, y := range b {
			if both := (admission.Range{From: max(x.From, y.From), To: min(x.To, y.To)}); both.Size() > 0 {
				common = append(common, both)
			}
		}
	}
	return common
}

func total(ranges []admission.Range) (size units.Bytes) {
	for _, r := range ranges {
		size += r.Size()
	}
	return size
}

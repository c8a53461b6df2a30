package peer

import (
	"errors"
	"fmt"

	"homenet/admission"
	"homenet/internal/peer/core"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/wire"
	"homenet/internal/shaper"
	"homenet/media"
	"homenet/units"
)

// serve fills a chunk from the store and sends it. If the store cannot, the core must hear of that.
func (p *Peer) serve(e core.Serve, now units.Seconds) input {
	chunk := e.Chunk
	body, err := p.read(e)
	if err != nil {
		p.config.Trouble(p.describe(chunk, err))
		return func(now units.Seconds) { p.core.Unreadable(now, chunk) }
	}
	if len(chunk.Route) == 1 {
		// It is for this device's own viewer. Going by the clock lets other input in between the chunks.
		chunk.Body = body
		err := p.take(chunk)
		p.at(now, func(now units.Seconds) { p.play(now, chunk, err) })
		return nil
	}
	if chunk.Span > 0 {
		p.announce(chunk, int(chunk.Route[1]), now)
	}
	chunk.Body = body
	p.transmit(chunk, int(chunk.Route[1]), now)
	return nil
}

func (p *Peer) read(e core.Serve) ([]byte, error) {
	if e.Inflow != 0 {
		return p.config.Delay.Read(e.Inflow, media.ClipID(e.Chunk.Clip), e.Chunk.Bytes())
	}
	return p.config.Store.Read(media.ClipID(e.Chunk.Clip), e.Chunk.Bytes())
}

// transmit writes a chunk to a neighbour once their link has carried it.
func (p *Peer) transmit(chunk *wire.Chunk, to int, now units.Seconds) {
	due := now + units.Seconds(chunk.Slack)
	p.cross(chunk, to, chunk.Bytes().Size(), due, func(busy units.Seconds) { p.write(chunk, to, due, busy) })
}

// cross gives some of a chunk's stream its turn on a link. There is no other way, so all video is shaped.
// If the link breaks first, the viewer will see that, or miss the chunk.
func (p *Peer) cross(chunk *wire.Chunk, to int, size units.Bytes, due units.Seconds, crossed func(busy units.Seconds)) {
	err := p.config.Links.Send(shaper.Parcel{
		Link: shaper.Link{From: p.config.Node, To: to}, Tag: tagOf(chunk), Size: size, Due: due, Playing: chunk.Playing,
		Done: func(busy units.Seconds, err error) {
			if err == nil {
				crossed(busy)
			}
		},
	})
	if err != nil && !errors.Is(err, shaper.ErrNoLink) {
		p.config.Trouble(err)
	}
}

func tagOf(chunk *wire.Chunk) shaper.Tag {
	return shaper.Tag{Stream: chunk.Ticket, Attempt: chunk.Attempt}
}

// withdraw drops the chunks of an attempt that still wait here, and those that the store has yet to fill.
func (p *Peer) withdraw(tag shaper.Tag) {
	p.forgetPassages(tag)
	p.onDisk(func() input {
		p.config.Links.Withdraw(p.config.Node, tag)
		p.gate.withdraw(tag)
		return nil
	})
}

// write hands a chunk that has crossed its link to the transport, as soon as that has room.
func (p *Peer) write(chunk *wire.Chunk, to int, due, busy units.Seconds) {
	if p.gate == nil {
		p.writeNow(to, crossed{chunk: chunk, due: due, busy: busy})
		return
	}
	if !p.gate.hold(p.config.Clock.Now(), to, crossed{chunk: chunk, due: due, busy: busy}) {
		p.count(func(c *Counters) { c.Dropped++ })
	}
	p.Room(to)
}

func (p *Peer) writeNow(to int, c crossed) {
	c.chunk.Slack = float64(c.due - p.config.Clock.Now())
	frame, err := wire.Frame(c.chunk, wire.MaxVideo)
	if err != nil {
		p.config.Trouble(err)
		return
	}
	if !c.chunk.Notice {
		p.countVideo(to, c.chunk.Bytes().Size(), c.busy)
	}
	p.config.Transport.Send(to, mesh.Video, frame)
}

// receiveChunk asks the core what a chunk is for, checks and stores it without the lock, and then tells the core.
func (p *Peer) receiveChunk(from int, frame []byte) error {
	chunk, err := p.bounds.ReadChunk(frame)
	if err != nil {
		return err
	}
	var fate core.Fate
	var next int
	var buffered chan bool
	p.do(func(now units.Seconds) {
		fate, next = p.core.Route(now, from, chunk)
		switch {
		case fate == core.Drop:
		case chunk.Notice:
			p.expect(chunk, next, now)
			fate = core.Drop
		default:
			buffered = p.buffer(chunk)
			if fate == core.Relay && buffered == nil && !p.config.Rules.Keeps(p.config.Node) {
				p.relay(chunk, next, now) // there is nothing to store
				fate = core.Drop
			}
		}
	})
	if fate == core.Drop {
		return nil
	}
	if fate == core.Play || p.config.Rules.Keeps(p.config.Node) {
		err = p.take(chunk) // a relay keeps no copy that is wrong, and leaves it for the viewer to find
	}
	passed := buffered != nil && <-buffered
	p.do(func(now units.Seconds) {
		if passed {
			p.core.Passed(now, chunk)
		}
		if fate == core.Play {
			p.play(now, chunk, err)
		} else {
			p.relay(chunk, next, now)
		}
	})
	return nil
}

// buffer keeps a chunk from the origin for the streams that may follow it.
// The channel says whether it was kept, and is nil if it is not needed.
func (p *Peer) buffer(chunk *wire.Chunk) chan bool {
	inflow := p.core.Buffers(chunk)
	if inflow == 0 {
		return nil
	}
	kept := make(chan bool, 1)
	p.onDisk(func() input {
		kept <- p.config.Delay.Take(inflow, media.ClipID(chunk.Clip), chunk.Bytes(), chunk.Body) == nil
		return nil
	})
	return kept
}

// play reports a chunk for this device, with what the store made of it.
func (p *Peer) play(now units.Seconds, chunk *wire.Chunk, taken error) {
	if taken != nil {
		p.config.Trouble(p.describe(chunk, taken))
		p.core.Damaged(now, chunk)
		return
	}
	if p.viewer != nil {
		p.viewer.Arrived(now, admission.TicketID(chunk.Ticket), chunk.Bytes())
	}
	if p.core.Wants(chunk) {
		p.count(func(c *Counters) { c.FetchedAhead += chunk.Bytes().Size() })
	}
	p.core.Arrived(now, chunk)
}

func (p *Peer) take(chunk *wire.Chunk) error {
	return p.config.Store.Take(media.ClipID(chunk.Clip), chunk.Bytes(), chunk.Body)
}

func (p *Peer) describe(chunk *wire.Chunk, cause error) error {
	return fmt.Errorf("clip %q, at byte %d: %w", p.bounds.Catalog.Clip(media.ClipID(chunk.Clip)).Name, chunk.From, cause)
}

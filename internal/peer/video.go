package peer

import (
	"errors"
	"fmt"

	"homenet/internal/peer/core"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/wire"
	"homenet/internal/shaper"
	"homenet/media"
	"homenet/units"
)

// serve fills a chunk from the store and sends it. It reports false if the store could not.
func (p *Peer) serve(e core.Serve, now units.Seconds) bool {
	chunk := e.Chunk
	body, err := p.read(e)
	if err != nil {
		p.config.Trouble(p.describe(chunk, err))
		return false
	}
	if len(chunk.Route) == 1 {
		chunk.Body = body
		p.playSoon(chunk, now)
		return true
	}
	if chunk.Span > 0 {
		p.announce(chunk, int(chunk.Route[1]), now)
	}
	chunk.Body = body
	p.transmit(chunk, int(chunk.Route[1]), now)
	return true
}

// playSoon gives a chunk to this device's own viewer. Going by the clock lets other input in between the chunks.
func (p *Peer) playSoon(chunk *wire.Chunk, now units.Seconds) {
	p.config.Clock.At(now, func() {
		p.Do(func(c *core.Core, now units.Seconds) { p.play(c, now, chunk) })
	})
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
		Link: shaper.Link{From: p.config.Node, To: to}, Tag: tagOf(chunk), Size: size, Due: due,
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

func (p *Peer) write(chunk *wire.Chunk, to int, due, busy units.Seconds) {
	chunk.Slack = float64(due - p.config.Clock.Now())
	frame, err := wire.Frame(chunk, wire.MaxVideo)
	if err != nil {
		p.config.Trouble(err)
		return
	}
	if !chunk.Notice {
		p.countVideo(to, chunk.Bytes().Size(), busy)
	}
	p.config.Transport.Send(to, mesh.Video, frame)
}

func (p *Peer) receiveChunk(from int, frame []byte) error {
	chunk, err := p.bounds.ReadChunk(frame)
	if err != nil {
		return err
	}
	p.Do(func(c *core.Core, now units.Seconds) {
		switch fate, next := c.Route(from, chunk); fate {
		case core.Relay:
			if chunk.Notice {
				p.expect(chunk, next, now)
				return
			}
			if p.config.Rules.Keeps(p.config.Node) {
				_ = p.take(chunk) // a copy that is wrong is not kept, and the viewer checks for itself
			}
			p.buffer(c, now, chunk)
			p.relay(chunk, next, now)
		case core.Play:
			p.buffer(c, now, chunk)
			p.play(c, now, chunk)
		}
	})
	return nil
}

func (p *Peer) play(c *core.Core, now units.Seconds, chunk *wire.Chunk) {
	if err := p.take(chunk); err != nil {
		p.config.Trouble(p.describe(chunk, err))
		c.Damaged(now, chunk)
		return
	}
	c.Arrived(now, chunk)
}

// buffer keeps a chunk from the origin for the streams that may follow it. One that is wrong is left for its viewer to find.
func (p *Peer) buffer(c *core.Core, now units.Seconds, chunk *wire.Chunk) {
	inflow := c.Buffers(chunk)
	if inflow != 0 && p.config.Delay.Take(inflow, media.ClipID(chunk.Clip), chunk.Bytes(), chunk.Body) == nil {
		c.Passed(now, chunk)
	}
}

func (p *Peer) take(chunk *wire.Chunk) error {
	return p.config.Store.Take(media.ClipID(chunk.Clip), chunk.Bytes(), chunk.Body)
}

func (p *Peer) describe(chunk *wire.Chunk, cause error) error {
	return fmt.Errorf("clip %q, at byte %d: %w", p.bounds.Catalog.Clip(media.ClipID(chunk.Clip)).Name, chunk.From, cause)
}

package peer

import (
	"errors"
	"fmt"

	"homenet/device"
	"homenet/internal/air"
	"homenet/internal/peer/core"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/wire"
	"homenet/media"
	"homenet/units"
)

// serve fills a chunk from the store and sends it. It reports false if the store could not.
func (p *Peer) serve(chunk *wire.Chunk, now units.Seconds) bool {
	body, err := p.config.Store.Read(media.ClipID(chunk.Clip), chunk.Bytes())
	if err != nil {
		p.config.Trouble(p.describe(chunk, err))
		return false
	}
	if chunk.Span > 0 {
		p.announce(chunk, int(chunk.Route[1]), now)
	}
	chunk.Body = body
	p.transmit(chunk, int(chunk.Route[1]), now)
	return true
}

// transmit writes a chunk to a neighbour once their link has carried it.
func (p *Peer) transmit(chunk *wire.Chunk, to int, now units.Seconds) {
	due := now + units.Seconds(chunk.Slack)
	p.cross(chunk, to, chunk.Bytes().Size(), due, func(busy units.Seconds) { p.write(chunk, to, due, busy) })
}

// cross gives some of a chunk's stream its turn on a link. There is no other way, so all video is shaped.
// If the link breaks first, the viewer will see that, or miss the chunk.
func (p *Peer) cross(chunk *wire.Chunk, to int, size units.Bytes, due units.Seconds, crossed func(busy units.Seconds)) {
	err := p.config.Links.Send(air.Parcel{
		Link: air.Link{From: p.config.Node, To: to}, Tag: tagOf(chunk), Size: size, Due: due,
		Done: func(busy units.Seconds, err error) {
			if err == nil {
				crossed(busy)
			}
		},
	})
	if err != nil && !errors.Is(err, air.ErrNoLink) {
		p.config.Trouble(err)
	}
}

func tagOf(chunk *wire.Chunk) air.Tag { return air.Tag{Stream: chunk.Ticket, Attempt: chunk.Attempt} }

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
			if p.config.Strategy.Copies != device.AtViewer {
				_ = p.take(chunk) // a copy that is wrong is not kept, and the viewer checks for itself
			}
			p.relay(chunk, next, now)
		case core.Play:
			if err := p.take(chunk); err != nil {
				p.config.Trouble(p.describe(chunk, err))
				c.Damaged(now, chunk)
				return
			}
			c.Arrived(now, chunk)
		}
	})
	return nil
}

func (p *Peer) take(chunk *wire.Chunk) error {
	return p.config.Store.Take(media.ClipID(chunk.Clip), chunk.Bytes(), chunk.Body)
}

func (p *Peer) describe(chunk *wire.Chunk, cause error) error {
	return fmt.Errorf("clip %q, at byte %d: %w", p.bounds.Catalog.Clip(media.ClipID(chunk.Clip)).Name, chunk.From, cause)
}

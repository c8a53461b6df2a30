package peer

import (
	"slices"
	"sync"

	"homenet/admission"
	"homenet/engine"
	"homenet/engine/emu/internal/video"
	"homenet/engine/emu/internal/wire"
	"homenet/linkmodel/shaper"
	"homenet/media"
	"homenet/units"
)

// sending is a server's part in one ticket.
type sending struct {
	viewer int
	clip   media.ClipID
	pinned []media.Span

	mu      sync.Mutex // timers run on the clock's goroutine
	outlets []*outlet
	pacers  []*video.Pacer
	frame   []byte
	stopped bool
}

// outlet is the stream of one route, which the transfers on that route share.
type outlet struct {
	route  []int
	stream shaper.Stream
	users  int
}

// onOrder pins what was ordered, opens its routes and sets its timers. It
// refuses blocks that the device does not hold, and links that do not exist.
func (p *Peer) onOrder(viewer int, order *wire.Order) bool {
	s := &sending{viewer: viewer, clip: order.Clip}
	for _, t := range order.Transfers {
		if t.Server != p.node || slices.ContainsFunc(t.Paths, func(path admission.Path) bool {
			return path.Nodes[len(path.Nodes)-1] != viewer || !p.canSend(path.Nodes[1])
		}) {
			return false
		}
		if p.device != nil {
			span := engine.BlocksOf(p.Catalog, order.Clip, t.Bytes)
			if !p.device.Held(order.Clip).Covers(span) {
				return false
			}
			s.pinned = append(s.pinned, span)
		}
	}
	if p.sendings[order.ID] != nil {
		return false
	}
	p.sendings[order.ID] = s
	p.pin(s.clip, s.pinned)
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range order.Transfers {
		if err := p.schedule(s, order.Attempt, t); err != nil {
			p.Fail(err)
			return false
		}
	}
	return true
}

func (p *Peer) canSend(to int) bool { return p.topology.Load().Network.Rate(p.node, to) > 0 }

// chunkSize returns how many bytes are sent at a time on one path of a
// transfer. A chunk is late by the time that it takes to cross its route, and
// early by as far as it runs ahead of the booked rate, so both are bounded.
func (p *Peer) chunkSize(t admission.Transfer, path admission.Path) int {
	network := p.topology.Load().Network
	var perByte units.Seconds
	for hop, to := range path.Nodes[1:] {
		perByte += units.Bytes(1).At(network.Rate(path.Nodes[hop], to))
	}
	size := min(float64(p.Grain/perByte), 2*float64(p.Grain)*float64(t.Rate)/8)
	return int(max(1, min(size/float64(p.Scale), wire.MaxChunk)))
}

func (p *Peer) schedule(s *sending, attempt wire.Attempt, t admission.Transfer) error {
	bytes := p.Scale.Range(t.Bytes)
	if bytes.From == bytes.To {
		return nil
	}
	lanes, outlets := make([]video.Lane, len(t.Paths)), make([]*outlet, len(t.Paths))
	for i, path := range t.Paths {
		lanes[i] = video.Lane{Rate: path.Rate, Chunk: p.chunkSize(t, path)}
		known := slices.IndexFunc(s.outlets, func(o *outlet) bool { return slices.Equal(o.route, path.Nodes) })
		if known < 0 {
			stream, err := p.openVideo(path.Nodes[1], wire.Header{Attempt: attempt, Route: path.Nodes})
			if err != nil {
				return err
			}
			known, s.outlets = len(s.outlets), append(s.outlets, &outlet{route: path.Nodes, stream: stream})
		}
		outlets[i] = s.outlets[known]
		outlets[i].users++
	}
	pacer := video.NewPacer(bytes, p.epoch+t.Start, p.Scale, lanes)
	s.pacers = append(s.pacers, pacer)
	due, lane := pacer.Due()
	var tick func()
	tick = func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.stopped {
			return
		}
		chunk := pacer.Take(lane)
		size := int(chunk.To - chunk.From)
		s.frame = video.Append(wire.AppendChunkStart(s.frame[:0], chunk.From, size), s.clip, chunk.From, size)
		// A route that has broken is for the viewer to notice, as its end is reset.
		_, _ = outlets[lane].stream.Write(s.frame)
		if !pacer.Done() {
			due, lane = pacer.Due()
			p.Clock.At(due, tick)
			return
		}
		for _, o := range outlets {
			if o.users--; o.users == 0 {
				_ = o.stream.Close()
			}
		}
	}
	p.Clock.At(due, tick)
	return nil
}

func (p *Peer) onDone(viewer int, m *wire.Done) {
	if s := p.sendings[m.ID]; s != nil && s.viewer == viewer {
		p.stop(m.ID)
	}
	if m.Served && p.device != nil {
		p.device.Sent(m.Clip)
	}
}

// stop drops what is left of a sending, and its pins.
func (p *Peer) stop(id admission.TicketID) {
	s := p.sendings[id]
	delete(p.sendings, id)
	p.unpin(s.clip, s.pinned)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopped = true
	for _, o := range s.outlets {
		if o.users > 0 {
			_ = o.stream.Reset()
		}
	}
}

// stopLost ends the sendings of which the device no longer holds all that is left.
func (p *Peer) stopLost() {
	for id, s := range p.sendings {
		s.mu.Lock()
		lost := slices.ContainsFunc(s.pacers, func(pacer *video.Pacer) bool {
			left := pacer.Left()
			rest := admission.Range{From: p.Scale.Model(left.From), To: p.Scale.Model(left.To-1) + 1}
			return !pacer.Done() && !p.device.Held(s.clip).Covers(engine.BlocksOf(p.Catalog, s.clip, rest))
		})
		s.mu.Unlock()
		if lost {
			p.stop(id)
		}
	}
}

package peer

import (
	"slices"
	"sort"
	"sync"

	"homenet/admission"
	"homenet/engine/emu/internal/video"
	"homenet/engine/emu/internal/wire"
	"homenet/linkmodel/shaper"
	"homenet/media"
)

// sending is a server's part in one ticket.
type sending struct {
	viewer int
	clip   media.ClipID
	pinned []media.Span

	mu      sync.Mutex // timers run on the clock's goroutine
	outlets []*outlet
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
			span := blocksOf(p.Catalog, order.Clip, t.Bytes)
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
	for _, span := range s.pinned {
		p.device.Pin(s.clip, span)
	}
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

func (p *Peer) schedule(s *sending, attempt wire.Attempt, t admission.Transfer) error {
	bytes := p.Scale.Range(t.Bytes)
	if bytes.From == bytes.To {
		return nil
	}
	lanes, outlets := make([]video.Lane, len(t.Paths)), make([]*outlet, len(t.Paths))
	for i, path := range t.Paths {
		chunk := float64(path.Rate) * float64(p.Chunk) / 8 / float64(p.Scale)
		lanes[i] = video.Lane{Rate: path.Rate, Chunk: int(max(1, min(chunk, wire.MaxChunk)))}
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
		p.device.Served(m.Clip)
	}
}

// stop drops what is left of a sending, and its pins.
func (p *Peer) stop(id admission.TicketID) {
	s := p.sendings[id]
	delete(p.sendings, id)
	for _, span := range s.pinned {
		p.device.Unpin(s.clip, span)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopped = true
	for _, o := range s.outlets {
		if o.users > 0 {
			_ = o.stream.Reset()
		}
	}
}

// blocksOf returns the blocks that hold some bytes of a clip.
func blocksOf(catalog *media.Catalog, clip media.ClipID, r admission.Range) media.Span {
	blocks := catalog.Blocks(clip)
	return media.Span{
		From: sort.Search(blocks, func(b int) bool { return catalog.Offset(clip, b+1) > r.From }),
		To:   sort.Search(blocks, func(b int) bool { return catalog.Offset(clip, b) >= r.To }),
	}
}

package core

import (
	"slices"

	"homenet/admission"
	"homenet/internal/delaybuffer"
	"homenet/internal/peer/wire"
	"homenet/units"
)

// outflow is one transfer of a sending. Its bytes are dealt, in order, to its lanes.
type outflow struct {
	bytes, left admission.Range
	start       units.Seconds
	rate        units.Rate
	lanes       []*lane

	// These are a merged transfer's only.
	feed   *admission.Feed
	source *inflow
	hold   *delaybuffer.Hold // nil once it is over
}

// lane is one path of a transfer.
type lane struct {
	*outlet
	rate  units.Rate // what is booked on it
	taken units.Bytes
}

// outlet is one route, which the transfers on that route share. It takes no
// more than a window of bytes that the viewer has not acknowledged, and that
// bounds every queue along it.
type outlet struct {
	number      uint32
	route       []int32
	sent, acked units.Bytes
	ackEvery    units.Bytes // as its last chunk said
	merged      bool        // some transfer on it is
}

func (s *sending) add(t admission.Transfer) {
	o := &outflow{bytes: t.Bytes, left: t.Bytes, start: t.Start, rate: t.Rate, feed: t.Feed}
	for _, path := range t.Paths {
		route := wire.NewRoute(path.Nodes)
		known := slices.IndexFunc(s.outlets, func(other *outlet) bool { return slices.Equal(other.route, route) })
		if known < 0 {
			known = len(s.outlets)
			s.outlets = append(s.outlets, &outlet{number: uint32(known), route: route})
		}
		s.outlets[known].merged = s.outlets[known].merged || t.Feed != nil
		o.lanes = append(o.lanes, &lane{outlet: s.outlets[known], rate: path.Rate})
	}
	s.outflows = append(s.outflows, o)
}

// pump sends all that may go now.
func (c *Core) pump(s *sending) { c.config.Flow.pump(c, s) }

// hop is a directed link.
type hop struct{ from, to int32 }

// countRoutes adds a sending's routes to those that cross each link, or with -1 takes them away.
func (c *Core) countRoutes(s *sending, change int) {
	for _, o := range s.outlets {
		for i, to := range o.route[1:] {
			c.crossing[hop{o.route[i], to}] += change
		}
	}
}

// slowest returns the rate of a route's slowest link.
func (c *Core) slowest(o *outlet) units.Rate {
	slowest := units.Unlimited()
	for hop, to := range o.route[1:] {
		slowest = min(slowest, c.topology.Network.Rate(int(o.route[hop]), int(to)))
	}
	return slowest
}

// isOpen reports whether a route works and has room in its window. If that has shrunk, the
// viewer may owe no acknowledgement for all that is on its way, and must be sent one more chunk.
func (c *Core) isOpen(o *outlet) bool {
	return c.slowest(o) > 0 && o.sent-o.acked < max(c.config.Flow.window(c, o), o.ackEvery)
}

// take puts a transfer's next bytes on a lane, and returns their chunk.
func (c *Core) take(s *sending, o *outflow, l *lane, end units.Bytes) *wire.Chunk {
	l.ackEvery = c.config.Flow.window(c, l.outlet) / 4
	chunk := &wire.Chunk{
		Ticket: int64(s.id), Attempt: s.attempt, Clip: uint32(s.clip), Route: l.route, Outlet: l.number,
		From: int64(o.left.From), To: int64(end), AckEvery: int64(l.ackEvery),
	}
	l.taken += end - o.left.From
	l.sent += end - o.left.From
	o.left.From = end
	return chunk
}

// serve has a chunk filled from the store, or from the delay buffer, and sent.
func (c *Core) serve(o *outflow, chunk *wire.Chunk) {
	if o.source == nil {
		c.emit(Serve{Chunk: chunk})
		return
	}
	chunk.Merged = true
	c.emit(Serve{Chunk: chunk, Inflow: o.source.id})
	c.followed(o)
}

func (c *Core) onAck(viewer int, m *wire.Ack) {
	s := c.sendings[admission.TicketID(m.Ticket)]
	if s == nil || s.viewer != viewer || s.attempt != m.Attempt {
		return
	}
	s.heardAt = c.now
	if int(m.Outlet) >= len(s.outlets) {
		return // a gateway may only be passing the stream on
	}
	o := s.outlets[m.Outlet]
	o.acked = min(max(o.acked, units.Bytes(m.Received)), o.sent)
	c.pump(s)
}

// slack returns how long a sending's chunk has until it is due.
func (c *Core) slack(s *sending, due units.Seconds) float64 {
	if s.want {
		due += wantSlack
	}
	return float64(due - c.now)
}

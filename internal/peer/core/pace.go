package core

import (
	"slices"

	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/units"
)

// outflow is one transfer of a sending. Its bytes are dealt, in order, to its lanes.
type outflow struct {
	bytes, left admission.Range
	start       units.Seconds
	rate        units.Rate
	lanes       []*lane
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
}

func (s *sending) add(t admission.Transfer) {
	o := &outflow{bytes: t.Bytes, left: t.Bytes, start: t.Start, rate: t.Rate}
	for _, path := range t.Paths {
		route := wire.NewRoute(path.Nodes)
		known := slices.IndexFunc(s.outlets, func(other *outlet) bool { return slices.Equal(other.route, route) })
		if known < 0 {
			known = len(s.outlets)
			s.outlets = append(s.outlets, &outlet{number: uint32(known), route: route})
		}
		o.lanes = append(o.lanes, &lane{outlet: s.outlets[known], rate: path.Rate})
	}
	s.outflows = append(s.outflows, o)
}

// due returns when a lane's next byte is booked to leave. It is worked out from
// the start, so that sending one chunk late delays no other.
func (o *outflow) due(l *lane) units.Seconds { return o.start + l.taken.At(l.rate) }

// pump sends every chunk that may go now, and sets an alarm for the next.
func (c *Core) pump(s *sending) {
	for {
		o, l := c.nextLane(s)
		if l == nil {
			return
		}
		if due := o.due(l); !c.config.Eager && due > c.now {
			if !s.alarmSet {
				s.alarmSet = true
				c.emit(SetAlarm{due, Alarm{NextChunk, s.id, s.attempt}})
			}
			return
		}
		c.serve(s, o, l)
	}
}

func (c *Core) resumeSending(alarm Alarm) {
	if s := c.sendings[alarm.Ticket]; s != nil && s.attempt == alarm.Serial {
		s.alarmSet = false
		c.pump(s)
	}
}

// nextLane returns the lane that is due first, of those with bytes left and room in their windows.
func (c *Core) nextLane(s *sending) (flow *outflow, next *lane) {
	for _, o := range s.outflows {
		if o.left.Size() == 0 {
			continue
		}
		for _, l := range o.lanes {
			if (next == nil || o.due(l) < flow.due(next)) && c.hasRoom(o, l) {
				flow, next = o, l
			}
		}
	}
	return flow, next
}

func (c *Core) hasRoom(o *outflow, l *lane) bool {
	slowest, _ := c.speed(l.route)
	if slowest == 0 || l.sent-l.acked >= c.window(l.outlet) {
		return false
	}
	if !c.config.Eager {
		return true
	}
	// A slow route must not be left with the last bytes when a quicker one could bring them all sooner.
	chunk := min(c.config.Chunks.Size(Pace{}), o.left.Size())
	own := (l.sent - l.acked + chunk).At(slowest)
	return !slices.ContainsFunc(o.lanes, func(other *lane) bool {
		rate, _ := c.speed(other.route)
		return rate > slowest && (other.sent-other.acked+o.left.Size()).At(rate) < own
	})
}

// speed returns the rate of a route's slowest link, and how long a byte takes to cross them all.
func (c *Core) speed(route []int32) (slowest units.Rate, crossing units.Seconds) {
	slowest = units.Unlimited()
	for hop, to := range route[1:] {
		rate := c.view.Network.Rate(int(route[hop]), int(to))
		slowest = min(slowest, rate)
		crossing += units.Bytes(1).At(rate)
	}
	return slowest, crossing
}

func (c *Core) window(o *outlet) units.Bytes {
	slowest, _ := c.speed(o.route)
	return c.config.Chunks.Window(slowest, len(o.route)-1)
}

// serve sends a transfer's next chunk on a lane.
func (c *Core) serve(s *sending, o *outflow, l *lane) {
	_, crossing := c.speed(l.route)
	size := c.config.Chunks.Size(Pace{Crossing: crossing, Rate: o.rate, Sent: o.left.From - o.bytes.From, Left: o.left.Size()})
	bytes := admission.Range{From: o.left.From, To: min(c.config.Chunks.Cut(s.clip, o.left.From, size), o.left.To)}
	o.left.From = bytes.To
	l.taken += bytes.Size()
	l.sent += bytes.Size()
	c.emit(Serve{&wire.Chunk{
		Ticket: int64(s.id), Attempt: s.attempt, Clip: uint32(s.clip), Route: l.route, Outlet: l.number,
		From: int64(bytes.From), To: int64(bytes.To), Slack: float64(o.due(l) - c.now), AckEvery: int64(c.window(l.outlet) / 4),
	}})
}

func (c *Core) onAck(viewer int, m *wire.Ack) {
	s := c.sendings[admission.TicketID(m.Ticket)]
	if s == nil || s.viewer != viewer || s.attempt != m.Attempt || int(m.Outlet) >= len(s.outlets) {
		return
	}
	o := s.outlets[m.Outlet]
	o.acked, s.heardAt = min(max(o.acked, units.Bytes(m.Received)), o.sent), c.now
	c.pump(s)
}

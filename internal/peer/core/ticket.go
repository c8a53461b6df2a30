package core

import (
	"slices"

	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/internal/ranges"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// accept starts an attempt on a new ticket.
func (c *Core) accept(v *stream, ticket admission.Ticket) {
	defer c.noteStart(v)
	ticket.Transfers = c.aligned(v.Clip, ticket.Transfers)
	request := v.Request(nil, 0)
	lacking := c.lacking(v, request)
	v.before, v.alone = nil, false
	if ticket.Merged() {
		v.before = &unbooked{v.Viewing, v.everBooked}
	}
	v.Booked(ticket)
	v.attempt++
	v.everBooked, v.broken, v.awaiting = true, false, nobody
	v.missing, v.inlets = ranges.OfTransfers(ticket.Transfers), nil
	v.progressAt, v.accepted = c.now, request.Waited
	c.pinOwn(v, c.device.Stored(v.Clip))
	c.emit(Changed{v.id})

	// The cache may have lost blocks since the viewer asked.
	if leftOut := lacking.Without(v.missing); len(leftOut) > 0 {
		c.giveUpTicket(v, replaced)
		v.Lose(leftOut)
		c.askAgain(v)
		return
	}
	v.servers, v.ordered = nil, 0
	for _, t := range ticket.Transfers {
		if !slices.Contains(v.servers, t.Server) {
			v.servers = append(v.servers, t.Server)
		}
	}
	if len(v.missing) == 0 {
		c.complete(v)
		return
	}
	c.askGatewayFirst(v)
	c.orderNext(v)
}

// aligned moves the edges of transfers to where chunks can begin.
func (c *Core) aligned(clip media.ClipID, transfers []admission.Transfer) []admission.Transfer {
	for i, t := range transfers {
		transfers[i].Bytes = admission.Range{From: c.config.Chunks.Align(clip, t.Bytes.From), To: c.config.Chunks.Align(clip, t.Bytes.To)}
	}
	return slices.DeleteFunc(transfers, func(t admission.Transfer) bool { return t.Bytes.Size() == 0 })
}

// orderNext asks one server at a time, so that on a virtual clock they start in the same order in every run.
func (c *Core) orderNext(v *stream) {
	if v.ordered == len(v.servers) {
		return
	}
	server := v.servers[v.ordered]
	own := slices.DeleteFunc(slices.Clone(v.Ticket.Transfers), func(t admission.Transfer) bool { return t.Server != server })
	order := &wire.Order{Ticket: int64(v.id), Attempt: v.attempt, Clip: uint32(v.Clip), Transfers: wire.NewTransfers(own, c.now-v.base)}
	order.Want = v.Want
	if server == c.topology.Network.Gateway {
		order.Fetches = wire.NewTransfers(c.fetches(v), c.now-v.base)
	}
	c.send(server, order)
}

func (c *Core) onAnswer(server int, m *wire.Answer) {
	v := c.stream(admission.TicketID(m.Ticket))
	switch {
	case v == nil || v.ended || v.attempt != m.Attempt || !slices.Contains(v.servers, server):
	case m.Unmerged != wire.Answer_NO:
		c.onUnmerged(v, m.Unmerged)
	case m.Refusal != nil && server == linkmodel.Origin:
		// The origin refuses only a file that is gone or has changed, and asking again cannot mend that.
		c.giveUpTicket(v, cutOff)
		c.fail(v)
	case m.Refusal != nil:
		v.corrections = append(v.corrections, media.Holding{Device: server, Blocks: m.Refusal.Blocks()})
		c.askAgain(v)
	case v.ordered < len(v.servers) && server == v.servers[v.ordered]:
		v.ordered++
		c.orderNext(v)
	}
}

// unfinished returns the ticket's transfers of which bytes are still to come.
func (v *stream) unfinished() []admission.Transfer {
	return slices.DeleteFunc(slices.Clone(v.Ticket.Transfers), func(t admission.Transfer) bool { return v.received(t) == t.Bytes.Size() })
}

// received returns how many of a transfer's first bytes have all come. Chunks
// that overtook a missing one on another path do not count.
func (v *stream) received(t admission.Transfer) units.Bytes {
	return v.missing.First(t.Bytes) - t.Bytes.From
}

// asItStands returns a copy of a stream with the wait that it has come to so far.
func (c *Core) asItStands(v *stream) playback.Viewing {
	stands := v.Viewing
	if !v.everBooked || v.ended || v.Stranded() {
		return stands
	}
	// The bytes that will settle the wait have not come. It is longer if any have been late.
	stands.Delay(max(c.measure(v), c.config.Flow.leastWait(v)))
	return stands
}

// measure returns the wait that the arrivals call for. A stream that was resumed
// in time does not stall for less than can be measured.
func (c *Core) measure(v *stream) units.Seconds {
	const rounding = 1e-3
	inTime := v.Interrupted() && v.Ticket.Wait <= v.accepted+rounding
	if inTime && v.measured < v.accepted+c.config.Timing.Resolution {
		return v.accepted
	}
	return v.measured
}

// complete ends a stream that has its last byte.
func (c *Core) complete(v *stream) {
	v.Delay(c.measure(v))
	c.config.Flow.finish(c, v)
	c.end(v)
}

// reason says why a stream gives up a ticket.
type reason uint8

const (
	cutOff    reason = iota // by a fault
	replaced                // by another ticket
	abandoned               // by its viewer
)

// giveUpTicket ends the present attempt, if there is one, and notes what is still missing.
func (c *Core) giveUpTicket(v *stream, why reason) {
	if why == abandoned {
		c.send(c.leader, &wire.Release{Ticket: int64(v.id)})
	}
	if !v.everBooked {
		return
	}
	if why == cutOff && !v.Stranded() {
		v.cuts++
	}
	// Relays are told too, so that they drop the chunks that wait with them.
	for _, t := range v.unfinished() {
		for _, path := range t.Paths {
			v.servers = append(v.servers, path.Nodes[:len(path.Nodes)-1]...)
		}
	}
	c.tellDone(v, nil)
	v.Viewing = c.asItStands(v)
	v.Break(c.now-v.base, v.received)
	v.missing = nil
}

// tellDone ends the part of the attempt's servers, and tells some nodes that they served a request that was played.
func (c *Core) tellDone(v *stream, served []int) {
	told := slices.Concat(v.servers, served)
	slices.Sort(told)
	for _, node := range slices.Compact(told) {
		c.send(node, &wire.Done{Ticket: int64(v.id), Attempt: v.attempt, Clip: uint32(v.Clip), Served: slices.Contains(served, node)})
	}
	v.servers, v.ordered = nil, 0
}

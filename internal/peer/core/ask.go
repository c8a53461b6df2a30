package core

import (
	"cmp"
	"slices"

	"homenet/admission"
	"homenet/internal/booking"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// awaited is whose answer a stream waits for.
type awaited uint8

const (
	nobody awaited = iota
	directory
	admissionNode
)

// ask has a stream admitted, or shows its ticket again. A hopeful one would take a better ticket.
func (c *Core) ask(v *stream, hopeful bool) {
	v.question++
	v.askedBefore, v.askedAt, v.hopeful = v.askedAt, c.now, hopeful
	if !v.everBooked && len(c.lacking(v, v.Request(nil, 0))) == 0 {
		c.accept(v, admission.Ticket{ID: v.id, Arrival: v.Time})
		return
	}
	if c.config.Strategy.Directory {
		v.awaiting = directory
		c.send(c.owner(v.Clip), &wire.Lookup{Ticket: int64(v.id), Question: v.question, Clip: uint32(v.Clip)})
		return
	}
	c.claim(v, c.device.Home().Holders(v.Clip))
}

// askAgain asks for a stream whose ticket is broken, unless all are about to be shown.
func (c *Core) askAgain(v *stream) {
	v.broken = true
	if !c.willShow() {
		c.ask(v, false)
	}
}

// lacking returns the bytes of a request that are not in this cache.
func (c *Core) lacking(v *stream, request admission.Request) ranges.Set {
	wanted := v.needed
	if request.Missing != nil {
		wanted = ranges.Of(request.Missing...)
	}
	return wanted.Without(ranges.OfBlocks(c.catalog, v.Clip, c.device.Stored(v.Clip)))
}

func (c *Core) answered(ticket int64, question, clip uint32, by awaited) *stream {
	v := c.stream(admission.TicketID(ticket))
	c.noteAnswer(v, question)
	if v == nil || v.awaiting != by || v.question != question || v.Clip != media.ClipID(clip) {
		return nil
	}
	return v
}

func (c *Core) onFound(m *wire.Found) {
	if v := c.answered(m.Ticket, m.Question, m.Clip, directory); v != nil {
		c.claim(v, wire.ModelHolders(m.Holders))
	}
}

// claim asks the admission node for what the stream would lack if it gave up its ticket now.
func (c *Core) claim(v *stream, holders []media.Holding) {
	now, afresh := c.now-v.base, c.asItStands(v)
	if v.everBooked {
		afresh.Break(now, v.received)
	}
	claim := afresh.Claim(nil, now)
	request := claim.Request
	if request.Missing == nil && v.part {
		request.Missing = v.needed
	}
	m := &wire.Claim{
		Ticket: int64(v.id), Question: v.question, Clip: uint32(v.Clip), EndBlock: uint32(v.Blocks),
		Holders: wire.NewHolders(c.corrected(v, holders)), Missing: wire.NewEdges(request.Missing),
		Age: float64(max(now-v.Time, 0)), Waited: float64(max(request.Waited, 0)), Seek: float64(v.Seek), Buffer: float64(request.Buffer),
		Number: int64(v.number), Hopeful: v.hopeful, Alone: v.alone, Patience: float64(claim.Patience), Want: claim.Want,
	}
	if v.everBooked && !v.Stranded() && !v.broken {
		m.Booking = wire.NewBooking(c.shown(v), now)
	}
	v.awaiting = admissionNode
	c.send(c.leader, m)
}

// shown returns as much of a ticket as needs booking.
func (c *Core) shown(v *stream) admission.Ticket {
	ticket := v.Ticket
	ticket.Transfers, ticket.Blame = c.config.Flow.toBook(v), nil
	return ticket
}

// corrected returns a clip's holders with what this viewer knows better: its own cache, and what servers have refused.
func (c *Core) corrected(v *stream, holders []media.Holding) []media.Holding {
	known := append(slices.Clone(v.corrections), media.Holding{Device: c.config.Node, Blocks: c.device.Stored(v.Clip)})
	slices.Reverse(known)
	all := slices.Concat(known, holders)
	slices.SortStableFunc(all, func(a, b media.Holding) int { return a.Device - b.Device })
	all = slices.CompactFunc(all, func(a, b media.Holding) bool { return a.Device == b.Device })
	return slices.DeleteFunc(all, func(h media.Holding) bool { return len(h.Blocks) == 0 })
}

func (c *Core) onRuling(from int, m *wire.Ruling) {
	if m.Outcome == wire.Ruling_DISPLACED {
		c.onDisplaced(c.stream(admission.TicketID(m.Ticket)))
		return
	}
	v := c.answered(m.Ticket, m.Question, m.Clip, admissionNode)
	if v == nil {
		if c.Ended(admission.TicketID(m.Ticket)) {
			c.send(from, &wire.Release{Ticket: m.Ticket})
		}
		return
	}
	if booking.Outcome(m.Outcome) == booking.Kept && !v.everBooked {
		return // it has no ticket to keep
	}
	v.awaiting, v.number = nobody, booking.Number(m.Number)
	switch booking.Outcome(m.Outcome) {
	case booking.Kept:
		if v.broken {
			c.askAgain(v)
		}
	case booking.Refused:
		c.refused(v)
	case booking.TooLate:
		c.giveUpTicket(v, cutOff)
		v.GiveUp(v.Patience, m.Booking.Ticket(v.id, v.Time, c.now-v.base))
		c.end(v)
	case booking.Booked:
		c.giveUpTicket(v, cutOff)
		c.accept(v, m.Booking.Ticket(v.id, v.Time, c.now-v.base))
	case booking.Improved:
		c.giveUpTicket(v, replaced)
		c.accept(v, m.Booking.Ticket(v.id, v.Time, c.now-v.base))
	}
}

// refused fails a new request, or a want, at once. A stream that was cut waits for the home to mend.
func (c *Core) refused(v *stream) {
	c.giveUpTicket(v, cutOff)
	if !v.everBooked || v.Want {
		c.fail(v)
		return
	}
	c.pinOwn(v, c.device.Stored(v.Clip))
	v.corrections = nil
	c.emit(SetAlarm{v.base + v.GivesUpAt(), Alarm{GiveUp, v.id, v.attempt}})
	c.emit(Changed{v.id})
}

func (c *Core) giveUp(alarm Alarm) {
	v := c.stream(alarm.Ticket)
	if v != nil && !v.ended && v.Stranded() && v.attempt == alarm.Serial {
		c.fail(v)
	}
}

// checkRoutes marks a ticket as broken if a new topology has lost a link or a node that it still needs.
func (c *Core) checkRoutes(v *stream, old *topology.Topology) {
	restarted := func(node int) bool { return old.Life(node) != c.topology.Life(node) }
	for _, t := range v.unfinished() {
		for _, path := range t.Paths {
			v.broken = v.broken || !c.topology.Carries(path.Nodes) || slices.ContainsFunc(path.Nodes, restarted)
		}
	}
}

// checkStream asks again if an answer or some video is overdue, and renews the ticket's lease.
func (c *Core) checkStream(v *stream) {
	switch {
	case v.ended || c.willShow():
	case v.awaiting != nobody || v.Stranded():
		if c.now > v.askedAt+c.timeOut() {
			c.ask(v, false)
		}
	case c.isLost(v):
		v.overdue = overdue{v.attempt, c.nextByteDue(v)}
		v.alone = v.Ticket.Merged() // the stream that it follows may be stuck
		c.askAgain(v)
	case c.now > v.askedAt+c.config.Timing.Lease/3:
		c.ask(v, v.Want) // a want takes what viewers have given back
		c.acknowledgeAll(v)
	}
}

// nextByteDue returns by when the first missing byte should have come, if its server and its route are alive.
func (c *Core) nextByteDue(v *stream) units.Seconds {
	t := v.unfinished()[0]
	slowest := slices.MinFunc(t.Paths, func(a, b admission.Path) int { return cmp.Compare(a.Rate, b.Rate) })
	chunk := c.config.Chunks.Align(v.Clip, v.missing[0].From+1) - v.missing[0].From
	// A stream that is ahead of its booking gives way to others, so its silence means nothing until it is nearly due.
	nearlyDue := t.Start + max((v.missing[0].From-t.Bytes.From).At(t.Rate)-c.config.Timing.Answer/2, 0)
	return max(v.progressAt, v.base+nearlyDue) + min(chunk.At(slowest.Rate), playback.LongestStall)
}

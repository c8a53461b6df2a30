package core

import (
	"slices"

	"homenet/admission"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/units"
)

// Receive takes a control message from a neighbour, passes it on if it is for
// others, and acts on it if it is for this peer.
func (c *Core) Receive(now units.Seconds, neighbour int, e *wire.Envelope) {
	c.now = now
	if c.topology == nil || int(e.From) == c.config.Node {
		return
	}
	// While topologies differ a message may go in circles. One to everyone would multiply as it did, so it is passed on only once.
	if e.To == wire.Everyone && e.Serial > 0 && c.device != nil {
		if e.Serial <= c.others[e.From].serial {
			return
		}
		c.others[e.From].serial = e.Serial
	}
	if int(e.To) != c.config.Node && int(e.Hops) < c.topology.Devices() {
		c.forward(&wire.Envelope{From: e.From, To: e.To, Hops: e.Hops + 1, Serial: e.Serial, Body: e.Body}, neighbour)
	}
	if int(e.To) == c.config.Node || e.To == wire.Everyone && c.device != nil {
		c.receive(int(e.From), e.Open())
	}
}

// send starts a message on its way to a node or to wire.Everyone.
func (c *Core) send(to int, message wire.Body) {
	if to == c.config.Node {
		c.inbox = append(c.inbox, message)
		return
	}
	e := wire.Wrap(c.config.Node, to, message)
	if to == wire.Everyone && c.config.Life > 0 {
		c.broadcasts++
		e.Serial = c.firstVersion() + version(c.broadcasts)
	}
	c.forward(e, topology.Nowhere)
}

// forward sends an envelope to its next hops. One for a node that is out of reach is dropped.
func (c *Core) forward(e *wire.Envelope, previous int) {
	var hops []int
	if e.To == wire.Everyone {
		hops = slices.DeleteFunc(slices.Clone(c.branches), func(next int) bool { return next == previous })
	} else if next := c.topology.Next(c.config.Node, int(e.To)); next != topology.Nowhere {
		hops = []int{next}
	}
	if len(hops) > 0 {
		c.emit(Send{To: hops, Envelope: e})
	}
}

// receive acts on a message. One that makes no sense at this time is ignored.
func (c *Core) receive(from int, message wire.Body) {
	switch m := message.(type) {
	case *wire.Order:
		c.onOrder(from, m)
	case *wire.Ack:
		c.onAck(from, m)
	case *wire.Done:
		c.onDone(from, m)
	}
	if c.device == nil {
		return
	}
	switch m := message.(type) {
	case *wire.Holdings:
		c.onHoldings(from, m)
	case *wire.Requested:
		c.onRequested(from, m)
	case *wire.Began:
		c.onBegan(from, m)
	case *wire.Tally:
		c.onTally(m)
	case *wire.Versions:
		c.onVersions(from, m)
	case *wire.Resend:
		c.onResend(from, m)
	case *wire.Keep:
		c.onKeep(m)
	case *wire.Lookup:
		c.onLookup(from, m)
	case *wire.Found:
		c.onFound(m)
	case *wire.Claim:
		c.onClaim(from, m)
	case *wire.Ruling:
		c.onRuling(from, m)
	case *wire.Release:
		c.onRelease(admission.TicketID(m.Ticket))
	case *wire.Lead:
		c.onLead(from, m)
	case *wire.Answer:
		c.onAnswer(from, m)
	}
}

func (c *Core) reaches(node int) bool { return c.topology.Joined(c.config.Node, node) }

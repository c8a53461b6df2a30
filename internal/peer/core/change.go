package core

import (
	"homenet/internal/booking"
	"homenet/internal/peer/topology"
	"homenet/units"
)

// step is one of the things that every device does after a change, in this
// order and Timing.Settle apart, so that each step finds the last one done everywhere.
type step uint8

const (
	settled   step = iota
	telling        // tell the others what they have missed
	showing        // show the admission node every open stream
	reviewing      // the admission node rules on them, oldest first
)

// aftermath is what is left to do after a change.
type aftermath struct {
	next   step
	serial uint32 // of the alarm that counts
	better bool   // some link has become faster

	oweHoldings, oweCounts, oweLead bool
}

// SetTopology tells the peer what its failure detector now believes.
func (c *Core) SetTopology(now units.Seconds, v *topology.Topology) {
	c.now = now
	old := c.topology
	c.topology = v
	if old == nil && c.config.Timing.Answer > 0 {
		c.emit(SetAlarm{now, Alarm{Kind: CheckUp}})
	}
	c.dropLostViewers()
	if c.device == nil {
		return
	}
	c.branches = v.Branches(c.config.Node)
	c.device.Home().SetLayout(v.Layout)
	c.device.Join(c.device.Home())
	c.forgetAbsent(old)
	if !v.Present(c.config.Node) {
		c.leave()
		return
	}
	c.noteDebts(old)
	c.elect(old)
	c.better = c.better || old != nil && booking.Better(old.Network, v.Network)
	for _, stream := range c.streams {
		c.checkRoutes(stream, old)
	}
	c.beginSteps()
}

// leave fails the streams that still need bytes.
func (c *Core) leave() {
	c.aftermath, c.desk = aftermath{serial: c.serial + 1}, nil
	for _, v := range c.streams {
		if !v.ended {
			c.giveUpTicket(v, cutOff)
			c.fail(v)
		}
	}
}

// isNew reports whether a device is within reach that was not, or has started again since.
func (c *Core) isNew(old *topology.Topology, other int) bool {
	if other == c.config.Node || !c.reaches(other) {
		return false
	}
	return old == nil || !old.Joined(c.config.Node, other) || old.Life(other) != c.topology.Life(other)
}

// noteDebts works out what this device must tell the others again.
func (c *Core) noteDebts(old *topology.Topology) {
	if old == nil {
		c.oweHoldings = true
		return
	}
	node := c.config.Node
	var gained, lost bool
	for other := range c.topology.Devices() {
		gained = gained || c.isNew(old, other)
		lost = lost || old.Joined(node, other) && !c.reaches(other)
	}
	returned := !old.Present(node)
	// A directory is built afresh whenever clips may have changed owners.
	c.oweHoldings = c.oweHoldings || gained || returned || lost && c.config.Strategy.Directory
	// One device speaks for each of the parts that have met.
	speaks := gained && (c.Leads() || returned)
	c.oweCounts = c.oweCounts || speaks && !c.config.Strategy.IgnoresCounts
	c.oweLead = c.oweLead || speaks
}

// beginSteps starts the steps from the first. The admission node starts a new calendar.
func (c *Core) beginSteps() {
	c.desk = nil
	if c.Leads() {
		c.openDesk()
	}
	c.awaitStep(telling)
}

func (c *Core) awaitStep(next step) {
	c.next = next
	c.serial++
	c.emit(SetAlarm{c.now + c.config.Timing.Settle, Alarm{Kind: NextStep, Serial: c.serial}})
}

func (c *Core) takeStep(serial uint32) {
	if serial != c.serial {
		return
	}
	switch c.next {
	case telling:
		c.payDebts()
		c.awaitStep(showing)
	case showing:
		c.askAfterStrangers()
		c.awaitStep(reviewing)
		for _, v := range c.streams {
			if !v.ended {
				c.ask(v, c.better)
			}
		}
		c.better = false
	case reviewing:
		c.next = settled
		c.reviewClaims()
	}
}

// willShow reports whether the open streams are about to be shown anyway.
func (c *Core) willShow() bool { return c.next == telling || c.next == showing }

// Settled reports whether the peer has a topology, and has done all that follows from it.
func (c *Core) Settled() bool { return c.topology != nil && c.next == settled }

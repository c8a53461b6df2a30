package core

import (
	"slices"

	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/units"
)

// leadership says who admits streams. Each takeover starts a new term.
type leadership struct {
	term   uint64
	leader int
}

// beats reports whether l wins when two parts of a home meet.
func (l leadership) beats(other leadership) bool {
	return l.term > other.term || l.term == other.term && l.leader < other.leader
}

// Leader returns the device that this one takes for the admission node.
func (c *Core) Leader() int { return c.leader }

// Term returns how many takeovers of admission the peer knows of.
func (c *Core) Term() uint64 { return c.term }

// Leads reports whether this device is the admission node.
func (c *Core) Leads() bool { return c.device != nil && c.leader == c.config.Node }

// elect replaces an admission node that is out of reach. Devices with the same
// topology choose alike, so they need no vote.
func (c *Core) elect(old *topology.Topology) {
	if c.reaches(c.leader) {
		return
	}
	// A device that has just arrived may only be out of date, so it starts no term.
	if old == nil || !old.Present(c.config.Node) {
		c.leader, c.oweLead = c.successor(c.topology), true
		return
	}
	c.leadership = leadership{term: c.term + 1, leader: c.successor(old)}
	c.oweLead = c.oweLead || c.Leads()
}

// successor returns the first device within reach that follows the admission node in a ranking that everyone knew.
func (c *Core) successor(known *topology.Topology) int {
	after := slices.Index(known.Ranking, c.leader) + 1
	candidates := slices.Concat(known.Ranking[after:], known.Ranking[:after])
	return candidates[slices.IndexFunc(candidates, c.reaches)]
}

// Resign ends admission on this device, if it runs there. The device stays in the home.
func (c *Core) Resign(now units.Seconds) {
	c.now = now
	if c.topology == nil || !c.Leads() || !c.topology.Present(c.config.Node) {
		return
	}
	c.follow(leadership{term: c.term + 1, leader: c.successor(c.topology)})
	c.tellLead(wire.Everyone)
}

func (c *Core) tellLead(to int) { c.send(to, &wire.Lead{Term: c.term, Leader: uint32(c.leader)}) }

func (c *Core) onLead(from int, m *wire.Lead) {
	theirs := leadership{term: m.Term, leader: int(m.Leader)}
	switch {
	case theirs.beats(c.leadership) && c.reaches(theirs.leader):
		c.follow(theirs)
	case c.beats(theirs) && c.Leads():
		c.tellLead(from)
	case c.beats(theirs) && from == c.leader:
		c.tellLead(from)
		c.claimAgain()
	}
}

// claimAgain repeats the claims that the admission node turned away before it knew that it was chosen.
func (c *Core) claimAgain() {
	for _, v := range c.streams {
		if v.awaiting == admissionNode && !c.willShow() {
			c.ask(v, v.hopeful)
		}
	}
}

// follow accepts an admission node. If that is another than before, the open streams must be shown to it.
func (c *Core) follow(next leadership) {
	same := next.leader == c.leader
	c.leadership = next
	switch {
	case same:
	case !c.willShow():
		c.beginSteps()
	case c.Leads():
		c.openDesk()
	default:
		c.desk = nil
	}
}

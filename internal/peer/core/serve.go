package core

import (
	"cmp"
	"maps"
	"slices"

	"homenet/admission"
	"homenet/engine"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/media"
	"homenet/units"
)

// mostStreams bounds what others can make a peer remember: the streams that it serves, and the claims that it holds.
const mostStreams = 1 << 14

// sending is a server's part in one attempt.
type sending struct {
	id         admission.TicketID
	attempt    uint32
	viewer     int
	viewerLife topology.Life
	heardAt    units.Seconds
	clip       media.ClipID
	pinned     []media.Span
	want       bool // its chunks give way to all others

	outflows []*outflow
	outlets  []*outlet
	alarmSet bool
	alarmAt  units.Seconds

	// These are the gateway's only.
	inflow *inflow // what the origin sends through it in this attempt
	merged bool    // some outflow follows another attempt's inflow
}

// onOrder pins what was ordered and starts to send it. It refuses blocks that the device does not hold.
func (c *Core) onOrder(viewer int, m *wire.Order) {
	s := &sending{
		id: admission.TicketID(m.Ticket), attempt: m.Attempt, clip: media.ClipID(m.Clip),
		viewer: viewer, viewerLife: c.topology.Life(viewer), heardAt: c.now, want: m.Want,
	}
	if earlier := c.sendings[s.id]; earlier != nil {
		if earlier.attempt >= s.attempt {
			return
		}
		c.stop(earlier)
	}
	if len(c.sendings) >= mostStreams {
		return // its viewer asks again
	}
	transfers := wire.ModelTransfers(m.Transfers, c.now)
	for _, t := range transfers {
		elsewhere := func(path admission.Path) bool { return path.Nodes[len(path.Nodes)-1] != viewer }
		if t.Server != c.config.Node || slices.ContainsFunc(t.Paths, elsewhere) {
			return
		}
		s.add(t)
		if c.device != nil && t.FromCache() {
			s.pinned = append(s.pinned, engine.BlocksOf(c.catalog, s.clip, t.Bytes))
		}
	}
	c.sendings[s.id] = s
	c.countRoutes(s, 1)
	c.pin(s.clip, s.pinned)
	if !c.holdsTheRest(s) {
		c.refuse(s)
		return
	}
	if !c.join(s, transfers) {
		c.refuseToMerge(s, wire.Answer_ALONE)
		return
	}
	c.expect(s, wire.ModelTransfers(m.Fetches, c.now))
	c.pump(s)
	c.send(viewer, &wire.Answer{Ticket: m.Ticket, Attempt: m.Attempt})
}

func (c *Core) holdsTheRest(s *sending) bool {
	return c.device == nil || !slices.ContainsFunc(s.outflows, func(o *outflow) bool {
		return o.feed == nil && o.left.Size() > 0 && !c.device.Stored(s.clip).Covers(engine.BlocksOf(c.catalog, s.clip, o.left))
	})
}

// refuse ends a sending, and tells its viewer what this node does hold.
func (c *Core) refuse(s *sending) {
	if !c.stop(s) {
		return
	}
	var held media.BlockSet
	if c.device != nil {
		held = c.device.Stored(s.clip)
	}
	c.send(s.viewer, &wire.Answer{Ticket: int64(s.id), Attempt: s.attempt, Refusal: wire.NewHeld(s.clip, held)})
}

// Unreadable reports that the store could not fill a chunk. A device loses the chunk's blocks.
func (c *Core) Unreadable(now units.Seconds, chunk *wire.Chunk) {
	c.now = now
	if clip := media.ClipID(chunk.Clip); c.device != nil && !chunk.Merged {
		c.Lose(now, clip, media.BlockSet{engine.BlocksOf(c.catalog, clip, chunk.Bytes())})
	}
	s := c.sendings[admission.TicketID(chunk.Ticket)]
	switch {
	case s == nil || s.attempt != chunk.Attempt:
	case chunk.Merged:
		c.refuseToMerge(s, wire.Answer_ALONE)
	default:
		c.refuse(s)
	}
}

// allSendings lists the sendings in a fixed order, and may be used while they are stopped.
func (c *Core) allSendings() []*sending {
	return slices.SortedFunc(maps.Values(c.sendings), func(a, b *sending) int { return cmp.Compare(a.id, b.id) })
}

func (c *Core) refuseWhatIsGone() {
	for _, s := range c.allSendings() {
		if !c.holdsTheRest(s) {
			c.refuse(s)
		}
	}
}

// dropLostViewers stops sending to those that are out of reach, or have started again.
func (c *Core) dropLostViewers() {
	for _, s := range c.allSendings() {
		if !c.reaches(s.viewer) || c.topology.Life(s.viewer) != s.viewerLife {
			c.stop(s)
		}
	}
}

func (c *Core) dropSilentViewers() {
	for _, s := range c.allSendings() {
		if c.now > s.heardAt+c.config.Timing.Lease {
			c.stop(s)
		}
	}
}

func (c *Core) onDone(viewer int, m *wire.Done) {
	id := admission.TicketID(m.Ticket)
	if s := c.sendings[id]; s != nil && s.viewer == viewer && s.attempt <= m.Attempt {
		if m.Served && c.device != nil {
			c.device.MarkPlayed(s.clip, s.pinned)
		}
		c.stop(s)
	} else {
		c.emit(Withdraw{id, m.Attempt})
	}
	if m.Served && c.device != nil {
		c.device.Sent(media.ClipID(m.Clip))
	}
}

// stop drops what is left of a sending, and its pins. It reports false if that
// has been done, as the end of one sending may end those that follow it.
func (c *Core) stop(s *sending) bool {
	if c.sendings[s.id] != s {
		return false
	}
	delete(c.sendings, s.id)
	c.countRoutes(s, -1)
	c.unpin(s.clip, s.pinned)
	c.emit(Withdraw{s.id, s.attempt})
	c.endMerging(s)
	return true
}

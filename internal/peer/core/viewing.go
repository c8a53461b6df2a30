package core

import (
	"cmp"
	"maps"
	"slices"

	"homenet/admission"
	"homenet/engine"
	"homenet/internal/booking"
	"homenet/internal/playback"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// Watch is a viewer pressing play.
type Watch struct {
	Request media.Request
	Index   int           // in the workload
	Base    units.Seconds // the clock's time at which the request's own times are 0
	// Patience is the longest wait for a start that the viewer accepts; 0 is any.
	Patience units.Seconds

	// Part, if set, makes this one part of what a real player wants: the request
	// seeks to its first byte, and needs only those of its bytes that are not AtHand.
	Part   admission.Range
	AtHand ranges.Set
}

// viewing is a request of this device's viewer. Its embedded times count from base.
type viewing struct {
	playback.Viewing
	id     admission.TicketID
	base   units.Seconds
	part   bool
	needed ranges.Set // of a part
	pins   []media.Span
	ended  bool // it has its last byte, or has failed
	begun  bool // the home has heard of it
	cuts   int  // how many tickets faults have taken from it

	// The dealings with admission.
	number      booking.Number
	everBooked  bool
	question    uint32 // counts them, so that a late answer is known
	awaiting    awaited
	askedAt     units.Seconds
	hopeful     bool
	alone       bool            // its next ticket must not be merged
	corrections []media.Holding // what servers that refused do hold

	// The ticket in force.
	attempt    uint32
	broken     bool // it cannot be finished
	missing    ranges.Set
	before     *unbooked // if it is merged
	servers    []int
	ordered    int // how many of the servers have accepted
	inlets     []*inlet
	progressAt units.Seconds
	accepted   units.Seconds // the wait that the viewer had borne when it was given

	measured units.Seconds // the wait that the chunks so far call for
	traffic  engine.Traffic
	sources  map[int]units.Bytes // what has arrived, by server
}

// ticketID packs a device, its life and a count, so that no two tickets of a home are alike.
func (c *Core) ticketID() admission.TicketID {
	c.watched++
	return admission.TicketID(c.watched)<<24 | admission.TicketID(c.config.Life)<<8 | admission.TicketID(c.config.Node)
}

// Watch begins a viewing. Finding holders, admission, and asking again from the
// first missing byte all follow by themselves; a Changed effect reports its end.
func (c *Core) Watch(now units.Seconds, w Watch) admission.TicketID {
	c.now = now
	v := &viewing{id: c.ticketID(), base: w.Base, part: w.Part.Size() > 0, sources: map[int]units.Bytes{}}
	if v.part {
		w.Request.Seek = w.Part.From.At(c.catalog.Clip(w.Request.Clip).Rate)
	}
	v.Viewing.Viewing = engine.NewViewing(c.catalog, media.Workload{Requests: []media.Request{w.Request}, Timed: true}, 0)
	v.Index, v.Rules = w.Index, c.config.Rules
	v.Patience, v.LocalStart = w.Patience, v.StartsLocally(c.device)
	wanted := v.Wanted()
	if v.part {
		v.Blocks, wanted = engine.BlocksOf(c.catalog, v.Clip, w.Part).To, w.Part
		v.needed = ranges.Of(wanted).Without(w.AtHand)
	}
	v.traffic.Wanted = wanted.Size()
	c.viewings = append(c.viewings, v)
	c.pinOwn(v, c.device.Stored(v.Clip))
	if c.topology == nil || !c.topology.Present(c.config.Node) {
		c.fail(v)
		return v.id
	}
	c.ask(v, false)
	return v.id
}

// Close ends a viewing at once, frees its booking and its pins, and forgets it.
func (c *Core) Close(now units.Seconds, id admission.TicketID) {
	c.now = now
	v := c.viewing(id)
	if v == nil {
		return
	}
	if !v.ended {
		c.giveUpTicket(v, abandoned)
	}
	c.tellDone(v, nil)
	c.remove(v)
}

func (c *Core) viewing(id admission.TicketID) *viewing {
	// The ids of one life rise.
	i, found := slices.BinarySearchFunc(c.viewings, id, func(v *viewing, id admission.TicketID) int { return cmp.Compare(v.id, id) })
	if !found {
		return nil
	}
	return c.viewings[i]
}

// remove makes a new list, so that a loop over the old one may go on.
func (c *Core) remove(v *viewing) {
	c.pinOwn(v, nil)
	c.viewings = slices.DeleteFunc(slices.Clone(c.viewings), func(other *viewing) bool { return other == v })
}

func (c *Core) fail(v *viewing) {
	v.Failed, v.SwitchedOff = true, !c.present()
	c.end(v)
}

func (c *Core) end(v *viewing) {
	v.ended, v.awaiting = true, nobody
	if v.Want {
		c.endWant(v)
		return
	}
	c.emit(Changed{v.id})
}

// Status is a viewing as it stands.
type Status struct {
	playback.Viewing
	Ended   bool
	Booked  bool                // it has had a ticket, if only an empty one
	Waiting bool                // nobody can serve it at the moment
	Cuts    int                 // how many tickets faults have taken from it
	Sources map[int]units.Bytes // how much has arrived, by server
	Arrived ranges.Set
	Routes  [][]int // those on which video is still to come
}

// Status reports on a viewing, if the peer still knows it.
func (c *Core) Status(id admission.TicketID) (Status, bool) {
	v := c.viewing(id)
	if v == nil {
		return Status{}, false
	}
	status := Status{
		Viewing: c.asItStands(v), Ended: v.ended, Booked: v.everBooked, Cuts: v.cuts, Sources: maps.Clone(v.sources),
		Waiting: v.Stranded() && !v.ended && v.awaiting == nobody,
	}
	status.Arrived = ranges.OfTransfers(v.Transfers()).Without(v.missing)
	for _, t := range v.unfinished() {
		for _, path := range t.Paths {
			status.Routes = append(status.Routes, path.Nodes)
		}
	}
	traffic := v.traffic
	traffic.Streamed = min(status.Arrived.Size(), traffic.Wanted)
	status.Counted = &traffic
	return status, true
}

// Ended reports whether a viewing has its last byte, has failed, or is forgotten.
func (c *Core) Ended(id admission.TicketID) bool {
	v := c.viewing(id)
	return v == nil || v.ended
}

// Awaits reports whether a byte is still to come for a viewing.
func (c *Core) Awaits(id admission.TicketID, offset units.Bytes) bool {
	v := c.viewing(id)
	if v == nil || v.ended {
		return false
	}
	one := admission.Range{From: offset, To: offset + 1}
	if v.everBooked && !v.Stranded() {
		return v.missing.Covers(one)
	}
	return c.lacking(v, v.Request(nil, 0)).Covers(one)
}

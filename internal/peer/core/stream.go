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
}

// Part is one stretch of what a real player wants. Only those of its bytes that are not AtHand are needed.
type Part struct {
	Clip   media.ClipID
	Bytes  admission.Range
	AtHand ranges.Set
	Base   units.Seconds // as for a Watch
}

// stream is what this device has asked for under one ticket id: a whole request, a Part, or a want. Its embedded times count from base.
type stream struct {
	playback.Viewing
	id     admission.TicketID
	base   units.Seconds
	part   bool
	needed ranges.Set // the bytes that it was not told are at hand
	pins   []media.Span
	ended  bool // it has its last byte, or has failed
	begun  bool // the home has heard of it
	cuts   int  // how many tickets faults have taken from it

	// The dealings with admission.
	number               booking.Number
	everBooked           bool
	question             uint32 // counts them, so that a late answer is known
	awaiting             awaited
	askedAt, askedBefore units.Seconds // of the last two questions
	hopeful              bool
	alone                bool            // its next ticket must not be merged
	corrections          []media.Holding // what servers that refused do hold

	// The ticket in force.
	attempt    uint32
	broken     bool // it cannot be finished
	missing    ranges.Set
	before     *unbooked // if it is merged
	servers    []int
	ordered    int // how many of the servers have accepted
	inlets     []*inlet
	progressAt units.Seconds // when its first missing byte last came
	anyVideoAt units.Seconds
	overdue    overdue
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

// Watch begins the stream of a whole request. Finding holders, admission, and asking again
// from the first missing byte all follow by themselves; a Changed effect reports its end.
func (c *Core) Watch(now units.Seconds, w Watch) admission.TicketID {
	c.now = now
	v := c.newStream(w.Request, w.Base)
	v.Index, v.Patience = w.Index, w.Patience
	v.needed, v.traffic.Wanted = ranges.Of(v.Wanted()), v.Wanted().Size()
	return c.begin(v)
}

// WatchPart is Watch for a real player, whose viewer tells the peer itself when it begins and stops.
func (c *Core) WatchPart(now units.Seconds, part Part) admission.TicketID {
	c.now = now
	seek := part.Bytes.From.At(c.catalog.Clip(part.Clip).Rate)
	v := c.newStream(media.Request{Time: max(now-part.Base, 0), Device: int32(c.config.Node), Clip: part.Clip, Seek: seek}, part.Base)
	v.part, v.begun, v.Blocks = true, true, engine.BlocksOf(c.catalog, part.Clip, part.Bytes).To
	v.needed, v.traffic.Wanted = ranges.Of(part.Bytes).Without(part.AtHand), part.Bytes.Size()
	return c.begin(v)
}

func (c *Core) newStream(request media.Request, base units.Seconds) *stream {
	v := &stream{id: c.ticketID(), base: base, sources: map[int]units.Bytes{}}
	v.Viewing.Viewing = engine.NewViewing(c.catalog, media.Workload{Requests: []media.Request{request}, Timed: true}, 0)
	v.Rules = c.config.Rules
	v.LocalStart = v.StartsLocally(c.device)
	return v
}

func (c *Core) begin(v *stream) admission.TicketID {
	c.streams = append(c.streams, v)
	c.pinOwn(v, c.device.Stored(v.Clip))
	if c.topology == nil || !c.topology.Present(c.config.Node) {
		c.fail(v)
		return v.id
	}
	c.ask(v, false)
	return v.id
}

// Close ends a stream at once, frees its booking and its pins, and forgets it.
func (c *Core) Close(now units.Seconds, id admission.TicketID) {
	c.now = now
	v := c.stream(id)
	if v == nil {
		return
	}
	if !v.ended {
		c.giveUpTicket(v, abandoned)
	}
	c.tellDone(v, nil)
	c.remove(v)
}

func (c *Core) stream(id admission.TicketID) *stream {
	// The ids of one life rise.
	i, found := slices.BinarySearchFunc(c.streams, id, func(v *stream, id admission.TicketID) int { return cmp.Compare(v.id, id) })
	if !found {
		return nil
	}
	return c.streams[i]
}

// remove makes a new list, so that a loop over the old one may go on.
func (c *Core) remove(v *stream) {
	c.pinOwn(v, nil)
	c.streams = slices.DeleteFunc(slices.Clone(c.streams), func(other *stream) bool { return other == v })
}

func (c *Core) fail(v *stream) {
	v.Failed, v.SwitchedOff = true, !c.present()
	c.end(v)
}

func (c *Core) end(v *stream) {
	v.ended, v.awaiting = true, nobody
	if v.Want {
		c.endWant(v)
		return
	}
	c.emit(Changed{v.id})
}

// Status is a stream as it stands.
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

// Status reports on a stream, if the peer still knows it.
func (c *Core) Status(id admission.TicketID) (Status, bool) {
	v := c.stream(id)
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

// Ended reports whether a stream has its last byte, has failed, or is forgotten.
func (c *Core) Ended(id admission.TicketID) bool {
	v := c.stream(id)
	return v == nil || v.ended
}

// Awaits reports whether a byte is still to come for a stream.
func (c *Core) Awaits(id admission.TicketID, offset units.Bytes) bool {
	v := c.stream(id)
	if v == nil || v.ended {
		return false
	}
	one := admission.Range{From: offset, To: offset + 1}
	if v.everBooked && !v.Stranded() {
		return v.missing.Covers(one)
	}
	return c.lacking(v, v.Request(nil, 0)).Covers(one)
}

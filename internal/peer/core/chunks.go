package core

import (
	"slices"

	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// inlet is a viewer's end of one route from one server.
type inlet struct {
	server          int
	outlet          uint32
	received, acked units.Bytes
}

// Fate is what is to be done with a chunk that has come in.
type Fate uint8

// The fates.
const (
	Drop  Fate = iota // it is for an attempt that is over, or should not have come this way
	Relay             // pass it on to the next node of its route
	Play              // check it, store it and report it with Arrived or Damaged
)

// Route decides the fate of a chunk from a neighbour. For Relay, it returns the next node.
func (c *Core) Route(now units.Seconds, neighbour int, chunk *wire.Chunk) (fate Fate, next int) {
	c.now = now
	place := slices.Index(chunk.Route, int32(c.config.Node))
	switch {
	case place < 1 || int(chunk.Route[place-1]) != neighbour || chunk.Notice && !c.config.Flow.takesNotices():
		return Drop, 0
	}
	c.noteVideo(chunk)
	switch {
	case place < len(chunk.Route)-1:
		return Relay, int(chunk.Route[place+1])
	case chunk.Notice || c.awaiting(chunk) == nil:
		return Drop, 0
	}
	return Play, 0
}

// awaiting returns the stream that is waiting for a chunk, if any is.
func (c *Core) awaiting(chunk *wire.Chunk) *stream {
	v := c.stream(admission.TicketID(chunk.Ticket))
	if v == nil || v.attempt != chunk.Attempt || v.Clip != media.ClipID(chunk.Clip) || !v.missing.Covers(chunk.Bytes()) {
		return nil
	}
	return v
}

// Arrived times and counts a chunk whose body was right.
func (c *Core) Arrived(now units.Seconds, chunk *wire.Chunk) {
	c.now = now
	v := c.awaiting(chunk)
	if v == nil {
		return
	}
	bytes := chunk.Bytes()
	v.anyVideoAt = now
	if bytes.From == v.missing[0].From {
		v.progressAt = now
	}
	v.missing = v.missing.Remove(bytes)
	v.measured = max(v.measured, c.waitFor(v, chunk))
	v.tally(chunk, now-v.base, c.topology.Network)
	if len(v.missing) == 0 {
		c.complete(v)
		return
	}
	in := v.inlet(chunk)
	in.received += bytes.Size()
	if in.received-in.acked >= units.Bytes(chunk.AckEvery) {
		c.acknowledge(v, in)
	}
}

// waitFor returns the shortest wait after which a chunk that has just come would have been in time.
func (c *Core) waitFor(v *stream, chunk *wire.Chunk) units.Seconds {
	bytes := chunk.Bytes()
	sinceAsked, bitRate := c.now-v.base-v.Time, c.catalog.Clip(v.Clip).Rate
	if bytes.From < bitRate.Over(v.Seek+v.Rules.Buffer) && !v.Started() {
		return sinceAsked
	}
	return sinceAsked - (c.config.Flow.neededBy(chunk).At(bitRate) - v.Seek)
}

// tally counts a chunk by the route that it took.
func (v *stream) tally(chunk *wire.Chunk, now units.Seconds, network linkmodel.Network) {
	size, server := chunk.Bytes().Size(), int(chunk.Route[0])
	v.traffic.Arrived += size
	for hop, to := range chunk.Route[1:] {
		if network.Wireless(int(chunk.Route[hop]), int(to)) {
			v.traffic.Wireless += size
		}
	}
	if server == linkmodel.Origin {
		v.traffic.Origin += size
	}
	if chunk.Merged {
		v.traffic.Merged += size
	}
	v.traffic.LastByte = now
	v.sources[server] += size
}

func (v *stream) inlet(chunk *wire.Chunk) *inlet {
	server := int(chunk.Route[0])
	for _, in := range v.inlets {
		if in.server == server && in.outlet == chunk.Outlet {
			return in
		}
	}
	in := &inlet{server: server, outlet: chunk.Outlet}
	v.inlets = append(v.inlets, in)
	return in
}

func (c *Core) acknowledge(v *stream, in *inlet) {
	in.acked = in.received
	c.send(in.server, &wire.Ack{Ticket: int64(v.id), Attempt: v.attempt, Outlet: in.outlet, Received: int64(in.received)})
}

// acknowledgeAll tells every server that its order still stands, even one that has not begun.
func (c *Core) acknowledgeAll(v *stream) {
	for _, server := range v.servers {
		c.send(server, &wire.Ack{Ticket: int64(v.id), Attempt: v.attempt})
	}
}

// Damaged reports a chunk whose body was wrong. The viewer asks again for all that it lacks.
func (c *Core) Damaged(now units.Seconds, chunk *wire.Chunk) {
	c.now = now
	if v := c.awaiting(chunk); v != nil && !v.broken {
		c.askAgain(v)
	}
}

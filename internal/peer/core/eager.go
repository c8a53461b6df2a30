package core

import (
	"slices"

	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/units"
)

// Eager is the Flow for real players. Each chunk says when its booking needs it, and links send first
// what is due first. So a stream gets at least its booked rate, and any capacity that nobody has booked.
type Eager struct{}

// window lets the routes that cross a link share what one would have, so that queues do not grow with
// the number of streams. It starts at the least and doubles with each round trip, so a stream that is soon left wastes little.
func (Eager) window(c *Core, o *outlet) units.Bytes {
	hops := len(o.route) - 1
	least := c.config.Chunks.Window(0, hops)
	window := min(least+o.acked, c.config.Chunks.Window(c.slowest(o), hops))
	for i, to := range o.route[1:] {
		whole := c.config.Chunks.Window(c.topology.Network.Rate(int(o.route[i]), int(to)), hops)
		window = min(window, whole/units.Bytes(max(c.crossing[hop{o.route[i], to}], 1)))
	}
	return max(window, least)
}

func (Eager) takesNotices() bool { return false }

func (Eager) coarseness(*Core, *admission.Feed) units.Bytes { return 0 }

// neededBy is a chunk's beginning: a real player needs all of it before it can begin it.
func (Eager) neededBy(chunk *wire.Chunk) units.Bytes { return chunk.Bytes().From }

func (Eager) leastWait(*stream) units.Seconds { return 0 }

// toBook leaves out the transfers that are over before their time.
func (Eager) toBook(v *stream) []admission.Transfer { return withFeedsOver(v.unfinished()) }

// finish frees a booking that the stream may be well ahead of.
func (Eager) finish(c *Core, v *stream) {
	if len(v.Ticket.Transfers) > 0 {
		c.send(c.leader, &wire.Release{Ticket: int64(v.id)})
	}
}

// pump fills every route's window, a chunk at a time.
func (Eager) pump(c *Core, s *sending) {
	for o, l := c.nextLane(s); l != nil; o, l = c.nextLane(s) {
		end := c.config.Chunks.Cut(s.clip, o.left.From, c.config.Chunks.Size(o.pace()))
		chunk := c.take(s, o, l, min(end, o.ready()))
		chunk.Slack = c.slack(s, o.due(l))
		chunk.Playing = !s.want && c.now >= s.outflows[0].start
		c.serve(o, chunk)
	}
}

// due returns when a lane's next byte is booked to leave.
func (o *outflow) due(l *lane) units.Seconds { return o.start + l.taken.At(l.rate) }

// nextLane returns the lane that is due first, of those with bytes to send and room in their windows.
func (c *Core) nextLane(s *sending) (flow *outflow, next *lane) {
	for _, o := range s.outflows {
		if o.ready() == o.left.From {
			continue
		}
		for _, l := range o.lanes {
			if (next == nil || o.due(l) < flow.due(next)) && c.isOpen(l.outlet) && !c.wouldLag(o, l) {
				flow, next = o, l
			}
		}
	}
	return flow, next
}

// wouldLag reports whether a quicker route could bring all the rest of a transfer before a lane had brought one more chunk.
func (c *Core) wouldLag(o *outflow, l *lane) bool {
	own, chunk := c.slowest(l.outlet), min(c.config.Chunks.Size(o.pace()), o.left.Size())
	return slices.ContainsFunc(o.lanes, func(other *lane) bool {
		rate := c.slowest(other.outlet)
		return rate > own && (other.sent-other.acked+o.left.Size()).At(rate) < (l.sent-l.acked+chunk).At(own)
	})
}

package core

import (
	"slices"

	"homenet/units"
)

// pumpEagerly fills every route's window, a chunk at a time. Each chunk says when
// its booking needs it, and links send first what is due first. So a stream gets
// at least its booked rate, and any capacity that nobody has booked.
func (c *Core) pumpEagerly(s *sending) {
	for o, l := c.nextLane(s); l != nil; o, l = c.nextLane(s) {
		end := c.config.Chunks.Cut(s.clip, o.left.From, c.config.Chunks.Size(o.pace()))
		chunk := c.take(s, o, l, min(end, o.ready()))
		chunk.Slack = c.slack(s, o.due(l))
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

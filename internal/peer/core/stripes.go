package core

import (
	"slices"

	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/units"
)

// Fluid is the Flow of the model: at the booked rate, and through relays without delay.
type Fluid struct{}

func (Fluid) window(c *Core, o *outlet) units.Bytes {
	hops := len(o.route) - 1
	window := c.config.Chunks.Window(c.slowest(o), hops)
	if o.merged && hops > 0 && c.config.Timing.Resolution > 0 {
		// What a slow follower has yet to get must wait in the delay buffer, where it is counted, and not at a link.
		window = min(window, c.slowest(o).Over(units.Seconds(1+hops)*c.config.Timing.Resolution))
	}
	return window
}

func (Fluid) takesNotices() bool { return true }

// coarseness is that of the stripes, beside a true fluid.
func (Fluid) coarseness(c *Core, feed *admission.Feed) units.Bytes {
	return feed.Bytes.Size().Per(feed.End - feed.Start).Over(c.config.Timing.Resolution)
}

// neededBy is a stripe's end, as it would be played while it flowed in.
func (Fluid) neededBy(chunk *wire.Chunk) units.Bytes {
	return units.Bytes(max(chunk.To, chunk.StripeEnd))
}

// leastWait is what was promised: the model's viewer starts when it was told to.
func (Fluid) leastWait(v *stream) units.Seconds { return v.Ticket.Wait }

func (Fluid) toBook(v *stream) []admission.Transfer { return v.Ticket.Transfers }

func (Fluid) finish(*Core, *stream) {}

// pace returns a transfer as it stands. Its time is worked out from the start,
// so that sending one stripe late delays no other.
func (o *outflow) pace() Pace {
	sent := o.left.From - o.bytes.From
	return Pace{Rate: o.rate, Next: o.start + sent.At(o.rate), Sent: sent, Left: o.left.Size()}
}

// pump sends the stripes that are due, and sets an alarm for the next.
// A stripe is some seconds of a transfer, split among its paths by their rates.
func (Fluid) pump(c *Core, s *sending) {
	for o := c.nextOutflow(s); o != nil; o = c.nextOutflow(s) {
		if due := o.pace().Next; due > c.now {
			// A merged transfer that has waited for its bytes may be due before the alarm.
			if !s.alarmSet || s.merged && due < s.alarmAt {
				s.alarmSet, s.alarmAt = true, due
				c.emit(SetAlarm{due, Alarm{NextChunk, s.id, s.attempt}})
			}
			return
		}
		c.sendStripe(s, o)
	}
}

func (c *Core) resumeSending(alarm Alarm) {
	if s := c.sendings[alarm.Ticket]; s != nil && s.attempt == alarm.Serial {
		s.alarmSet = s.merged && c.now < s.alarmAt
		c.pump(s)
	}
}

// nextOutflow returns the transfer that is due first, of those with bytes to send and every route open.
func (c *Core) nextOutflow(s *sending) (next *outflow) {
	closed := func(l *lane) bool { return !c.isOpen(l.outlet) }
	for _, o := range s.outflows {
		if o.ready() > o.left.From && (next == nil || o.pace().Next < next.pace().Next) && !slices.ContainsFunc(o.lanes, closed) {
			next = o
		}
	}
	return next
}

func (c *Core) sendStripe(s *sending, o *outflow) {
	pace, from := o.pace(), o.left.From
	end := min(c.config.Chunks.Cut(s.clip, from, c.config.Chunks.Size(pace)), o.ready())
	span := (end - from).At(o.rate)
	var rate units.Rate
	for i, l := range o.lanes {
		rate += l.rate
		to := min(from+rate.Over(span), end)
		if i == len(o.lanes)-1 {
			to = end
		}
		if to > o.left.From {
			chunk := c.take(s, o, l, to)
			chunk.StripeEnd, chunk.Span, chunk.Slack = int64(end), float64(span), c.slack(s, pace.Next+span)
			c.serve(o, chunk)
		}
	}
}

package core

import (
	"slices"

	"homenet/units"
)

// pace returns a transfer as it stands. Its time is worked out from the start,
// so that sending one stripe late delays no other.
func (o *outflow) pace() Pace {
	sent := o.left.From - o.bytes.From
	return Pace{Rate: o.rate, Next: o.start + sent.At(o.rate), Sent: sent, Left: o.left.Size()}
}

// pumpStripes sends the stripes that are due, and sets an alarm for the next.
// A stripe is some seconds of a transfer, split among its paths by their rates.
func (c *Core) pumpStripes(s *sending) {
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

package shaper

import (
	"math"
	"slices"

	"homenet/units"
)

// channel sends one parcel at a time: it is one link, or one zone. Shaper.mu guards it.
type channel struct {
	air       *Shaper
	queue     *Queue[turn]
	ahead     []turn        // arrivals that the channel has yet to reach, as a timer is late
	sending   turn          // with no crossing while the channel is idle
	outOfTurn bool          // that has only spare capacity, and gives way only to what is due soon
	began     units.Seconds // when that was put on its way
	free      units.Seconds
	starts    uint64           // counts the turns, so that the timer of an interrupted one is ignored
	traced    map[Link]float64 // how much of each link's trace is spent, in its bytes
}

// turn is a parcel's place in one channel's queue.
type turn struct {
	*crossing
	factor float64 // how many times its own airtime it takes here
	left   float64 // the share of it that is still to be sent
}

func newChannel(a *Shaper) *channel {
	return &channel{air: a, queue: NewQueue[turn](), traced: map[Link]float64{}}
}

func (ch *channel) add(c *crossing, factor float64) {
	c.channels = append(c.channels, ch)
	c.turns++
	ch.ahead = append(ch.ahead, turn{c, factor, 1})
	ch.advance()
}

func (ch *channel) push(t turn) {
	ch.queue.Push(t, Place{Due: t.Due, Serial: t.serial, Since: t.ready, Playing: t.Playing})
}

// advance takes in each arrival at its own time. One that came after the end of the present
// turn waits for that turn's timer, or the time in between would be lost to those queued before it.
func (ch *channel) advance() {
	ch.start()
	for len(ch.ahead) > 0 && (ch.sending.crossing == nil || ch.ahead[0].ready <= ch.free) {
		next := ch.ahead[0]
		ch.ahead = slices.Delete(ch.ahead, 0, 1)
		ch.push(next)
		if ch.sending.crossing != nil && next.Due < ch.sending.Due && (!ch.outOfTurn || next.Due <= next.ready+soon) {
			ch.interrupt(next.ready)
		}
		ch.start()
	}
}

// interrupt puts the rest of the parcel that is on its way back in the queue.
// One that follows a trace is left to finish, as it does not go at a steady rate.
func (ch *channel) interrupt(now units.Seconds) {
	now = max(now, ch.began)
	if now >= ch.free || ch.air.config.Traces[ch.sending.Link] != nil {
		return
	}
	ch.sending.left *= float64((ch.free - now) / (ch.free - ch.began))
	ch.push(ch.sending)
	ch.sending, ch.free = turn{}, now
}

// start puts the next parcel on its way if the channel is free.
func (ch *channel) start() {
	for ch.sending.crossing == nil && ch.queue.Len() > 0 {
		var next turn
		next, ch.outOfTurn = ch.queue.Pop(ch.free)
		if next.over {
			continue
		}
		ch.sending, ch.began = next, max(ch.free, next.ready)
		ch.free = ch.finish(next, ch.began)
		if next.left == 1 {
			next.busy = (ch.free - ch.began) / units.Seconds(next.factor)
		}
		ch.starts++
		start := ch.starts
		ch.air.config.Clock.At(ch.free, func() { ch.sent(start) })
	}
}

// finish returns when a parcel that starts at the given time has crossed.
func (ch *channel) finish(t turn, start units.Seconds) units.Seconds {
	size, rate := float64(t.Size)*t.factor*t.left, ch.air.rate(t.Link)
	trace := ch.air.config.Traces[t.Link]
	if trace == nil || size == 0 {
		return start + units.Seconds(size*8/float64(rate))
	}
	// What the trace offered while the link was idle is lost, but back-to-back
	// parcels may share the packets of one instant.
	spent := ch.traced[t.Link]
	if spent == 0 || trace.When(units.Bytes(math.Ceil(spent))) < start {
		spent = max(spent, float64(trace.Deliverable(start)))
	}
	spent += size * float64(trace.Mean()/rate)
	ch.traced[t.Link] = spent
	return max(start, trace.When(units.Bytes(math.Ceil(spent))))
}

// sent ends a parcel's turn, and delivers it if that was its last.
func (ch *channel) sent(start uint64) {
	a := ch.air
	a.mu.Lock()
	c := ch.sending.crossing
	if c == nil || start != ch.starts {
		a.mu.Unlock()
		return // it was interrupted or dropped on its way
	}
	c.turns--
	delivered := c.turns == 0
	if delivered {
		a.end(c)
	}
	ch.sending = turn{}
	ch.advance()
	a.mu.Unlock()
	if delivered {
		c.Done(c.busy, nil)
	}
}

// abandon frees the channel at once if it is sending a parcel that has been dropped.
func (ch *channel) abandon(c *crossing) {
	if ch.sending.crossing == c {
		ch.sending, ch.free = turn{}, min(ch.free, ch.air.config.Clock.Now())
		delete(ch.traced, c.Link)
		ch.advance()
	}
}

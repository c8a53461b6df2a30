package admission

import (
	"math"
	"slices"

	"homenet/units"
)

// instant is the largest difference of times that is put down to rounding.
const instant units.Seconds = 1e-5

// never is later than any time.
func never() units.Seconds { return units.Seconds(math.Inf(1)) }

// calendar holds the rate booked on each link over time.
type calendar struct {
	links []timeline    // nothing is booked from a link's last step on
	busy  []int         // the links that have steps
	ends  timeline      // has a step wherever a reservation ends, and so another might start
	past  units.Seconds // what came before may be forgotten
}

// makeRoom lets the calendar hold at least that many links.
func (c *calendar) makeRoom(links int) {
	if more := links - len(c.links); more > 0 {
		c.links = append(c.links, make([]timeline, more)...)
	}
}

func (c *calendar) clear() {
	for _, link := range c.busy {
		c.links[link].clear()
	}
	c.busy, c.past = c.busy[:0], -never()
	c.ends.clear()
}

// free returns what is left of capacity on a link throughout [from, to).
func (c *calendar) free(link int, capacity units.Rate, from, to units.Seconds) units.Rate {
	booked := &c.links[link]
	if booked.isEmpty() {
		return capacity
	}
	return capacity - booked.peak(from+instant, to-instant, capacity)
}

// hasRoom reports whether a rate fits on a link throughout a window, but for
// moments that only rounding explains. In such a moment one reservation has
// begun and the one that it follows has not quite ended, and a ticket that was
// booked before them both must still fit when it is booked again after them.
func (c *calendar) hasRoom(link int, rate, capacity units.Rate, w window) bool {
	if rate <= c.free(link, capacity, w.from, w.to) {
		return true
	}
	for at := w.from; rate <= c.free(link, capacity, at, at); {
		at = c.links[link].next(at + instant)
		if at >= w.to-instant {
			return true
		}
	}
	return false
}

// book takes a rate from a link throughout [from, to). A negative rate gives it back.
func (c *calendar) book(link int, rate units.Rate, from, to units.Seconds) {
	booked := &c.links[link]
	if booked.isEmpty() {
		c.busy = append(c.busy, link)
		booked.steps = append(booked.steps, step{from, rate}, step{to, 0})
		return
	}
	booked.mark(from)
	booked.mark(to)
	booked.add(rate, from, to)
}

// addEnd notes a time at which a reservation ends, unless one ends then already.
func (c *calendar) addEnd(t units.Seconds) {
	if c.ends.next(t-instant) > t+instant {
		c.ends.mark(t)
	}
}

// hasEndBy reports whether a reservation that is not yet forgotten is over by a time.
func (c *calendar) hasEndBy(t units.Seconds) bool {
	return !c.ends.isEmpty() && c.ends.steps[0].at <= t+instant
}

// forget drops what ended before now, which keeps a long trace's calendar small.
func (c *calendar) forget(now units.Seconds) {
	c.past = now
	if next := c.ends.next(now + instant); next < never() {
		c.ends.trim(next)
	} else {
		c.ends.clear()
	}
	c.busy = slices.DeleteFunc(c.busy, func(link int) bool {
		booked := &c.links[link]
		booked.trim(now)
		if len(booked.later(now)) == 0 {
			booked.clear()
		}
		return booked.isEmpty()
	})
}

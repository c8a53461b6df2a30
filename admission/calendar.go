package admission

import (
	"slices"

	"homenet/units"
)

// instant is the largest difference of times that is put down to rounding.
const instant units.Seconds = 1e-5

// step says what is booked on a link from one time until the next step.
type step struct {
	at     units.Seconds
	booked units.Rate
}

// calendar holds the rate booked on each link over time.
type calendar struct {
	steps [][]step // by link; nothing is booked before the first step or from the last
	busy  []int    // the links that have steps
	ends  []units.Seconds
}

// makeRoom lets the calendar hold at least that many links.
func (c *calendar) makeRoom(links int) {
	for len(c.steps) < links {
		c.steps = append(c.steps, nil)
	}
}

func (c *calendar) clear() {
	for _, link := range c.busy {
		c.steps[link] = c.steps[link][:0]
	}
	c.busy, c.ends = c.busy[:0], c.ends[:0]
}

// after returns the index of the first step later than t.
func after(steps []step, t units.Seconds) int {
	low, high := 0, len(steps)
	for low < high {
		if mid := (low + high) / 2; steps[mid].at <= t {
			low = mid + 1
		} else {
			high = mid
		}
	}
	return low
}

// free returns what is left of capacity on a link throughout [from, to).
func (c *calendar) free(link int, capacity units.Rate, from, to units.Seconds) units.Rate {
	steps := c.steps[link]
	if len(steps) == 0 {
		return capacity
	}
	var peak units.Rate
	i := after(steps, from+instant)
	if i > 0 {
		peak = steps[i-1].booked
	}
	for ; i < len(steps) && steps[i].at < to-instant && peak < capacity; i++ {
		if steps[i].booked > peak {
			peak = steps[i].booked
		}
	}
	return capacity - peak
}

func (c *calendar) book(link int, rate units.Rate, from, to units.Seconds) {
	if len(c.steps[link]) == 0 {
		c.busy = append(c.busy, link)
		c.steps[link] = append(c.steps[link], step{from, rate}, step{to, 0})
		return
	}
	first := c.stepAt(link, from)
	end := c.stepAt(link, to)
	for i := first; i < end; i++ {
		c.steps[link][i].booked += rate
	}
}

// stepAt returns the index of the link's step at t, which it adds if need be.
func (c *calendar) stepAt(link int, t units.Seconds) int {
	steps := c.steps[link]
	i := after(steps, t)
	added := step{at: t}
	if i > 0 {
		if steps[i-1].at == t {
			return i - 1
		}
		added.booked = steps[i-1].booked
	}
	steps = append(steps, step{})
	copy(steps[i+1:], steps[i:])
	steps[i] = added
	c.steps[link] = steps
	return i
}

// addEnd notes a time at which a reservation ends, and so another might start.
func (c *calendar) addEnd(t units.Seconds) {
	i, _ := slices.BinarySearch(c.ends, t-instant)
	if i == len(c.ends) || c.ends[i] > t+instant {
		c.ends = slices.Insert(c.ends, i, t)
	}
}

// forget drops what ended before now, which keeps a long trace's calendar small.
func (c *calendar) forget(now units.Seconds) {
	if len(c.ends) == 0 || c.ends[0] > now+instant {
		return
	}
	past, _ := slices.BinarySearch(c.ends, now+instant)
	c.ends = slices.Delete(c.ends, 0, past)
	c.busy = slices.DeleteFunc(c.busy, func(link int) bool {
		steps := c.steps[link]
		i := after(steps, now)
		if i < len(steps) {
			i = max(i-1, 0)
		}
		c.steps[link] = slices.Delete(steps, 0, i)
		return len(c.steps[link]) == 0
	})
}

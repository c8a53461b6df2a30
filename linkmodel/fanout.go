package linkmodel

import (
	"slices"

	"homenet/units"
)

// fanOut sends one rate from a device to all others at once. It is Dinic's
// algorithm with every device a sink: one search serves them all, where package
// maxflow would search once for each, which is too slow for a large home.
type fanOut struct {
	links *Matrix
	spare []units.Rate // the residual matrix
	used  []int        // the places in spare that differ from the links
	wants []units.Rate
	dust  units.Rate // counts as nothing

	hears []bitset // by device, the only ones to which it can have room
	unmet bitset   // cutOff, during a search

	order     []int // the devices with a path from the source, nearest first
	cutOff    []int // the others
	next, end []int // order[next[d]:end[d]] are one hop further than d, and not yet exhausted
}

func newFanOut(m *Matrix) *fanOut {
	n := m.Len()
	return &fanOut{
		links: m, spare: slices.Clone(m.rates), wants: make([]units.Rate, n),
		hears: m.earshot(), unmet: newBitset(n),
		next: make([]int, n), end: make([]int, n),
	}
}

// commonRate returns the most that source can send to each device that it
// reaches, and how many those are. That is the least, over all groups of them,
// of the capacity into the group per member. Dinkelbach's iteration finds it:
// try the best bound so far, and let the group left short give a better one.
func (f *fanOut) commonRate(source int) (units.Rate, int) {
	f.takeBack()
	f.dust, f.cutOff = 0, f.cutOff[:0]
	for device := range f.links.Len() {
		if device != source {
			f.cutOff = append(f.cutOff, device)
		}
	}
	f.search(source)
	viewers := slices.Clone(f.order[1:])
	if len(viewers) == 0 {
		return 0, 0
	}
	rate := f.share(f.order[:1], viewers)
	for {
		f.saturate(source, viewers, rate)
		if len(f.cutOff) == 0 {
			return rate, len(viewers)
		}
		bound := f.share(f.order, f.cutOff)
		if bound >= rate*(1-rounding/100) {
			return rate, len(viewers)
		}
		rate = bound
	}
}

// takeBack undoes what was sent, which touched few of the links.
func (f *fanOut) takeBack() {
	for _, link := range f.used {
		f.spare[link] = f.links.rates[link]
	}
	f.used = f.used[:0]
}

// share returns the capacity from one group into another, per member of the second.
func (f *fanOut) share(senders, receivers []int) units.Rate {
	var total units.Rate
	for _, from := range senders {
		for _, to := range receivers {
			total += f.links.Rate(from, to)
		}
	}
	return total / units.Rate(len(receivers))
}

// saturate sends up to rate to each viewer, and leaves a minimum cut between order and cutOff.
func (f *fanOut) saturate(source int, viewers []int, rate units.Rate) {
	f.takeBack()
	clear(f.wants)
	for _, viewer := range viewers {
		f.wants[viewer] = rate
	}
	f.dust = rate * 1e-13
	for {
		f.cutOff = append(f.cutOff[:0], viewers...)
		f.search(source)
		if f.send(source, rate*units.Rate(2*len(viewers))) == 0 {
			return
		}
	}
}

// search moves devices from cutOff to order, breadth first over links with room.
func (f *fanOut) search(source int) {
	n := f.links.Len()
	f.order = append(f.order[:0], source)
	clear(f.unmet)
	for _, device := range f.cutOff {
		f.unmet.add(device)
	}
	for start := 0; start < len(f.order); {
		level := f.order[start:]
		start = len(f.order)
		for _, from := range level {
			if f.hears[from].common(f.unmet) == 0 {
				continue
			}
			spare, left := f.spare[from*n:][:n], f.cutOff[:0]
			for _, to := range f.cutOff {
				if spare[to] > f.dust {
					f.order = append(f.order, to)
					f.unmet.remove(to)
				} else {
					left = append(left, to)
				}
			}
			f.cutOff = left
		}
		for _, from := range level {
			f.next[from], f.end[from] = start, len(f.order)
		}
	}
}

// send offers a rate to a device and those beyond it, and returns what they take.
func (f *fanOut) send(device int, offer units.Rate) units.Rate {
	n := f.links.Len()
	var taken units.Rate
	if f.wants[device] > f.dust {
		taken = min(offer, f.wants[device])
		f.wants[device] -= taken
	}
	for ; f.next[device] < f.end[device] && offer-taken > f.dust; f.next[device]++ {
		to := f.order[f.next[device]]
		spare := &f.spare[device*n+to]
		if *spare <= f.dust {
			continue
		}
		sent := f.send(to, min(offer-taken, *spare))
		if sent == 0 {
			continue
		}
		f.used = append(f.used, device*n+to, to*n+device)
		*spare -= sent
		f.spare[to*n+device] += sent
		taken += sent
		if offer-taken <= f.dust {
			break // this neighbour may take more next time
		}
	}
	return taken
}

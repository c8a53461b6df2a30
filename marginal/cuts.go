package marginal

import (
	"cmp"
	"slices"

	"homenet/linkmodel"
	"homenet/units"
)

// maxCuts bounds the work in a large home, where only the tightest cuts matter.
func maxCuts(devices int) int { return min(40, 1280/devices) }

// cut is a group of devices and the links into it. Whatever its viewers get
// from outside must fit in those links' total rate.
type cut struct {
	inside    deviceSet
	viewers   int
	capacity  units.Rate
	tightness float64 // streams that are likely to cross, for each bit/s
}

// findCuts returns, for each pair of devices, the tightest cut between them
// that it can find, and each device's own links in. It leaves out those that
// streams of the given peak rate could never fill.
func findCuts(network linkmodel.Network, present []int, peak units.Rate) []cut {
	var candidates []cut
	for _, start := range present {
		candidates = append(candidates, grow(network, present, start, true)...)
		candidates = append(candidates, grow(network, present, start, false)...)
	}
	candidates = slices.DeleteFunc(candidates, func(c cut) bool {
		return c.capacity == 0 || c.capacity >= peak*units.Rate(c.viewers)
	})
	slices.SortStableFunc(candidates, func(a, b cut) int { return cmp.Compare(b.tightness, a.tightness) })

	var cuts []cut
	cutOff := make([]deviceSet, network.Links.Len()) // by server: the viewers behind a kept cut
	for _, c := range candidates {
		useful := c.viewers == 1 && !slices.ContainsFunc(cuts, func(kept cut) bool { return kept.inside == c.inside })
		for _, server := range present {
			if c.inside.has(server) {
				continue
			}
			for word, viewers := range c.inside {
				useful = useful || viewers&^cutOff[server][word] != 0
				cutOff[server][word] |= viewers
			}
		}
		if useful {
			if cuts = append(cuts, c); len(cuts) == maxCuts(len(present)) {
				break
			}
		}
	}
	return cuts
}

// grow builds a group from one device, each time adding the device that leaves
// the least rate into the group, or out of it. Each step gives a cut.
func grow(network linkmodel.Network, present []int, start int, inward bool) []cut {
	across := network.Links.Rate // from the rest to the group
	if !inward {
		across = func(rest, member int) units.Rate { return network.Links.Rate(member, rest) }
	}
	rest := slices.Clone(present)
	change := make([]units.Rate, network.Links.Len()) // in capacity, if a device joined
	for _, a := range present {
		for _, b := range present {
			change[a] += across(b, a)
		}
	}
	var cuts []cut
	var group deviceSet
	var capacity units.Rate
	for next := start; len(rest) > 1; {
		group.add(next)
		capacity += change[next]
		rest = slices.DeleteFunc(rest, func(device int) bool { return device == next })
		c := cut{inside: group, viewers: len(present) - len(rest), capacity: capacity}
		if !inward {
			c.inside, c.viewers = deviceSet{}, len(rest)
		}
		for _, device := range rest {
			change[device] -= across(device, next) + across(next, device)
			if !inward {
				c.inside.add(device)
			}
		}
		if c.capacity < 1 {
			c.capacity = 0 // rounding
		}
		// Take half of what is watched to come from the origin, and half from any device.
		crossing := float64(len(present)-c.viewers) / float64(len(present)) / 2
		if !c.inside.has(network.Gateway) {
			crossing += 0.5
		}
		c.tightness = (1 + float64(c.viewers-1)*crossing) / float64(c.capacity)
		cuts = append(cuts, c)
		next = slices.MinFunc(rest, func(a, b int) int { return cmp.Compare(change[a], change[b]) })
	}
	return cuts
}

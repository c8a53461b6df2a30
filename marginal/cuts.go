package marginal

import (
	"cmp"
	"iter"
	"slices"

	"homenet/linkmodel"
	"homenet/units"
)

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
func findCuts(network linkmodel.Network, present []int, viewers deviceSet, peak units.Rate) []cut {
	var candidates []cut
	g := newGrower(network, present, viewers)
	for _, start := range present {
		for _, inward := range []bool{true, false} {
			for c := range g.grow(start, inward) {
				// Under 1 bit/s is the rounding of no link at all.
				if c.capacity >= 1 && c.capacity < peak*units.Rate(c.viewers) {
					candidates = append(candidates, c)
				}
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b cut) int { return cmp.Compare(b.tightness, a.tightness) })

	var cuts []cut
	cutOff := make([]deviceSet, network.Links.Len()) // by server: the viewers behind a kept cut
	for _, c := range candidates {
		useful := c.viewers == 1 && !slices.ContainsFunc(cuts, func(kept cut) bool { return kept.inside == c.inside })
		for _, server := range present {
			if c.inside.has(server) {
				continue
			}
			for word, behind := range c.inside.among(viewers) {
				useful = useful || behind&^cutOff[server][word] != 0
				cutOff[server][word] |= behind
			}
		}
		if useful {
			cuts = append(cuts, c)
		}
		if len(cuts) == maxBottlenecks(len(present)) {
			break
		}
	}
	return cuts
}

// grower builds groups of the devices that are present.
type grower struct {
	gateway int
	present []int
	viewers deviceSet
	in, out []units.Rate   // by device: the total of its links
	between [][]units.Rate // by pair: the total of both directions
}

func newGrower(network linkmodel.Network, present []int, viewers deviceSet) *grower {
	links := network.Links
	g := &grower{gateway: network.Gateway, present: present, viewers: viewers}
	g.out, g.in = totals(links)
	for range links.Len() {
		g.between = append(g.between, make([]units.Rate, links.Len()))
	}
	for _, from := range present {
		for _, to := range present {
			g.between[from][to] = links.Rate(from, to) + links.Rate(to, from)
		}
	}
	return g
}

// grow builds a group from one device, each time adding the device that leaves
// the least rate into the group, or out of it. Each step gives a cut: the group
// if inward, and else the rest.
func (g *grower) grow(start int, inward bool) iter.Seq[cut] {
	return func(yield func(cut) bool) {
		change := slices.Clone(g.in) // in capacity, if a device joined
		if !inward {
			change = slices.Clone(g.out)
		}
		rest := slices.Clone(g.present)
		groupSet, restSet := deviceSet{}, setOf(rest...)
		var capacity units.Rate
		for next := slices.Index(rest, start); len(rest) > 1; {
			joined := rest[next]
			rest = slices.Delete(rest, next, next+1)
			groupSet.add(joined)
			restSet.remove(joined)
			capacity += change[joined]
			inside := groupSet
			if !inward {
				inside = restSet
			}
			if !yield(g.newCut(inside, capacity)) {
				return
			}
			least := units.Unlimited()
			for i, device := range rest {
				change[device] -= g.between[joined][device]
				if i == 0 || change[device] < least {
					next, least = i, change[device]
				}
			}
		}
	}
}

func (g *grower) newCut(inside deviceSet, capacity units.Rate) cut {
	watching := inside.among(g.viewers)
	c := cut{inside: inside, viewers: watching.len(), capacity: capacity}
	// Take half of what is watched to come from the origin, and half from any device.
	crossing := float64(len(g.present)-inside.len()) / float64(len(g.present)) / 2
	if !inside.has(g.gateway) {
		crossing += 0.5
	}
	c.tightness = (1 + float64(c.viewers-1)*crossing) / float64(capacity)
	return c
}

package linkmodel

import (
	"cmp"
	"slices"
)

// The largest groups of conflicting links can be exponentially many, so the
// search for all of them gives up at these limits.
const (
	mostExactZones = 64
	mostExactPairs = 256
	mostExactSteps = 20_000
)

// zonesPerDevice is how many grown zones must hold all of a device's links before it needs none of its own.
const zonesPerDevice = 3

// earshot returns for each device those that it hears, itself included. Two
// devices hear each other if there is a link either way.
func (m *Matrix) earshot() []bitset {
	hears := make([]bitset, m.Len())
	for a := range hears {
		hears[a] = newBitset(m.Len())
		for b := range hears {
			if a == b || m.Rate(a, b) > 0 || m.Rate(b, a) > 0 {
				hears[a].add(b)
			}
		}
	}
	return hears
}

// conflicts is the graph of who takes turns on a radio. Both directions of a link
// conflict with the same links, so its nodes are pairs of devices, and a zone is a clique of it.
type conflicts struct {
	hears []bitset // of devices, by device
	pairs [][2]int
	own   []bitset // by device, the pairs that it is in
	with  []bitset // by pair, the other pairs that conflict with it
}

func newConflicts(hears []bitset) *conflicts {
	c := &conflicts{hears: hears}
	for a := range hears {
		for b := range hears[a].members() {
			if a < b {
				c.pairs = append(c.pairs, [2]int{a, b})
			}
		}
	}
	for range hears {
		c.own = append(c.own, c.noPairs())
	}
	for pair, ends := range c.pairs {
		c.own[ends[0]].add(pair)
		c.own[ends[1]].add(pair)
	}
	heard := make([]bitset, len(hears)) // by device, the pairs of which it hears an end
	for device := range heard {
		heard[device] = c.noPairs()
		for other := range hears[device].members() {
			heard[device].addAll(c.own[other])
		}
	}
	for pair, ends := range c.pairs {
		with := slices.Clone(heard[ends[0]])
		with.addAll(heard[ends[1]])
		with.remove(pair)
		c.with = append(c.with, with)
	}
	return c
}

func (c *conflicts) noPairs() bitset { return newBitset(len(c.pairs)) }

func (c *conflicts) allPairs() bitset {
	all := c.noPairs()
	for pair := range c.pairs {
		all.add(pair)
	}
	return all
}

// zones returns groups of pairs that all conflict, and that no other pair could join.
// It reports whether they are all such groups.
func (c *conflicts) zones() (zones []bitset, complete bool) {
	if len(c.pairs) == 0 {
		return nil, true
	}
	if len(c.pairs) <= mostExactPairs {
		search := cliqueSearch{with: c.with}
		if search.extend(c.noPairs(), c.allPairs(), c.noPairs()) {
			return search.found, true
		}
	}
	zones = c.grownZones()
	return zones, len(zones) == 1
}

// grownZones returns at most one zone for each device. A device's links always share a zone.
func (c *conflicts) grownZones() (zones []bitset) {
	for device, own := range c.own {
		holding, links := 0, own.count()
		for _, zone := range zones {
			if zone.common(own) == links {
				holding++
			}
		}
		if links == 0 || holding >= zonesPerDevice {
			continue
		}
		grown := c.growAround(device)
		if !slices.ContainsFunc(zones, func(zone bitset) bool { return slices.Equal(zone, grown) }) {
			zones = append(zones, grown)
		}
	}
	return zones
}

// growAround starts from a device's links, and adds each link that conflicts with all so far.
// It takes the other devices nearest first, which are those that share most of its earshot.
func (c *conflicts) growAround(centre int) bitset {
	var others []int
	nearness := make([]int, len(c.hears))
	for device, hears := range c.hears {
		nearness[device] = hears.common(c.hears[centre])
		if device != centre {
			others = append(others, device)
		}
	}
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(nearness[b], nearness[a]) })

	zone, mayJoin := c.noPairs(), c.allPairs()
	for _, device := range append([]int{centre}, others...) {
		// One device's links conflict with each other, so none of them shuts out the next.
		for pair := range c.own[device].and(mayJoin).members() {
			zone.add(pair)
			mayJoin.keepOnly(c.with[pair])
		}
	}
	return zone
}

// cliqueSearch is the algorithm of Bron and Kerbosch, with a pivot. Unlike
// gonum's, it can give up, and finds the cliques in the same order every time.
type cliqueSearch struct {
	with  []bitset
	found []bitset
	steps int
}

// extend finds the maximal cliques that add some of open to clique, and none of tried.
// It reports false if it reached a limit.
func (s *cliqueSearch) extend(clique, open, tried bitset) bool {
	s.steps++
	either := slices.Clone(open)
	either.addAll(tried)
	pivot, most := -1, -1
	for node := range either.members() {
		if neighbours := open.common(s.with[node]); neighbours > most {
			pivot, most = node, neighbours
		}
	}
	if pivot < 0 {
		s.found = append(s.found, slices.Clone(clique))
		return len(s.found) <= mostExactZones
	}
	for node := range open.without(s.with[pivot]).members() {
		clique.add(node)
		if s.steps > mostExactSteps || !s.extend(clique, open.and(s.with[node]), tried.and(s.with[node])) {
			return false
		}
		clique.remove(node)
		open.remove(node)
		tried.add(node)
	}
	return true
}

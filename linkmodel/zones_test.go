package linkmodel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// exactAirspace has every zone of just the links that some flows use.
func exactAirspace(t *testing.T, m *Matrix, hears [][]bitset, flows []Flow) *Airspace {
	var links [][2]int
	for _, flow := range flows {
		for i, to := range flow.Path[1:] {
			if link := [2]int{flow.Path[i], to}; !slices.Contains(links, link) {
				links = append(links, link)
			}
		}
	}
	search, all := cliqueSearch{}, newBitset(len(links))
	for i, link := range links {
		all.add(i)
		search.with = append(search.with, newBitset(len(links)))
		for j, other := range links {
			if i != j && conflict(m, link, other) {
				search.with[i].add(j)
			}
		}
	}
	require.True(t, search.extend(newBitset(len(links)), all, newBitset(len(links))))
	air := &Airspace{devices: m.Len(), zoneChannels: make([]int, len(search.found)), hears: hears, charges: make([][]Charge, len(m.rates))}
	for zone, members := range search.found {
		for i := range members.members() {
			link := links[i][0]*m.Len() + links[i][1]
			air.charges[link] = append(air.charges[link], Charge{Zone: zone, Factor: 1})
		}
	}
	return air
}

func TestTheManualGivesTheCostOfBoundingTheZones(t *testing.T) {
	for _, devices := range []int{16, 32, 64, MaxDevices} {
		m, rng := Generate(devices, 1), rand.New(rand.NewPCG(6, 6))
		air := newAirspace(Network{Links: m, Medium: Radio})
		var excess []float64
		for range 101 {
			var flows []Flow
			for range 5 {
				ends := rng.Perm(devices)
				flows = append(flows, Flow{Path: m.LeastAirtime(ends[0])[ends[1]], Share: 1})
			}
			exact := exactAirspace(t, m, air.hears, flows).ratePerShare(m, flows, CollisionFactor)
			excess = append(excess, 100*float64(air.ratePerShare(m, flows, CollisionFactor)/exact-1))
		}
		slices.Sort(excess)
		assertInManual(t, fmt.Sprintf("| %d | %d | %.0f%% | %.0f%% |", devices, air.Zones(), excess[50], excess[100]))
	}
}

package topology_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/internal/peer/topology"
	"homenet/linkmodel"
)

// network has five devices, a line to device 0, and links that go one way.
func network(links ...[2]int) linkmodel.Network {
	n := linkmodel.Network{Links: linkmodel.New([]string{"a", "b", "c", "d", "e"}), Broadband: 5}
	for _, link := range links {
		n.Links.Set(link[0], link[1], 10)
	}
	return n
}

func TestMessagesCrossALinkBothWaysAndVideoOnlyOne(t *testing.T) {
	v := topology.New(device.Layout{Network: network([2]int{0, 1}, [2]int{1, 2}), Ranking: []int{1, 0, 2, 3}}, []topology.Life{1, 2, 3, 4, 0})
	assert.Equal(t, []int{linkmodel.Origin, 1}, v.Neighbours(0))
	assert.Equal(t, 1, v.Next(2, linkmodel.Origin))
	assert.Equal(t, topology.Nowhere, v.Next(0, 3))
	assert.True(t, v.Carries([]int{linkmodel.Origin, 0, 1, 2}))
	assert.False(t, v.Carries([]int{2, 1}))
	assert.Equal(t, []bool{true, true, false}, []bool{v.Present(linkmodel.Origin), v.Present(3), v.Present(4)})
	assert.Equal(t, []topology.Life{0, 3}, []topology.Life{v.Life(linkmodel.Origin), v.Life(2)})
}

const far = 99

// distances is Floyd and Warshall's count of the hops between devices.
func distances(n linkmodel.Network) (hops [5][5]int) {
	for a := range hops {
		for b := range hops {
			switch {
			case a == b:
			case n.Rate(a, b)+n.Rate(b, a) > 0:
				hops[a][b] = 1
			default:
				hops[a][b] = far
			}
		}
	}
	for via := range hops {
		for a := range hops {
			for b := range hops {
				hops[a][b] = min(hops[a][b], hops[a][via]+hops[via][b])
			}
		}
	}
	return hops
}

func TestRoutesAreShortestAndABroadcastReachesEachDeviceOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var links [][2]int
		for range random.IntN(9) {
			links = append(links, [2]int(random.Perm(5)))
		}
		n := network(links...)
		v, hops := topology.New(device.Layout{Network: n, Ranking: random.Perm(5)}, nil), distances(n)
		for from := range hops {
			copies := make([]int, 5)
			spread(t, v, from, topology.Nowhere, copies)
			for to, distance := range hops[from] {
				require.Equal(t, distance < far, v.Joined(from, to))
				require.Equal(t, distance < far, topology.Around(n, from)[to])
				require.Equal(t, distance < far, copies[to] == 1)
				if distance > 0 && distance < far {
					next := v.Next(from, to)
					require.Equal(t, []int{1, distance - 1}, []int{hops[from][next], hops[next][to]})
				}
			}
		}
	}
}

func spread(t *testing.T, v *topology.Topology, node, previous int, copies []int) {
	copies[node]++
	require.Equal(t, 1, copies[node])
	for _, next := range v.Branches(node) {
		require.True(t, v.Linked(node, next))
		if next != previous {
			spread(t, v, next, node, copies)
		}
	}
}

func TestAFingerprintCoversWhatANodeCanSeeAndNoMore(t *testing.T) {
	near, lives := [2]int{0, 1}, []topology.Life{1, 1, 1, 1, 1}
	base := topology.NewFingerprint(network(near), lives, 0)
	assert.Equal(t, base, topology.NewFingerprint(network(near), lives, 1))
	assert.Equal(t, base, topology.NewFingerprint(network(near), lives, linkmodel.Origin))
	assert.Equal(t, base, topology.NewFingerprint(network(near, [2]int{2, 3}), []topology.Life{1, 1, 7, 1, 1}, 0))

	faster, noLine := network(near), network(near)
	faster.Links.Set(0, 1, 11)
	noLine.Broadband = 0
	all := []topology.Fingerprint{base, topology.NewFingerprint(network(near), []topology.Life{1, 2, 1, 1, 1}, 0)}
	for _, n := range []linkmodel.Network{faster, noLine, network([2]int{1, 0}), network(near, [2]int{1, 2}), network()} {
		all = append(all, topology.NewFingerprint(n, lives, 0))
	}
	slices.Sort(all)
	assert.Len(t, slices.Compact(all), 7)
}

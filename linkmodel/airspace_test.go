package linkmodel

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/units"
)

func unlinked(devices int) *Matrix {
	var names []string
	for device := range devices {
		names = append(names, strconv.Itoa(device))
	}
	return New(names)
}

// chainOf has links of 4 Mbit/s between neighbours.
func chainOf(devices int, medium Medium) Network {
	m := unlinked(devices)
	for device := 1; device < devices; device++ {
		m.Set(device-1, device, 4*units.Mbps)
		m.Set(device, device-1, 4*units.Mbps)
	}
	return Network{Links: m, Medium: medium}
}

func linksOf(m *Matrix) (links [][2]int) {
	for i, rate := range m.rates {
		if rate > 0 {
			links = append(links, [2]int{i / m.Len(), i % m.Len()})
		}
	}
	return links
}

func conflict(m *Matrix, a, b [2]int) bool {
	for _, x := range a {
		for _, y := range b {
			if x == y || m.Rate(x, y) > 0 || m.Rate(y, x) > 0 {
				return true
			}
		}
	}
	return false
}

func shareAZone(air *Airspace, links ...[2]int) bool {
	counts := make([]int, air.Zones())
	for _, link := range links {
		for _, charge := range air.Charges(link[0], link[1]) {
			counts[charge.Zone]++
		}
	}
	return slices.Contains(counts, len(links))
}

func TestLinksShareAZoneExactlyIfTheyAllConflict(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 200 {
		m := unlinked(2 + rng.IntN(8))
		for range 1 + rng.IntN(11) {
			m.Set(rng.IntN(m.Len()), rng.IntN(m.Len()), units.Mbps)
		}
		air, links := Network{Links: m, Medium: Radio}.Airspace(), linksOf(m)
		require.True(t, air.Complete())
		for subset := 1; subset < 1<<len(links); subset++ {
			var group [][2]int
			allConflict := true
			for i, link := range links {
				if subset>>i&1 == 1 {
					allConflict = allConflict && !slices.ContainsFunc(group, func(other [2]int) bool { return !conflict(m, link, other) })
					group = append(group, link)
				}
			}
			if allConflict != shareAZone(air, group...) {
				require.Failf(t, "wrong zones", "the group %v of the links %v", group, links)
			}
		}
	}
}

func TestLargeHomesHaveFewZones(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, m := range []*Matrix{Generate(40, 1), Generate(MaxDevices, 1), chainOf(MaxDevices, Radio).Links} {
		air, links := newAirspace(Network{Links: m, Medium: Radio}), linksOf(m)
		assert.Equal(t, air, newAirspace(Network{Links: m, Medium: Radio}))
		assert.False(t, air.Complete())
		assert.LessOrEqual(t, air.Zones(), m.Len())
		for device := range m.Len() {
			own := slices.DeleteFunc(slices.Clone(links), func(link [2]int) bool { return !slices.Contains(link[:], device) })
			require.True(t, shareAZone(air, own...), "a device has one radio")
		}
		for range 20_000 {
			a, b := links[rng.IntN(len(links))], links[rng.IntN(len(links))]
			if !conflict(m, a, b) && shareAZone(air, a, b) {
				require.Failf(t, "wrong zones", "%v and %v do not conflict", a, b)
			}
		}
	}
}

func TestCapacityByHand(t *testing.T) {
	flow := func(share float64, path ...int) Flow { return Flow{Path: path, Share: share} }
	for name, c := range map[string]struct {
		flows                      []Flow
		independent, shared, radio float64
	}{
		"one link":                     {[]Flow{flow(5, 0, 1)}, 4, 4, 4},
		"one link twice":               {[]Flow{flow(1, 0, 1), flow(2, 0, 1)}, 4, 4, 4},
		"three hops in six take turns": {[]Flow{flow(1, 0, 1, 2, 3, 4, 5, 6)}, 4, 4.0 / 6, 4.0 / 3},
		"out of earshot":               {[]Flow{flow(1, 0, 1), flow(3, 3, 4)}, 16.0 / 3, 4, 16.0 / 3},
		"senders that hear each other": {[]Flow{flow(1, 1, 0), flow(1, 2, 3)}, 8, 4, 4},
		"one is hidden":                {[]Flow{flow(1, 0, 1), flow(1, 2, 3)}, 8, 4, 8 / (1 + CollisionFactor)},
		"both are hidden":              {[]Flow{flow(1, 0, 1), flow(1, 2, 1)}, 8, 4, 4 / CollisionFactor},
		"huge shares":                  {[]Flow{flow(math.MaxFloat64, 1, 0), flow(math.MaxFloat64, 1, 2)}, 8, 4, 4},
	} {
		for medium, want := range map[Medium]float64{Independent: c.independent, Shared: c.shared, Radio: c.radio} {
			got, err := chainOf(7, medium).Capacity(c.flows)
			require.NoError(t, err)
			assert.InDelta(t, want, got.Mbps(), 1e-9, "%s, %s", name, medium)
		}
	}
	for want, flows := range map[string][]Flow{
		"no flows":                         nil,
		"flow 2: a path needs":             {flow(1, 0, 1), flow(1, 0)},
		`there is no link from "0" to "2"`: {flow(1, 0, 2)},
		`passes "0" twice`:                 {flow(1, 0, 1, 0)},
		"no device number -1":              {flow(1, Origin, 0)},
		"above 0, not NaN":                 {flow(math.NaN(), 0, 1)},
	} {
		_, err := chainOf(3, Radio).Capacity(flows)
		assert.ErrorContains(t, err, want)
	}
}

func TestALongChainCarriesAThirdOfALink(t *testing.T) {
	most := chainOf(MaxDevices, Radio).MostFrom(0)
	for device, mbps := range map[int]float64{1: 4, 2: 2, 3: 4.0 / 3, 255: 4.0 / 3} {
		assert.InDelta(t, mbps, most[device].Mbps(), 1e-9, device)
	}
}

func TestToAllAtOnceSharesAirtimeOnOneChannel(t *testing.T) {
	assert.Equal(t, []units.Rate{2e6, 4e6, 2e6}, chainOf(3, Independent).ToAllAtOnce())
	for _, medium := range []Medium{Shared, Radio} {
		got := chainOf(3, medium).ToAllAtOnce()
		assert.InDeltaSlice(t, []float64{4.0 / 3, 2, 4.0 / 3}, []float64{got[0].Mbps(), got[1].Mbps(), got[2].Mbps()}, 1e-9, medium)
	}
}

func TestOnlyARadioRanksByAirtime(t *testing.T) {
	// Device 0 has the most to give, 101 Mbit/s, but spends its airtime on the slow link to 2.
	m := inMbps([]float64{0, 100, 1}, []float64{3, 0, 0}, []float64{1.2, 1.2, 0})
	first := func(medium Medium) Standing { return Network{Links: m, Medium: medium}.Rank()[0] }
	assert.Equal(t, 2, first(Independent).Device)
	assert.Equal(t, first(Independent), first(Shared))
	assert.Equal(t, 0, first(Radio).Device)
	assert.InDelta(t, 1.01, first(Radio).Contention, 1e-9)
}

func TestHiddenSenders(t *testing.T) {
	chain := chainOf(4, Independent)
	assert.Equal(t, []HiddenPair{{[2]int{0, 2}, []int{1}}, {[2]int{1, 3}, []int{2}}}, chain.HiddenSenders())
	chain.Links.Set(1, 2, 0)
	chain.Links.Set(3, 2, 0)
	assert.Equal(t, []HiddenPair{{[2]int{0, 2}, []int{1}}}, chain.HiddenSenders(), "nobody sends to 2")
	chain.Links.Set(2, 0, 1)
	assert.Equal(t, []HiddenPair(nil), chain.HiddenSenders(), "a link one way is enough to hear")
}

func TestFactsAreWorkedOutOnceAndFollowChanges(t *testing.T) {
	radio := Network{Links: Generate(12, 1), Medium: Radio}
	air, ranking := radio.Airspace(), radio.Rank()
	radio.Rank()[0].Device = -1 // a caller's ranking is its own

	var copies sync.WaitGroup
	changed := make([]*Airspace, 4)
	for i := range changed {
		copies.Go(func() {
			own := Network{Links: radio.Links.Clone(), Medium: Radio}
			assert.Same(t, air, own.Airspace())
			assert.Equal(t, ranking, own.Rank())
			for to := range own.Links.Len() {
				own.Links.Set(ranking[0].Device, to, 0)
			}
			assert.Equal(t, ranking[0].Device, own.Rank()[11].Device)
			assert.Equal(t, ranking[0].Device, Rank(own.Links)[11].Device)
			changed[i] = own.Airspace()
		})
	}
	copies.Wait()
	assert.NotSame(t, air, changed[0])
	assert.Same(t, changed[0], changed[3])

	for rate := range 3 * remembered {
		radio.Links.Set(0, 1, units.Rate(rate))
		radio.Airspace()
	}
	assert.Len(t, radio.Links.memo.known, remembered)
	assert.Empty(t, Rank(&Matrix{}))
}

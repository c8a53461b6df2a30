package linkmodel

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/units"
)

func on(name string, pairs ...[2]int) *Channels { return NewChannels(Channel{name, pairs}) }

func TestCapacityOfAChainWithWiresAndChannels(t *testing.T) {
	first, second := [2]int{0, 1}, [2]int{1, 2}
	for name, c := range map[string]struct {
		channels      *Channels
		paths         [][]int
		shared, radio float64
	}{
		"two hops take turns":            {nil, [][]int{{0, 1, 2}}, 2, 2},
		"a wire takes no turn":           {on(Wired, first), [][]int{{0, 1, 2}}, 4, 4},
		"nor does another channel":       {on("backhaul", first), [][]int{{0, 1, 2}}, 4, 4},
		"that has turns of its own":      {on("backhaul", first, second), [][]int{{0, 1, 2}}, 2, 2},
		"wires share nothing":            {on(Wired, first, second), [][]int{{0, 1, 2}}, 4, 4},
		"a wire is full duplex":          {on(Wired, first), [][]int{{0, 1}, {1, 0}}, 8, 8},
		"a channel is not":               {on("backhaul", first), [][]int{{0, 1}, {1, 0}}, 4, 4},
		"a wire has a limit":             {on(Wired, first), [][]int{{0, 1}, {0, 1, 2}}, 4, 4},
		"channels hide nothing":          {on("backhaul", first), [][]int{{0, 1}, {2, 1}}, 8, 8},
		"one channel does":               {on("backhaul", first, second), [][]int{{0, 1}, {2, 1}}, 4, 4 / CollisionFactor},
		"sending on a wire is not heard": {on(Wired, [2]int{2, 3}), [][]int{{0, 1}, {2, 3}}, 8, 8},
		"earshot is by channel":          {on("backhaul", second), [][]int{{0, 1}, {2, 3}}, 4, 8},
	} {
		var flows []Flow
		for _, path := range c.paths {
			flows = append(flows, Flow{Path: path, Share: 1})
		}
		for medium, want := range map[Medium]float64{Shared: c.shared, Radio: c.radio} {
			chain := chainOf(4, medium)
			chain.Channels = c.channels
			capacity, err := chain.Capacity(flows)
			require.NoError(t, err)
			assert.InDelta(t, want, capacity.Mbps(), 1e-9, "%s, %s", name, medium)
		}
	}
}

// Flows of one hop each can be sorted by channel, and each channel then judged as a home of its own.
func TestEachChannelIsLikeAHomeOfItsOwn(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for trial := range uint64(200) {
		m, medium := Generate(4+rng.IntN(5), trial), []Medium{Shared, Radio}[trial%2]
		list, placed := []Channel{{Name: "main"}, {Name: "backhaul"}, {Name: Wired}}, map[[2]int]int{}
		for a := range m.Len() {
			for b := range a {
				channel := rng.IntN(len(list))
				placed[[2]int{a, b}], placed[[2]int{b, a}] = channel, channel
				list[channel].Pairs = append(list[channel].Pairs, [2]int{a, b})
			}
		}
		links, byChannel := linksOf(m), make([][]Flow, len(list))
		for range 6 {
			link := links[rng.IntN(len(links))]
			byChannel[placed[link]] = append(byChannel[placed[link]], Flow{Path: link[:], Share: 1})
		}
		each := units.Unlimited()
		for channel, flows := range byChannel {
			alone := Network{Links: m.Among(func(a, b int) bool { return placed[[2]int{a, b}] == channel }), Medium: medium, CollisionCost: 5}
			if list[channel].Name == Wired {
				alone.Medium = Independent
			}
			if capacity, err := alone.Capacity(flows); err == nil {
				each = min(each, capacity/units.Rate(len(flows)))
			}
		}
		together, err := Network{Links: m, Medium: medium, CollisionCost: 5, Channels: NewChannels(list[1:]...)}.Capacity(slices.Concat(byChannel...))
		require.NoError(t, err)
		require.InEpsilon(t, float64(6*each), float64(together), 1e-9, "trial %d", trial)
	}
}

func TestRoutesTakeAWireBeforeAFasterRadio(t *testing.T) {
	home := chainOf(3, Shared)
	home.Links.Set(0, 2, units.Mbps)
	assert.Equal(t, []int{0, 1, 2}, home.LeastAirtime(0)[2])
	home.Channels = on(Wired, [2]int{2, 0})
	assert.Equal(t, []int{0, 2}, home.LeastAirtime(0)[2])
	home.Channels = on(Wired, [2]int{2, 0}, [2]int{0, 1}, [2]int{1, 2})
	assert.Equal(t, []int{0, 1, 2}, home.LeastAirtime(0)[2], "among wires, the quickest")
}

func TestWiresAreNeitherWirelessNorScaled(t *testing.T) {
	home := chainOf(4, Independent)
	home.Channels = NewChannels(Channel{Wired, [][2]int{{0, 1}}}, Channel{"backhaul", [][2]int{{1, 2}}})
	scaled := home.Scaled(0.5)
	for link, wireless := range map[[2]int]bool{{0, 1}: false, {1, 0}: false, {1, 2}: true, {3, 2}: true} {
		assert.Equal(t, wireless, home.Wireless(link[0], link[1]), link)
		assert.Equal(t, map[bool]float64{true: 2, false: 4}[wireless], scaled.Rate(link[0], link[1]).Mbps(), link)
	}
	assert.False(t, home.Wireless(Origin, 0))
}

func TestTheRankingAndHiddenSendersFollowTheChannels(t *testing.T) {
	home := chainOf(3, Radio)
	assert.Len(t, home.HiddenSenders(), 1)
	assert.InDeltaSlice(t, []float64{4. / 3, 2, 4. / 3}, asMbps(home.ToAllAtOnce()), 1e-9)

	// The same matrix, so what was worked out for one channel must not be used again.
	home.Channels = on(Wired, [2]int{0, 1})
	assert.Empty(t, home.HiddenSenders())
	assert.False(t, home.Airspace().HasHiddenSenders())
	assert.InDeltaSlice(t, []float64{2, 4, 2}, asMbps(home.ToAllAtOnce()), 1e-9)
}

func asMbps(rates []units.Rate) (mbps []float64) {
	for _, rate := range rates {
		mbps = append(mbps, rate.Mbps())
	}
	return mbps
}

func TestACollisionCostsWhatTheNetworkSays(t *testing.T) {
	chain := chainOf(3, Radio)
	for cost, want := range map[float64]float64{0: 4 / 3.3, 1: 4, 8: 0.5} {
		chain.CollisionCost = cost
		capacity, err := chain.Capacity([]Flow{{[]int{0, 1}, 1}, {[]int{2, 1}, 1}})
		require.NoError(t, err)
		assert.InDelta(t, want, capacity.Mbps(), 1e-9, cost)
	}
}

func TestANetworkWithoutItsRatesSurvivesJSON(t *testing.T) {
	for _, channels := range []*Channels{nil, on(Wired, [2]int{3, 1})} {
		sent := Network{Gateway: 1, Medium: Radio, Channels: channels, CollisionCost: 2, Order: AtRandom, OrderSeed: 1<<64 - 1}
		text, err := json.Marshal(sent)
		require.NoError(t, err)
		var received Network
		require.NoError(t, json.Unmarshal(text, &received))
		assert.Equal(t, sent, received)
	}
	for _, pair := range []string{"[-1,0]", "[0,256]"} {
		assert.ErrorContains(t, json.Unmarshal([]byte(`[{"Pairs": [`+pair+`]}]`), &Channels{}), "not a pair of devices")
	}
}

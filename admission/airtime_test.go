package admission_test

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// radioChain has the same rate between all neighbours, and no broadband.
func radioChain(devices int, mbps units.Rate) linkmodel.Network {
	var names []string
	for device := range devices {
		names = append(names, strconv.Itoa(device))
	}
	links := linkmodel.New(names)
	for device := 1; device < devices; device++ {
		links.Set(device-1, device, mbps*units.Mbps)
		links.Set(device, device-1, mbps*units.Mbps)
	}
	return linkmodel.Network{Links: links, Medium: linkmodel.Radio}
}

func TestWaitsOnARadio(t *testing.T) {
	// The clip takes 1800 s at 2 Mbit/s. Each stream is a server and a viewer.
	const collided = 1800 * (linkmodel.CollisionFactor/3 - 1) // what 2 Mbit/s lacks, if it collides on a link of 6
	for name, c := range map[string]struct {
		mbps    units.Rate
		streams [][2]int
		waits   []float64
	}{
		"three hops in six take turns":     {3, [][2]int{{0, 6}}, []float64{1800}},
		"out of earshot":                   {2, [][2]int{{0, 1}, {3, 4}}, []float64{0, 0}},
		"within earshot":                   {2, [][2]int{{1, 0}, {2, 3}}, []float64{0, 1800}},
		"room for both":                    {4, [][2]int{{1, 0}, {2, 3}}, []float64{0, 0}},
		"the second would spoil the first": {6, [][2]int{{0, 1}, {2, 3}}, []float64{0, 1800}},
		"the first spoils the second":      {6, [][2]int{{2, 3}, {0, 1}}, []float64{0, (1800+collided)*1.5 - 1800}},
		"room for collisions":              {4 * linkmodel.CollisionFactor, [][2]int{{0, 1}, {2, 1}}, []float64{0, 0}},
	} {
		node := controller(t, radioChain(7, c.mbps))
		for range 2 {
			for i, stream := range c.streams {
				ticket := admit(t, node, admission.TicketID(i), stream[1], holds(stream[0], 0, 30))
				assert.InDelta(t, c.waits[i], float64(ticket.Wait), 1e-3, "%s, stream %d", name, i)
			}
			node.Reset()
		}
	}
}

func TestAReleasedStreamNoLongerCollides(t *testing.T) {
	node := controller(t, radioChain(60, 6))
	admit(t, node, 1, 3, holds(2, 0, 30))
	for id := range admission.TicketID(100) { // a queue so long that a release subtracts, and does not book afresh
		admit(t, node, 10+id, 51, holds(50, 0, 30))
	}
	node.Release(1, 0)
	assert.Zero(t, admit(t, node, 2, 1, holds(0, 0, 30)).Wait)
}

func TestATicketOverALinkThatHasGoneBreaks(t *testing.T) {
	for _, medium := range []linkmodel.Medium{linkmodel.Shared, linkmodel.Radio} {
		chain := radioChain(7, 20)
		chain.Medium = medium
		node := controller(t, chain)
		admit(t, node, 1, 2, holds(0, 0, 30))
		admit(t, node, 2, 6, holds(5, 0, 30))
		chain.Links = chain.Links.Among(func(from, to int) bool { return from != 2 && to != 2 })
		assert.Equal(t, []admission.TicketID{1}, node.Reroute(chain, 60), medium)
	}
}

// What is on the air at any moment must fit by the model that is checked against ns-3.
func TestARadioIsNeverOverbooked(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for trial := range uint64(60) {
		radio, requests := radioChain(9, 12), 12
		if trial%2 == 0 {
			radio.Links = linkmodel.Generate(5+rng.IntN(8), trial)
		}
		if trial%20 == 0 {
			radio.Links, requests = linkmodel.Generate(40, trial).Scaled(12), 120 // more at once than are followed one by one
		}
		if trial%3 == 1 {
			radio.CollisionCost = 1 + float64(trial%9)
			radio.Channels = linkmodel.NewChannels(
				linkmodel.Channel{Name: linkmodel.Wired, Pairs: [][2]int{{0, 1}}},
				linkmodel.Channel{Name: "backhaul", Pairs: [][2]int{{2, 3}, {3, 4}, {1, 4}}})
		}
		node, devices := controller(t, radio), radio.Links.Len()
		var transfers []admission.Transfer
		var now units.Seconds
		for id := range requests {
			now += units.Seconds(rng.Float64() * 2400 / float64(requests))
			viewer := rng.IntN(devices)
			server := (viewer + 1 + rng.IntN(devices-1)) % devices
			ticket, ok := node.Admit(admission.Request{
				ID: admission.TicketID(id), Viewer: viewer, Blocks: 1 + rng.IntN(30),
				Holders: []media.Holding{holds(server, 0, 30)}, Arrival: now, Now: now,
			})
			require.True(t, ok)
			transfers = append(transfers, ticket.Transfers...)
		}
		var loads []float64
		for _, starting := range transfers {
			loads = append(loads, loadAt(t, radio, transfers, starting.Start+0.001))
		}
		require.LessOrEqual(t, slices.Max(loads), 1+1e-6, "trial %d", trial)
		require.Greater(t, slices.Max(loads), 0.5, "trial %d is too idle to tell", trial)
	}
}

// loadAt returns the rate on the air over the capacity for those flows.
func loadAt(t *testing.T, radio linkmodel.Network, transfers []admission.Transfer, at units.Seconds) float64 {
	var flows []linkmodel.Flow
	var total units.Rate
	for _, transfer := range transfers {
		if transfer.Start <= at && at < transfer.End {
			flows = append(flows, linkmodel.Flow{Path: transfer.Paths[0].Nodes, Share: float64(transfer.Rate)})
			total += transfer.Rate
		}
	}
	capacity, err := radio.Capacity(flows)
	require.NoError(t, err)
	return float64(total / capacity)
}

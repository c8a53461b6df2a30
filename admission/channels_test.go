package admission_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/admission"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

func channel(name string, pairs ...[2]int) *linkmodel.Channels {
	return linkmodel.NewChannels(linkmodel.Channel{Name: name, Pairs: pairs})
}

func TestWaitsWithWiresAndChannels(t *testing.T) {
	// The clip takes 1800 s at 2 Mbit/s. Each stream is a server and a viewer, and only the last may wait.
	wire, backhaul := channel(linkmodel.Wired, [2]int{2, 3}), channel("backhaul", [2]int{2, 3})
	for name, c := range map[string]struct {
		channels *linkmodel.Channels
		mbps     units.Rate
		cost     float64
		streams  [][2]int
		wait     float64
	}{
		"two hops on one channel":        {nil, 2, 0, [][2]int{{1, 3}}, 1800},
		"one of them wired":              {wire, 2, 0, [][2]int{{1, 3}}, 0},
		"one of them on another channel": {backhaul, 2, 0, [][2]int{{1, 3}}, 0},
		"a wire both ways":               {wire, 2, 0, [][2]int{{2, 3}, {3, 2}}, 0},
		"a channel both ways":            {backhaul, 2, 0, [][2]int{{2, 3}, {3, 2}}, 1800},
		"a full wire":                    {wire, 2, 0, [][2]int{{2, 3}, {2, 3}}, 1800},
		"a hidden sender":                {nil, 6, 0, [][2]int{{0, 1}, {2, 3}}, 1800},
		"that sends on another channel":  {backhaul, 6, 0, [][2]int{{0, 1}, {2, 3}}, 0},
		"whose collisions are free":      {nil, 6, 1, [][2]int{{0, 1}, {2, 3}}, 0},
		"or cost just what is spare":     {nil, 6, 2, [][2]int{{0, 1}, {2, 3}}, 0},
	} {
		chain := radioChain(7, c.mbps)
		chain.Channels, chain.CollisionCost = c.channels, c.cost
		node := controller(t, chain)
		var last admission.Ticket
		for i, stream := range c.streams {
			last = admit(t, node, admission.TicketID(i), stream[1], holds(stream[0], 0, 30))
		}
		assert.InDelta(t, c.wait, float64(last.Wait), 1e-3, name)
	}
}

// The streams queued on the main channel overlap the new one in turn, so together they seem to overfill it.
func TestACrowdedChannelDelaysNothingOnAnother(t *testing.T) {
	for _, name := range []string{linkmodel.Wired, "backhaul"} {
		chain := radioChain(5, 20)
		for _, link := range [][2]int{{0, 1}, {2, 1}} {
			chain.Links.Set(link[0], link[1], 2*units.Mbps)
		}
		chain.Channels = channel(name, [2]int{3, 4})
		node := controller(t, chain)
		for id := range admission.TicketID(4) {
			node.Admit(admission.Request{ID: id, Viewer: 1, Blocks: 5, Holders: []media.Holding{holds(2*int(id%2), 0, 30)}})
		}
		assert.Zero(t, admit(t, node, 9, 4, holds(3, 0, 30)).Wait, name)
	}
}

func TestOnlyTheFullChannelIsBlamed(t *testing.T) {
	for _, medium := range []linkmodel.Medium{linkmodel.Shared, linkmodel.Radio} {
		for _, name := range []string{linkmodel.Wired, "backhaul"} {
			for slow := range 2 {
				chain := radioChain(6, 20)
				chain.Medium, chain.Channels = medium, channel(name, [2]int{0, 1})
				chain.Links.Set(slow, slow+1, units.Mbps)
				blame := admit(t, controller(t, chain), 1, 2, holds(0, 0, 30)).Blame
				if assert.Len(t, blame, 1, "%s, %s", medium, name) {
					assert.Equal(t, [2]int{slow, slow + 1}, [2]int{blame[0].From, blame[0].To})
					assert.InDelta(t, 1800, float64(blame[0].Wait), 1e-3)
				}
			}
		}
	}
}

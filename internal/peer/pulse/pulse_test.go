package pulse_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/peer/pulse"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/linkmodel"
	"homenet/units"
)

const devices = 5

// home ticks its detectors together. A pulse arrives before the next tick.
type home struct {
	network   linkmodel.Network
	lives     []topology.Life
	now       units.Seconds
	detectors map[int]*pulse.Detector
	views     map[int][]*topology.Topology // all that each node has been given
	frozen    map[int]bool
	lose      func(*wire.Pulse) bool
	reports   int // how many have been sent
}

func chain(a, b int) bool    { return a-b == 1 || b-a == 1 }
func fullMesh(a, b int) bool { return a != b }

func newHome(linked func(a, b int) bool) *home {
	h := &home{
		network: linkmodel.Network{Links: linkmodel.New([]string{"a", "b", "c", "d", "e"}), Broadband: 7}, lives: make([]topology.Life, devices),
		detectors: map[int]*pulse.Detector{}, views: map[int][]*topology.Topology{}, frozen: map[int]bool{}, lose: func(*wire.Pulse) bool { return false },
	}
	for a := range devices {
		for b := range devices {
			if linked(a, b) {
				h.network.Links.Set(a, b, units.Rate(10*a+b))
			}
		}
	}
	for node := linkmodel.Origin; node < devices; node++ {
		h.start(node)
	}
	h.run(0.5)
	return h
}

func (h *home) start(node int) {
	config := pulse.Config{Node: node, Network: h.network}
	if node != linkmodel.Origin {
		h.lives[node]++
		config.Life = h.lives[node]
	}
	h.detectors[node], h.views[node] = pulse.New(config, h.now), nil
	h.tellLinks(node)
}

func (h *home) tellLinks(node int) {
	rates := map[int]units.Rate{}
	for other := linkmodel.Origin; other < devices; other++ {
		switch {
		case !topology.Linked(h.network, node, other):
		case other == linkmodel.Origin:
			rates[other] = 0
		default:
			rates[other] = h.network.Rate(node, other)
		}
	}
	h.detectors[node].SetLinks(rates)
}

func (h *home) setRate(from, to int, rate units.Rate) {
	h.network.Links.Set(from, to, rate)
	h.tellLinks(from)
	h.tellLinks(to)
}

func (h *home) run(duration units.Seconds) {
	for range int(duration/pulse.Tick + 0.5) {
		h.now += pulse.Tick
		sent := make([][]pulse.Message, devices+1)
		for node := linkmodel.Origin; node < devices; node++ {
			if h.frozen[node] {
				continue
			}
			messages, changed := h.detectors[node].Tick(h.now)
			sent[node+1] = messages
			if changed != nil {
				h.views[node] = append(h.views[node], changed)
			}
		}
		for place, messages := range sent {
			for _, m := range messages {
				h.reports += len(m.Pulse.Reports)
				if !h.frozen[m.To] && !h.lose(m.Pulse) {
					h.detectors[m.To].Receive(h.now, place-1, m.Pulse)
				}
			}
		}
	}
}

func (h *home) view(node int) *topology.Topology { return h.views[node][len(h.views[node])-1] }

func (h *home) requireAllSeeTheTruth(t *testing.T) {
	t.Helper()
	for node, detector := range h.detectors {
		require.NotEmpty(t, h.views[node], "node %d has no view", node)
		v := h.view(node)
		for to := range devices {
			require.Equal(t, h.lives[to], v.Life(to), "node %d on device %d", node, to)
			for from := linkmodel.Origin; from < devices; from++ {
				require.Equal(t, h.network.Rate(from, to), v.Network.Rate(from, to), "node %d on link %d>%d", node, from, to)
			}
		}
		require.Equal(t, h.view(0).Ranking, v.Ranking)
		require.Equal(t, topology.NewFingerprint(h.network, h.lives, node), detector.Fingerprint())
	}
}

func TestTheFirstViewIsTheWholeHomeAndThenOnlyHeartbeatsPass(t *testing.T) {
	for _, shape := range []func(a, b int) bool{chain, fullMesh} {
		h := newHome(shape)
		h.requireAllSeeTheTruth(t)
		h.run(2)
		h.reports = 0
		h.run(10)
		assert.Zero(t, h.reports)
		for node, views := range h.views {
			assert.Len(t, views, 1, "node %d", node)
		}
	}
}

func TestASilentRelaySplitsTheHomeUntilItWakes(t *testing.T) {
	h := newHome(chain)
	h.frozen[2] = true
	h.run(pulse.Silence - pulse.Beat - 0.1)
	assert.Len(t, h.views[1], 1)
	h.run(pulse.Beat + 0.3)
	assert.ElementsMatch(t, []int{0, 1}, h.view(linkmodel.Origin).Ranking)
	assert.ElementsMatch(t, []int{3, 4}, h.view(4).Ranking)
	assert.Zero(t, h.view(4).Network.Broadband)

	h.frozen[2] = false
	h.run(3 * pulse.Beat)
	h.requireAllSeeTheTruth(t)
}

func TestAnyFrameShowsThatANeighbourLivesButRevivesNone(t *testing.T) {
	h := newHome(chain)
	h.frozen[4] = true
	talk := func() {
		for range 6 {
			h.detectors[3].Heard(h.now, 4)
			h.run(pulse.Silence / 2)
		}
	}
	talk()
	assert.True(t, h.view(0).Present(4))
	h.run(2 * pulse.Silence)
	talk()
	assert.False(t, h.view(0).Present(4))
}

func TestAViewKeepsAllOfThePlanButItsRates(t *testing.T) {
	h := newHome(fullMesh)
	h.network.Medium, h.network.CollisionCost, h.network.Order, h.network.OrderSeed = linkmodel.Radio, 2, linkmodel.AtRandom, 9
	h.start(2)
	h.run(2)
	got := h.view(2).Network
	got.Links = h.network.Links
	assert.Equal(t, h.network, got)
}

func TestAHangUpIsBelievedAtOnce(t *testing.T) {
	h := newHome(chain)
	h.frozen[4] = true
	h.detectors[3].HungUp(4)
	h.run(4 * pulse.Tick) // one to report it, and three hops
	assert.ElementsMatch(t, []int{0, 1, 2, 3}, h.view(0).Ranking)
}

func TestARestartShowsAsANewLifeEvenIfNobodyMissedTheNode(t *testing.T) {
	for _, shape := range []func(a, b int) bool{chain, fullMesh} {
		h := newHome(shape)
		h.run(1)
		h.start(2)
		h.run(pulse.Silence)
		h.requireAllSeeTheTruth(t)
		assert.Len(t, h.views[2][0].Ranking, devices, "it must not begin by thinking itself alone")
	}
}

func TestChangesOfRateSpread(t *testing.T) {
	h := newHome(chain)
	h.setRate(4, 3, 99)
	h.setRate(1, 0, 0) // the link now carries video one way only
	h.run(0.2)
	h.requireAllSeeTheTruth(t)
}

func TestANodeWhoseNeighboursNeverAnswerGoesOnAlone(t *testing.T) {
	h := newHome(chain)
	h.frozen[3] = true
	h.start(4)
	h.run(pulse.Silence - 0.1)
	assert.Empty(t, h.views[4])
	h.run(0.2)
	assert.Equal(t, []int{4}, h.view(4).Ranking)
}

func TestNodesThatWereAllHeldUpBlameNobody(t *testing.T) {
	h := newHome(fullMesh)
	h.now += 60
	h.run(5)
	for node, views := range h.views {
		assert.Len(t, views, 1, "node %d", node)
	}
}

func TestLostReportsAreMadeUpFor(t *testing.T) {
	for seed := range uint64(30) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			h, random := newHome(chain), rand.New(rand.NewPCG(seed, 0))
			h.lose = func(p *wire.Pulse) bool { return len(p.Reports) > 0 && random.IntN(2) == 0 }
			for range 10 {
				ends := random.Perm(devices)
				h.setRate(ends[0], ends[1], units.Rate(1+random.IntN(99)))
				if random.IntN(4) == 0 {
					h.start(ends[2])
				}
				h.run(units.Seconds(random.Float64()))
			}
			h.lose = func(*wire.Pulse) bool { return false }
			h.run(6)
			h.requireAllSeeTheTruth(t)
		})
	}
}

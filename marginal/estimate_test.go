package marginal

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/engine"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

func topologyOf(s *engine.Setup) *topology {
	return newTopology(s.NewHome(engine.NewConditions(s).Layout()), 0)
}

func TestADetourIsChargedToTheRelaysLinks(t *testing.T) {
	// Of 4 Mbit/s from device 1 to 2, 1 goes directly and 3 through the gateway, whose links out total 6.
	links := matrix([]units.Rate{0, 3, 3}, []units.Rate{50, 0, 1}, []units.Rate{50, 50, 0})
	top := topologyOf(setup(t, links, 6, 0))
	pastGateway := slices.Index(top.behind, setOf(1, 2))
	require.Positive(t, pastGateway)

	crossings := top.appendCrossings(nil, setOf(1), 2)
	i := slices.IndexFunc(crossings, func(c crossing) bool { return c.bottleneck == pastGateway })
	require.GreaterOrEqual(t, i, 0)
	assert.Zero(t, crossings[i].needs, "both ends are on one side of the cut")
	assert.InEpsilon(t, 0.75/6e6, crossings[i].books, 1e-9)
}

func TestAirtimeAddsUpAlongAPathAndRisesWithHiddenSenders(t *testing.T) {
	chain := matrix([]units.Rate{0, 4, 0}, []units.Rate{4, 0, 8}, []units.Rate{0, 8, 0})
	s := setup(t, chain, 6, 0)
	s.Network.Medium = linkmodel.Shared
	fromOrigin := topologyOf(s).appendCrossings(nil, deviceSet{}, 2)
	require.Len(t, fromOrigin, 2)
	assert.InEpsilon(t, 1/8e6, fromOrigin[line].needs, 1e-9)
	assert.InEpsilon(t, 1/4e6+1/8e6, fromOrigin[1].needs, 1e-9)

	// Devices 0 and 2 cannot hear each other. Device 1 hears both, so nothing is hidden from it.
	s.Network.Medium = linkmodel.Radio
	radio := topologyOf(s)
	assert.InEpsilon(t, 1/8e6, radio.appendCrossings(nil, setOf(1), 2)[0].needs, 1e-9)
	assert.Greater(t, radio.appendCrossings(nil, setOf(2), 1)[0].needs, 2/8e6)
}

func TestASplitClipBooksHalfAsMuchAgain(t *testing.T) {
	s := setup(t, matrix([]units.Rate{0, 8, 8}, []units.Rate{8, 0, 8}, []units.Rate{8, 8, 0}), 6, 0)
	s.Network.Medium = linkmodel.Shared
	flows, clip := newTraffic(topologyOf(s), []viewer{{device: 2, weight: 1}}), media.Clip{Rate: 4 * units.Mbps, Length: 1000}
	for _, c := range []struct {
		name       string
		runs       []run
		peak, need float64
	}{
		{"whole", []run{{holders: setOf(0), end: 1000}}, 0.5, 0.5},
		{"split", []run{{holders: setOf(0), end: 500}, {holders: setOf(1), start: 500, end: 1000}}, 0.75, 0.5},
		{"first half at hand", []run{{holders: setOf(2), end: 500}, {holders: setOf(1), start: 500, end: 1000}}, 0.25, 0.25},
		{"second half at hand", []run{{holders: setOf(0), end: 500}, {holders: setOf(2), start: 500, end: 1000}}, 0.5, 0.5},
	} {
		var got []use
		flows.visitUses(clip, c.runs, func(_ viewer, uses []use) { got = slices.Clone(uses) })
		require.Len(t, got, 1, c.name)
		assert.InDelta(t, c.peak, got[0].peak, 1e-9, c.name)
		assert.InDelta(t, c.need, got[0].need, 1e-9, c.name)
	}
}

func TestALoneViewerWaitsAsTheModelSays(t *testing.T) {
	// 2 Mbit/s for 30 minutes over 1 Mbit/s waits 1800 s, 600 s with ten minutes at hand, and nothing with fifteen.
	q := newQueue(&demand{viewers: 1, needed: noLoad(), booked: noLoad(), detours: noLoad()}, 1)
	for held, want := range map[float64]float64{0: 1800, 600: 600, 900: 0} {
		var u use
		u.add(crossing{needs: 1e-6, books: 1e-6}, &run{start: held, end: 1800}, 2e6*(1800-held))
		assert.InDelta(t, want, q.ownWait(&u), 1e-6)
	}
}

func TestAQueueAgreesWithRandomRounds(t *testing.T) {
	// Four viewers ask for nothing, a quarter or a half. One more asks for a half, in a random place.
	shares := []int{0, full / 4, full / 2}
	d := demand{viewers: 5, needed: noLoad(), detours: noLoad(), peak: 1, work: 1}
	for _, share := range shares {
		d.needed.add(float64(share)/full, 1.0/3)
	}
	d.booked = d.needed
	waitAt := func(ahead, asked int) float64 {
		if asked == 0 {
			return 0
		}
		wait, _ := waitBehind(min(ahead, full), asked)
		return wait + float64(max(ahead-full, 0))/full
	}
	const rounds = 200_000
	rng := rand.New(rand.NewPCG(1, 1))
	var own, harm float64
	for range rounds {
		ahead, place := 0, rng.IntN(5)
		for i := range 5 {
			if i == place {
				own += waitAt(ahead, full/2) / rounds
				continue
			}
			asked := shares[rng.IntN(3)]
			if i > place {
				harm += (waitAt(ahead+full/2, asked) - waitAt(ahead, asked)) / rounds
			}
			ahead += asked
		}
	}
	q, half := newQueue(&d, 1), use{work: 0.5, peak: 0.5, need: 0.5, deadline: 1}
	assert.InEpsilon(t, own, q.ownWait(&half), 0.02)
	assert.InEpsilon(t, harm, q.harm(&half, true, idlePrice), 0.02)
}

func TestKeepsAndValuesEveryStretchThatASeekingViewerPlayed(t *testing.T) {
	s := setup(t, twoRooms(), 6, units.TB)
	home, all := devices(s, New())
	held := media.BlockSet{{From: 3, To: 9}, {From: 12, To: 20}, {From: 25, To: 30}}
	home.Count(0)
	all[2].PlayedBlocks(0, held)

	a := appraiser{tuning: standard(), device: all[2], excerpts: true}
	a.usePrices(newPrices(topologyOf(s), []request{{runs: appendRuns(nil, s.Catalog, 0, nil)}}, allAtOnce(), nil), 1)
	var offered media.BlockSet
	for _, l := range a.appraise(0, all[2].Held(0), media.Span{}) {
		assert.True(t, held.Covers(l.stretch), "%v is not held", l.stretch)
		assert.Positive(t, l.waiting, "the only copy of %v saves something", l.stretch)
		offered = offered.Add(l.stretch)
	}
	assert.Equal(t, held, offered)
}

func TestAChosenPopularityIsObeyed(t *testing.T) {
	// Clip 0 has more requests, but clip 6 has the latest. They are alike, and the cache has room for one.
	for source, want := range map[device.Popularity]media.ClipID{device.ByCount: 0, device.ByCC: 6, device.ByLRLFU: 6} {
		s := setup(t, matrix([]units.Rate{0}), 7, 450*units.MB)
		home, all := devices(s, New())
		home.UsePopularity(source)
		watch(all[0], 0, 6)
		watch(all[0], 6, 4)
		assert.Equal(t, []media.ClipID{want}, all[0].Clips(), source)
	}
}

func TestAWireOrAnotherChannelTakesNothingFromTheMainOne(t *testing.T) {
	chain := matrix([]units.Rate{0, 4, 0}, []units.Rate{4, 0, 8}, []units.Rate{0, 8, 0})
	for _, medium := range []linkmodel.Medium{linkmodel.Shared, linkmodel.Radio} {
		for _, name := range []string{"wired", "backhaul"} {
			s := setup(t, chain, 6, 0)
			s.Network.Medium = medium
			s.Network.Channels = linkmodel.NewChannels(linkmodel.Channel{Name: name, Pairs: [][2]int{{0, 1}}})
			var needs []float64
			for _, c := range topologyOf(s).appendCrossings(nil, setOf(2), 0) {
				needs = append(needs, c.needs)
			}
			assert.ElementsMatch(t, []float64{1 / 4e6, 1 / 8e6}, needs, "each hop has a zone to itself, and no collision: %s, %s", medium, name)
		}
	}
}

func TestABoxIsNoViewer(t *testing.T) {
	// The gateway's room has only boxes, so nobody waits for the link into it.
	s := setup(t, twoRooms(), 7, 450*units.MB)
	s.Boxes = []bool{true, true, false, false}
	assert.Equal(t, []deviceSet{setOf(2, 3), setOf(2, 3)}, topologyOf(s).behind)

	// A second copy of the favourite would serve only a viewer in the box's room.
	for boxes, want := range map[int]media.ClipID{0: 0, 2: 6} {
		s.Boxes = slices.Repeat([]bool{true}, boxes)
		home, all := devices(s, New())
		home.SetRequests(0, 10_000)
		home.SetRequests(6, 20)
		watch(all[2], 0, 1)
		watch(all[1], 6, 1)
		watch(all[1], 0, 1)
		assert.Equal(t, []media.ClipID{want}, all[1].Clips(), "%d boxes", boxes)
	}
}

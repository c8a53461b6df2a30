package marginal

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/domical"
	"homenet/engine"
	"homenet/engine/sim"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

const buffer units.Seconds = 4

func buffered() device.Strategy { return Options{Buffer: buffer}.Strategy() }

func TestALoneBufferFillsAsTheSimulatorSays(t *testing.T) {
	links := matrix([]units.Rate{0, 30, 10}, []units.Rate{30, 0, 20}, []units.Rate{10, 20, 0})
	for _, medium := range []linkmodel.Medium{linkmodel.Independent, linkmodel.Shared} {
		for _, line := range []units.Rate{8 * units.Mbps, 100 * units.Mbps} {
			s := setup(t, links, 1, units.TB)
			s.Network.Medium, s.Network.Broadband, s.Buffer = medium, line, buffer
			// Device 2 plays the clip from the origin, device 1 from device 2, and then device 1 from its own cache.
			workload := media.Workload{Requests: []media.Request{{Device: 2}, {Round: 1, Device: 1}, {Round: 2, Device: 1}}}
			played, err := sim.Run(t.Context(), s, domical.Greedy(), workload, sim.Options{})
			require.NoError(t, err)

			top, clip := newTopology(s.NewHome(engine.NewConditions(s).Layout()), buffer), s.Catalog.Clip(0)
			for i, holders := range []deviceSet{{}, setOf(2), setOf(1, 2)} {
				got := top.fillAlone(clip, []run{{holders: holders, end: float64(clip.Length)}}, int(workload.Requests[i].Device))
				assert.InDelta(t, float64(played.Outcomes[i].Startup), got, 1e-6, "%s, %v, request %d", medium, line, i)
			}
		}
	}
}

func TestInAnAmpleHomeItKeepsFirstBlocksAndWaitsLeast(t *testing.T) {
	for _, medium := range []linkmodel.Medium{linkmodel.Independent, linkmodel.Shared} {
		s := setup(t, linkmodel.Generate(5, 3).Scaled(20), 60, 3*units.GB)
		s.Network.Medium, s.Network.Broadband, s.Buffer = medium, 70*units.Mbps, buffer
		told := play(t, s, buffered(), 1000)
		assert.Greater(t, float64(told.LocalStartRatio), 0.9, "60 first blocks take 1.35 GB")
		assert.Less(t, told.Wait.Mean, play(t, s, New(), 1000).Wait.Mean/2, medium)
		assert.Less(t, told.Wait.Mean, play(t, s, domical.Block(), 1000).Wait.Mean, medium)
	}
}

func TestCompanyCountsTheViewingsThatMeet(t *testing.T) {
	evenings := func(gap units.Seconds) (requests []request) {
		for evening := units.Seconds(0); evening < 99*units.Day; evening += units.Day {
			for _, from := range []units.Seconds{evening, evening + gap} {
				requests = append(requests, request{sitting: sitting{from, from + units.Hour}})
			}
		}
		return requests
	}
	assert.Equal(t, allAtOnce(), companyOf(evenings(1), 2, buffer))
	assert.Equal(t, company{watching: 1, starting: 0.01}, companyOf(evenings(30*units.Minute), 2, buffer))
	assert.Equal(t, company{watching: 0.01, starting: 0.01}, companyOf(evenings(2*units.Hour), 2, buffer))
	assert.Equal(t, allAtOnce(), companyOf(make([]request, 10), 2, buffer), "rounds")
}

// sit plays some blocks of a clip, a day after the last viewing in the home.
func sit(d *device.Device, clip media.ClipID, from, to int) {
	blocks := media.Span{From: from, To: to}
	d.Home().See(device.Seen{Clip: clip, Blocks: blocks, Time: d.Home().Latest().Time + units.Day})
	d.PlayedBlocks(clip, media.BlockSet{blocks})
}

func TestKeepsTheBlockFromWhichItsViewerWillResume(t *testing.T) {
	for _, resumes := range []bool{true, false} {
		// Every sixth clip has 30 blocks of 15 MB, and the cache has room for four blocks.
		_, all := devices(setup(t, matrix([]units.Rate{0}), 120, 60*units.MB), buffered())
		for clip := media.ClipID(0); clip < 60; clip += 6 {
			sit(all[0], clip, 0, 20)
			if resumes {
				sit(all[0], clip, 19, 30)
			}
		}
		sit(all[0], 60, 0, 20)
		assert.Equal(t, resumes, all[0].Held(60).Has(19))
	}
}

func TestLearnsWhoWatchesAClipAgain(t *testing.T) {
	weightAfter := func(viewerOf func(clip, time int) int) float64 {
		var first *policy
		_, all := devices(setup(t, twoRooms(), 40, units.GB), device.Strategy{New: func(d *device.Device) device.Policy {
			p := buffered().New(d)
			if d.ID() == 0 {
				first = p.(*policy)
			}
			return p
		}})
		for time := range 8 {
			for clip := range 40 {
				sit(all[viewerOf(clip, time)], media.ClipID(clip), 0, 30)
			}
		}
		return first.loyalty.weight(4)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	assert.InDelta(t, 1, weightAfter(func(int, int) int { return rng.IntN(4) }), 0.3, "anyone")
	assert.InDelta(t, 4*71.0/74, weightAfter(func(clip, _ int) int { return clip % 4 }), 1e-9, "70 times of 70, its own viewer")
}

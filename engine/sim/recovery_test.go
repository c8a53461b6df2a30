package sim_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/domical"
	"homenet/engine"
	"homenet/engine/sim"
	"homenet/internal/ranges"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/units"
)

func TestALinkFaultAddsAtMostItsLength(t *testing.T) {
	var costly int
	for seed := range uint64(2000) {
		rng := rand.New(rand.NewPCG(seed, 3))
		link, line := 0.5+4*rng.Float64(), 0.5+8*rng.Float64()
		setup := home(t, line, [][]float64{{0, link}, {1, 0}}, halfHour(units.Rate(1+rng.IntN(4))))
		setup.Buffer = units.Seconds(rng.IntN(2) * 4)
		workload := media.Workload{Requests: []media.Request{{Device: 1}}, Timed: rng.IntN(2) == 0}
		sound := play(t, setup, domical.Clip(), workload).Outcomes[0]

		fault := engine.Event{Time: units.Seconds(1 + 4000*rng.Float64()), Kind: engine.LinkRate, Device: 0, To: 1}
		if rng.IntN(2) == 0 {
			fault.Device, fault.To = linkmodel.Origin, 0
		}
		length := units.Seconds(599 * rng.Float64() * rng.Float64())
		repair := fault
		repair.Time, repair.Rate = fault.Time+length, setup.Network.Rate(fault.Device, fault.To)
		fault.Rate = repair.Rate * units.Rate(rng.Float64()*float64(rng.IntN(2)))
		setup.Events = []engine.Event{fault, repair}
		faulty := play(t, setup, domical.Clip(), workload).Outcomes[0]

		require.False(t, faulty.Failed, "seed %d", seed)
		require.LessOrEqual(t, faulty.Wait(), sound.Wait()+length+0.01, "seed %d", seed)
		if faulty.Wait() > sound.Wait()+0.01 {
			costly++
		}
	}
	assert.Greater(t, costly, 500, "the faults must matter")
}

func TestACutStreamFailsAfterTenMinutesOfStall(t *testing.T) {
	// The viewer has 900 s of video at 1,800 s, when it starts. So it starves at 2,700 s.
	for repair, failed := range map[units.Seconds]bool{3299: false, 3301: true} {
		for _, workload := range []media.Workload{rounds(media.Request{Device: 1}), timed(media.Request{Device: 1})} {
			setup := home(t, 8, slow, halfHour(2))
			setup.Events = []engine.Event{
				{Time: 1800, Kind: engine.LinkRate, To: 1},
				{Time: 2000, Kind: engine.AdmissionFails},
				{Time: repair, Kind: engine.LinkRate, To: 1, Rate: 2 * units.Mbps},
			}
			run := play(t, setup, domical.Clip(), workload)
			require.Equal(t, failed, run.Outcomes[0].Failed)
			if !failed {
				assert.InDelta(t, 599, float64(run.Outcomes[0].Stalled), 1e-3)
				assert.InDelta(t, 2700, float64(run.Metrics.LongestStalls[0].Time), 1e-3)
			}
		}
	}
}

func TestAWipeStopsALoneViewerThatPlaysFromItsCache(t *testing.T) {
	// Of the second viewing 1,200 s are left, which take 2,400 s over the slow link.
	for at, workload := range map[engine.Event]media.Workload{
		{Round: 1, Time: 600}: rounds(media.Request{Device: 1}, media.Request{Round: 1, Device: 1}),
		{Time: 10_600}:        timed(media.Request{Device: 1}, media.Request{Time: 10_000, Device: 1}),
	} {
		setup := home(t, 8, slow, halfHour(2))
		at.Kind, at.Device, at.Size = engine.Private, 1, setup.Storage[1].Total
		setup.Events = []engine.Event{at}
		run := play(t, setup, domical.Clip(), workload)
		assert.InDelta(t, 1200, float64(run.Outcomes[1].Stalled), 1e-3)
		assert.Equal(t, 750*units.MB, run.Metrics.OriginBytes)
		assert.Zero(t, run.Metrics.HitRatio)
	}
}

// A cache may gain only blocks that it held when its round began, or that the streams since have carried to it.
func TestEveryCachedByteWasFetchedOrThereAtTheStart(t *testing.T) {
	for seed := range uint64(400) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 4))
			setup, workload := randomHome(t, rng)
			setup.Events = randomEvents(rng, setup, workload.Timed)
			if workload.Timed {
				// A stream that an event may open again is observed only afterwards.
				setup.Events = slices.DeleteFunc(setup.Events, func(e engine.Event) bool { return e.Kind == engine.Private })
			}
			a := &audit{t: t, setup: setup, timed: workload.Timed, round: -1}
			strategy := learners()[int(seed)%len(learners())]
			newPolicy := strategy.New
			var last engine.Viewing
			strategy.New = func(d *device.Device) device.Policy {
				a.devices = append(a.devices, d)
				return newPolicy(d)
			}
			check := func() {
				for id, d := range a.devices[:len(a.caches)] {
					atHand := ranges.OfBlocks(setup.Catalog, last.Clip, a.caches[id][last.Clip]).With(carriedTo(id, &last))
					gained := ranges.OfBlocks(setup.Catalog, last.Clip, d.Held(last.Clip)).Without(atHand)
					require.Empty(t, gained, "device %d after request %d", id, last.Index)
				}
			}
			var earlier []engine.Viewing
			_, err := sim.Run(t.Context(), setup, strategy, workload, sim.Options{Observe: func(v *engine.Viewing) {
				if !slices.ContainsFunc(earlier, func(other engine.Viewing) bool { return other.Clip == last.Clip }) {
					check()
				}
				if earlier = append(earlier, last); workload.Timed || v.Round != a.round {
					earlier = nil
				}
				a.noteCaches(v)
				last = *v
			}})
			require.NoError(t, err)
		})
	}
}

func carriedTo(id int, v *engine.Viewing) (bytes ranges.Set) {
	for _, transfer := range v.Transfers() {
		if slices.Contains(transfer.Paths[0].Nodes[1:], id) {
			bytes = bytes.Add(transfer.Bytes)
		}
	}
	return bytes
}

func TestOnPathPoliciesLeaveCopiesAlongTheWay(t *testing.T) {
	chain := [][]float64{{0, 9, 0}, {9, 0, 9}, {0, 9, 0}}
	for name, want := range map[string][][]int{"lce": {{0, 1, 2}}, "lcd": {{0}, {0, 1}, {0, 1, 2}}} {
		strategy, err := policies.ByName(name)
		require.NoError(t, err)
		var workload media.Workload
		for round, holders := range want {
			workload.Requests = append(workload.Requests, media.Request{Round: int32(round), Device: 2})
			var got []int
			for id, d := range play(t, home(t, 8, chain, halfHour(2)), strategy, workload).Metrics.Devices {
				if d.Holdings.WholeClips == 1 {
					got = append(got, id)
				}
			}
			assert.Equal(t, holders, got, "%s after round %d", name, round)
		}
	}
}

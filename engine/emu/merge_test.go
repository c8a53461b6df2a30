package emu_test

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/domical"
	"homenet/engine"
	"homenet/engine/emu"
	"homenet/engine/sim"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/units"
)

// mergingHome has a line that carries just one stream of the film.
func mergingHome(t *testing.T, events ...engine.Event) *engine.Setup {
	setup := smallHome(t, fast(), events...)
	setup.Network.Broadband, setup.Merge = 4*units.Mbps, 600
	return setup
}

func tenMinutesApart(first, second int32) media.Workload {
	return media.Workload{Timed: true, Requests: []media.Request{{Device: first, Clip: film}, {Device: second, Clip: film, Time: 600}}}
}

func TestTwoViewersOfOneFilmShareTheLine(t *testing.T) {
	for _, viewers := range [][2]int32{{1, 2}, {0, 1}, {1, 0}} {
		onBothClocks(t, func(t *testing.T, options emu.Options) {
			run, err := emu.Run(t.Context(), mergingHome(t), domical.Clip(), nil, tenMinutesApart(viewers[0], viewers[1]), options)
			require.NoError(t, err)
			measured, promised := startups(run)
			assert.InDeltaSlice(t, []float64{0, 0}, promised, 1e-6)
			assert.InDeltaSlice(t, []float64{0, 0}, measured, resolution)
			assert.InDelta(t, 900e6, carried(run, "origin", "0"), 1)
			assert.Equal(t, 900*units.MB, run.Metrics.OriginBytes)
			assert.Equal(t, 900*units.MB, run.Metrics.Merging.SavedBytes)
			assert.InDelta(t, 300e6, float64(run.Metrics.Merging.BufferPeakBytes), 1e3)
		})
	}
}

func TestAGatewayWithoutRoomRefusesToMerge(t *testing.T) {
	setup := mergingHome(t)
	setup.Storage[0] = device.Storage{Total: 299 * units.MB}
	run := virtually(t, setup, domical.Clip(), tenMinutesApart(1, 2), emu.Options{})
	assert.InDelta(t, 1200, float64(run.Outcomes[1].Promised), 1e-6)
	assert.InDelta(t, 1200, float64(run.Outcomes[1].Startup), resolution)
	assert.Zero(t, run.Metrics.Stalls)
	assert.Zero(t, *run.Metrics.Merging)
}

// With half the rates that admission believes, the follower's booking runs ahead of the first's bytes.
func TestAFollowerWaitsForTheBytesThatReallyPass(t *testing.T) {
	run := virtually(t, mergingHome(t), domical.Clip(), tenMinutesApart(1, 2), emu.Options{Derate: 0.5})
	measured, _ := startups(run)
	assert.InDeltaSlice(t, []float64{1800, 1200}, measured, resolution)
	assert.InDelta(t, 900e6, carried(run, "origin", "0"), 1)
}

// The follower's link delivers 2 of the 4 Mbit/s that it is booked for, so at 1800 s it has 300 of the 900 MB.
func TestTheBufferGrowsBehindASlowFollower(t *testing.T) {
	setup := mergingHome(t)
	setup.Network.Links = links{{0, 20, 4}, {20, 0, 0}, {20, 0, 0}}.matrix()
	setup.Network.Broadband = 8 * units.Mbps
	run := virtually(t, setup, domical.Clip(), tenMinutesApart(1, 2), emu.Options{Derate: 0.5})
	assert.Equal(t, 900*units.MB, run.Metrics.Merging.SavedBytes)
	assert.InDelta(t, 600e6, float64(run.Metrics.Merging.BufferPeakBytes), 25e6)

	setup.Storage[0] = device.Storage{Total: 400 * units.MB}
	run = virtually(t, setup, domical.Clip(), tenMinutesApart(1, 2), emu.Options{Derate: 0.5})
	assert.Zero(t, run.Metrics.Failed)
	assert.Less(t, run.Metrics.Merging.SavedBytes, 900*units.MB, "the follower must fetch the rest itself")
	assert.InDelta(t, 395e6, float64(run.Metrics.Merging.BufferPeakBytes), 5e6)
}

func TestFollowersRecoverAsInTheSimulator(t *testing.T) {
	for name, event := range map[string]engine.Event{
		"the first leaves":         {Kind: engine.Leave, Device: 1},
		"admission moves":          {Kind: engine.AdmissionFails},
		"the buffer is taken away": {Kind: engine.Private, Size: 10 * units.GB},
		"the line slows":           {Kind: engine.LinkRate, Device: linkmodel.Origin, Rate: 2 * units.Mbps},
	} {
		event.Time = 900
		setup, pair := mergingHome(t, event), tenMinutesApart(1, 2)
		want, err := sim.Run(t.Context(), setup, domical.Clip(), pair, sim.Options{})
		require.NoError(t, err)
		got := virtually(t, setup, domical.Clip(), pair, emu.Options{})
		assert.False(t, got.Outcomes[1].Failed, name)
		assert.InDelta(t, float64(want.Outcomes[1].Wait()), float64(got.Outcomes[1].Wait()), 3*resolution, name)
		assert.InDelta(t, float64(want.Metrics.Merging.SavedBytes), float64(got.Metrics.Merging.SavedBytes), 15e6, name)
	}
}

// TestRandomFaultSchedulesWithMerging has so few clips asked for that many streams follow others.
func TestRandomFaultSchedulesWithMerging(t *testing.T) {
	schedules, err := strconv.Atoi(cmp.Or(os.Getenv("HOMENET_FAULT_SCHEDULES"), "25"))
	require.NoError(t, err)
	var saved units.Bytes
	for seed := range uint64(schedules) {
		t.Run(fmt.Sprint("seed-", seed), func(t *testing.T) {
			s := newSchedule(t, seed)
			s.setup.Merge, s.setup.Cold = 600, true
			for i := range s.workload.Requests {
				r := &s.workload.Requests[i]
				r.Clip = media.ClipID(i/4) + r.Clip%2
				r.Time /= 2
			}
			options := emu.Options{Clock: emu.Virtual, Observe: s.observe, Speed: 7919.5}
			if seed%3 == 0 {
				options.Derate = 0.6
			}
			strategy := policies.All()[seed%uint64(len(policies.All()))]
			run, err := emu.Run(t.Context(), s.setup, watched(strategy, &s.devices), nil, s.workload, options)
			require.NoError(t, err)
			require.Len(t, run.Outcomes, len(s.workload.Requests))
			s.checkNoLinkIsOverbooked(resolution)
			gateway := s.devices[s.setup.Network.Gateway]
			assert.Equal(t, gateway.Config().Storage.Cache(), gateway.Capacity()+gateway.AheadSize(), "the buffer must be given back")
			assert.LessOrEqual(t, run.Metrics.Merging.BufferPeakBytes, gateway.Config().Storage.Total)
			saved += run.Metrics.Merging.SavedBytes
		})
	}
	assert.Positive(t, saved)
}

package sim_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/domical"
	"homenet/engine"
	"homenet/engine/sim"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

var (
	slow  = [][]float64{{0, 1}, {9, 0}}
	relay = [][]float64{{0, 1, 5}, {9, 0, 0}, {0, 0.5, 0}}
	fast  = [][]float64{{0, 100}, {100, 0}}
)

func startups(run *results.Run) (waits []float64) {
	for _, outcome := range run.Outcomes {
		waits = append(waits, float64(outcome.Startup))
	}
	return waits
}

func rounds(requests ...media.Request) media.Workload { return media.Workload{Requests: requests} }

func timed(requests ...media.Request) media.Workload {
	return media.Workload{Requests: requests, Timed: true}
}

func TestHandComputedLatencies(t *testing.T) {
	shared := home(t, 8, [][]float64{{0, 0, 3}, {0, 0, 0}, {0, 3, 0}}, halfHour(2))
	shared.Network.Medium = linkmodel.Shared
	for name, c := range map[string]struct {
		setup    *engine.Setup
		workload media.Workload
		want     []float64
	}{
		"2 Mbit/s over 1 takes twice as long": {home(t, 8, slow, halfHour(2)), rounds(media.Request{Device: 1}), []float64{1800}},
		"a relay adds 0.5 Mbit/s":             {home(t, 8, relay, halfHour(2)), rounds(media.Request{Device: 1}), []float64{600}},
		"the second clip waits for the line": {
			home(t, 4, fast, halfHour(4), halfHour(4)), rounds(media.Request{}, media.Request{Device: 1, Clip: 1}), []float64{0, 1800},
		},
		"fetched, served back, then local": {
			home(t, 8, slow, halfHour(2)), rounds(media.Request{Device: 1}, media.Request{Round: 1}, media.Request{Round: 2, Device: 1}), []float64{1800, 0, 0},
		},
		"two hops of 3 on one channel give 1.5": {shared, rounds(media.Request{Device: 1}), []float64{600}},
		"stopping halfway frees the line": {
			home(t, 4, fast, halfHour(4), halfHour(4)), rounds(media.Request{Watch: 0.5}, media.Request{Device: 1, Clip: 1}), []float64{0, 900},
		},
		"reservations carry over in a trace": {
			home(t, 4, fast, halfHour(4), halfHour(4)), timed(media.Request{}, media.Request{Time: 1000, Device: 1, Clip: 1}), []float64{0, 800},
		},
		"a clip is cached only at its last byte": {
			home(t, 4, fast, halfHour(4)), timed(media.Request{}, media.Request{Time: 1799}, media.Request{Time: 1800}), []float64{0, 1, 0},
		},
	} {
		for _, strategy := range learners() {
			if strategy.Copies != device.AtViewer {
				continue // these take one path, and cache elsewhere
			}
			assert.InDeltaSlice(t, c.want, startups(play(t, c.setup, strategy, c.workload)), 1e-6, "%s, under %s", name, strategy.Name)
		}
	}
}

func TestALocalPrefixHidesASlowLink(t *testing.T) {
	for blocks, want := range map[int]float64{30: 0, 15: 0, 10: 600, 0: 1800} {
		strategy := domical.Block()
		strategy.Preload = func(id int) []media.BlockSet {
			return []media.BlockSet{media.BlockSet{}.Add(media.Span{To: id * blocks})}
		}
		run := play(t, home(t, 8, slow, halfHour(2)), strategy, rounds(media.Request{Device: 1}))
		assert.InDelta(t, want, float64(run.Outcomes[0].Startup), 1e-6, "with %d blocks", blocks)
	}
}

func TestMetricsOfASmallRun(t *testing.T) {
	const size = 450 * units.MB
	workload := rounds(media.Request{Device: 1}, media.Request{Round: 1}, media.Request{Round: 2, Device: 1}, media.Request{Round: 3, Device: 2})
	m := play(t, home(t, 8, [][]float64{{0, 1, 0}, {9, 0, 0}, {0, 0, 0}}, halfHour(2), halfHour(2)), domical.Clip(), workload).Metrics

	assert.Equal(t, 4, m.Requests)
	assert.Equal(t, 1, m.Failed, "nobody reaches device 2")
	assert.InDelta(t, 600, float64(m.Startup.Mean), 1e-6, "the failed request is left out")
	assert.InDelta(t, 1800, float64(m.Startup.Max), 1e-6)
	assert.InDelta(t, 0.25, float64(m.HitRatio), 1e-9)
	assert.InDelta(t, 0.5, float64(m.Availability), 1e-9)
	assert.InDelta(t, 1, float64(m.MeanHops), 1e-9)
	assert.Equal(t, size, m.OriginBytes)
	assert.Equal(t, 2*size, m.WirelessBytes)
	assert.InDelta(t, 30e9-float64(size)*(1+2+2+2)/4, float64(m.UnusedCacheBytes), 1)
	for _, link := range m.LinkUse {
		if link.From == "0" && link.To == "1" {
			assert.InDelta(t, 1, float64(link.WaitShare), 1e-9)
		} else {
			assert.Zero(t, link.WaitShare)
		}
	}
}

func TestAFaultStallsAndResumesAtTheSameByte(t *testing.T) {
	// Device 1 serves device 0 until it leaves at 600 s. The other 1200 s of a
	// 2 Mbit/s clip then take 2400 s on the 1 Mbit/s line.
	setup := home(t, 1, fast, halfHour(2))
	setup.Events = []engine.Event{{Round: 1, Time: 600, Kind: engine.Leave, Device: 1}}
	run := play(t, setup, domical.Clip(), rounds(media.Request{Device: 1}, media.Request{Round: 1}))

	assert.Zero(t, run.Outcomes[1].Startup)
	assert.EqualValues(t, 1, run.Outcomes[1].Stalls)
	assert.InDelta(t, 1200, float64(run.Outcomes[1].Stalled), 1e-3)
	assert.Equal(t, 450*units.MB+300*units.MB, run.Metrics.OriginBytes)
}

func TestAnInterruptedRunKeepsWhatFinished(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	workload := media.Workload{}
	for round := range int32(1000) {
		workload.Requests = append(workload.Requests, media.Request{Round: round})
	}
	run, err := sim.Run(ctx, home(t, 8, fast, halfHour(2)), domical.Clip(), workload, sim.Options{
		Progress: func(done, _ int) {
			if done >= 128 {
				cancel()
			}
		},
		Handover: func([]*device.Device) { t.Error("an unfinished run was handed over") },
	})
	require.ErrorIs(t, err, context.Canceled)
	assert.Len(t, run.Outcomes, 128)
	assert.Equal(t, 128, run.Metrics.Requests)
}

func TestAnEndlessQueueIsRefused(t *testing.T) {
	// Streams that all fit side by side reach the limit without the cost that it guards against.
	setup := home(t, 1e6, fast, halfHour(2))
	_, err := sim.Run(t.Context(), setup, domical.Clip(), rounds(make([]media.Request, sim.MaxQueued+200)...), sim.Options{})
	assert.ErrorContains(t, err, "cannot keep up")
}

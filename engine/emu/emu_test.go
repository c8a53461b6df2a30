package emu_test

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/dcoord"
	"homenet/device"
	"homenet/domical"
	"homenet/engine"
	"homenet/engine/emu"
	"homenet/engine/sim"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/results"
	"homenet/units"
)

// onBothClocks runs a test on the virtual clock, and on a wall clock that is free of noise.
func onBothClocks(t *testing.T, test func(*testing.T, emu.Options)) {
	t.Run("virtual", func(t *testing.T) { test(t, emu.Options{Clock: emu.Virtual}) })
	t.Run("wall", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) { test(t, emu.InMemory(emu.Options{})) })
	})
}

func TestExactExamples(t *testing.T) {
	one := inRounds(media.Request{Device: 1, Clip: news})
	thinLine := smallHome(t, fast())
	thinLine.Network.Broadband = 4 * units.Mbps
	back := inRounds(media.Request{Device: 1}, media.Request{Round: 1}, media.Request{Round: 2})
	for name, c := range map[string]struct {
		setup    *engine.Setup
		strategy device.Strategy
		workload media.Workload
		want     []float64
	}{
		"slow link":       {smallHome(t, slow()), domical.Clip(), one, []float64{1800}},
		"relay":           {smallHome(t, relay()), domical.Clip(), one, []float64{600}},
		"full line":       {thinLine, domical.Clip(), inRounds(media.Request{Device: 1, Clip: film}, media.Request{Device: 2, Clip: match}), []float64{0, 1800}},
		"back by domical": {smallHome(t, slow()), domical.Block(), back, []float64{1800, 0, 0}},
		"back by dcoord":  {smallHome(t, slow()), dcoord.Clip(), back, []float64{1800, 0, 0}},
		"half held":       {smallHome(t, slow()), holding(news, map[int]int{1: 15}), one, []float64{0}},
		"a third held":    {smallHome(t, slow()), holding(news, map[int]int{1: 10}), one, []float64{600}},
		"early stop":      {smallHome(t, slow()), domical.Block(), inRounds(media.Request{Device: 1, Watch: 0.2}, media.Request{Round: 1, Device: 1}), []float64{360, 1080}},
	} {
		t.Run(name, func(t *testing.T) {
			onBothClocks(t, func(t *testing.T, options emu.Options) {
				run, err := emu.Run(t.Context(), c.setup, c.strategy, nil, c.workload, options)
				require.NoError(t, err)
				measured, promised := startups(run)
				assert.InDeltaSlice(t, c.want, promised, 1e-6)
				assert.InDeltaSlice(t, c.want, measured, resolution)
				assert.Empty(t, run.Metrics.Warnings)
			})
		})
	}
}

func TestVideoCrossesTCPHopByHop(t *testing.T) {
	run, err := emu.Run(t.Context(), smallHome(t, relay()), domical.Clip(), nil, inRounds(media.Request{Device: 1}), emu.Options{Speed: 20_000})
	require.NoError(t, err)
	// 450 MB, of which a third takes the way round; a chunk is under 5 MB.
	assert.InDelta(t, 450e6, carried(run, "origin", "0"), 1)
	assert.InDelta(t, 300e6, carried(run, "0", "1"), 5e6)
	assert.InDelta(t, 150e6, carried(run, "0", "2"), 5e6)
	assert.Equal(t, carried(run, "0", "2"), carried(run, "2", "1"))
	assert.Zero(t, carried(run, "1", "0"))
	assert.Len(t, run.Metrics.Peers, 3)
	assert.NotNil(t, run.Metrics.Lag)
}

func TestDerateMovesTheMeasurementAndNotThePromise(t *testing.T) {
	// 3,600 Mbit take 3,600 s / derate, of which 1,800 s can be watched meanwhile.
	for derate, want := range map[float64]float64{0.5: 5400, 0.8: 2700} {
		onBothClocks(t, func(t *testing.T, options emu.Options) {
			options.Derate = derate
			run, err := emu.Run(t.Context(), smallHome(t, slow()), domical.Clip(), nil, inRounds(media.Request{Device: 1}), options)
			require.NoError(t, err)
			assert.InDelta(t, 1800, float64(run.Outcomes[0].Promised), 1e-6)
			assert.InDelta(t, want, float64(run.Outcomes[0].Startup), 2)
		})
	}
}

func TestSharedMediumIsObeyedByAdmissionAndShaper(t *testing.T) {
	// Two hops of 2 Mbit/s carry 2 Mbit/s if independent, and 1 if they take turns.
	setup := smallHome(t, links{{0, 2, 0}, {0, 0, 2}, {0, 0, 0}})
	for _, c := range []struct {
		medium                     linkmodel.Medium
		derate, promised, measured float64
	}{
		{linkmodel.Independent, 1, 0, 0}, {linkmodel.Independent, 0.5, 0, 1800},
		{linkmodel.Shared, 1, 1800, 1800}, {linkmodel.Shared, 0.5, 1800, 5400},
	} {
		setup.Network.Medium = c.medium
		run := virtually(t, setup, domical.Clip(), inRounds(media.Request{Device: 2}), emu.Options{Derate: c.derate})
		assert.InDelta(t, c.promised, float64(run.Outcomes[0].Promised), 1e-6, c)
		assert.InDelta(t, c.measured, float64(run.Outcomes[0].Startup), resolution, c)
	}
}

func TestLinkFollowsItsTraceWhileAdmissionBelievesTheMean(t *testing.T) {
	// Nothing passes for 300 s, then twice the mean for 300 s.
	var lines strings.Builder
	for ms := 300_100; ms <= 600_000; ms += 100 {
		lines.WriteString(strconv.Itoa(ms) + "\n")
	}
	path := filepath.Join(t.TempDir(), "gaps.down")
	require.NoError(t, os.WriteFile(path, []byte(lines.String()), 0o600))
	trace, err := linkmodel.ReadTrace(path)
	require.NoError(t, err)
	run := virtually(t, smallHome(t, links{{0, 2}, {2, 0}}), domical.Clip(), inRounds(media.Request{Device: 1}),
		emu.Options{Traces: []emu.LinkTrace{{From: 0, To: 1, Trace: trace}}})
	assert.Zero(t, run.Outcomes[0].Promised)
	assert.InDelta(t, 300, float64(run.Outcomes[0].Startup), 10, "a stripe takes 10 s")
}

func TestTimedTraceCarriesReservationsOverAndSkipsGaps(t *testing.T) {
	workload := timed(
		media.Request{Time: 0, Device: 1, Clip: news},
		media.Request{Time: 600, Device: 1, Clip: news},  // not cached yet, and the link is booked until 3,600
		media.Request{Time: 3700, Device: 1, Clip: news}, // the first has arrived
		media.Request{Time: 1e9, Device: 0, Clip: news},
	)
	onBothClocks(t, func(t *testing.T, options emu.Options) {
		run, err := emu.Run(t.Context(), smallHome(t, slow()), domical.Clip(), nil, workload, options)
		require.NoError(t, err)
		measured, _ := startups(run)
		assert.InDeltaSlice(t, []float64{1800, 3000 + 1800, 0, 0}, measured, resolution)
		assert.InDelta(t, 450e6, carried(run, "1", "0"), 1)
	})
}

func TestBlocksBeingSentAreNotEvicted(t *testing.T) {
	// Device 0 has room for the film alone. It is sending it slowly when its own viewer's clip arrives.
	setup := smallHome(t, slow())
	setup.Storage[0].Total = 900 * units.MB
	var devices []*device.Device
	virtually(t, setup, watched(holding(film, map[int]int{0: 30}), &devices),
		timed(media.Request{Device: 1, Clip: film}, media.Request{Time: 1, Device: 0, Clip: news}), emu.Options{})
	assert.Equal(t, map[media.ClipID]media.BlockSet{film: {{To: 30}}}, contents(devices)[0])
}

func TestBothEnginesLeaveTheSameCaches(t *testing.T) {
	setup := halfCached(t, uk(0.5), shortClips(60))
	setup.Alpha = 0.1
	setup.Events = []engine.Event{
		{Round: 3, Kind: engine.Leave, Device: 3},
		{Round: 4, Kind: engine.Private, Device: 2, Size: setup.Storage[2].Total / 2},
		{Round: 5, Kind: engine.AdmissionFails},
		{Round: 6, Kind: engine.Return, Device: 3},
		{Round: 7, Kind: engine.LinkRate, Device: 2, To: 1},
	}
	workload := zipfRounds(setup, 10, 1)
	for _, strategy := range policies.All() {
		t.Run(strategy.Name, func(t *testing.T) {
			var simulated, live []*device.Device
			want, err := sim.Run(t.Context(), setup, watched(strategy, &simulated), workload, sim.Options{})
			require.NoError(t, err)
			synctest.Test(t, func(t *testing.T) {
				got, err := emu.Run(t.Context(), setup, watched(strategy, &live), nil, workload, emu.InMemory(emu.Options{}))
				require.NoError(t, err)
				assert.Equal(t, contents(simulated), contents(live))
				assertSameBookings(t, want, got)
			})
		})
	}
}

func assertSameBookings(t *testing.T, want, got *results.Run) {
	_, simulated := startups(want)
	_, promised := startups(got)
	assert.Equal(t, simulated, promised)
	assert.Equal(t, want.Metrics.Failed, got.Metrics.Failed)
	assert.Equal(t, want.Metrics.OriginBytes, got.Metrics.OriginBytes)
	// The peers count whole chunks, which do not divide among paths exactly as the rates do.
	assert.InEpsilon(t, float64(want.Metrics.WirelessBytes), float64(got.Metrics.WirelessBytes), 0.005)
	assert.Equal(t, want.Metrics.Availability, got.Metrics.Availability)
	assert.Equal(t, want.Metrics.Events, got.Metrics.Events)
}

func TestWarmPeersCarryOnWhereTheSimulatorStopped(t *testing.T) {
	setup := halfCached(t, uk(0.5), shortClips(60))
	whole := zipfRounds(setup, 105, 2)
	head, tail := inRounds(whole.Requests[:600]...), inRounds(whole.Requests[600:]...)
	for _, strategy := range []device.Strategy{dcoord.Clip(), domical.Clip(), domical.Block()} {
		var simulated, warm []*device.Device
		_, err := sim.Run(t.Context(), setup, watched(strategy, &simulated), whole, sim.Options{})
		require.NoError(t, err)
		_, err = sim.Run(t.Context(), setup, strategy, head, sim.Options{Handover: func(devices []*device.Device) { warm = devices }})
		require.NoError(t, err)
		_, err = emu.Run(t.Context(), setup, strategy, warm, tail, emu.Options{Clock: emu.Virtual})
		require.NoError(t, err)
		assert.Equal(t, contents(simulated), contents(warm), strategy.Name)
	}
}

func TestControlTrafficIsCountedByProtocol(t *testing.T) {
	messages := func(strategy device.Strategy) map[string]int64 {
		run := virtually(t, smallHome(t, fast()), strategy, inRounds(media.Request{Device: 1, Clip: film}), emu.Options{})
		counts := map[string]int64{}
		var byProtocol, byLink units.Bytes
		for _, control := range run.Metrics.Control {
			counts[control.Protocol] = control.Messages
			byProtocol += control.Bytes + control.StartupBytes
		}
		for _, link := range run.Metrics.Links {
			byLink += link.ControlBytes
		}
		assert.Equal(t, byProtocol, byLink)
		return counts
	}
	// News for everyone makes two hops. So do the order, its answer and its end, between viewer and origin.
	assert.Equal(t, map[string]int64{"exchange": 2, "counts": 2, "directory": 0, "admission": 2, "transfer": 6}, messages(domical.Clip()))
	// The film's owner is another device: a lookup, its answer and a registration.
	assert.Equal(t, map[string]int64{"exchange": 0, "counts": 0, "directory": 3, "admission": 2, "transfer": 6}, messages(dcoord.Clip()))
}

// BenchmarkVirtualClock plays the UK household at half its rates.
func BenchmarkVirtualClock(b *testing.B) {
	const rounds = 30
	setup := halfCached(b, uk(0.5), media.PaperClips(864))
	for _, strategy := range []device.Strategy{dcoord.Clip(), domical.Clip(), domical.Block()} {
		b.Run(strategy.Name, func(b *testing.B) {
			var run *results.Run
			for b.Loop() {
				run = virtually(b, setup, strategy, zipfRounds(setup, rounds, 1), emu.Options{})
			}
			b.ReportMetric(float64(b.N*rounds)/b.Elapsed().Seconds(), "rounds/s")
			b.ReportMetric(float64(run.Metrics.Check.P95Gap), "p95-gap-s")
			b.ReportMetric(float64(run.Metrics.Check.MeanBias), "bias-s")
		})
	}
}

// BenchmarkStartUp starts 64 hosts on TCP, lets them tell each other what they hold, and closes them.
func BenchmarkStartUp(b *testing.B) {
	setup := halfCached(b, linkmodel.Generate(64, 1), media.PaperClips(864))
	for b.Loop() {
		for _, strategy := range []device.Strategy{dcoord.Clip(), domical.Clip(), domical.Block()} {
			_, err := emu.Run(b.Context(), setup, strategy, nil, inRounds(), emu.Options{})
			require.NoError(b, err)
		}
	}
}

func TestBothEnginesAgreeOnEveryExtension(t *testing.T) {
	for name, change := range map[string]func(*engine.Setup, []media.Request){
		"buffer":   func(s *engine.Setup, _ []media.Request) { s.Buffer = 20 },
		"quickest": func(s *engine.Setup, _ []media.Request) { s.Sources = admission.Quickest },
		"radio":    func(s *engine.Setup, _ []media.Request) { s.Network.Medium = linkmodel.Radio },
		"cc":       func(s *engine.Setup, _ []media.Request) { s.Popularity = device.ByCC },
		"lrlfu":    func(s *engine.Setup, _ []media.Request) { s.Popularity = device.ByLRLFU },
		"seek": func(_ *engine.Setup, requests []media.Request) {
			for i := range requests {
				requests[i].Seek = units.Seconds(i % 4 * 45)
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			setup := halfCached(t, uk(0.5), shortClips(60))
			workload := zipfRounds(setup, 8, 3)
			change(setup, workload.Requests)
			for _, policy := range []string{"domical-block", "deca"} {
				strategy, err := policies.ByName(policy)
				require.NoError(t, err)
				var simulated, live []*device.Device
				want, err := sim.Run(t.Context(), setup, watched(strategy, &simulated), workload, sim.Options{})
				require.NoError(t, err)
				got := virtually(t, setup, watched(strategy, &live), workload, emu.Options{})
				assert.Equal(t, contents(simulated), contents(live))
				assertSameBookings(t, want, got)
				assert.Less(t, float64(got.Metrics.Check.P95Gap), 15.0)
			}
		})
	}
}

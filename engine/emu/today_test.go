package emu_test

import (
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
	"homenet/results"
	"homenet/units"
)

// inBothEngines checks what the simulator and real peers make of one workload. Near is how far a measured wait may stray.
func inBothEngines(t *testing.T, setup *engine.Setup, strategy device.Strategy, workload media.Workload, check func(t *testing.T, run *results.Run, near float64)) {
	t.Run("sim", func(t *testing.T) {
		run, err := sim.Run(t.Context(), setup, strategy, workload, sim.Options{})
		require.NoError(t, err)
		check(t, run, 1e-3)
	})
	t.Run("peers", func(t *testing.T) {
		check(t, virtually(t, setup, strategy, workload, emu.Options{}), resolution)
	})
}

func underEachPolicy(t *testing.T, test func(*testing.T, device.Strategy)) {
	for _, strategy := range policies.All() {
		if strategy.Place == nil && strategy.Copies != device.OneDown {
			t.Run(strategy.Name, func(t *testing.T) { test(t, strategy) })
		}
	}
}

func TestAViewerGivesUpRatherThanWaitForTheLine(t *testing.T) {
	setup := smallHome(t, fast())
	setup.Network.Broadband, setup.Patience = 4*units.Mbps, 10
	workload := inRounds(media.Request{Device: 1, Clip: film}, media.Request{Device: 2, Clip: match})
	underEachPolicy(t, func(t *testing.T, strategy device.Strategy) {
		inBothEngines(t, setup, strategy, workload, func(t *testing.T, run *results.Run, near float64) {
			measured, _ := startups(run)
			assert.InDeltaSlice(t, []float64{0, 10}, measured, near)
			assert.True(t, run.Outcomes[1].GaveUp)
			m := run.Metrics
			assert.Equal(t, []int{2, 1, 0}, []int{m.Requests, m.GaveUp, m.Failed})
			assert.Zero(t, m.HitRatio)
			assert.EqualValues(t, 0.5, m.StartedWithin2s)
			assert.Equal(t, 900*units.MB, m.OriginBytes)
			assert.Zero(t, m.Devices[2].Holdings.Collaborative+m.Devices[2].Holdings.Elite)
		})
	})
}

func TestWhoGivesUpLeavesTheLineToTheNext(t *testing.T) {
	setup := smallHome(t, links{{0, 1, 20}, {9, 0, 0}, {20, 0, 0}})
	setup.Network.Broadband, setup.Patience = 4*units.Mbps, 10
	workload := inRounds(media.Request{Device: 1, Clip: film}, media.Request{Device: 2, Clip: match})
	inBothEngines(t, setup, domical.Clip(), workload, func(t *testing.T, run *results.Run, near float64) {
		measured, _ := startups(run)
		assert.InDeltaSlice(t, []float64{10, 0}, measured, near)
	})
}

func TestAFaultEndsAViewingOnlyBeforeItsStart(t *testing.T) {
	// The film is promised after 200 s. The line then falls to half the bit rate.
	for name, c := range map[string]struct {
		at     units.Seconds
		gaveUp bool
	}{"before": {100, true}, "after": {300, false}} {
		setup := smallHome(t, fast(), engine.Event{Time: c.at, Kind: engine.LinkRate, Device: linkmodel.Origin, Rate: 2 * units.Mbps})
		setup.Network.Broadband, setup.Patience = 3.6*units.Mbps, 250
		t.Run(name, func(t *testing.T) {
			inBothEngines(t, setup, domical.Clip(), timed(media.Request{Device: 1, Clip: film}), func(t *testing.T, run *results.Run, near float64) {
				outcome := run.Outcomes[0]
				assert.Equal(t, c.gaveUp, outcome.GaveUp)
				assert.Equal(t, !c.gaveUp, outcome.Stalls == 1)
				assert.InDelta(t, map[bool]float64{true: 250, false: 200}[c.gaveUp], float64(outcome.Startup), near)
			})
		})
	}
}

func TestAFailureSaysWhetherTheViewersOwnDeviceWasOff(t *testing.T) {
	// Device 1 leaves in mid-stream and asks again while away. Device 2 has no link.
	setup := smallHome(t, links{{0, 20, 0}, {20, 0, 0}, {0, 0, 0}}, engine.Event{Time: 100, Kind: engine.Leave, Device: 1})
	workload := timed(media.Request{Device: 1}, media.Request{Time: 200, Device: 1}, media.Request{Time: 300, Device: 2})
	inBothEngines(t, setup, domical.Clip(), workload, func(t *testing.T, run *results.Run, _ float64) {
		assert.Equal(t, []int{3, 2}, []int{run.Metrics.Failed, run.Metrics.SwitchedOff})
	})
}

func TestAViewerDoesNotQueueBehindAVideoThatItHasLeft(t *testing.T) {
	// One screen tries two films for a second each. Their first blocks would fill the line for a minute.
	workload := timed(
		media.Request{Device: 1, Clip: film, Watch: 1. / 1800, ReplacedAfter: 1},
		media.Request{Time: 1, Device: 1, Clip: match, Watch: 1. / 1800, ReplacedAfter: 1},
		media.Request{Time: 2, Device: 1, Clip: news})
	inBothEngines(t, smallHome(t, fast()), domical.Block(), workload, func(t *testing.T, run *results.Run, _ float64) {
		_, promised := startups(run)
		assert.InDeltaSlice(t, []float64{0, 0, 0}, promised, 1e-3)
		assert.Equal(t, 451*units.MB, run.Metrics.OriginBytes)
		assert.Equal(t, 450*units.MB, run.Metrics.Devices[1].Holdings.Collaborative, "a second of a block is no block")
	})
}

func TestABoxKeepsWhatItRelays(t *testing.T) {
	workload := timed(media.Request{Device: 1, Clip: film}, media.Request{Time: units.Hour, Device: 2, Clip: film})
	setup := smallHome(t, fast())
	setup.Storage = []device.Storage{{Total: 10 * units.GB}, {}, {}}
	setup.Boxes = []bool{true, false, false}
	underEachPolicy(t, func(t *testing.T, strategy device.Strategy) {
		inBothEngines(t, setup, strategy, workload, func(t *testing.T, run *results.Run, _ float64) {
			assert.Equal(t, 900*units.MB, run.Metrics.OriginBytes)
		})
	})
	inBothEngines(t, setup, policies.None(), workload, func(t *testing.T, run *results.Run, _ float64) {
		assert.Equal(t, 1800*units.MB, run.Metrics.OriginBytes)
	})
}

// The clips of seriesHome, after those of smallHome.
const (
	one = match + 1 + iota
	two
)

func seriesHome(t *testing.T) *engine.Setup {
	setup := newSetup(t, fast().matrix(), []media.Clip{
		{Name: "news", Rate: 2 * units.Mbps, Length: 1800},
		{Name: "film", Rate: 4 * units.Mbps, Length: 1800},
		{Name: "match", Rate: 4 * units.Mbps, Length: 1800},
		{Name: "one", Rate: 2 * units.Mbps, Length: 1800, Next: "two"},
		{Name: "two", Rate: 2 * units.Mbps, Length: 1800},
	}, 10*units.GB)
	setup.Cold, setup.Ahead, setup.AheadSpace = true, 2*units.Minute, 0.1
	return setup
}

func TestFetchingAhead(t *testing.T) {
	first := media.Request{Device: 1, Clip: one}
	for name, c := range map[string]struct {
		buffer              units.Seconds
		workload            media.Workload
		waits               []float64
		line, fetched, used units.Bytes // in MB
		localStarts         float64
	}{
		"the next episode": {4, timed(first, media.Request{Time: 3600, Device: 1, Clip: two}), []float64{1, 0}, 900, 30, 30, 0.5},
		"never played":     {4, timed(first), []float64{1}, 480, 30, 0, 0},
		"resumed": {
			4, timed(media.Request{Device: 1, Clip: film, Watch: 1. / 3}, media.Request{Time: 3600, Device: 1, Clip: film, Seek: 600}),
			[]float64{2, 0}, 900, 60, 60, 0.5,
		},
		"viewers fill the line": {
			0, timed(first, media.Request{Time: 10, Device: 2, Clip: film}, media.Request{Time: 10, Clip: news}),
			[]float64{0, 0, 0}, 1830, 30, 0, 0,
		},
	} {
		setup := seriesHome(t)
		setup.Buffer = c.buffer
		t.Run(name, func(t *testing.T) {
			underEachPolicy(t, func(t *testing.T, strategy device.Strategy) {
				inBothEngines(t, setup, strategy, c.workload, func(t *testing.T, run *results.Run, near float64) {
					measured, promised := startups(run)
					assert.InDeltaSlice(t, c.waits, promised, 1e-3)
					assert.InDeltaSlice(t, c.waits, measured, near)
					assert.Equal(t, c.line*units.MB, run.Metrics.OriginBytes)
					assert.Equal(t, &results.Ahead{FetchedBytes: c.fetched * units.MB, UsedBytes: c.used * units.MB}, run.Metrics.Ahead)
					assert.EqualValues(t, c.localStarts, run.Metrics.LocalStartRatio)
				})
			})
		})
	}
}

func TestAWantIsHeldOnlyOnceItHasArrived(t *testing.T) {
	// The first viewer takes all of the line until 1800 s, so the want has nothing by then.
	setup := seriesHome(t)
	setup.Network.Broadband = 2 * units.Mbps
	workload := timed(media.Request{Device: 1, Clip: one}, media.Request{Time: 1700, Device: 1, Clip: two})
	inBothEngines(t, setup, domical.Block(), workload, func(t *testing.T, run *results.Run, near float64) {
		assert.InDelta(t, 100, float64(run.Outcomes[1].Startup), near)
		assert.Zero(t, run.Metrics.LocalStartRatio)
		assert.Equal(t, 900*units.MB, run.Metrics.OriginBytes, "the viewer's own stream replaces the want")
	})
}

func TestAWantDoesNotPushOutTheBlockInWhichTheViewerStopped(t *testing.T) {
	// The cache is full with the ten blocks that were played, and Domical thinks least of the last.
	setup := seriesHome(t)
	setup.Storage[1].Total, setup.AheadSpace, setup.Buffer = 300*units.MB, 0.5, 4
	workload := timed(media.Request{Device: 1, Clip: film, Watch: 570. / 1800}, media.Request{Time: 3600, Device: 1, Clip: film, Seek: 570})
	inBothEngines(t, setup, domical.Block(), workload, func(t *testing.T, run *results.Run, _ float64) {
		assert.True(t, run.Outcomes[1].LocalStart)
		assert.Equal(t, &results.Ahead{FetchedBytes: 60 * units.MB, UsedBytes: 60 * units.MB}, run.Metrics.Ahead)
	})
}

func TestNothingIsFetchedAheadUnderRoundsOrWithNoCache(t *testing.T) {
	request := media.Request{Device: 1, Clip: one}
	onlyTheEpisode := func(t *testing.T, run *results.Run, _ float64) {
		assert.Equal(t, 450*units.MB, run.Metrics.OriginBytes)
	}
	inBothEngines(t, seriesHome(t), domical.Block(), inRounds(request), onlyTheEpisode)
	inBothEngines(t, seriesHome(t), policies.None(), timed(request), onlyTheEpisode)
}

// wishing gives a policy wants of its own.
type wishing struct {
	device.Policy
	wants func(device.Request) []device.Want
}

func (w wishing) Wants(request device.Request) []device.Want { return w.wants(request) }

// boxFetches is Domical, with the first minutes of each next episode fetched by the devices that have no viewer.
func boxFetches(length units.Seconds) device.Strategy {
	strategy := domical.Block()
	newPolicy := strategy.New
	strategy.New = func(d *device.Device) device.Policy {
		return wishing{newPolicy(d), func(r device.Request) []device.Want {
			if next := d.Catalog().Next(r.Clip); d.Config().Box && next != media.NoClip {
				return []device.Want{{Clip: next, To: length}}
			}
			return nil
		}}
	}
	return strategy
}

func TestANeighbourIsServedFromWhatABoxFetchedAhead(t *testing.T) {
	setup := seriesHome(t)
	setup.Ahead, setup.Buffer, setup.Boxes = 0, 4, []bool{true, false, false}
	workload := timed(media.Request{Device: 1, Clip: one}, media.Request{Time: 3600, Device: 2, Clip: two})
	inBothEngines(t, setup, boxFetches(90), workload, func(t *testing.T, run *results.Run, _ float64) {
		assert.InDelta(t, 0.2, float64(run.Outcomes[1].Promised), 1e-3, "8 Mbit over two paths of 20 Mbit/s")
		assert.Equal(t, 900*units.MB, run.Metrics.OriginBytes)
		assert.Equal(t, &results.Ahead{FetchedBytes: 30 * units.MB, UsedBytes: 30 * units.MB}, run.Metrics.Ahead)
	})
}

func TestAPolicyWithWantsOnSomeDevicesOnlyIsRefused(t *testing.T) {
	strategy := boxFetches(90)
	everywhere := strategy.New
	strategy.New = func(d *device.Device) device.Policy {
		if d.ID() == 1 {
			return everywhere(d)
		}
		return domical.Block().New(d)
	}
	workload := timed(media.Request{Device: 2, Clip: one})
	_, err := sim.Run(t.Context(), seriesHome(t), strategy, workload, sim.Options{})
	assert.ErrorContains(t, err, "on some devices only")
	_, err = emu.Run(t.Context(), seriesHome(t), strategy, nil, workload, emu.Options{Clock: emu.Virtual})
	assert.ErrorContains(t, err, "on some devices only")
}

type roomMaker func(media.ClipID)

func (f roomMaker) MakeRoom(requested media.ClipID) { f(requested) }

func TestAPolicyGetsNoFreeVideo(t *testing.T) {
	whole := media.BlockSet{{To: 30}}
	for name, cheat := range map[string]func(*device.Device){
		"Played":       func(d *device.Device) { d.Played(match, 30) },
		"PlayedBlocks": func(d *device.Device) { d.PlayedBlocks(match, whole) },
		"Fetched":      func(d *device.Device) { d.Fetched(match, whole[0], whole) },
		"SetHolding":   func(d *device.Device) { d.Home().SetHolding(d.ID(), match, whole) },
	} {
		for when, newPolicy := range map[string]func(*device.Device) device.Policy{
			"making room": func(d *device.Device) device.Policy { return roomMaker(func(media.ClipID) { cheat(d) }) },
			"at the start": func(d *device.Device) device.Policy {
				cheat(d)
				return roomMaker(func(media.ClipID) {})
			},
		} {
			strategy, workload := device.Strategy{Name: "magic", New: newPolicy}, inRounds(media.Request{Device: 1, Clip: film})
			const want = `policy magic: it put clip "match" in a cache without fetching it`
			_, err := sim.Run(t.Context(), smallHome(t, fast()), strategy, workload, sim.Options{})
			assert.ErrorContains(t, err, want, "%s, %s", name, when)
			_, err = emu.Run(t.Context(), smallHome(t, fast()), strategy, nil, workload, emu.Options{Clock: emu.Virtual})
			assert.ErrorContains(t, err, want, "%s, %s, on peers", name, when)
		}
	}
}

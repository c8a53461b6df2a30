package sim_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/device"
	"homenet/domical"
	"homenet/engine"
	"homenet/engine/sim"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

var threeFast = [][]float64{{0, 100, 100}, {100, 0, 100}, {100, 100, 0}}

// filmHome has a line that carries just one stream of its film, which is 900 MB long.
func filmHome(t *testing.T, merge units.Seconds) *engine.Setup {
	other := media.Clip{Name: "other", Rate: 4 * units.Mbps, Length: 30 * units.Minute}
	setup := home(t, 4, threeFast, halfHour(4), other)
	setup.Merge = merge
	return setup
}

func trace(requests ...media.Request) media.Workload {
	return media.Workload{Requests: requests, Timed: true}
}

func waits(run *results.Run) (all []float64) {
	for _, outcome := range run.Outcomes {
		all = append(all, float64(outcome.Wait()))
	}
	return all
}

func TestTwoViewersOfOneFilm(t *testing.T) {
	for _, viewers := range [][2]int32{{1, 2}, {0, 1}, {1, 0}} {
		pair := trace(media.Request{Device: viewers[0]}, media.Request{Device: viewers[1], Time: 600})
		for merge, want := range map[units.Seconds]*results.Merging{0: nil, 599: {}} {
			run := play(t, filmHome(t, merge), domical.Clip(), pair)
			assert.Equal(t, []float64{0, 1200}, waits(run))
			assert.Equal(t, 1800*units.MB, run.Metrics.OriginBytes)
			assert.Equal(t, want, run.Metrics.Merging)
		}
		for _, merge := range []units.Seconds{600, 1500} {
			run := play(t, filmHome(t, merge), domical.Clip(), pair)
			assert.Equal(t, []float64{0, 0}, waits(run))
			assert.Equal(t, 900*units.MB, run.Metrics.OriginBytes)
			assert.Equal(t, &results.Merging{SavedBytes: 900 * units.MB, BufferPeakBytes: 300 * units.MB}, run.Metrics.Merging)
		}
	}
}

func TestFollowersShareOneBuffer(t *testing.T) {
	three := trace(media.Request{Device: 0}, media.Request{Device: 1, Time: 200}, media.Request{Device: 2, Time: 600})
	run := play(t, filmHome(t, 600), domical.Clip(), three)
	assert.Equal(t, &results.Merging{SavedBytes: 1800 * units.MB, BufferPeakBytes: 300 * units.MB}, run.Metrics.Merging)
}

func TestTheWarmUpIsLeftOutOfTheMergingFigures(t *testing.T) {
	setup := filmHome(t, 600)
	setup.WarmUp = 1
	run := play(t, setup, domical.Clip(), trace(
		media.Request{Device: 0}, media.Request{Device: 1, Time: 200}, media.Request{Device: 2, Time: 600},
		media.Request{Device: 1, Clip: 1, Time: 5000}, media.Request{Device: 2, Clip: 1, Time: 5100},
	))
	assert.Equal(t, &results.Merging{SavedBytes: 900 * units.MB, BufferPeakBytes: 50 * units.MB}, run.Metrics.Merging)
}

func TestTheBufferComesOutOfTheGatewaysCache(t *testing.T) {
	// The gateway has cached the other film by the time that the pair begins.
	earlier, first, second := media.Request{Clip: 1}, media.Request{Device: 1, Time: 2000}, media.Request{Device: 2, Time: 2600}
	for name, c := range map[string]struct {
		cache    units.Bytes
		workload media.Workload
		saved    units.Bytes
		keeps    int // whole clips, at the end
	}{
		"room for both":          {1200 * units.MB, trace(earlier, first, second), 900 * units.MB, 1},
		"the clip gives way":     {1199 * units.MB, trace(earlier, first, second), 900 * units.MB, 0},
		"a clip in use stays":    {1199 * units.MB, trace(earlier, first, media.Request{Clip: 1, Time: 2500}, second), 0, 1},
		"just enough":            {300 * units.MB, trace(first, second), 900 * units.MB, 0},
		"the cache is too small": {299 * units.MB, trace(first, second), 0, 0},
	} {
		setup := filmHome(t, 600)
		setup.Storage[0] = device.Storage{Total: c.cache}
		metrics := play(t, setup, domical.Clip(), c.workload).Metrics
		assert.Equal(t, c.saved, metrics.Merging.SavedBytes, name)
		assert.Equal(t, c.keeps, metrics.Devices[0].Holdings.WholeClips, name)
	}
}

func TestAFollowerIsAdmittedAgain(t *testing.T) {
	pair := trace(media.Request{Device: 1}, media.Request{Device: 2, Time: 600})
	for name, c := range map[string]struct {
		event  engine.Event
		waits  float64
		origin units.Bytes
	}{
		// At 900 s the first has 450 MB and the follower 150 MB.
		"the first leaves":         {engine.Event{Kind: engine.Leave, Device: 1}, 0, (450 + 750) * units.MB},
		"admission moves":          {engine.Event{Kind: engine.AdmissionFails}, 0, 900 * units.MB},
		"the buffer is taken away": {engine.Event{Kind: engine.Private, Size: 12 * units.GB}, 900, (900 + 750) * units.MB},
		// The first takes 1800 s more. Only then does the line bring the 300 MB between them, which takes 1200 s for 600 s of film.
		"the line slows": {engine.Event{Kind: engine.LinkRate, Device: linkmodel.Origin, Rate: 2 * units.Mbps}, 2400, 1200 * units.MB},
	} {
		setup := filmHome(t, 600)
		c.event.Time = 900
		setup.Events = []engine.Event{c.event}
		run := play(t, setup, domical.Clip(), pair)
		assert.False(t, run.Outcomes[1].Failed, name)
		assert.InDelta(t, c.waits, float64(run.Outcomes[1].Wait()), 1e-3, name)
		assert.Equal(t, c.origin, run.Metrics.OriginBytes, name)
	}
}

// randomMergingHome is a randomHome with any of the options that bear on merging.
func randomMergingHome(t *testing.T, rng *rand.Rand) (*engine.Setup, media.Workload) {
	setup, workload := randomHome(t, rng)
	setup.Merge = units.Seconds(1 + rng.IntN(1200))
	setup.Buffer = units.Seconds(rng.IntN(2) * rng.IntN(20))
	setup.Sources = []admission.Sources{admission.Holders, admission.Quickest}[rng.IntN(2)]
	return setup, workload
}

// sentBy returns the offset that a transfer has reached at a time.
func sentBy(t admission.Transfer, now units.Seconds) units.Bytes {
	return t.Bytes.From + min(t.Rate.Over(max(now-t.Start, 0)), t.Bytes.Size())
}

// checkMerging wants each merged byte to have crossed the line for the stream
// that it follows, and the buffer's peak to cover all that lay between them.
func (a *audit) checkMerging() {
	const slack = 2 * units.KB // rounding, at the rates of a start-up buffer
	var saved units.Bytes
	for _, v := range a.viewings {
		for _, merged := range v.Transfers() {
			if merged.Feed == nil {
				continue
			}
			saved += merged.Bytes.Size()
			first := a.fetchOf(&v, merged)
			for _, now := range []units.Seconds{merged.Start, (merged.Start + merged.End) / 2, merged.End} {
				between := sentBy(first, now) - sentBy(merged, now)
				require.LessOrEqual(a.t, between, a.metrics.Merging.BufferPeakBytes+slack)
				if now > merged.Start {
					require.GreaterOrEqual(a.t, between, -slack, "request %d is ahead of the first", v.Index)
				}
			}
			require.GreaterOrEqual(a.t, sentBy(first, merged.Start)+slack, min(merged.Bytes.From, first.Bytes.To))
		}
	}
	require.Equal(a.t, saved, a.metrics.Merging.SavedBytes)
	require.LessOrEqual(a.t, a.metrics.Merging.BufferPeakBytes, a.setup.Storage[0].Total)
	if len(a.setup.Events) == 0 {
		require.LessOrEqual(a.t, a.metrics.Merging.BufferPeakBytes, a.setup.Storage[0].Cache())
	}
	require.Equal(a.t, a.devices[0].Config().Storage.Cache(), a.devices[0].Capacity(), "the buffer must be given back")
}

// fetchOf returns the transfer from the origin that a merged one follows, as it really ran.
func (a *audit) fetchOf(v *engine.Viewing, merged admission.Transfer) admission.Transfer {
	for _, first := range a.viewings {
		if first.Index != int(merged.Feed.Ticket) {
			continue
		}
		require.Equal(a.t, v.Clip, first.Clip)
		require.Equal(a.t, v.Round, first.Round)
		for _, t := range first.Transfers() {
			if t.Server == linkmodel.Origin && t.Bytes.From == merged.Feed.Bytes.From {
				require.LessOrEqual(a.t, v.Time-t.Start, a.setup.Merge+1e-3)
				return t
			}
		}
	}
	require.Failf(a.t, "no first stream", "request %d was sent bytes that never crossed the line", v.Index)
	return admission.Transfer{}
}

func TestMergingKeepsEveryPromise(t *testing.T) {
	var merged, cut int
	for seed := range uint64(1000) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 3))
			setup, workload := randomMergingHome(t, rng)
			if seed%4 > 0 {
				setup.Events = randomEvents(rng, setup, workload.Timed)
			}
			a := runAudited(t, setup, learners()[int(seed)%len(learners())], workload)
			a.checkMerging()
			for _, v := range a.viewings {
				assert.False(t, v.Failed && !a.wasCutOff(&v), "request %d failed although the origin reached its viewer", v.Index)
				assert.False(t, v.Stalls > 0 && len(setup.Events) == 0)
				if (admission.Ticket{Transfers: v.Transfers()}).Merged() {
					merged++
					cut += int(v.Stalls)
				}
			}
		})
	}
	assert.Greater(t, merged, 1000)
	assert.Greater(t, cut, 20, "the schedules must cut merged streams")
}

func TestMergingNeverAddsToALonePairsWait(t *testing.T) {
	shorter := 0
	for seed := range uint64(2000) {
		rng := rand.New(rand.NewPCG(seed, 4))
		setup, workload := randomMergingHome(t, rng)
		pair := workload.Requests[:2]
		pair[1].Clip = pair[0].Clip
		pair[0].Device, pair[1].Device = int32(rng.IntN(setup.Devices())), int32(rng.IntN(setup.Devices()))
		if seeker := &pair[rng.IntN(2)]; seed%3 == 0 {
			seeker.Watch, seeker.Seek = 0, units.Seconds(rng.IntN(30))
		}
		workload.Requests = pair
		strategy := learners()[int(seed)%len(learners())]
		merged, err := sim.Run(t.Context(), setup, strategy, workload, sim.Options{})
		require.NoError(t, err)
		setup.Merge = 0
		for i, alone := range play(t, setup, strategy, workload).Outcomes {
			require.Equal(t, alone.Failed, merged.Outcomes[i].Failed, "seed %d", seed)
			require.LessOrEqual(t, merged.Outcomes[i].Wait(), alone.Wait()+1e-4, "seed %d", seed)
			if merged.Outcomes[i].Wait() < alone.Wait()-1 {
				shorter++
			}
		}
	}
	assert.Greater(t, shorter, 100)
}

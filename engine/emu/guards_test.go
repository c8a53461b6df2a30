package emu_test

import (
	"context"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/domical"
	"homenet/engine/emu"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
)

type policyFunc func()

func (f policyFunc) MakeRoom(media.ClipID) { f() }

func TestAPeerThatNeverGoesQuietIsNamed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		defer close(release)
		stuck := device.Strategy{New: func(*device.Device) device.Policy { return policyFunc(func() { <-release }) }}
		options := emu.Options{Clock: emu.Virtual}
		_, err := emu.Run(t.Context(), smallHome(t, fast()), stuck, nil, inRounds(media.Request{Device: 2}), options)
		assert.EqualError(t, err, `device "2" did not go quiet within 30s`)
	})
}

// TestMain checks that these runs leave no goroutine, and so no listener.
func TestAnInterruptedRunReturnsWhatHadFinished(t *testing.T) {
	setup := halfCached(t, uk(0.5), shortClips(60))
	workload := zipfRounds(setup, 1000, 1)
	for _, clock := range []emu.Clock{emu.Wall, emu.Virtual} {
		ctx, cancel := context.WithCancel(t.Context())
		run, err := emu.Run(ctx, setup, domical.Block(), nil, workload, emu.Options{Clock: clock, Speed: 20_000, Progress: func(done, _ int) {
			if done == 8 {
				cancel()
			}
		}})
		require.ErrorIs(t, err, context.Canceled)
		assert.Len(t, run.Outcomes, 8)
		cancel()

		for _, after := range []time.Duration{0, 1, 3, 10, 30, 100} {
			ctx, cancel := context.WithCancel(t.Context())
			time.AfterFunc(after*time.Millisecond, cancel)
			run, err := emu.Run(ctx, setup, domical.Block(), nil, workload, emu.Options{Clock: clock})
			require.ErrorIs(t, err, context.Canceled)
			assert.Zero(t, run.Metrics.Failed, "an interruption is no miss")
		}
	}
}

func TestAHostThatFallsBehindIsReported(t *testing.T) {
	// At this speed a tenth of a millisecond is over a minute.
	setup := halfCached(t, uk(0.25), media.PaperClips(60))
	run, err := emu.Run(t.Context(), setup, domical.Block(), nil, zipfRounds(setup, 1, 1), emu.Options{Speed: emu.MaxSpeed})
	require.NoError(t, err)
	require.Len(t, run.Metrics.Warnings, 1)
	assert.Regexp(t, `could not keep up.*use --speed \d+,`, run.Metrics.Warnings[0])
}

func TestAdviceSuitsTheKindOfLateness(t *testing.T) {
	assert.Empty(t, emu.LagWarnings(results.Lag{Hitch: 29}, 2000))
	assert.Contains(t, emu.LagWarnings(results.Lag{Hitch: 10}, 20_000)[0], "add 200 s to a latency; use --speed 2000,")
	assert.Contains(t, emu.LagWarnings(results.Lag{TimerP50: 600, Hitch: 3000}, 2000)[0], "use --speed 500,")
	assert.Contains(t, emu.LagWarnings(results.Lag{TimerP50: 600, Hitch: 3000}, 1)[0], "use --clock virtual")
}

func TestLimitsAreRefusedWithWhatToChange(t *testing.T) {
	setup := smallHome(t, fast())
	for want, options := range map[string]emu.Options{
		"choose from wall, virtual": {Clock: "sundial"},
		"speed must be from 1":      {Speed: 0.5},
		"not NaN":                   {Speed: math.NaN()},
		"derate must be":            {Derate: -1},
		"needs a trace":             {Traces: []emu.LinkTrace{{From: 0, To: 1}}},
	} {
		assert.ErrorContains(t, emu.Check(setup, options, 1), want)
	}

	// Four listeners and four connections a home, and 64 files to spare.
	assert.NoError(t, emu.CheckWithFiles(setup, emu.Options{}, 3, 100))
	assert.ErrorContains(t, emu.CheckWithFiles(setup, emu.Options{}, 3, 99), "ulimit -n 100")
	assert.NoError(t, emu.CheckWithFiles(setup, emu.Options{Clock: emu.Virtual}, 3, 10))

	large := halfCached(t, linkmodel.Generate(emu.MaxDevices+1, 1), shortClips(6))
	_, err := emu.Run(t.Context(), large, domical.Clip(), nil, inRounds(), emu.Options{})
	assert.ErrorContains(t, err, "use fewer, or `homenet sim`")
}

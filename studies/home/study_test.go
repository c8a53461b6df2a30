package home

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/internal/stats"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/scenarios"
	"homenet/studies"
	"homenet/studies/internal/studytest"
	"homenet/studies/internal/trial"
	"homenet/units"
)

func TestSmallestStudy(t *testing.T) {
	options := studies.Options{Quick: true, Seed: 2}
	study := studytest.Configure(t, New(), "--rounds 20 --days 20 --ahead 1m --trial-rounds 20 --slow-homes 2 --availabilities 1,0")
	e, err := study.measure(t.Context(), options)
	require.NoError(t, err)

	t.Run("the page covers every setting and idea", func(t *testing.T) {
		page := e.page(options)
		for _, figure := range page.Figures[:2] {
			require.Len(t, figure.Series, 15)
			assert.Len(t, figure.Series[14].Points, len(figure.XNames))
		}
		for _, table := range page.Tables {
			for _, row := range table.Rows {
				assert.Len(t, row, len(table.Header), table.Title)
				assert.NotContains(t, row, "NaN", table.Title)
			}
		}
		assert.Equal(t, "0,0.5,1", page.Parameters["availabilities"])
		assert.NotEmpty(t, page.Warnings)
	})

	t.Run("a saving is the difference of the waits", func(t *testing.T) {
		for _, s := range e.settings {
			for _, idea := range ideas() {
				saved := s.savings[idea.name]
				assert.InDelta(t, saved.without-s.wait(idea.method), saved.seconds.Mean, 1e-6, "%v: %s", s, idea.name)
				for _, baseline := range idea.baselines {
					assert.LessOrEqual(t, saved.without, s.wait(baseline), "%v: %s", s, idea.name)
				}
			}
		}
	})

	t.Run("a cell is the run that its name says", func(t *testing.T) {
		s, err := scenarios.Load("uk0.25x")
		require.NoError(t, err)
		size := 10 * units.GB
		s.Seed, s.Rounds, s.WarmUp, s.Policies = 9002, 20, 5, []string{"domical-clip"}
		s.Medium, s.Workload, s.CacheSize, s.Merge = linkmodel.Radio, scenarios.CatchUp, &size, 600
		experiment, err := s.Build(t.Context())
		require.NoError(t, err)
		result, err := experiment.Simulate(t.Context(), scenarios.Options{})
		require.NoError(t, err)
		want, got := result.Sim[0].Metrics, e.setting("uk0.25x", linkmodel.Radio, catchUp).served[withMerge]
		assert.Positive(t, float64(want.Wait.Mean))
		assert.Equal(t, want.Wait, got.Wait)
		assert.Equal(t, want.Merging, got.Merging)
	})

	t.Run("a household's cell is the run that its name says", func(t *testing.T) {
		s, err := scenarios.Load("mesh-home")
		require.NoError(t, err)
		s.Seed, s.Days, s.Policies = 9002, 20, []string{"greedy"}
		s.Broadband, s.Patience, s.Ahead = 10*units.Mbps, 0, 60
		experiment, err := s.Build(t.Context())
		require.NoError(t, err)
		result, err := experiment.Simulate(t.Context(), scenarios.Options{})
		require.NoError(t, err)
		want, got := result.Sim[0].Metrics, e.households[0].served[withAhead(greedy)]
		assert.Positive(t, want.Ahead.UsedBytes)
		assert.Equal(t, want.Wait, got.Wait)
		assert.Equal(t, want.Ahead, got.Ahead)
	})

	t.Run("a household's methods play the same requests, and nobody gives up", func(t *testing.T) {
		for _, h := range e.households {
			for method, served := range h.served {
				assert.Equal(t, h.served[noCache].Requests, served.Requests, "%s: %s", h.name, method)
				assert.Zero(t, served.GaveUp, "%s: %s", h.name, method)
			}
		}
	})

	t.Run("a family's households count on from the seed", func(t *testing.T) {
		slow := e.families[len(e.families)-1]
		s, err := trial.Family{Homes: trial.Slow, Condition: trial.AsIs}.Scenario(9003)
		require.NoError(t, err)
		s.Rounds = 20
		want, err := trial.Play(t.Context(), s)
		require.NoError(t, err)
		assert.Equal(t, want, slow.matches[1])
	})
}

func TestCellsShowOnlyClearDifferences(t *testing.T) {
	for _, c := range []struct {
		without, saved, half float64
		label                string
		colour               results.Number
	}{
		{200, 50, 10, "25", 25},
		{200, -50, 10, "−25", -25},
		{200, 1, 0.5, "0.5", 0.5},
		{200, 50, 60, "~", 0},
		{200, -50, 60, "~", 0},
		{200, 0, 0, "=", 0},
		{0, 0, 0, "=", 0},
		{200, -400, 10, "×3.0", -100},
		{10, -110, 10, "×12", -100},
		{0, -5, 1, ">×99", -100},
	} {
		cell := saving{without: c.without, seconds: stats.Interval{Mean: c.saved, Half: c.half}}.cell(0)
		assert.Equal(t, results.Point{Y: c.colour, Label: c.label}, cell, c)
	}
}

func TestOverloadedOnlyIfNoMethodCopes(t *testing.T) {
	waiting := func(a, b results.Number) *setting {
		return &setting{measured: measured{served: map[string]results.Service{greedy: waited(a), deca: waited(b)}}}
	}
	copes, swamped := waiting(80_000, 1e6), waiting(90_000, 1e6)
	assert.Equal(t, []*setting{copes}, coping([]*setting{swamped, copes}))
}

func TestOneHomeThatMissesFailsATarget(t *testing.T) {
	met, quiet := trial.Match{RivalWait: 100, Wait: 90}, trial.Match{RivalWait: 0.1, Wait: 0.3, CI95: 0.5}
	verdict := func(matches ...trial.Match) results.Verdict {
		e := experiments{families: []*family{{matches: matches}}}
		return e.rivalClaim("", "", 0.9, func(*family) bool { return true }).Verdict
	}
	assert.Equal(t, results.Holds, verdict(met, quiet))
	assert.Equal(t, results.Fails, verdict(met, met, trial.Match{RivalWait: 100, Wait: 91, CI95: 5}))
	assert.Equal(t, results.Fails, verdict(met, met, trial.Match{RivalWait: 0.1, Wait: 3, CI95: 0.5}))
}

func TestAvailabilityNeedsBothHalvesOfItsTarget(t *testing.T) {
	trade := func(availability float64, wait results.Number) trial.Trade {
		return trial.Trade{Availability: availability, Wait: results.Latency{Mean: wait, CI95: results.Number(math.NaN())}}
	}
	domical := trade(0.61, 100)
	assert.Equal(t, results.Holds, availabilityClaim(trade(0.61, 60), domical).Verdict)
	assert.Equal(t, results.Fails, availabilityClaim(trade(0.60, 30), domical).Verdict)
	assert.Equal(t, results.Fails, availabilityClaim(trade(0.70, 61), domical).Verdict)
}

func TestBadParametersAreNamed(t *testing.T) {
	for flag, value := range map[string]string{
		"--days": "19", "--ahead": "0s",
		"--rounds": "19", "--merge": "0s", "--trial-rounds": "-1", "--trial-seeds": "0",
		"--generated-homes": "-1", "--slow-homes": "1001", "--availabilities": "0,1.5",
	} {
		_, err := studytest.Configure(t, New(), flag+"="+value).Run(t.Context(), studies.Options{})
		var bad *input.Error
		require.ErrorAs(t, err, &bad, flag)
		assert.ErrorContains(t, err, flag)
	}
}

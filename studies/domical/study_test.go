package domical

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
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
	"homenet/units"
)

const tiny = "--orders 2 --collision-costs 9 --clips 24 --rounds 90 --short-rounds 60 --replications 2 --households 2 --map-broadband 8 --alphas 0 --cache-ratios 0.1 --link-scales 0.5 --live-devices 2,3 --live-households 2 "

// chain is three devices in a row.
const chain = "0,5,0\n5,0,3\n0,3,0\n"

func linksFlag(t *testing.T, table string) string {
	path := filepath.Join(t.TempDir(), "links.csv")
	require.NoError(t, os.WriteFile(path, []byte(table), 0o600))
	return "--links " + path + " "
}

func designed(t *testing.T, line string) *design {
	s, err := studytest.Configure(t, New(), line).settle(false)
	require.NoError(t, err)
	d, err := newDesign(s, studies.Options{Seed: 1})
	require.NoError(t, err)
	return d
}

func TestResultDependsOnTheSeedAndNotOnTheJobs(t *testing.T) {
	line := tiny + linksFlag(t, chain)
	saved := func(options studies.Options) string {
		page, err := studytest.Configure(t, New(), line).Run(t.Context(), options)
		require.NoError(t, err)
		require.Len(t, page.Claims, 12)
		delete(page.Parameters, "seed")
		text, err := json.Marshal(page)
		require.NoError(t, err)
		return string(text)
	}
	first := saved(studies.Options{Seed: 1, Jobs: 1})
	assert.Equal(t, first, saved(studies.Options{Seed: 1, Jobs: 3}))
	assert.NotEqual(t, first, saved(studies.Options{Seed: 9, Jobs: 2}))
	assert.NotContains(t, first, "reconstruction")
}

func TestFigure1IsTheMeanOfPlainSimulations(t *testing.T) {
	page, err := studytest.Configure(t, New(), tiny+"--gateway 2 --broadband 6").Run(t.Context(), studies.Options{Seed: 4})
	require.NoError(t, err)
	plain := func(settings string) (latency, availability float64) {
		for _, seed := range []string{"4", "5"} {
			s := scenarios.Default()
			for _, setting := range strings.Fields("clips=24 rounds=90 alpha=1 gateway=2 broadband=6 seed=" + seed + " " + settings) {
				key, value, _ := strings.Cut(setting, "=")
				require.NoError(t, s.Set(key, value))
			}
			experiment, err := s.Build(t.Context())
			require.NoError(t, err)
			result, err := experiment.Simulate(t.Context(), scenarios.Options{})
			require.NoError(t, err)
			latency += float64(result.Sim[0].Metrics.Startup.Mean) / 2
			availability += 100 * float64(result.Sim[0].Metrics.Availability) / 2
		}
		return latency, availability
	}
	atAlpha1 := func(id string, series int) float64 {
		figure := page.Figures[slices.IndexFunc(page.Figures, func(f results.Figure) bool { return f.ID == "domical-fig"+id })]
		return float64(figure.Series[series].Points[1].Y)
	}
	for series, policy := range []string{"dcoord", "domical-clip", "domical-clip elite=lru", "domical-clip elite=dynsimple"} {
		for suffix, medium := range map[string]string{"": "independent", "-radio": "radio"} {
			latency, availability := plain("medium=" + medium + " policy=" + policy)
			assert.InEpsilon(t, latency, atAlpha1("1a"+suffix, series), 1e-9, "%s on %s", policy, medium)
			assert.InEpsilon(t, availability, atAlpha1("1b"+suffix, series), 1e-9, "%s on %s", policy, medium)
		}
	}
	assert.Contains(t, strings.Join(page.Notes, " "), "reconstruction")
}

func TestAccessPointAtTheEndOfAChainCutsOffTheFarDevice(t *testing.T) {
	d := designed(t, tiny+linksFlag(t, chain)+"--cache-ratio 0.001")
	for accessPoint, want := range map[int]float64{relayed: 0, 0: 100.0 / 3, 1: 0, 2: 200.0 / 3} {
		m, err := d.play(t.Context(), simulation{d.first.replications[0][0], d.first.base.through(accessPoint)})
		require.NoError(t, err)
		assert.InDelta(t, want, m.failed[0], 1e-9, "through %d", accessPoint)
	}
}

func TestSlowedHouseholdsDifferInShapeAlone(t *testing.T) {
	d := designed(t, "")
	var matrices []*linkmodel.Matrix
	for _, h := range d.generatedSlow[:2] {
		household, err := d.scenario(simulation{h.replications[0][0], h.base}).Household()
		require.NoError(t, err)
		assert.InEpsilon(t, 199*0.25, float64(totalRate(household.Network.Links)/units.Mbps), 1e-9)
		matrices = append(matrices, household.Network.Links)
	}
	assert.NotEqual(t, matrices[0], matrices[1])
}

func TestSurveysHeadlineIsPlayedInFull(t *testing.T) {
	d := designed(t, tiny)
	cell := d.mapped[0][0]
	at := cell.replications[0][0]
	assert.Equal(t, 90, d.scenario(simulation{at, cell.headline()}).Rounds)
	assert.Equal(t, 60, d.scenario(simulation{at, cell.base}).Rounds)
}

func TestShortRunCountsItsWarmUpOnce(t *testing.T) {
	outcomes := make([]results.Outcome, 300)
	for i := range outcomes {
		if outcomes[i].Startup = 10; i < 100 {
			outcomes[i].Startup = 110
		}
	}
	outcomes[200] = results.Outcome{Failed: true, Startup: 1e6}
	assert.InDelta(t, (100*110+900*10)/1000.0, mean(extrapolate(outcomes, 1000)), 1e-9)

	rare := make([]results.Outcome, 300)
	rare[0].Startup = 1800
	estimate := stats.Mean(extrapolate(rare, 1000))
	assert.Negative(t, estimate.Low(), "one early wait is no certain mean")
}

func TestControlTrafficIsSortedByWhoChoseIt(t *testing.T) {
	d := designed(t, tiny)
	exchange, err := d.playLive(t.Context(), liveHome{domicalClip, 5, 8, 1})
	require.NoError(t, err)
	assert.Positive(t, exchange.announcements)
	// Each request changes one cache at most, and the news takes four hops to reach four devices.
	assert.Greater(t, exchange.messages, 1.0)
	assert.LessOrEqual(t, exchange.messages, 4.0)

	directory, err := d.playLive(t.Context(), liveHome{dcoord, 5, 8, 1})
	require.NoError(t, err)
	assert.Zero(t, directory.announcements)
	assert.Positive(t, directory.bytes)
	assert.Positive(t, directory.admission)

	_, err = sortTraffic([]results.Control{{Protocol: "gossip"}}, 1)
	assert.ErrorContains(t, err, "gossip")
}

func TestExtremeParametersStillJudgeEveryClaim(t *testing.T) {
	for _, line := range []string{"--cache-ratio 10 --cache-ratios 10", "--cache-ratio 0.001 --zipf 0 --flat-zipf 0 --map-broadband inf,0.1 --short-rounds 500"} {
		page, err := studytest.Configure(t, New(), tiny+linksFlag(t, "0,1\n9,0\n")+line).Run(t.Context(), studies.Options{Quick: true})
		require.NoError(t, err, line)
		assert.Len(t, page.Claims, 12, line)
		saved, err := json.Marshal(page)
		require.NoError(t, err, line)
		assert.NotRegexp(t, `NaN|Inf|%!`, string(saved), line)
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	for _, line := range []string{
		"--broadband inf", "--map-broadband NaN", "--clips 0", "--zipf -1", "--flat-zipf 9", "--cache-ratio 0", "--alphas 2",
		"--cache-ratios 1,2,3,4,5,6,7,8,9,1,2,3,4", "--link-scales 1", "--rounds 10", "--short-rounds -1", "--replications 1",
		"--households 1", "--live-households 1", "--live-devices 4,4", "--live-devices 4,500", "--gateway attic",
		"--households 1000 --short-rounds 10000",
	} {
		_, err := studytest.Configure(t, New(), line).Run(t.Context(), studies.Options{})
		require.ErrorContains(t, err, strings.Fields(line)[0])
		assert.True(t, input.IsError(err), line)
	}
	_, err := studytest.Configure(t, New(), linksFlag(t, "0,5\n0,0\n")).Run(t.Context(), studies.Options{})
	require.ErrorContains(t, err, `no path leads from "1" to "0"`)
	assert.True(t, input.IsError(err))
}

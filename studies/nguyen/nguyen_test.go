package nguyen

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/studytest"
)

const small = "--periods 2 --clips 5 --library-rates 1 --spaces 50,200 "

func TestFigure4AgreesWithThePoissonFormulas(t *testing.T) {
	page, err := studytest.Configure(t, New(), small+"--rates 1 --replications 100").Run(t.Context(), studies.Options{Seed: 1})
	require.NoError(t, err)
	atTwenty := map[string]float64{}
	for _, series := range page.Figures[0].Series {
		require.EqualValues(t, 20, series.Points[2].X)
		atTwenty[series.Name] = float64(series.Points[2].Y)
	}
	batches := 100 * (1 - 1/math.E)
	assert.InEpsilon(t, 100*100, atTwenty[unicast], 0.03)
	assert.InEpsilon(t, batches*100, atTwenty[batch], 0.03)
	assert.InEpsilon(t, batches*80+20, atTwenty[batchPrefix], 0.03)
	// Over 20 gaps are one minute wide, so the best use of 20 minutes saves 20 streams.
	assert.InDelta(t, atTwenty[batch]-20*100, atTwenty[chandelierPart], 1)
	assert.Greater(t, atTwenty[dmp], atTwenty[chandelierPart])
}

func TestVerdictFollowsTheMeasurements(t *testing.T) {
	s := studytest.Configure(t, New(), "--rates 1")
	for want, dmpCost := range map[results.Verdict]func(quota float64) float64{
		results.Holds:  func(float64) float64 { return 99 },
		results.Partly: func(quota float64) float64 { return 40 + quota },
		results.Fails:  func(float64) float64 { return 100 },
	} {
		r := run{}
		for _, x := range s.quotas() {
			for _, c := range []curve{{experiment: onePeriod, rate: 1}, {experiment: longRun, rate: 1}} {
				r.Set(c.of(batchPrefix), x, 100)
				r.Set(c.of(dmp), x, dmpCost(x))
				r.Set(c.of(dmpRequestRate), x, 0)
			}
		}
		assert.Equal(t, want, s.prefixClaim(runs{r, r}).Verdict)
	}
}

func TestResultDependsOnTheSeedAndNotOnTheJobs(t *testing.T) {
	figures := func(options studies.Options) []results.Figure {
		page, err := studytest.Configure(t, New(), small+"--replications 3").Run(t.Context(), options)
		require.NoError(t, err)
		return page.Figures
	}
	first := figures(studies.Options{Seed: 1, Jobs: 1})
	assert.Equal(t, first, figures(studies.Options{Seed: 1, Jobs: 3}))
	assert.NotEqual(t, first, figures(studies.Options{Seed: 9, Jobs: 1}))
}

func TestExtremeParametersStillJudgeEveryClaim(t *testing.T) {
	for _, line := range []string{"--rates 0.02 --library-rates 0.001", "--length 10 --rates 100,100 --leaves 1", "--clips 1 --zipf 0.5 --spaces 1e7"} {
		page, err := studytest.Configure(t, New(), small+"--replications 2 "+line).Run(t.Context(), studies.Options{})
		require.NoError(t, err, line)
		assert.Len(t, page.Claims, 5, line)
		saved, err := json.Marshal(page)
		require.NoError(t, err, line)
		assert.NotContains(t, string(saved), "NaN", line)
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	for _, line := range []string{
		"--length 0", "--rates NaN", "--rates 0.001 --length 10 --replications 2", "--rates 1,2,3,4,5,6,7,8,9,10,11,12,13", "--periods 1", "--clips -1", "--zipf 2", "--library-rates Inf",
		"--spaces 0", "--leaves 0", "--replications 1", "--replications 10000 --rates 100 --periods 100",
	} {
		_, err := studytest.Configure(t, New(), line).Run(t.Context(), studies.Options{})
		require.ErrorContains(t, err, strings.Fields(line)[0])
		assert.True(t, input.IsError(err), line)
	}
}

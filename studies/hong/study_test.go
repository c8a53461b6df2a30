package hong

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/studytest"
)

const tiny = "--days 3 --warmup-days 1 --audience 0.04 --cache-videos 2 --replications 2 "

func rerun(t *testing.T, line string, options studies.Options) *results.Study {
	page, err := studytest.Configure(t, New(), tiny+line).Run(t.Context(), options)
	require.NoError(t, err, line)
	return page
}

func seriesByFigure(page *results.Study) map[string][]results.Series {
	series := map[string][]results.Series{}
	for _, figure := range page.Figures {
		series[strings.TrimPrefix(figure.ID, "hong-")] = figure.Series
	}
	return series
}

func TestEveryFigureOfThePaperIsDrawn(t *testing.T) {
	drawn := seriesByFigure(rerun(t, "", studies.Options{}))
	for _, number := range strings.Fields("5 6a 6b 7 8a 8b 9 10-5 10-10 10-50 11-5 11-10 11-50") {
		assert.NotEmpty(t, drawn["fig"+number], number)
	}
}

func TestACacheOfEverythingMissesOnlyFirstViewings(t *testing.T) {
	s := studytest.Configure(t, New(), tiny+"--warmup-days 0 --cache-videos 1000")
	var want float64
	for seed := range uint64(2) {
		tv, err := s.generate(t.Context(), seed)
		require.NoError(t, err)
		watched := map[int]bool{}
		for _, r := range tv.Workload.Requests {
			watched[int(r.Clip)] = true
		}
		want += 50 * (1 - float64(len(watched))/float64(len(tv.Workload.Requests)))
	}
	page, err := s.Run(t.Context(), studies.Options{})
	require.NoError(t, err)
	for _, id := range []string{"fig5", "fig7", "other-reading"} {
		for _, series := range seriesByFigure(page)[id] {
			assert.InDelta(t, want, float64(series.Points[3].Y), 1e-9, "%s in %s", series.Name, id)
		}
	}
}

func TestACacheThatNeverFillsIsPointedOut(t *testing.T) {
	assert.Contains(t, rerun(t, "", studies.Options{}).Answer, "too short to fill a cache of 50 videos")
	assert.NotContains(t, rerun(t, "--releases 100 --audience 0.005", studies.Options{}).Answer, "too short")
}

func TestGradualOverwriteSwapsTheTwoReadings(t *testing.T) {
	instant := seriesByFigure(rerun(t, "--gradual-overwrite=false", studies.Options{}))
	gradual := seriesByFigure(rerun(t, "", studies.Options{}))
	assert.Equal(t, instant["fig5"], gradual["other-reading"])
	assert.Equal(t, instant["other-reading"], gradual["fig5"])
	assert.Equal(t, instant["fig7"], gradual["fig7"])
	assert.Greater(t, gradual["fig5"][1].Points[0].Y, instant["fig5"][1].Points[0].Y, "LRU's viewers keep what is evicted")
}

func TestResultDependsOnTheSeedAndNotOnTheJobs(t *testing.T) {
	first := rerun(t, "", studies.Options{Seed: 1, Jobs: 1}).Figures
	assert.Equal(t, first, rerun(t, "", studies.Options{Seed: 1, Jobs: 3}).Figures)
	assert.NotEqual(t, first, rerun(t, "", studies.Options{Seed: 9}).Figures)
}

func TestEveryParameterChangesTheResultAndIsRecorded(t *testing.T) {
	changes := map[string]string{
		"days": "2", "warmup-days": "2", "releases": "5", "popular-share": "0", "audience": "0.02", "cache-videos": "3", "window": "1h",
		"score-a": "0.5", "score-b": "0.01", "score-c": "1", "gradual-overwrite": "false", "replications": "3",
	}
	base, flags := rerun(t, "", studies.Options{}), pflag.NewFlagSet("", pflag.ContinueOnError)
	New().Bind(flags)
	flags.VisitAll(func(flag *pflag.Flag) {
		page := rerun(t, "--"+flag.Name+"="+changes[flag.Name], studies.Options{})
		assert.NotEqual(t, base.Tables[0], page.Tables[0], flag.Name)
		assert.NotEqual(t, base.Parameters[flag.Name], page.Parameters[flag.Name], flag.Name)
	})
}

func TestExtremeParametersStillJudgeEveryClaim(t *testing.T) {
	for _, line := range []string{
		"--audience 0.003 --warmup-days 0", "--cache-videos 1,100000 --window 4m", "--window 10000h --popular-share 1 --audience 0.005",
		"--score-a 0.001 --score-b 10000 --score-c 0.001", "--days 1 --warmup-days 0 --releases 1000 --audience 0.001",
	} {
		page := rerun(t, line, studies.Options{})
		assert.Len(t, page.Claims, 13, line)
		saved, err := json.Marshal(page)
		require.NoError(t, err, line)
		assert.NotRegexp(t, `NaN|Inf|%!`, string(saved), line)
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	for _, line := range []string{
		"--days NaN", "--warmup-days 25", "--releases 0", "--popular-share 2", "--audience Inf", "--cache-videos 0", "--window 0s",
		"--score-a 0", "--score-b -1", "--score-c 1e9", "--replications 1", "--days 1 --warmup-days 0.5 --releases 0.1 --audience 0.001",
	} {
		_, err := studytest.Configure(t, New(), line).Run(t.Context(), studies.Options{})
		require.ErrorContains(t, err, strings.Fields(line)[0])
		assert.True(t, input.IsError(err), line)
	}
}

func BenchmarkQuick(b *testing.B) {
	for b.Loop() {
		_, err := New().Run(b.Context(), studies.Options{Quick: true, Seed: 1, Jobs: 1})
		require.NoError(b, err)
	}
}

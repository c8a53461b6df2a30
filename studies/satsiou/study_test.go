package satsiou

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

const tiny = "--videos 40 --mean-blocks 1500 --cache-blocks 6000 --requests 1500 --gap 900 --shift-every 50 --replications 2 "

func rerun(t *testing.T, line string, options studies.Options) *results.Study {
	page, err := studytest.Configure(t, New(), tiny+line).Run(t.Context(), options)
	require.NoError(t, err, line)
	return page
}

func TestEveryFigureOfThePaperIsDrawn(t *testing.T) {
	var ids []string
	for _, figure := range rerun(t, "", studies.Options{Quick: true}).Figures {
		ids = append(ids, strings.TrimPrefix(figure.ID, "satsiou-fig"))
	}
	assert.Subset(t, ids, strings.Fields("2a 2b 2c 2d 3a 3b 3c 3d 4a 4b 5a 5b"))
}

func TestUniformDemandMissesInProportionToWhatIsNotCached(t *testing.T) {
	// Whatever the policy, a share of x% gives cache A room for x of the 40 prefixes.
	page := rerun(t, "--skew 1 --cache-blocks 3200 --gap 1e5 --requests 10000", studies.Options{Quick: true})
	figure := page.Figures[3]
	require.Equal(t, "satsiou-fig3b", figure.ID)
	for _, series := range figure.Series {
		require.Len(t, series.Points, 3)
		for _, p := range series.Points {
			assert.InDelta(t, 100*(1-p.X/40), float64(p.Y), 3, "%s at %g%%", series.Name, p.X)
		}
	}
}

func TestResultDependsOnTheSeedAndNotOnTheJobs(t *testing.T) {
	first := rerun(t, "", studies.Options{Quick: true, Seed: 1, Jobs: 1}).Figures
	assert.Equal(t, first, rerun(t, "", studies.Options{Quick: true, Seed: 1, Jobs: 3}).Figures)
	assert.NotEqual(t, first, rerun(t, "", studies.Options{Quick: true, Seed: 9}).Figures)
}

func TestEveryParameterChangesTheResultAndIsRecorded(t *testing.T) {
	changes := map[string]string{
		"videos": "30", "mean-blocks": "1000", "requests": "1000", "gap": "300", "skew": "0.5", "shift": "2", "shift-every": "20", "cache-blocks": "9000",
		"prefix-share": "0.15", "prefix-blocks": "16", "segment-blocks": "100", "scan-depth": "1", "replications": "3",
	}
	base, flags := rerun(t, "", studies.Options{Quick: true}), pflag.NewFlagSet("", pflag.ContinueOnError)
	New().Bind(flags)
	flags.VisitAll(func(flag *pflag.Flag) {
		page := rerun(t, "--"+flag.Name+"="+changes[flag.Name], studies.Options{Quick: true})
		assert.NotEqual(t, base.Tables, page.Tables, flag.Name)
		assert.NotEqual(t, base.Parameters[flag.Name], page.Parameters[flag.Name], flag.Name)
	})
}

func TestExtremeParametersStillJudgeEveryClaim(t *testing.T) {
	for _, line := range []string{
		"--requests 5", "--prefix-share 0", "--prefix-share 1", "--videos 4 --mean-blocks 4 --cache-blocks 4",
		"--cache-blocks 1000000000 --shift 1000000", "--gap 0.001 --prefix-blocks 100000", "--mean-blocks 40000 --prefix-blocks 1 --segment-blocks 1",
	} {
		for _, quick := range []bool{false, true} {
			page := rerun(t, "--requests 100 "+line, studies.Options{Quick: quick})
			assert.Len(t, page.Claims, 14, line)
			saved, err := json.Marshal(page)
			require.NoError(t, err, line)
			assert.NotRegexp(t, `NaN|Inf|%!`, string(saved), line)
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	for _, line := range []string{
		"--videos 0", "--mean-blocks 1000000", "--requests -1", "--gap NaN", "--skew 1.5", "--shift 0", "--shift-every 0", "--cache-blocks 0",
		"--prefix-share Inf", "--prefix-blocks 0", "--segment-blocks 0", "--scan-depth 0", "--replications 1",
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

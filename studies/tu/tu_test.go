package tu

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/results"
	"homenet/studies"
	"homenet/units"
)

// small has about 600 GOPs in all.
const small = "--frame-rate 1 --replications 2 "

func withFlags(t *testing.T, line string, more ...string) *Study {
	flags, s := pflag.NewFlagSet("tu", pflag.ContinueOnError), New()
	s.Bind(flags)
	require.NoError(t, flags.Parse(append(strings.Fields(line), more...)))
	return s
}

func terseTrace(t *testing.T, frames int) string {
	path := filepath.Join(t.TempDir(), "steady_terse")
	require.NoError(t, os.WriteFile(path, []byte(strings.Repeat("4800\t40.5\n", frames)), 0o600))
	return path
}

func TestSyntheticVideosMatchTableII(t *testing.T) {
	videos := New().synthesise(1)
	for i, want := range []float64{32.4, 35.1, 98.8, 169.8} {
		var size units.Bytes
		for _, frame := range videos[i].Sizes {
			size += frame
		}
		assert.InDelta(t, want, float64(size)/1e6, 0.05)
	}
	assert.Len(t, videos[3].Sizes, 74*60*30)
}

func TestSteadyTraceRunsFromTheEmptyCachesScoreTo8(t *testing.T) {
	page, err := withFlags(t, "--replications 2 --frames", terseTrace(t, 16*400)).Run(t.Context(), studies.Options{})
	require.NoError(t, err)
	scores := page.Figures[slices.IndexFunc(page.Figures, func(f results.Figure) bool { return f.ID == "tu-fig11c" })]
	for i, empty := range []float64{7.652, 6.259, 4.517} {
		points := scores.Series[i].Points
		assert.InDelta(t, empty, float64(points[0].Y), 2e-3)
		assert.InDelta(t, 8, float64(points[len(points)-1].Y), 1e-9)
	}
	assert.Contains(t, page.Claims[2].Measured, "its check is left out")
}

func TestVerdictFollowsTheMeasurements(t *testing.T) {
	s := New()
	for want, lossPerShift := range map[results.Verdict]float64{results.Holds: 0.001, results.Partly: 0.015, results.Fails: 1} {
		r := run{}
		for _, shift := range shifts() {
			for _, x := range smallCaches() {
				for method, y := range map[string]float64{deca: 7, decaOld: 6, decaInc: 7 - shift*lossPerShift} {
					r.Set(s.long().withShift(shift).of(method), x, y)
				}
			}
		}
		assert.Equal(t, want, s.incrementalClaim(runs{r, r}).Verdict)
	}
}

func TestOnlyTheSeedChangesTheResult(t *testing.T) {
	var figures [3][]results.Figure
	for i, options := range []studies.Options{{Seed: 1, Jobs: 1}, {Seed: 1, Jobs: 2}, {Seed: 9}} {
		page, err := withFlags(t, small).Run(t.Context(), options)
		require.NoError(t, err)
		figures[i] = page.Figures
	}
	assert.Equal(t, figures[0], figures[1])
	assert.NotEqual(t, figures[0], figures[2])
}

func TestExtremeParametersStillJudgeEveryClaim(t *testing.T) {
	for _, s := range []*Study{
		withFlags(t, small+"--gop 1000 --prefixes 98,99,100 --variation 3"),
		withFlags(t, small+"--alpha-v 5 --alpha-g 5 --kx 1 --ky 1e6 --link-ratio 0.01"),
		withFlags(t, small+"--alpha-v 0 --alpha-g 0 --variation 0 --link-ratio 1000"),
		withFlags(t, small+"--frames", terseTrace(t, 1)),
	} {
		page, err := s.Run(t.Context(), studies.Options{})
		require.NoError(t, err)
		saved, err := json.Marshal(page)
		require.NoError(t, err)
		assert.Len(t, page.Claims, 8)
		assert.NotContains(t, string(saved), "NaN")
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	for line, named := range map[string]string{
		"--gop 0": "--gop", "--gop 1": "--gop", "--frame-rate NaN": "--frame-rate", "--variation -1": "--variation",
		"--prefixes 1,5": "--prefixes", "--prefixes 0,1,2": "--prefixes", "--prefixes 5,1,9": "--prefixes",
		"--alpha-v 6": "--alpha-v", "--alpha-g Inf": "--alpha-g", "--kx 0": "--kx", "--ky 0": "--ky", "--link-ratio 0": "--link-ratio",
		"--replications 1": "--replications", "--replications 1001": "--replications", "--frames absent": "absent",
	} {
		_, err := withFlags(t, line).Run(t.Context(), studies.Options{})
		assert.True(t, input.IsError(err), line)
		assert.ErrorContains(t, err, named)
	}
}

package sample

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/internal/stats"
)

func TestLeadIsPairedWithinReplications(t *testing.T) {
	runs := Runs[string]{{}, {}}
	for i, base := range []float64{10, 500} {
		runs[i].Set("a", 1, base+2)
		runs[i].Set("b", 1, base)
	}
	assert.Equal(t, stats.Interval{Mean: 2}, runs.Lead("a", "b", 1))
	assert.EqualValues(t, 255, runs.Line("b", "b", []float64{1}).Points[0].Y)
	assert.Panics(t, func() { runs.Mean("a", 2) })
}

func TestComparisonsUseTheWholeInterval(t *testing.T) {
	var sweep Sweep
	sweep.Add(stats.Interval{Mean: 1, Half: 2}, "wide")
	sweep.Add(stats.Interval{Mean: 2, Half: math.NaN()}, "lone")
	sweep.Add(stats.Interval{Mean: -1, Half: 0.5}, "x=%d", 3)
	sweep.Add(stats.Interval{Mean: 1e-12}, "rounding")
	assert.Equal(t, Tally{false, true, false, false}, sweep.Test(Above, 0))
	assert.Equal(t, Tally{false, false, true, false}, sweep.Test(Below, 0))
	assert.Equal(t, "3 of 4", sweep.Test(Within, 2.5).String())
	assert.Equal(t, "-1.0 ± 0.5 (x=3) to 2.0 (lone)", sweep.Range(1))
	assert.False(t, Tally{}.All())
}

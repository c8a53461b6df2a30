package stats_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"homenet/internal/stats"
)

func TestMeanUsesStudentsT(t *testing.T) {
	// t(0.975, 2) = 4.303 and the standard error is 1/√3.
	assert.Equal(t, "2.000 ± 2.484", stats.Mean([]float64{1, 2, 3}).Text(3))
	assert.Equal(t, "7", stats.Mean([]float64{7}).Text(0))
	assert.True(t, math.IsNaN(stats.Mean(nil).Mean))
}

func TestPairingRemovesSharedNoise(t *testing.T) {
	assert.Equal(t, stats.Interval{Mean: 1}, stats.Paired([]float64{2, 51, 901}, []float64{1, 50, 900}))
}

func TestBatchMeansSeesCorrelation(t *testing.T) {
	series := make([]float64, 2000)
	for i := 1000; i < 2000; i++ {
		series[i] = 1
	}
	// Ten batches of 0 and ten of 1: 2.093 × 0.513 / √20.
	assert.Equal(t, "0.50 ± 0.24", stats.BatchMeans(series).Text(2))
}

func TestQuantileIsNearestRank(t *testing.T) {
	for p, want := range map[float64]float64{0: 1, 0.5: 2, 0.51: 3, 1: 4} {
		assert.Equal(t, want, stats.Quantile([]float64{1, 2, 3, 4}, p), p)
	}
}

func TestWidestHalfBoundsEverySeries(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		xs := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 0, 0, 0, 0, 1, 500}), 2, 90).Draw(t, "values")
		interval := stats.BatchMeans(xs)
		assert.LessOrEqual(t, interval.Half, stats.WidestHalf(interval.Mean, len(xs))+1e-9)
	})
}

package sample

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"homenet/internal/stats"
	"homenet/results"
)

// Ratio is a share or a relative change, measured once in each replication.
// Its arithmetic pairs the replications, and it is shown in per cent.
type Ratio []float64

// Measure takes a ratio from each replication's outcome.
func Measure[T any](outcomes []T, measure func(T) float64) Ratio {
	r := make(Ratio, len(outcomes))
	for i, outcome := range outcomes {
		r[i] = measure(outcome)
	}
	return r
}

// Average returns the mean of some ratios, replication by replication.
func Average(ratios []Ratio) Ratio {
	mean := make(Ratio, len(ratios[0]))
	for _, r := range ratios {
		for i := range r {
			mean[i] += r[i] / float64(len(ratios))
		}
	}
	return mean
}

// Minus returns r − other.
func (r Ratio) Minus(other Ratio) Ratio {
	difference := make(Ratio, len(r))
	for i := range r {
		difference[i] = r[i] - other[i]
	}
	return difference
}

// Over returns r's relative gain on a baseline, r/baseline − 1.
func (r Ratio) Over(baseline Ratio) Ratio { return r.Minus(baseline).per(baseline) }

// Under returns r's relative saving on a baseline, 1 − r/baseline.
func (r Ratio) Under(baseline Ratio) Ratio { return baseline.Minus(r).per(baseline) }

func (r Ratio) per(baseline Ratio) Ratio {
	for i := range r {
		if r[i] != 0 {
			r[i] /= baseline[i]
		}
	}
	return r
}

// Mean returns the mean over the replications.
func (r Ratio) Mean() float64 { return stats.Mean(r).Mean }

// Above reports whether the whole 95% interval is above x.
func (r Ratio) Above(x float64) bool { return Above(stats.Mean(r), x) }

// Below reports whether the whole 95% interval is below x.
func (r Ratio) Below(x float64) bool { return Below(stats.Mean(r), x) }

// Within reports whether the whole 95% interval is within ±x.
func (r Ratio) Within(x float64) bool { return Within(stats.Mean(r), x) }

// Beats reports whether the 95% interval of r − other is above 0.
func (r Ratio) Beats(other Ratio) bool { return r.Minus(other).Above(0) }

// Near reports whether the mean is within a quarter of a figure that a paper quotes.
func (r Ratio) Near(quoted float64) bool { return math.Abs(r.Mean()-quoted) <= math.Abs(quoted)/4 }

// String gives the mean and its 95% interval as a percentage.
func (r Ratio) String() string {
	interval := stats.Mean(r).Scale(100)
	switch {
	case !results.Number(interval.Mean).Defined():
		return "undefined"
	case math.Abs(interval.Mean) >= 100:
		return interval.Text(0) + "%"
	case interval.Half > 0 && interval.Half < 0.05:
		return interval.Text(2) + "%"
	}
	return interval.Text(1) + "%"
}

// At returns the ratio as a figure's point, in per cent.
func (r Ratio) At(x float64) results.Point {
	return Point(x, stats.Mean(r).Scale(100))
}

// Range words the ratios with the least and the greatest mean.
func Range(ratios []Ratio) string {
	byMean := func(a, b Ratio) int { return cmp.Compare(a.Mean(), b.Mean()) }
	return fmt.Sprintf("%v to %v", slices.MinFunc(ratios, byMean), slices.MaxFunc(ratios, byMean))
}

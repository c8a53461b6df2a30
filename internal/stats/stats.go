// Package stats gives the means, intervals and quantiles that results quote.
package stats

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// batches is how many batches BatchMeans cuts a long series into.
const batches = 20

// Interval is a mean with the half-width of its 95% confidence interval.
// Either is NaN when there are too few values to define it.
type Interval struct{ Mean, Half float64 }

// Low returns the interval's lower end.
func (i Interval) Low() float64 { return i.Mean - i.Half }

// High returns the interval's upper end.
func (i Interval) High() float64 { return i.Mean + i.Half }

// Scale returns the interval of the quantity multiplied by k.
func (i Interval) Scale(k float64) Interval { return Interval{i.Mean * k, i.Half * math.Abs(k)} }

// Text prints "mean ± half" with the given number of decimals.
func (i Interval) Text(decimals int) string {
	if math.IsNaN(i.Half) {
		return fmt.Sprintf("%.*f", decimals, i.Mean)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, i.Mean, decimals, i.Half)
}

// Mean returns Student's interval for independent values.
func Mean(xs []float64) Interval {
	switch len(xs) {
	case 0:
		return Interval{math.NaN(), math.NaN()}
	case 1:
		return Interval{xs[0], math.NaN()}
	}
	n := float64(len(xs))
	mean, deviation := stat.MeanStdDev(xs, nil)
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)
	return Interval{mean, t * deviation / math.Sqrt(n)}
}

// Paired returns the interval of a[i] − b[i].
func Paired(a, b []float64) Interval {
	differences := make([]float64, len(a))
	for i := range a {
		differences[i] = a[i] - b[i]
	}
	return Mean(differences)
}

// BatchMeans returns the mean of a correlated series, with an interval from
// the means of 20 consecutive batches.
func BatchMeans(xs []float64) Interval {
	if len(xs) <= batches {
		return Mean(xs)
	}
	means := make([]float64, batches)
	for b := range means {
		means[b] = stat.Mean(xs[b*len(xs)/batches:(b+1)*len(xs)/batches], nil)
	}
	return Interval{stat.Mean(xs, nil), Mean(means).Half}
}

// WidestHalf returns the widest half-width that BatchMeans can give for n
// values of that mean, none of them negative. It is that of one batch holding them all.
func WidestHalf(mean float64, n int) float64 {
	if n < 2 {
		return math.NaN()
	}
	lopsided := make([]float64, min(n, batches))
	// The smallest batch, whose mean would be the largest, has n/len(lopsided) values.
	lopsided[0] = mean * float64(n) / float64(n/len(lopsided))
	return Mean(lopsided).Half
}

// Quantile returns the least of the sorted values that has a share p of them
// at or below it, or NaN if there are none.
func Quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	rank := int(math.Ceil(p*float64(len(sorted)) - 1e-9))
	return sorted[min(max(rank, 1), len(sorted))-1]
}

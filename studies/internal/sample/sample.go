// Package sample keeps what the replications of an experiment measured, and
// turns it into intervals, curves and verdicts.
package sample

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"homenet/internal/stats"
	"homenet/results"
)

// Key names one measurement: a curve and a place along it.
type Key[C comparable] struct {
	Curve C
	X     float64
}

// Run is the measurements of one replication.
type Run[C comparable] map[Key[C]]float64

// Set records a measurement.
func (r Run[C]) Set(curve C, x, y float64) { r[Key[C]{curve, x}] = y }

// At returns a measurement. Asking for one that was never made is a fault in the study.
func (r Run[C]) At(curve C, x float64) float64 {
	y, found := r[Key[C]{curve, x}]
	if !found {
		panic(fmt.Sprintf("sample: %+v was not measured at %v", curve, x))
	}
	return y
}

// Runs is every replication of an experiment.
type Runs[C comparable] []Run[C]

// Of returns the interval of a quantity worked out within each replication, so
// that differences are paired.
func (rs Runs[C]) Of(quantity func(Run[C]) float64) stats.Interval {
	values := make([]float64, len(rs))
	for i, r := range rs {
		values[i] = quantity(r)
	}
	return stats.Mean(values)
}

// Mean returns the interval of one measurement.
func (rs Runs[C]) Mean(curve C, x float64) stats.Interval {
	return rs.Of(func(r Run[C]) float64 { return r.At(curve, x) })
}

// Lead returns the interval of a − b at x.
func (rs Runs[C]) Lead(a, b C, x float64) stats.Interval {
	return rs.Of(func(r Run[C]) float64 { return r.At(a, x) - r.At(b, x) })
}

// Line returns a curve with its error bars.
func (rs Runs[C]) Line(name string, curve C, xs []float64) results.Series {
	line := results.Series{Name: name}
	for _, x := range xs {
		line.Points = append(line.Points, Point(x, rs.Mean(curve, x)))
	}
	return line
}

// Point returns a figure's point with its error bar.
func Point(x float64, y stats.Interval) results.Point {
	return results.Point{X: x, Y: results.Number(y.Mean), CI95: results.Number(y.Half)}
}

// rounding is the largest difference that counts as none.
const rounding = 1e-9

// Above reports whether the whole interval exceeds bound. A lone replication is taken as exact.
func Above(i stats.Interval, bound float64) bool {
	if math.IsNaN(i.Half) {
		i.Half = 0
	}
	return i.Low() > bound+rounding
}

// Below reports whether the whole interval is under bound.
func Below(i stats.Interval, bound float64) bool { return Above(i.Scale(-1), -bound) }

// Within reports whether the whole interval is nearer to 0 than bound.
func Within(i stats.Interval, bound float64) bool { return Above(i, -bound) && Below(i, bound) }

// Sweep is one quantity at several settings, each with a label.
type Sweep []Setting

// Setting is one member of a Sweep.
type Setting struct {
	Label string
	Value stats.Interval
}

// Add appends a setting, labelled as by fmt.Sprintf.
func (s *Sweep) Add(value stats.Interval, format string, args ...any) {
	*s = append(*s, Setting{fmt.Sprintf(format, args...), value})
}

// Tally says which settings of a sweep passed a test.
type Tally []bool

// Test compares each setting with bound, by Above, Below or Within.
func (s Sweep) Test(compare func(stats.Interval, float64) bool, bound float64) Tally {
	passed := make(Tally, len(s))
	for i, setting := range s {
		passed[i] = compare(setting.Value, bound)
	}
	return passed
}

// Add records one more comparison.
func (t *Tally) Add(passed bool) { *t = append(*t, passed) }

// Verdict judges a claim that is made up of the comparisons.
func (t Tally) Verdict() results.Verdict { return results.Judge(t...) }

// Passed returns how many settings passed.
func (t Tally) Passed() int {
	count := 0
	for _, ok := range t {
		if ok {
			count++
		}
	}
	return count
}

// All reports whether there are settings and every one passed.
func (t Tally) All() bool { return len(t) > 0 && t.Passed() == len(t) }

func (t Tally) String() string { return fmt.Sprintf("%d of %d", t.Passed(), len(t)) }

// Text prints the value and its label.
func (s Setting) Text(decimals int) string {
	return fmt.Sprintf("%s (%s)", s.Value.Text(decimals), s.Label)
}

func byMean(a, b Setting) int { return cmp.Compare(a.Value.Mean, b.Value.Mean) }

// Most returns the setting with the greatest mean. The sweep must have one.
func (s Sweep) Most() Setting { return slices.MaxFunc(s, byMean) }

// Range prints the settings with the least and the greatest mean.
func (s Sweep) Range(decimals int) string {
	if len(s) == 0 {
		return "no settings"
	}
	return slices.MinFunc(s, byMean).Text(decimals) + " to " + s.Most().Text(decimals)
}

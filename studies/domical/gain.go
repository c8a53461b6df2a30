package domical

import (
	"homenet/internal/stats"
	"homenet/results"
	"homenet/studies/internal/sample"
)

// negligible is the latency, in seconds, under which a percentage would mislead.
const negligible = 1

func mean(values []float64) float64 { return stats.Mean(values).Mean }

// gain is how much sooner clips start than under a baseline, sample by sample.
type gain struct{ baseline, latency []float64 }

// overDCOORD returns the gain of a trial over DCOORD in the same settings.
func (h *home) overDCOORD(t trial) gain { return h.gain(t, t.under(dcoord)) }

// ofBlocks returns the gain of blocks over whole clips in a trial's settings.
func (h *home) ofBlocks(t trial) gain { return h.gain(t.under(domicalBlock), t) }

func (h *home) gain(t, baseline trial) gain {
	return gain{baseline: h.at(baseline).latency, latency: h.at(t).latency}
}

// inSeconds reports whether both latencies are too short to compare in per cent.
// A baseline of 0 has no percentage either.
func (g gain) inSeconds() bool {
	return max(mean(g.baseline), mean(g.latency)) < negligible || mean(g.baseline) == 0
}

func (g gain) seconds() stats.Interval { return stats.Paired(g.baseline, g.latency) }

func (g gain) sooner() bool { return sample.Above(g.seconds(), 0) }
func (g gain) later() bool  { return sample.Below(g.seconds(), 0) }

// percents returns values whose mean is the gain of the two means in per cent,
// and whose spread is its error by the delta method. A mean of each sample's own
// percentage would be ruled by the batches in which hardly anyone waits.
func (g gain) percents() []float64 {
	base := mean(g.baseline)
	left := mean(g.latency) / base
	values := make([]float64, len(g.baseline))
	for i := range values {
		values[i] = 100 * (1 - left - (g.latency[i]-left*g.baseline[i])/base)
	}
	return values
}

func (g gain) percent() stats.Interval { return stats.Mean(g.percents()) }

func (g gain) savings() []float64 {
	saved := make([]float64, len(g.baseline))
	for i := range saved {
		saved[i] = g.baseline[i] - g.latency[i]
	}
	return saved
}

// exceeds reports whether the gain is clearly greater than another: in per
// cent, or in seconds if either has no percentage.
func (g gain) exceeds(other gain) bool {
	if g.inSeconds() || other.inSeconds() {
		return sample.Above(stats.Paired(g.savings(), other.savings()), 0)
	}
	return sample.Above(stats.Paired(g.percents(), other.percents()), 0)
}

func (g gain) String() string {
	if g.inSeconds() {
		return secondsText(g.seconds()) + " s"
	}
	return g.percent().Text(1) + "%"
}

// point returns the gain in per cent, which is undefined if it is to be read in seconds.
func (g gain) point(x float64) results.Point {
	if g.inSeconds() {
		return results.Point{X: x, Y: results.Undefined()}
	}
	return sample.Point(x, g.percent())
}

// secondsText keeps about three digits.
func secondsText(i stats.Interval) string {
	switch size := max(i.Mean, -i.Mean); {
	case size >= 100:
		return i.Text(0)
	case size >= negligible:
		return i.Text(1)
	}
	return i.Text(3)
}

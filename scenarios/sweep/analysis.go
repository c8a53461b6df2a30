package sweep

import (
	"math"
	"slices"

	"homenet/internal/stats"
	"homenet/results"
)

// Method says where an interval comes from.
type Method string

// The methods.
const (
	// Replications is Student's interval over the seeds.
	Replications Method = "replications"
	// BatchMeans is the interval of one run, from consecutive batches of its requests.
	BatchMeans Method = "batch-means"
)

// Estimate is a mean with the half-width of its 95% interval.
type Estimate struct {
	Mean results.Number `json:"mean"`
	CI95 results.Number `json:"ci95"`
}

// negligible is a difference that rounding alone can cause.
const negligible = 1e-6

// decided reports whether a difference's interval leaves out 0.
func (e Estimate) decided() bool {
	return e.CI95.Defined() && math.Abs(float64(e.Mean)) > max(float64(e.CI95), negligible)
}

// Result sums up the replications of one combination.
type Result struct {
	Values []string `json:"values"` // one for each axis
	// Replications counts the finished seeds, or is 1 if they all gave the same figures.
	Replications int          `json:"replications"`
	Method       Method       `json:"method"`
	Policies     []Means      `json:"policies"`
	Differences  []Difference `json:"differences"` // of each two policies

	combination int
	seedless    bool // several seeds gave the same figures
}

// Means are one policy's figures over the replications. With a single
// replication, only the startup latency and the waits have intervals.
type Means struct {
	Name         string   `json:"name"`
	Startup      Estimate `json:"startup_s"`
	StartupP99   Estimate `json:"startup_p99_s"`
	FailedRatio  Estimate `json:"failed_ratio"`
	HitRatio     Estimate `json:"hit_ratio"`
	ByteHitRatio Estimate `json:"byte_hit_ratio"`
	Availability Estimate `json:"availability"`
	OriginBytes  Estimate `json:"origin_bytes"`
	// Wait is the startup latency plus the stalls. Policies are ranked by it.
	Wait            Estimate `json:"wait_s"`
	WaitP99         Estimate `json:"wait_p99_s"`
	SeekWait        Estimate `json:"seek_wait_s"`
	StartedWithin2s Estimate `json:"started_within_2s"`
	// Merging is nil unless the gateway merges fetches at some point of the sweep.
	Merging *MergingMeans `json:"merge,omitempty"`

	GaveUpRatio     Estimate `json:"gave_up_ratio"`
	LocalStartRatio Estimate `json:"local_start_ratio"`
	// Ahead is nil unless devices fetch ahead at some point of the sweep.
	Ahead *AheadMeans `json:"ahead,omitempty"`

	unplayed Estimate // the share that gave up or failed
}

// Difference is how much longer viewers waited under policy A than under B, on
// the requests that both played.
type Difference struct {
	A     string         `json:"a"`
	B     string         `json:"b"`
	Value results.Number `json:"difference_s"`
	CI95  results.Number `json:"ci95"` // half-width, paired
	// Unplayed is how much larger the share that gave up or failed is under A. It is set
	// if some viewer of the combination gave up under either, and then ranks them first.
	Unplayed *Estimate `json:"unplayed,omitempty"`
}

func (d Difference) estimate() Estimate { return Estimate{d.Value, d.CI95} }

// unplayed is a pair's difference in the share that gave up or failed. If nobody gave up, it has no interval.
func (r Result) unplayed(d Difference) Estimate {
	if d.Unplayed != nil {
		return *d.Unplayed
	}
	share := func(policy string) results.Number {
		return r.Policies[slices.IndexFunc(r.Policies, func(m Means) bool { return m.Name == policy })].unplayed.Mean
	}
	return Estimate{share(d.A) - share(d.B), results.Undefined()}
}

// contested reports whether both policies are contenders.
func (d Difference) contested() bool { return !isYardstick(d.A) && !isYardstick(d.B) }

// ahead names the policy that clearly does better, or is "". The share that gave
// up or failed decides, and the wait where those do not clearly differ.
func (d Difference) ahead() string {
	deciding := d.estimate()
	if d.Unplayed != nil && d.Unplayed.decided() {
		deciding = *d.Unplayed
	}
	switch {
	case !deciding.decided():
		return ""
	case deciding.Mean < 0:
		return d.A
	}
	return d.B
}

func (r *Record) analyse() []Result {
	all, merges, fetchesAhead := []Result{}, r.merges(), r.fetchesAhead()
	for rest := r.Points; len(rest) > 0; {
		combination, n := r.combinationOf(rest[0].Index), 1
		for n < len(rest) && r.combinationOf(rest[n].Index) == combination {
			n++
		}
		all, rest = append(all, summarise(combination, rest[:n], merges, fetchesAhead)), rest[n:]
	}
	return all
}

func summarise(combination int, points []Point, merges, fetchesAhead bool) Result {
	first := points[0]
	result := Result{Values: first.Values, Method: Replications, Differences: []Difference{}, combination: combination}
	// Seeds that change nothing, as with a file of requests, would give an interval of 0.
	if !slices.ContainsFunc(points[1:], func(p Point) bool { return !sameFigures(p, first) }) {
		result.Method, result.seedless, points = BatchMeans, len(points) > 1, points[:1]
	}
	result.Replications = len(points)
	for i, policy := range first.Policies {
		mean := func(of func(Measures) results.Number) Estimate {
			return across(points, func(p Point) Estimate { return Estimate{of(p.Policies[i]), results.Undefined()} })
		}
		meanOf := func(of func(Measures) results.Latency) Estimate {
			return across(points, func(p Point) Estimate { return Estimate{of(p.Policies[i]).Mean, of(p.Policies[i]).CI95} })
		}
		result.Policies = append(result.Policies, Means{
			Name:         policy.Name,
			Startup:      meanOf(func(m Measures) results.Latency { return m.Startup }),
			StartupP99:   mean(func(m Measures) results.Number { return m.Startup.P99 }),
			FailedRatio:  mean(func(m Measures) results.Number { return m.share(m.Failed) }),
			HitRatio:     mean(func(m Measures) results.Number { return m.HitRatio }),
			ByteHitRatio: mean(func(m Measures) results.Number { return m.ByteHitRatio }),
			Availability: mean(func(m Measures) results.Number { return m.Availability }),
			OriginBytes:  mean(func(m Measures) results.Number { return results.Number(m.OriginBytes) }),

			Wait:            meanOf(func(m Measures) results.Latency { return m.Wait }),
			WaitP99:         mean(func(m Measures) results.Number { return m.Wait.P99 }),
			SeekWait:        meanOf(func(m Measures) results.Latency { return m.SeekWait }),
			StartedWithin2s: mean(func(m Measures) results.Number { return m.StartedWithin2s }),

			GaveUpRatio:     mean(func(m Measures) results.Number { return m.share(m.GaveUp) }),
			LocalStartRatio: mean(func(m Measures) results.Number { return m.LocalStartRatio }),
			unplayed:        mean(func(m Measures) results.Number { return m.share(m.GaveUp + m.Failed) }),
		})
		if fetchesAhead {
			result.Policies[i].Ahead = &AheadMeans{mean(Measures.fetchedAhead), mean(Measures.usedAhead), mean(Measures.neverPlayed)}
		}
		if merges {
			result.Policies[i].Merging = &MergingMeans{Saved: mean(Measures.saved), BufferPeak: mean(Measures.bufferPeak)}
		}
	}
	for i, pair := range first.Comparisons {
		e := across(points, func(p Point) Estimate { return Estimate{p.Comparisons[i].Difference, p.Comparisons[i].CI95} })
		result.Differences = append(result.Differences, Difference{pair.A, pair.B, e.Mean, e.CI95, unplayedAcross(points, i)})
	}
	return result
}

func (m Measures) share(requests int) results.Number {
	return results.Number(requests) / results.Number(m.Requests)
}

// unplayedAcross returns the difference between a pair's shares unplayed, or nil if nobody gave up at any of the points.
func unplayedAcross(points []Point, pair int) *Estimate {
	if !slices.ContainsFunc(points, func(p Point) bool { return p.Comparisons[pair].Unplayed != nil }) {
		return nil
	}
	e := across(points, func(p Point) Estimate {
		c := p.Comparisons[pair]
		if c.Unplayed == nil { // under this seed, only failures can differ
			return Estimate{Mean: p.Policies[0].share(c.FailedOnlyA - c.FailedOnlyB)}
		}
		return Estimate{c.Unplayed.Difference, c.Unplayed.CI95}
	})
	return &e
}

// across returns a lone point's own estimate, or else Student's over the points that define one.
func across(points []Point, of func(Point) Estimate) Estimate {
	if len(points) == 1 {
		return of(points[0])
	}
	var values []float64
	for _, point := range points {
		if mean := of(point).Mean; mean.Defined() {
			values = append(values, float64(mean))
		}
	}
	interval := stats.Mean(values)
	return Estimate{results.Number(interval.Mean), results.Number(interval.Half)}
}

// sameFigures compares two points by their cells, in which undefined figures are equal.
func sameFigures(a, b Point) bool {
	return slices.EqualFunc(a.Policies, b.Policies, func(x, y Measures) bool {
		return slices.Equal(x.cells(true, true), y.cells(true, true))
	})
}

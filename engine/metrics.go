package engine

import (
	"cmp"
	"math"
	"slices"

	"homenet/device"
	"homenet/internal/stats"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// How many single cases a summary keeps.
const (
	keptStalls = 50
	keptPairs  = 500
)

// tally collects the outcomes of one viewer, or of all.
type tally struct {
	results.Service
	startups []float64
}

func (t *tally) add(outcome results.Outcome) {
	if t.Requests++; outcome.Failed {
		t.Failed++
		return
	}
	t.startups = append(t.startups, float64(outcome.Startup))
	t.Stalls += int(outcome.Stalls)
	t.Stalled += outcome.Stalled
}

// service completes the figures, and leaves the startups sorted.
func (t *tally) service(sum traffic, unused results.Number) results.Service {
	s, mean := t.Service, stats.BatchMeans(t.startups)
	slices.Sort(t.startups)
	quantile := func(p float64) results.Number { return results.Number(stats.Quantile(t.startups, p)) }
	s.Startup = results.Latency{
		Mean: results.Number(mean.Mean), CI95: results.Number(mean.Half),
		P50: quantile(0.5), P95: quantile(0.95), P99: quantile(0.99), Max: quantile(1),
	}
	s.HitRatio, s.ByteHitRatio = ratio(min(sum.hits, s.Requests), s.Requests), ratio(sum.local, sum.wanted)
	s.MeanHops, s.WirelessBytes, s.OriginBytes = ratio(sum.wireless, sum.streamed), sum.wireless, sum.origins
	s.UnusedCacheBytes = unused
	return s
}

func ratio[T ~int | ~int64 | ~float64](part, whole T) results.Number {
	if whole == 0 {
		return results.Undefined()
	}
	return results.Number(float64(part) / float64(whole))
}

func (r *Recorder) metrics(run *results.Run, devices []*device.Device) results.Metrics {
	home, viewers := tally{startups: make([]float64, 0, len(run.Outcomes))}, make([]tally, len(r.viewers))
	for i, outcome := range run.Outcomes {
		home.add(outcome)
		viewers[run.Requests[i].Device].add(outcome)
	}
	m := results.Metrics{
		Availability: r.caches.availability(), LinkUse: r.links.use(),
		WorstRound: r.worst.round(r.setup), Events: r.events, LongestStalls: longest(r.stalls),
	}
	var sum traffic
	var unused results.Number
	for id, t := range r.viewers {
		m.Devices = append(m.Devices, results.DeviceMetrics{
			Name: r.setup.Name(id), Service: viewers[id].service(t, r.caches.unusedBy(id)), Holdings: holdings(devices[id]),
		})
		sum = traffic{
			sum.hits + t.hits, sum.wanted + t.wanted, sum.local + t.local,
			sum.streamed + t.streamed, sum.wireless + t.wireless, sum.origins + t.origins,
		}
		unused += r.caches.unusedBy(id)
	}
	m.Service = home.service(sum, unused)
	m.Distribution = distribution(home.startups)
	return m
}

// distribution gives the share that started at once, then 100 even steps
// through those that waited, since they are often few.
func distribution(sorted []float64) []results.Quantile {
	quantiles := []results.Quantile{}
	atOnce, _ := slices.BinarySearch(sorted, math.SmallestNonzeroFloat64)
	for step, last := 0, 0; step <= 100; step++ {
		if count := atOnce + (len(sorted)-atOnce)*step/100; count > last {
			last = count
			quantiles = append(quantiles, results.Quantile{
				Share: float64(count) / float64(len(sorted)), Startup: units.Seconds(sorted[count-1]),
			})
		}
	}
	return quantiles
}

func longest(stalls []results.Stall) []results.Stall {
	stalls = slices.Clone(stalls)
	slices.SortStableFunc(stalls, func(a, b results.Stall) int { return cmp.Compare(b.Length, a.Length) })
	stalls = stalls[:min(len(stalls), keptStalls)]
	slices.SortStableFunc(stalls, func(a, b results.Stall) int { return cmp.Or(a.Round-b.Round, cmp.Compare(a.Time, b.Time)) })
	return stalls
}

func holdings(d *device.Device) results.Holdings {
	elite := d.EliteUsed()
	h := results.Holdings{Private: d.Config().Storage.Private, Elite: elite, Collaborative: d.Used() - elite, Free: -d.Excess()}
	for _, clip := range d.Clips() {
		if d.Held(clip).Covers(media.Span{To: d.Catalog().Blocks(clip)}) {
			h.WholeClips++
		} else {
			h.PartClips++
		}
	}
	return h
}

// Check compares the startup latencies with the promised ones.
func (r *Recorder) Check() results.Check {
	var pairs []results.Pair
	var gaps, biases []float64
	for i, outcome := range r.outcomes {
		if r.state[i] == streamedUnbroken {
			bias := float64(outcome.Startup - outcome.Promised)
			gaps, biases = append(gaps, math.Abs(bias)), append(biases, bias)
			pairs = append(pairs, results.Pair{Promised: outcome.Promised, Measured: outcome.Startup})
		}
	}
	slices.Sort(gaps)
	check := results.Check{
		Requests: len(pairs), MeanBias: results.Number(stats.Mean(biases).Mean),
		MedianGap: results.Number(stats.Quantile(gaps, 0.5)), P95Gap: results.Number(stats.Quantile(gaps, 0.95)),
		MaxGap: results.Number(stats.Quantile(gaps, 1)), Pairs: make([]results.Pair, min(len(pairs), keptPairs)),
	}
	for i := range check.Pairs {
		check.Pairs[i] = pairs[i*len(pairs)/len(check.Pairs)]
	}
	return check
}

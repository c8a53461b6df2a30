package engine

import (
	"cmp"
	"math"
	"slices"
	"sort"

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

// mostPeriods is how many parts a run is cut into, to show its wait over time.
const mostPeriods = 40

// rounding is an error that floating point alone can put into a time.
const rounding units.Seconds = 1e-9

// warmingUp reports whether a request, by its place in the workload, is left out of the figures.
func (r *Recorder) warmingUp(index int) bool {
	return r.setup.WarmUp > 0 && r.roundOf(index) < r.setup.WarmUp
}

// roundOf returns the round of a request, counted from the workload's first.
// In a timed trace, a round is as many requests as there are devices that watch.
func (r *Recorder) roundOf(index int) int { return r.setup.roundOf(r.workload, index) }

func (s *Setup) roundOf(workload media.Workload, index int) int {
	if workload.Timed {
		return index / s.Watchers()
	}
	return int(workload.Requests[index].Round - workload.Requests[0].Round)
}

// WarmUpRequests returns how many of a workload's first requests are left out of the figures.
func (s *Setup) WarmUpRequests(workload media.Workload) int {
	return sort.Search(len(workload.Requests), func(i int) bool { return s.roundOf(workload, i) >= s.WarmUp })
}

// tally collects the outcomes of one viewer, or of all.
type tally struct {
	results.Service
	prompt      int // the requests that started within results.PromptStart
	localStarts int
	startups    []float64

	// Most runs have neither stalls nor seeks, so these list only the exceptions.
	stalls []stallTotal
	seeks  []int // places in startups
}

// stallTotal is the stalls of the request at a place in tally.startups.
type stallTotal struct {
	place  int
	length units.Seconds
}

func (t *tally) add(request media.Request, outcome results.Outcome) {
	t.Requests++
	if request.Seek > 0 {
		t.Seeks++
	}
	if outcome.Failed {
		t.Failed++
		if outcome.SwitchedOff {
			t.SwitchedOff++
		}
		return
	}
	if request.Seek > 0 {
		t.seeks = append(t.seeks, len(t.startups))
	}
	if outcome.Stalled > 0 {
		t.stalls = append(t.stalls, stallTotal{len(t.startups), outcome.Stalled})
	}
	if outcome.GaveUp {
		t.GaveUp++
	} else if outcome.Startup <= results.PromptStart+rounding {
		t.prompt++
	}
	if outcome.LocalStart && !outcome.GaveUp {
		t.localStarts++
	}
	t.startups = append(t.startups, float64(outcome.Startup))
	t.Stalls += int(outcome.Stalls)
	t.Stalled += outcome.Stalled
}

// service completes the figures, and leaves the startups sorted.
func (t *tally) service(sum traffic, unused results.Number) results.Service {
	s := t.Service
	if len(t.stalls) == 0 && len(t.seeks) == 0 {
		s.Startup, s.SeekWait = latency(t.startups), latency(nil)
		s.Wait, s.OpeningWait = s.Startup, s.Startup
	} else {
		all, opening, seeking := t.waits()
		s.Startup, s.Wait = latency(t.startups), latency(all)
		s.OpeningWait, s.SeekWait = latency(opening), latency(seeking)
	}
	s.StartedWithin2s = ratio(t.prompt, s.Requests)
	s.LocalStartRatio = ratio(t.localStarts, s.Requests)
	s.HitRatio, s.ByteHitRatio = ratio(min(sum.hits, s.Requests), s.Requests), ratio(sum.local, sum.wanted)
	s.MeanHops, s.WirelessBytes, s.OriginBytes = ratio(sum.wireless, sum.streamed), sum.wireless, sum.origins
	s.UnusedCacheBytes = unused
	return s
}

// waits returns the whole waits in the order of their requests: all of them,
// those at a clip's start, and those after a seek.
func (t *tally) waits() (all, opening, seeking []float64) {
	all = slices.Clone(t.startups)
	for _, stall := range t.stalls {
		all[stall.place] += float64(stall.length)
	}
	for place, wait := range all {
		if next := len(seeking); next < len(t.seeks) && t.seeks[next] == place {
			seeking = append(seeking, wait)
		} else {
			opening = append(opening, wait)
		}
	}
	return all, opening, seeking
}

// latency sums up times that are in the order of their requests, and leaves them sorted.
func latency(times []float64) results.Latency {
	mean := stats.BatchMeans(times)
	slices.Sort(times)
	quantile := func(p float64) results.Number { return results.Number(stats.Quantile(times, p)) }
	return results.Latency{
		Mean: results.Number(mean.Mean), CI95: results.Number(mean.Half),
		P50: quantile(0.5), P95: quantile(0.95), P99: quantile(0.99), Max: quantile(1),
	}
}

func ratio[T ~int | ~int64 | ~float64](part, whole T) results.Number {
	if whole == 0 {
		return results.Undefined()
	}
	return results.Number(float64(part) / float64(whole))
}

func (r *Recorder) metrics(run *results.Run, held []results.Holdings) results.Metrics {
	home, viewers := tally{startups: make([]float64, 0, len(run.Outcomes))}, make([]tally, len(r.viewers))
	warmUp, byPlayer := min(r.setup.WarmUpRequests(r.workload), len(run.Outcomes)), 0
	for i := warmUp; i < len(run.Outcomes); i++ {
		request, outcome := run.Requests[i], run.Outcomes[i]
		home.add(request, outcome)
		viewers[request.Device].add(request, outcome)
		if outcome.ByPlayer && !outcome.Failed {
			byPlayer++
		}
	}
	m := results.Metrics{
		WarmUpRequests: warmUp, ByPlayer: byPlayer, WaitOverRun: r.periods(run.Outcomes),
		Availability: r.caches.availability(), LinkUse: r.links.use(),
		WorstRound: r.worst.round(r.setup), Events: r.events, LongestStalls: longest(r.stalls),
	}
	m.LongestWaits, m.SpacesOverRun = r.longest.named(r.setup, len(run.Outcomes)), r.spaces.until(held)
	m.CutStreams, run.HardRounds = r.worst.cutStreams(r.setup), r.worst.rounds(r.setup)
	if warmUp > 0 && warmUp < len(run.Requests) {
		m.WarmUp = &results.WarmUp{Rounds: r.setup.WarmUp, End: run.Requests[warmUp].Time}
	}
	var sum traffic
	var unused results.Number
	for id, t := range r.viewers {
		m.Devices = append(m.Devices, results.DeviceMetrics{
			Name: r.setup.Name(id), Service: viewers[id].service(t, r.caches.unusedBy(id)), Holdings: held[id],
		})
		sum = traffic{
			sum.hits + t.hits, sum.wanted + t.wanted, sum.local + t.local,
			sum.streamed + t.streamed, sum.wireless + t.wireless, sum.origins + t.origins,
		}
		unused += r.caches.unusedBy(id)
	}
	m.Service = home.service(sum, unused)
	if r.setup.Merge > 0 {
		merging := r.merging
		m.Merging = &merging
	}
	m.Distribution = distribution(home.startups)
	return m
}

// periods gives the mean wait in equal parts of a run, its warm-up included. The last part may be shorter.
func (r *Recorder) periods(outcomes []results.Outcome) []results.Period {
	if len(outcomes) == 0 {
		return nil
	}
	rounds := r.roundOf(len(outcomes)-1) + 1
	length := (rounds-1)/mostPeriods + 1
	periods := make([]results.Period, (rounds-1)/length+1)
	waited := make([]float64, len(periods))
	for i, outcome := range outcomes {
		part := r.roundOf(i) / length
		if r.workload.Timed && i == part*length*r.setup.Watchers() {
			periods[part].Time = r.workload.Requests[i].Time
		}
		if !outcome.Failed {
			periods[part].Played++
			waited[part] += float64(outcome.Wait())
		}
	}
	for part := range periods {
		p := &periods[part]
		p.FirstRound, p.Rounds = part*length, min(length, rounds-part*length)
		p.MeanWait = ratio(waited[part], float64(p.Played))
	}
	return periods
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

// Check compares the startup latencies with the promised ones. It leaves out
// those that a player measured, which include its own buffering.
func (r *Recorder) Check() results.Check {
	var pairs []results.Pair
	var gaps, biases []float64
	for i, outcome := range r.outcomes {
		if r.state[i] == streamedUnbroken && !r.warmingUp(i) && !outcome.ByPlayer {
			bias := float64(outcome.Wait() - outcome.Promised)
			gaps, biases = append(gaps, math.Abs(bias)), append(biases, bias)
			pairs = append(pairs, results.Pair{Promised: outcome.Promised, Measured: outcome.Wait()})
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

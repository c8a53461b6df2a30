package hong

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"homenet/internal/input"
	"homenet/media"
	proxy "homenet/proxy/hong"
	"homenet/studies"
	"homenet/studies/internal/sample"
	"homenet/units"
)

// The cache sizes of the paper's Figure 10, in videos.
const small, medium, large = 5, 10, 50

func detailed() []int { return []int{small, medium, large} }

// grain is what is cached as one, in minutes.
type grain int

const (
	whole  grain = 120
	chunks grain = 1
)

const chunkCount = int(whole / chunks)

func policies() []proxy.Policy  { return []proxy.Policy{proxy.CC, proxy.LRU, proxy.LFU, proxy.HR} }
func baselines() []proxy.Policy { return []proxy.Policy{proxy.LRU, proxy.LFU} }

// trial is one cache.
type trial struct {
	policy  proxy.Policy
	grain   grain
	videos  int
	window  units.Seconds
	scoring proxy.Scoring
}

// experiments is every run of the study and, once run, what each found.
type experiments struct {
	Study
	probes   []trial // the grains and sizes at which parameters are varied
	windows  []units.Seconds
	variants []variant

	trials []trial
	found  map[trial][]proxy.Stats // by seed
}

type variant struct {
	name    string
	scoring proxy.Scoring
}

func plan(s Study, quick bool) *experiments {
	e := &experiments{Study: s}
	sizes := slices.Sorted(slices.Values(slices.Concat(s.sizes, detailed())))
	if quick {
		sizes = slices.Concat(sizes[:1], detailed(), sizes[len(sizes)-1:])
		e.days, e.warmup, e.replications = s.days/5, s.days/10, min(s.replications, 3)
	}
	e.sizes = slices.Compact(sizes)
	for _, g := range []grain{chunks, whole} {
		for _, videos := range e.sizes {
			for _, policy := range policies() {
				e.trials = append(e.trials, e.trial(policy, g, videos))
			}
		}
	}

	e.probes = []trial{e.trial("", whole, small), e.trial("", whole, large), e.trial("", chunks, medium)}
	window := e.probes[0].window
	e.windows = []units.Seconds{window / 4, window / 2, window, 2 * window, 4 * window}
	a, b, c := s.scoring.A, s.scoring.B, s.scoring.C
	e.variants = []variant{
		{"A halved", proxy.Scoring{A: a / 2, B: b, C: c}}, {"A doubled", proxy.Scoring{A: 2 * a, B: b, C: c}},
		{"B halved", proxy.Scoring{A: a, B: b / 2, C: c}}, {"B doubled", proxy.Scoring{A: a, B: 2 * b, C: c}},
		{"C halved", proxy.Scoring{A: a, B: b, C: c / 2}}, {"C doubled", proxy.Scoring{A: a, B: b, C: 2 * c}},
	}
	for _, probe := range e.probes {
		for _, w := range e.windows {
			if w != window {
				e.trials = append(e.trials, probe.lfu(w))
			}
		}
		for _, v := range e.variants {
			e.trials = append(e.trials, probe.cc(v.scoring))
		}
	}
	return e
}

func (e *experiments) trial(policy proxy.Policy, g grain, videos int) trial {
	return trial{policy, g, videos, units.Seconds(e.window.Seconds()), e.scoring}
}

func (t trial) lfu(window units.Seconds) trial {
	t.policy, t.window = proxy.LFU, window
	return t
}

func (t trial) cc(scoring proxy.Scoring) trial {
	t.policy, t.scoring = proxy.CC, scoring
	return t
}

func (s *Study) generate(ctx context.Context, seed uint64) (*media.CatchUpTV, error) {
	service := s.service
	service.Duration = units.Seconds(s.days) * units.Day
	return media.CatchUp(ctx, service, rand.New(rand.NewPCG(seed, 0)))
}

func (e *experiments) run(ctx context.Context, options studies.Options) error {
	warmup := units.Seconds(e.warmup) * units.Day
	e.found = map[trial][]proxy.Stats{}
	// One seed at a time, so that only one workload is in memory.
	for seed := range e.replications {
		tv, err := e.generate(ctx, options.Seed+uint64(seed))
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return input.Errorf("--days", 0, "%w", err)
		}
		if requests := tv.Workload.Requests; requests[len(requests)-1].Time < warmup {
			return input.Errorf("--days", 0, "no request came after the warm-up; give more days or a larger audience")
		}
		batch := options
		if options.Progress != nil {
			batch.Progress = func(done, total int) { options.Progress(seed*total+done, e.replications*total) }
		}
		found, err := studies.Map(ctx, batch, len(e.trials), func(ctx context.Context, i int) (proxy.Stats, error) {
			return e.trials[i].play(ctx, tv, warmup)
		})
		if err != nil {
			return err
		}
		for i, t := range e.trials {
			e.found[t] = append(e.found[t], found[i])
		}
	}
	return nil
}

func (t trial) play(ctx context.Context, tv *media.CatchUpTV, warmup units.Seconds) (proxy.Stats, error) {
	size, length := tv.Clips[0].Size(), tv.Clips[0].Length
	config := proxy.Defaults(t.policy, t.grain == chunks, size*units.Bytes(t.videos))
	config.Window, config.Scoring, config.Videos, config.Warmup = t.window, t.scoring, float64(t.videos), warmup
	config.GradualOverwrite = false // one run then gives both readings; see foundRatio
	config.Rate = func(object uint64, at units.Seconds) float64 { return tv.Demand[object].PerDay(at) }
	cache, err := proxy.New(config)
	if err != nil {
		return proxy.Stats{}, err
	}
	for _, r := range tv.Workload.Requests {
		if err := ctx.Err(); err != nil {
			return proxy.Stats{}, err
		}
		if err := cache.Request(media.Viewing{Object: uint64(r.Clip), Time: r.Time, Size: size, Length: length}); err != nil {
			return proxy.Stats{}, err
		}
	}
	cache.Finish()
	return cache.Stats(), nil
}

func slotHitRatio(s proxy.Stats) float64 { return s.Slots().HitRatio() }

// foundRatio is a whole-video cache's hit ratio if overwriting is gradual: it
// begins at the victim's start, so it never catches up with a viewer.
func foundRatio(s proxy.Stats) float64 { return float64(s.Found) / float64(s.Requests) }

// otherReading returns the same runs, counted with the opposite of --gradual-overwrite.
func (e *experiments) otherReading() *experiments {
	other := *e
	other.gradual = !e.gradual
	return &other
}

func (e *experiments) overwriting() string {
	if e.gradual {
		return "gradual overwriting"
	}
	return "instant eviction"
}

func (e *experiments) hitsOf(t trial) sample.Ratio {
	if e.gradual && t.grain == whole {
		return sample.Measure(e.found[t], foundRatio)
	}
	return sample.Measure(e.found[t], slotHitRatio)
}

func (e *experiments) hits(policy proxy.Policy, g grain, videos int) sample.Ratio {
	return e.hitsOf(e.trial(policy, g, videos))
}

// lead returns CC's relative gain on a rival.
func (e *experiments) lead(rival proxy.Policy, g grain, videos int) sample.Ratio {
	return e.hits(proxy.CC, g, videos).Over(e.hits(rival, g, videos))
}

// chunking returns a policy's relative gain from caching chunks.
func (e *experiments) chunking(policy proxy.Policy, videos int) sample.Ratio {
	return e.hits(policy, chunks, videos).Over(e.hits(policy, whole, videos))
}

// chunkHits returns the hit ratio of the chunks numbered from to to−1.
func (e *experiments) chunkHits(policy proxy.Policy, videos, from, to int) sample.Ratio {
	return sample.Measure(e.found[e.trial(policy, chunks, videos)], func(s proxy.Stats) float64 {
		return slotHitRatio(proxy.Stats{ByChunk: s.ByChunk[from:to]})
	})
}

// evicted returns the share of the evicted chunks that had from to to−1 guaranteed hits.
func (e *experiments) evicted(policy proxy.Policy, videos, from, to int) sample.Ratio {
	return sample.Measure(e.found[e.trial(policy, chunks, videos)], func(s proxy.Stats) float64 {
		var some, all int64
		for needed, n := range s.Evictions {
			all += n
			if from <= needed && needed < to {
				some += n
			}
		}
		return float64(some) / float64(max(all, 1))
	})
}

// unfilled warns of a cache that was large enough to evict nothing on some seed.
func (e *experiments) unfilled() string {
	for _, videos := range e.sizes {
		if slices.ContainsFunc(e.found[e.trial(proxy.LRU, chunks, videos)], func(s proxy.Stats) bool { return len(s.Evictions) == 0 }) {
			return fmt.Sprintf(" The run is too short to fill a cache of %d videos or more on "+
				"every seed, so comparisons there say little.", videos)
		}
	}
	return ""
}

// sensitivity returns the relative change in CC's hit ratio under other scoring.
func (e *experiments) sensitivity(probe trial, v variant) sample.Ratio {
	return e.hitsOf(probe.cc(v.scoring)).Over(e.hitsOf(probe.cc(e.scoring)))
}

// windowChange returns the relative change in LFU's hit ratio under another window.
func (e *experiments) windowChange(probe trial, window units.Seconds) sample.Ratio {
	return e.hitsOf(probe.lfu(window)).Over(e.hitsOf(probe.lfu(probe.window)))
}

// Package replay plays a request trace through one cache, under several
// policies and at several sizes.
//
// The trace is read as a stream, and every cache is served from the same pass.
// A first pass is made only for what needs it: sizes given as percentages, and
// the policies that are told of demand in advance.
package replay

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"homenet/internal/input"
	"homenet/proxy/nguyen"
	"homenet/proxy/satsiou"
	"homenet/results"
	"homenet/units"
)

// Config describes a replay. Its errors name the flags of "homenet proxy".
type Config struct {
	Trace    string   // a request file or an oracleGeneral trace, plain or compressed
	Policies []string // from Policies, or All
	// Sizes are such as "512MiB", or percentages of all the distinct objects, such as "10%".
	Sizes      []string
	IgnoreSize bool // every object has size 1, and Sizes count objects

	Rate units.Rate // makes an oracleGeneral trace's objects videos of this bit rate

	// These are for a request file, and are as in media.TraceOptions. Catalog is a path.
	Catalog                               string
	Seed                                  uint64
	Columns, DateOrder, Decimal, Encoding string

	Segmentation satsiou.Segmentation
	Quota        nguyen.QuotaRule
	GOPLength    units.Seconds
	PrefixGOPs   int
	Updates      int // how many times DECA and its rivals lay the cache out
	// GradualOverwrite lets a viewer under a -120 policy finish a video that is evicted, as in hong.Config.
	GradualOverwrite bool

	Jobs int // caches served at a time; 0 means one a core
	// Progress, if set, hears how far a pass over the trace has come.
	Progress func(done, total int)
}

// Defaults returns the five whole-object policies at six sizes, and the papers' settings for the rest.
func Defaults() Config {
	return Config{
		Policies: []string{"lru", "lfu", "gds", "sieve", "belady"}, Sizes: []string{"1%", "2%", "5%", "10%", "20%", "50%"},
		Segmentation: satsiou.Pyramid, Quota: nguyen.Top20Pop, GOPLength: 16.0 / 30, PrefixGOPs: 10, Updates: 4, Seed: 1,
		GradualOverwrite: true,
	}
}

func (c *Config) check() error {
	switch {
	case len(c.Policies) == 0:
		return input.Errorf("--policy", 0, "needs at least one policy")
	case !(c.Rate >= 0 && c.Rate <= 10*units.Gbps):
		return input.Errorf("--mbps", 0, "must be above 0 and at most 10000")
	case c.Segmentation != satsiou.Pyramid && c.Segmentation != satsiou.Fixed:
		return input.Errorf("--segmentation", 0, "must be %s or %s, not %q", satsiou.Pyramid, satsiou.Fixed, c.Segmentation)
	case !slices.Contains(nguyen.QuotaRules(), c.Quota):
		return input.Errorf("--quota", 0, "must be one of %v, not %q", nguyen.QuotaRules(), c.Quota)
	case !(c.GOPLength >= 0.1 && c.GOPLength <= units.Hour):
		return input.Errorf("--gop-length", 0, "must be between 0.1 s and an hour")
	case c.PrefixGOPs < 1 || c.PrefixGOPs > 100:
		return input.Errorf("--prefix-gops", 0, "must be between 1 and 100")
	case c.Updates < 1 || c.Updates > 1000:
		return input.Errorf("--updates", 0, "must be between 1 and 1000")
	case c.Jobs < 0:
		return input.Errorf("--jobs", 0, "must be 0 or more, not %d", c.Jobs)
	}
	return nil
}

// Result is one policy at one size. What the policy does not measure is undefined.
type Result struct {
	Policy    string `json:"policy"`
	CacheSize int64  `json:"cache_size"` // in bytes, or in objects under IgnoreSize
	Requests  int64  `json:"requests"`
	// MissRatio is the share of requests that drew anything from upstream.
	MissRatio     results.Number `json:"miss_ratio"`
	ByteMissRatio results.Number `json:"byte_miss_ratio"`
	// DelayedRatio is the share of requests whose beginning was not in the cache.
	DelayedRatio results.Number `json:"delayed_ratio"`
	// Score is the mean satisfaction of viewers who seek, out of 8.
	Score results.Number `json:"score"`
	// PrefetchRatio is what updates of the layout fetched, over the bytes requested.
	PrefetchRatio results.Number `json:"prefetch_ratio"`
}

// Outcome is a finished replay.
type Outcome struct {
	Results []Result  `json:"results"` // by policy, and then by ascending size
	Skipped []Skipped `json:"skipped,omitempty"`

	config  Config
	methods []method
	sizes   []size
	notes   []string
}

// Run replays the trace. A fault in the trace or the configuration is an *input.Error.
func Run(ctx context.Context, config Config) (*Outcome, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	sizes, err := parseSizes(config.Sizes, config.IgnoreSize)
	if err != nil {
		return nil, err
	}
	choices, wanted, err := choose(config.Policies)
	if err != nil {
		return nil, err
	}
	t, err := openTrace(&config, wanted)
	if err != nil {
		return nil, err
	}
	o := &Outcome{config: config}
	if o.methods, o.Skipped, err = feed(choices, config.Trace, t.columns()); err != nil {
		return nil, err
	}
	// A request file that proves to need loading has loaded itself for the second try.
	if err = o.replay(ctx, t, sizes); errors.Is(err, errNeedsLoading) {
		err = o.replay(ctx, t, sizes)
	}
	if err != nil {
		return nil, err
	}
	o.notes = t.notes()
	return o, nil
}

func (o *Outcome) foresight(t trace, sizes []size) (wanted foresight) {
	if slices.ContainsFunc(sizes, size.relative) {
		wanted = seeObjects
	}
	for _, m := range o.methods {
		wanted |= m.sees
		if m.needs&^t.columns()&nextColumn != 0 {
			wanted |= seeNext
		}
	}
	return wanted
}

func (o *Outcome) replay(ctx context.Context, t trace, sizes []size) error {
	seen, err := takeSurvey(ctx, t, o.foresight(t, sizes))
	if err != nil {
		return err
	}
	s := &setup{&o.config, seen}
	o.sizes = settleSizes(sizes, seen.footprint, s.IgnoreSize)
	capacities := make([]units.Bytes, len(o.sizes))
	for i, size := range o.sizes {
		capacities[i] = size.capacity
	}
	tallies := make([][]tally, len(o.methods))
	if err := s.stream(ctx, t, o.methods, capacities, tallies); err != nil {
		return err
	}
	err = s.each(len(o.methods), func(i int) (err error) {
		if m := o.methods[i]; m.offline != nil {
			tallies[i], err = m.offline(ctx, s, capacities)
		}
		return s.blame(o.methods[i], err)
	})
	if err != nil {
		return err
	}
	for i, m := range o.methods {
		for j, counted := range tallies[i] {
			o.Results = append(o.Results, counted.result(m.name, o.sizes[j].count))
		}
	}
	return nil
}

// stream serves every online method's caches from one pass, and fills in their tallies.
func (s *setup) stream(ctx context.Context, t trace, chosen []method, capacities []units.Bytes, tallies [][]tally) error {
	var caches []cache
	var owners []int
	for i, m := range chosen {
		for j := 0; m.online != nil && j < len(capacities); j++ {
			c, err := m.online(s, capacities[j])
			if err != nil {
				return s.blame(m, err)
			}
			caches, owners = append(caches, c), append(owners, i)
		}
	}
	if len(caches) == 0 {
		return nil
	}
	next := s.next
	err := t.scan(ctx, func(batch []request) error {
		for i := 0; i < len(batch) && len(next) > 0; i++ {
			batch[i].next, next = next[0], next[1:]
		}
		return s.each(len(caches), func(i int) error { return s.blame(chosen[owners[i]], caches[i].serve(batch)) })
	})
	if err != nil {
		return err
	}
	for i, c := range caches {
		counted, err := c.finish()
		if err != nil {
			return s.blame(chosen[owners[i]], err)
		}
		tallies[owners[i]] = append(tallies[owners[i]], counted)
	}
	return nil
}

// each does tasks 0 to n−1, Jobs at a time, and returns the error of the lowest that failed.
func (s *setup) each(n int, task func(i int) error) error {
	if n == 1 {
		return task(0)
	}
	var group errgroup.Group
	group.SetLimit(cmp.Or(s.Jobs, runtime.GOMAXPROCS(0)))
	failures := make([]error, n)
	for i := range n {
		group.Go(func() error {
			failures[i] = task(i)
			return nil
		})
	}
	return cmp.Or(group.Wait(), cmp.Or(failures...))
}

// blame makes a method's refusal a fault of the trace.
func (s *setup) blame(m method, err error) error {
	if err == nil || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return input.Errorf(s.Trace, 0, "%s: %w", m.name, err)
}

func (t tally) result(policy string, size int64) Result {
	requests := float64(t.requests)
	r := Result{
		Policy: policy, CacheSize: size, Requests: t.requests,
		MissRatio: results.Number(float64(t.misses) / requests), ByteMissRatio: results.Number(t.missed / t.bytes),
		DelayedRatio: results.Undefined(), Score: results.Undefined(), PrefetchRatio: results.Undefined(),
	}
	if t.countsStarts {
		r.DelayedRatio = results.Number(float64(t.delayed) / requests)
	}
	if t.scored {
		r.Score, r.PrefetchRatio = results.Number(t.score/requests), results.Number(t.prefetched/t.bytes)
	}
	return r
}

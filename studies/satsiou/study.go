// Package satsiou reruns Satsiou and Paterakis's comparison of LRLFU with LRU-i.
package satsiou

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/sample"
)

// Study is the paper's experiments. Make one with New.
type Study struct {
	base         setting
	replications int
}

// setting is one point of a sweep. Sizes are in blocks.
type setting struct {
	videos, meanBlocks, requests int
	gap, skew                    float64
	shift, every                 int
	cache                        int
	prefixShare                  float64
	prefix, segment, scanDepth   int
}

// New returns the study with the paper's parameters.
func New() *Study {
	return &Study{replications: 4, base: setting{
		videos: 2000, meanBlocks: 2000, requests: 100_000, gap: 60, skew: 0.2, shift: 10, every: 200,
		cache: 400_000, prefixShare: 0.1, prefix: 32, segment: 960, scanDepth: 5,
	}}
}

// Name implements studies.Study.
func (*Study) Name() string { return "satsiou" }

// Title implements studies.Study.
func (*Study) Title() string { return "LRLFU against LRU-i in a segment-based video proxy" }

// Bind implements studies.Study.
func (s *Study) Bind(flags *pflag.FlagSet) {
	b := &s.base
	flags.IntVar(&b.videos, "videos", b.videos, "videos in the library (V)")
	flags.IntVar(&b.meanBlocks, "mean-blocks", b.meanBlocks, "mean length of a video, in blocks of 1.8 s (M)")
	flags.IntVar(&b.requests, "requests", b.requests, "requests in a run; --quick plays a fifth")
	flags.Float64Var(&b.gap, "gap", b.gap, "mean seconds between requests")
	flags.Float64Var(&b.skew, "skew", b.skew, "s in the popularity 1/rank^(1-s); 1 is uniform")
	flags.IntVar(&b.shift, "shift", b.shift, "maximum shifting distance (k); 1 is no drift")
	flags.IntVar(&b.every, "shift-every", b.every, "requests between shifts of popularity (R)")
	flags.IntVar(&b.cache, "cache-blocks", b.cache, "capacity of both caches together, in blocks")
	flags.Float64Var(&b.prefixShare, "prefix-share", b.prefixShare, "cache A's share of the capacity")
	flags.IntVar(&b.prefix, "prefix-blocks", b.prefix, "blocks in a prefix")
	flags.IntVar(&b.segment, "segment-blocks", b.segment, "blocks in a fixed segment")
	flags.IntVar(&b.scanDepth, "scan-depth", b.scanDepth, "videos that lru-i-scan examines for a victim")
	flags.IntVar(&s.replications, "replications", s.replications, "seeds for each point; --quick uses at most 3")
}

// Run implements studies.Study.
func (s *Study) Run(ctx context.Context, options studies.Options) (*results.Study, error) {
	base, replications := s.base, s.replications
	parameters := map[string]string{"seed": fmt.Sprint(options.Seed)}
	for _, p := range []struct {
		flag             string
		value, low, high float64
	}{
		{"videos", float64(base.videos), 4, 1e6},
		{"mean-blocks", float64(base.meanBlocks), 4, 40_000},
		{"requests", float64(base.requests), 5, 1e7},
		{"gap", base.gap, 0.001, 1e6},
		{"skew", base.skew, 0, 1},
		{"shift", float64(base.shift), 1, 1e6},
		{"shift-every", float64(base.every), 1, 1e7},
		{"cache-blocks", float64(base.cache), 4, 1e9},
		{"prefix-share", base.prefixShare, 0, 1},
		{"prefix-blocks", float64(base.prefix), 1, 100_000},
		{"segment-blocks", float64(base.segment), 1, 100_000},
		{"scan-depth", float64(base.scanDepth), 1, 1e6},
		{"replications", float64(replications), 2, 1000},
	} {
		if err := sample.CheckRange("--"+p.flag, p.low, p.high, p.value); err != nil {
			return nil, err
		}
		parameters[p.flag] = fmt.Sprintf("%.10g", p.value)
	}
	if options.Quick {
		base.requests, replications = base.requests/5, min(replications, 3)
		parameters["requests"], parameters["replications"] = fmt.Sprint(base.requests), fmt.Sprint(replications)
	}
	e := plan(base, options.Quick)
	if err := e.run(ctx, options, replications); err != nil {
		return nil, err
	}
	return &results.Study{
		Name: s.Name(), Title: s.Title(), Quick: options.Quick, Parameters: parameters,
		Source: "A. Satsiou and M. Paterakis, “Impact of Frequency-Based Cache Management Policies on the Performance of Segment Based Video Caching Proxies”",
		Answer: fmt.Sprintf("Averaged over the size sweeps with pyramid segments, LRLFU's gain on LRU-i is %v in byte-hit ratio and %v in delayed starts; the paper reports 8%% and 17%%.",
			e.meanGain(lrlfu, lruI), e.meanSaving()),
		Claims: e.claims(), Figures: e.figures(), Tables: []results.Table{e.baseTable()},
		Notes: []string{
			"Every method gets the same requests on each seed. Intervals are 95% Student intervals over seeds, of paired differences where methods are compared.",
			"The paper's percentages are read as relative gains. The points of each sweep are ours, so averages over a sweep need not be the paper's.",
			"Caches start empty and every request counts. A pyramid doubles, so a prefix of 32 blocks is its segments 0 to 5; fixed segments are numbered from 1.",
			"A candidate segment is valued with the new request counted but with the time since the previous one. Nothing is evicted unless enough less valued space is found.",
			"The 11% claim compares with another paper's published results. Here lru-i-scan stands in for them; the paper does not give its depth.",
		},
	}, nil
}

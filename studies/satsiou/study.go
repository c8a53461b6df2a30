// Package satsiou reruns Satsiou and Paterakis's comparison of LRLFU with LRU-i.
package satsiou

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/param"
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

func (s *Study) parameters() param.Table {
	b := &s.base
	return param.Table{
		param.Number(&b.videos, "videos", 2000, 4, 1e6, "videos in the library (V)"),
		param.Number(&b.meanBlocks, "mean-blocks", 2000, 4, 40_000, "mean length of a video, in blocks of 1.8 s (M)"),
		param.Number(&b.requests, "requests", 100_000, 5, 1e7, "requests in a run; --quick plays a fifth"),
		param.Number(&b.gap, "gap", 60, 0.001, 1e6, "mean seconds between requests"),
		param.Number(&b.skew, "skew", 0.2, 0, 1, "s in the popularity 1/rank^(1-s); 1 is uniform"),
		param.Number(&b.shift, "shift", 10, 1, 1e6, "maximum shifting distance (k); 1 is no drift"),
		param.Number(&b.every, "shift-every", 200, 1, 1e7, "requests between shifts of popularity (R)"),
		param.Number(&b.cache, "cache-blocks", 400_000, 4, 1e9, "capacity of both caches together, in blocks"),
		param.Number(&b.prefixShare, "prefix-share", 0.1, 0, 1, "cache A's share of the capacity"),
		param.Number(&b.prefix, "prefix-blocks", 32, 1, 100_000, "blocks in a prefix"),
		param.Number(&b.segment, "segment-blocks", 960, 1, 100_000, "blocks in a fixed segment"),
		param.Number(&b.scanDepth, "scan-depth", 5, 1, 1e6, "videos that lru-i-scan examines for a victim"),
		param.Number(&s.replications, "replications", 4, 2, 1000, "seeds for each point; --quick uses at most 3"),
	}
}

// New returns the study with the paper's parameters, and ours where it gives none.
func New() *Study {
	s := &Study{}
	s.parameters().Reset()
	return s
}

// Name implements studies.Study.
func (*Study) Name() string { return "satsiou" }

// Title implements studies.Study.
func (*Study) Title() string { return "LRLFU against LRU-i in a segment-based video proxy" }

// Bind implements studies.Study.
func (s *Study) Bind(flags *pflag.FlagSet) { s.parameters().Bind(flags) }

// Run implements studies.Study.
func (s *Study) Run(ctx context.Context, options studies.Options) (*results.Study, error) {
	settled := *s
	if err := settled.parameters().Settle(options.Quick); err != nil {
		return nil, err
	}
	if options.Quick {
		settled.base.requests, settled.replications = s.base.requests/5, min(s.replications, 3)
	}
	e := plan(settled.base, options.Quick)
	if err := e.run(ctx, options, settled.replications); err != nil {
		return nil, err
	}
	return &results.Study{
		Name: s.Name(), Title: s.Title(), Quick: options.Quick, Parameters: settled.parameters().Echo(options.Seed),
		Source: "A. Satsiou and M. Paterakis, “Impact of Frequency-Based Cache Management " +
			"Policies on the Performance of Segment Based Video Caching Proxies”",
		Answer: fmt.Sprintf("Averaged over the size sweeps with pyramid segments, LRLFU's gain on LRU-i is %v "+
			"in byte-hit ratio and %v in delayed starts; the paper reports 8%% and 17%%.",
			e.meanGain(lrlfu, lruI), e.meanSaving()),
		Claims: e.claims(), Figures: e.figures(), Tables: []results.Table{e.baseTable(), e.rareDriftTable()},
		Notes: []string{
			"Every method gets the same requests on each seed. Intervals are 95% Student intervals " +
				"over seeds, of paired differences where methods are compared.",
			"The paper's percentages are read as relative gains. The points of each sweep are " +
				"ours, so averages over a sweep need not be the paper's.",
			"Caches start empty and every request counts. A pyramid doubles, so a prefix of 32 blocks is its segments 0 to 5; " +
				"fixed segments are numbered from 1.",
			"A candidate segment is valued with the new request counted but with the time since the previous one. " +
				"Nothing is evicted unless enough less valued space is found.",
			"The 11% claim compares with another paper's published results. Here lru-i-scan stands in for them; " +
				"the paper gives neither its depth nor whether it scans again after each victim, so three readings are run.",
			"The paper gives no k or R for its large but rare drift, so that claim is judged over a range of both.",
		},
	}, nil
}

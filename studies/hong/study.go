// Package hong reruns Hong, De Vleeschauwer and Baccelli's study of scoring and
// chunking in a catch-up TV cache.
package hong

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/pflag"

	"homenet/media"
	proxy "homenet/proxy/hong"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/param"
)

// Study is the paper's experiments. Make one with New.
type Study struct {
	service      media.CatchUpConfig
	days, warmup float64
	sizes        []int
	window       time.Duration
	scoring      proxy.Scoring
	gradual      bool
	replications int
}

func (s *Study) parameters() param.Table {
	service, scoring := media.PaperCatchUp(), proxy.PaperScoring()
	return param.Table{
		param.Number(&s.days, "days", 25, 1, 3650, "days in a run, warm-up included; --quick plays a fifth"),
		param.Number(&s.warmup, "warmup-days", 10, 0, s.days-0.5, "days before the counting starts; --quick counts the second half"),
		param.Number(&s.service.ReleasesPerDay, "releases", service.ReleasesPerDay, 0.1, 1000, "new videos a day"),
		param.Number(&s.service.PopularShare, "popular-share", service.PopularShare, 0, 1, "share of the videos that are popular"),
		param.Number(&s.service.Audience, "audience", service.Audience, 0.001, 100, "factor on every request rate"),
		param.LongList(&s.sizes, "cache-videos", []int{1, 2, 5, 10, 20, 50, 100}, 1, 100_000,
			"cache sizes L, in videos; 5, 10 and 50 are always run, and --quick runs only those and the ends"),
		param.Number(&s.window, "window", 12*time.Hour, 4*time.Minute, 10_000*time.Hour, "LFU's window"),
		param.Number(&s.scoring.A, "score-a", scoring.A, 0.001, 10_000, "CC's bonus A, over L"),
		param.Number(&s.scoring.B, "score-b", scoring.B, 0.001, 10_000, "factor on a new video's score B"),
		param.Number(&s.scoring.C, "score-c", scoring.C, 0.001, 10_000, "CC's bound C, over L"),
		param.Plain(&s.gradual, "gradual-overwrite", true,
			"a viewer who found a whole video cached keeps it after its eviction; =false loses it at once"),
		param.Number(&s.replications, "replications", 4, 2, 100, "seeds for each point; --quick uses at most 3"),
	}
}

// New returns the study with the paper's parameters, and ours where it gives none.
func New() *Study {
	s := &Study{service: media.PaperCatchUp()}
	s.parameters().Reset()
	return s
}

// Name implements studies.Study.
func (*Study) Name() string { return "hong" }

// Title implements studies.Study.
func (*Study) Title() string { return "Scoring and chunking in a catch-up TV cache" }

// Bind implements studies.Study.
func (s *Study) Bind(flags *pflag.FlagSet) { s.parameters().Bind(flags) }

// Run implements studies.Study.
func (s *Study) Run(ctx context.Context, options studies.Options) (*results.Study, error) {
	if err := s.parameters().Settle(options.Quick); err != nil {
		return nil, err
	}
	e := plan(*s, options.Quick)
	if err := e.run(ctx, options); err != nil {
		return nil, err
	}
	overwriting := "When a whole video is evicted, its viewers miss from then on. " +
		"The paper describes gradual overwriting, which is the default."
	if s.gradual {
		overwriting = "A viewer who finds a whole video cached keeps hitting after its " +
			"eviction, as the overwriting stays behind them (section III-A)."
	}
	return &results.Study{
		Name: s.Name(), Title: s.Title(), Quick: options.Quick, Parameters: e.parameters().Echo(options.Seed),
		Source: "D. Hong, D. De Vleeschauwer and F. Baccelli, “A chunk-based caching algorithm for streaming video”, NET-COOP 2010",
		Answer: fmt.Sprintf("With room for %d videos, CC's hit ratio on one-minute chunks is %v, against LFU's %v and LRU's %v. "+
			"On whole videos its gain on LFU is %v; the paper reports about 10%%.",
			small, e.hits(proxy.CC, chunks, small), e.hits(proxy.LFU, chunks, small), e.hits(proxy.LRU, chunks, small),
			e.lead(proxy.LFU, whole, small)) + e.unfilled(),
		Claims: e.claims(), Figures: e.figures(), Tables: []results.Table{e.hitTable(), e.scoringTable(), e.readingTable()},
		Notes: []string{
			"Every method gets the same requests on each seed. Intervals are 95% Student intervals over seeds, " +
				"of paired differences where methods are compared. Gains are relative.",
			"Small caches hold at most 5 videos and large ones at least 50, as the paper calls them in describing Figure 10.",
			"The paper gives no duration, warm-up or slot; the slot here is one minute. " +
				"Weekly boosts never end, so the load grows slowly with the duration.",
			"A cache admits only what it misses, and only if that outranks what would be evicted. " +
				"This holds for HR too, so it does not prefetch.",
			overwriting,
			"Scores are whole numbers. Among chunks of equal guaranteed hits and score, the earlier is kept. " +
				"Under LFU a newcomer needs more uses than its victim.",
		},
	}, nil
}

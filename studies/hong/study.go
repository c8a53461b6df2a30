// Package hong reruns Hong, De Vleeschauwer and Baccelli's study of scoring and
// chunking in a catch-up TV cache.
package hong

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"homenet/internal/input"
	"homenet/media"
	proxy "homenet/proxy/hong"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/sample"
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

// New returns the study with the paper's parameters.
func New() *Study {
	return &Study{
		service: media.PaperCatchUp(), days: 25, warmup: 10, sizes: []int{1, 2, 5, 10, 20, 50, 100},
		window: 12 * time.Hour, scoring: proxy.PaperScoring(), replications: 4,
	}
}

// Name implements studies.Study.
func (*Study) Name() string { return "hong" }

// Title implements studies.Study.
func (*Study) Title() string { return "Scoring and chunking in a catch-up TV cache" }

// Bind implements studies.Study.
func (s *Study) Bind(flags *pflag.FlagSet) {
	flags.Float64Var(&s.days, "days", s.days, "days in a run, warm-up included; --quick plays a fifth")
	flags.Float64Var(&s.warmup, "warmup-days", s.warmup, "days before the counting starts; --quick counts the second half")
	flags.Float64Var(&s.service.ReleasesPerDay, "releases", s.service.ReleasesPerDay, "new videos a day")
	flags.Float64Var(&s.service.PopularShare, "popular-share", s.service.PopularShare, "share of the videos that are popular")
	flags.Float64Var(&s.service.Audience, "audience", s.service.Audience, "factor on every request rate")
	flags.IntSliceVar(&s.sizes, "cache-videos", s.sizes, "cache sizes L, in videos; 5, 10 and 50 are always run, and --quick runs only those and the ends")
	flags.DurationVar(&s.window, "window", s.window, "LFU's window")
	flags.Float64Var(&s.scoring.A, "score-a", s.scoring.A, "CC's bonus A, over L")
	flags.Float64Var(&s.scoring.B, "score-b", s.scoring.B, "factor on a new video's score B")
	flags.Float64Var(&s.scoring.C, "score-c", s.scoring.C, "CC's bound C, over L")
	flags.BoolVar(&s.gradual, "gradual-overwrite", s.gradual, "let a viewer who found a whole video cached keep it after its eviction")
	flags.IntVar(&s.replications, "replications", s.replications, "seeds for each point; --quick uses at most 3")
}

type parameter struct {
	flag             string
	value, low, high float64
}

func (s *Study) parameters() []parameter {
	return []parameter{
		{"days", s.days, 1, 3650},
		{"warmup-days", s.warmup, 0, s.days - 0.5},
		{"releases", s.service.ReleasesPerDay, 0.1, 1000},
		{"popular-share", s.service.PopularShare, 0, 1},
		{"audience", s.service.Audience, 0.001, 100},
		{"score-a", s.scoring.A, 0.001, 10_000},
		{"score-b", s.scoring.B, 0.001, 10_000},
		{"score-c", s.scoring.C, 0.001, 10_000},
		{"replications", float64(s.replications), 2, 100},
	}
}

func (s *Study) check() error {
	for _, p := range s.parameters() {
		if err := sample.CheckRange("--"+p.flag, p.low, p.high, p.value); err != nil {
			return err
		}
	}
	if s.window < 4*time.Minute || s.window > 10_000*time.Hour {
		return input.Errorf("--window", 0, "must be between 4m and 10000h")
	}
	if slices.ContainsFunc(s.sizes, func(l int) bool { return l < 1 || l > 100_000 }) {
		return input.Errorf("--cache-videos", 0, "each size must be between 1 and 100000")
	}
	return nil
}

// Run implements studies.Study.
func (s *Study) Run(ctx context.Context, options studies.Options) (*results.Study, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	e := plan(*s, options.Quick)
	if err := e.run(ctx, options); err != nil {
		return nil, err
	}
	parameters := map[string]string{
		"seed": fmt.Sprint(options.Seed), "window": s.window.String(), "gradual-overwrite": fmt.Sprint(s.gradual),
		"cache-videos": strings.ReplaceAll(strings.Trim(fmt.Sprint(e.sizes), "[]"), " ", ","),
	}
	for _, p := range e.parameters() {
		parameters[p.flag] = fmt.Sprintf("%.10g", p.value)
	}
	overwriting := "When a whole video is evicted, its viewers miss from then on; --gradual-overwrite gives the other reading."
	if s.gradual {
		overwriting = "A viewer who finds a whole video cached keeps hitting after its eviction, as the overwriting stays behind them."
	}
	return &results.Study{
		Name: s.Name(), Title: s.Title(), Quick: options.Quick, Parameters: parameters,
		Source: "D. Hong, D. De Vleeschauwer and F. Baccelli, “A chunk-based caching algorithm for streaming video”, NET-COOP 2010",
		Answer: fmt.Sprintf("With room for %d videos, CC's hit ratio on one-minute chunks is %v, against LFU's %v and LRU's %v. On whole videos its gain on LFU is %v; the paper reports about 10%%.",
			small, e.hits(proxy.CC, chunks, small), e.hits(proxy.LFU, chunks, small), e.hits(proxy.LRU, chunks, small), e.lead(proxy.LFU, whole, small)) + e.unfilled(),
		Claims: e.claims(), Figures: e.figures(), Tables: []results.Table{e.hitTable(), e.scoringTable(), e.readingTable()},
		Notes: []string{
			"Every method gets the same requests on each seed. Intervals are 95% Student intervals over seeds, of paired differences where methods are compared. Gains are relative.",
			"Small caches hold at most 5 videos and large ones at least 50, as the paper calls them in describing Figure 10.",
			"The paper gives no duration, warm-up or slot; the slot here is one minute. Weekly boosts never end, so the load grows slowly with the duration.",
			"A cache admits only what it misses, and only if that outranks what would be evicted. This holds for HR too, so it does not prefetch.",
			overwriting,
			"Scores are whole numbers. Among chunks of equal guaranteed hits and score, the earlier is kept. Under LFU a newcomer needs more uses than its victim.",
		},
	}, nil
}

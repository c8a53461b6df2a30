// Package home tries the ideas of all five papers, and fetching ahead, in the same homes, to
// show what each is worth there. It also judges the marginal policy against its targets.
package home

import (
	"context"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/param"
	"homenet/studies/internal/trial"
)

// Study holds the parameters. Make one with New.
type Study struct {
	rounds      int
	merge       time.Duration
	days        int
	ahead       time.Duration
	trialRounds int
	sizes       trial.Sizes
	weights     []float64
}

// Fewer than leastRounds or leastDays would leave the batches of an interval nearly empty.
const (
	leastRounds, mostRounds = 20, 100_000
	leastDays, mostDays     = 20, 3650
)

func (s *Study) parameters() param.Table {
	return param.Table{
		param.Number(&s.rounds, "rounds", 4000, leastRounds, mostRounds,
			"rounds in each run of an idea, of which the first quarter is a warm-up").Quick(200),
		param.Number(&s.merge, "merge", 10*time.Minute, time.Second, 24*time.Hour, "the longest delay over which the gateway merges fetches"),
		param.Number(&s.days, "days", 365, leastDays, mostDays, "days in each run of a household").Quick(30),
		param.Number(&s.ahead, "ahead", 2*time.Minute, time.Second, 24*time.Hour, "how much a household's devices fetch ahead"),
		param.Number(&s.trialRounds, "trial-rounds", 10_000, leastRounds, mostRounds, "rounds in each run of marginal's trial").Quick(400),
		param.Number(&s.sizes.BuiltIn, "trial-seeds", 1, 1, 100, "seeds for each built-in home in marginal's trial"),
		param.Number(&s.sizes.Generated, "generated-homes", 3, 1, 1000, "generated homes under each condition of marginal's trial").Quick(1),
		param.Number(&s.sizes.Slow, "slow-homes", 20, 1, 1000, "generated homes with slow links in marginal's trial").Quick(4),
		param.List(&s.weights, "availabilities", []float64{0, 0.3, advisedWeight, 0.8, 1}, 0, 1,
			"the values of --availability on marginal's curve; 0.5 is always run"),
	}
}

// New returns the study with its default parameters.
func New() *Study {
	s := &Study{}
	s.parameters().Reset()
	return s
}

// Name implements studies.Study.
func (*Study) Name() string { return "home" }

// Title implements studies.Study.
func (*Study) Title() string { return "What each idea is worth in a home" }

// Bind implements studies.Study.
func (s *Study) Bind(flags *pflag.FlagSet) { s.parameters().Bind(flags) }

// experiments is a study with its defaults filled in, and what it measured.
type experiments struct {
	Study
	seed       uint64 // of every run but the trial's further households, which count on from it
	settings   []*setting
	households []*household
	families   []*family
	trades     []trial.Trade
}

// job is one piece of work. It stores its result where no other job does.
type job func(ctx context.Context) error

// Run implements studies.Study.
func (s *Study) Run(ctx context.Context, options studies.Options) (*results.Study, error) {
	e, err := s.measure(ctx, options)
	if err != nil {
		return nil, err
	}
	return e.page(options), nil
}

func (s *Study) measure(ctx context.Context, options studies.Options) (*experiments, error) {
	// The default --seed, 1, stands for the first seed that marginal was not tuned on.
	e := &experiments{Study: *s, seed: trial.FirstSeed - 1 + options.Seed}
	if err := e.parameters().Settle(options.Quick); err != nil {
		return nil, err
	}
	e.weights = slices.Concat(e.weights, []float64{advisedWeight})
	slices.Sort(e.weights)
	e.weights = slices.Compact(e.weights)

	jobs := slices.Concat([]job{e.measureTrades}, e.planIdeas(), e.planHouseholds(), e.planTrial())
	_, err := studies.Map(ctx, options, len(jobs), func(ctx context.Context, i int) (struct{}, error) {
		return struct{}{}, jobs[i](ctx)
	})
	return e, err
}

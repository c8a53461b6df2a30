// Package nguyen reruns the experiments of "Multi-level caching with
// Delayed-Multicast for video-on-demand" and judges its claims.
package nguyen

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"homenet/internal/input"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/sample"
)

// The replications of a full and of a quick run.
const (
	fullReplications  = 200
	quickReplications = 20
)

// Study holds the parameters. Times are in minutes and rates in requests a minute.
type Study struct {
	length       int
	rates        []float64
	periods      int
	clips        int
	zipf         float64
	libraryRates []float64
	spaces       []float64
	leaves       int
	replications int
}

// New returns the study with the paper's parameters, and ours where it gives none.
func New() *Study {
	return &Study{
		length: 100, rates: []float64{0.1, 0.5, 1, 2}, periods: 20,
		clips: 50, zipf: 0.271, libraryRates: []float64{1, 5, 25},
		spaces: []float64{100, 200, 400, 600, 800, 1000}, leaves: 4,
	}
}

// Name implements studies.Study.
func (*Study) Name() string { return "nguyen" }

// Title implements studies.Study.
func (*Study) Title() string { return "Delayed-Multicast: serving later viewers from a buffer" }

// Bind implements studies.Study.
func (s *Study) Bind(flags *pflag.FlagSet) {
	flags.IntVar(&s.length, "length", s.length, "a clip's length in minutes; the library's clips are 1 to 1.2 times this")
	flags.Float64SliceVar(&s.rates, "rates", s.rates, "requests a minute for the single clip")
	flags.IntVar(&s.periods, "periods", s.periods, "clip lengths in a long run")
	flags.IntVar(&s.clips, "clips", s.clips, "clips in the library")
	flags.Float64Var(&s.zipf, "zipf", s.zipf, "the library's popularity exponent; 1 minus it is run too")
	flags.Float64SliceVar(&s.libraryRates, "library-rates", s.libraryRates, "requests a minute for the whole library")
	flags.Float64SliceVar(&s.spaces, "spaces", s.spaces, "the library's buffer space in minutes")
	flags.IntVar(&s.leaves, "leaves", s.leaves, "leaf nodes in the tree")
	flags.IntVar(&s.replications, "replications", s.replications,
		fmt.Sprintf("seeds behind each interval (default %d, or %d with --quick)", fullReplications, quickReplications))
}

// maxRequests is the most requests that a run may draw, which take some minutes to play.
const maxRequests = 1e9

// requests returns about how many requests one replication draws.
func (s *Study) requests() float64 {
	perMinute := s.treeRate() * float64(s.periods)
	for _, rate := range s.rates {
		perMinute += rate * float64(s.periods+2)
	}
	for _, rate := range s.libraryRates {
		perMinute += 2 * rate * float64(len(s.spaces))
	}
	return perMinute * float64(s.length)
}

func (s *Study) check() error {
	return cmp.Or(
		sample.CheckRange("--length", 10, 600, float64(s.length)),
		sample.CheckList("--rates", 0.001, 100, s.rates),
		sample.CheckRange("--periods", 2, 100, float64(s.periods)),
		sample.CheckRange("--clips", 1, 10_000, float64(s.clips)),
		sample.CheckRange("--zipf", 0, 1, s.zipf),
		sample.CheckList("--library-rates", 0.001, 1000, s.libraryRates),
		sample.CheckList("--spaces", 1, 1e7, s.spaces),
		sample.CheckRange("--leaves", 1, 1000, float64(s.leaves)),
		sample.CheckReplications(s.replications),
	)
}

// Run implements studies.Study.
func (s *Study) Run(ctx context.Context, options studies.Options) (*results.Study, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	settled := *s
	for _, list := range []*[]float64{&settled.rates, &settled.libraryRates, &settled.spaces} {
		*list = slices.Compact(slices.Sorted(slices.Values(*list)))
	}
	if s.replications == 0 {
		settled.replications = fullReplications
		if options.Quick {
			settled.replications = quickReplications
		}
	}
	if drawn := settled.requests() * float64(settled.replications); drawn > maxRequests {
		return nil, input.Errorf("", 0, "these settings draw about %.1f billion requests, and the limit is 1 billion; lower --replications, --periods or the rates", drawn/1e9)
	}
	found, err := studies.Map(ctx, options, settled.replications, func(ctx context.Context, i int) (run, error) {
		return settled.replicate(ctx, options.Seed+uint64(i))
	})
	if err != nil {
		return nil, err
	}
	for _, rate := range settled.rates {
		if runs(found).Mean(curve{experiment: onePeriod, method: unicast, rate: rate}, 0).Mean == 0 {
			return nil, input.Errorf("--rates", 0, "%v a minute drew no request in any replication; raise it or --replications", rate)
		}
	}
	return settled.page(found, options), nil
}

func (s *Study) page(found runs, options studies.Options) *results.Study {
	claims := []results.Claim{
		optimalityClaim(found), s.prefixClaim(found), s.linearityClaim(found), s.quotaClaim(found), thresholdClaim(found),
	}
	return &results.Study{
		Name:   s.Name(),
		Title:  s.Title(),
		Source: "C. Nguyen, D. B. Hoang and A. Symvonis, “Multi-level caching with Delayed-Multicast for video-on-demand”",
		Answer: s.answer(found),
		Quick:  options.Quick,
		Parameters: map[string]string{
			"length": fmt.Sprint(s.length), "rates": sample.List(s.rates), "periods": fmt.Sprint(s.periods),
			"clips": fmt.Sprint(s.clips), "zipf": fmt.Sprint(s.zipf), "library-rates": sample.List(s.libraryRates),
			"spaces": sample.List(s.spaces), "leaves": fmt.Sprint(s.leaves),
			"replications": fmt.Sprint(s.replications), "seed": fmt.Sprint(options.Seed),
		},
		Claims:  claims,
		Figures: s.figures(found),
		Tables:  []results.Table{s.costTable(found)},
		Notes: []string{
			"The paper gives no arrival rates, buffer sizes or duration, so we sweep them. Claims are judged on one clip length from an empty node, the period that its formulas total.",
			"Equation 2 counts the one-minute batches of the latest clip length, and is given the rate of batches, not of requests.",
			"A request exactly at a buffer's end is admitted. A buffer is freed when its last viewer finishes.",
			"The paper does not evaluate the tree. That figure is ours and judges no claim.",
		},
	}
}

func (s *Study) answer(found runs) string {
	wins := func(experiment int) sample.Tally { return s.dmpSaving(found, experiment, dmp).Test(sample.Above, 0) }
	return fmt.Sprintf("Delayed-Multicast sends less from the server than batching with a cached prefix at %v settings over one clip length, and at %v over %d.",
		wins(onePeriod), wins(longRun), s.periods)
}

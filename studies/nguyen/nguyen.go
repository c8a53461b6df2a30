// Package nguyen reruns the experiments of "Multi-level caching with
// Delayed-Multicast for video-on-demand" and judges its claims.
package nguyen

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"homenet/internal/input"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/param"
	"homenet/studies/internal/sample"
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

func (s *Study) parameters() param.Table {
	return param.Table{
		param.Number(&s.length, "length", 100, 10, 600, "a clip's length in minutes; the library's clips are 1 to 1.2 times this"),
		param.List(&s.rates, "rates", []float64{0.1, 0.5, 1, 2}, 0.001, 100, "requests a minute for the single clip"),
		param.Number(&s.periods, "periods", 20, 2, 100, "clip lengths in a long run"),
		param.Number(&s.clips, "clips", 50, 1, 10_000, "clips in the library"),
		param.Number(&s.zipf, "zipf", 0.271, 0, 1, "the library's popularity exponent; 1 minus it is run too"),
		param.List(&s.libraryRates, "library-rates", []float64{1, 5, 25}, 0.001, 1000, "requests a minute for the whole library"),
		param.List(&s.spaces, "spaces", []float64{100, 200, 400, 600, 800, 1000}, 1, 1e7, "the library's buffer space in minutes"),
		param.Number(&s.leaves, "leaves", 4, 1, 1000, "leaf nodes in the tree"),
		param.Number(&s.replications, "replications", 200, 2, 10_000, "seeds behind each interval").Quick(20),
	}
}

// New returns the study with the paper's parameters, and ours where it gives none.
func New() *Study {
	s := &Study{}
	s.parameters().Reset()
	return s
}

// Name implements studies.Study.
func (*Study) Name() string { return "nguyen" }

// Title implements studies.Study.
func (*Study) Title() string { return "Delayed-Multicast: serving later viewers from a buffer" }

// Bind implements studies.Study.
func (s *Study) Bind(flags *pflag.FlagSet) { s.parameters().Bind(flags) }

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

// Run implements studies.Study.
func (s *Study) Run(ctx context.Context, options studies.Options) (*results.Study, error) {
	settled := *s
	if err := settled.parameters().Settle(options.Quick); err != nil {
		return nil, err
	}
	for _, list := range []*[]float64{&settled.rates, &settled.libraryRates, &settled.spaces} {
		*list = slices.Compact(slices.Sorted(slices.Values(*list)))
	}
	if drawn := settled.requests() * float64(settled.replications); drawn > maxRequests {
		return nil, input.Errorf("", 0, "these settings draw about %.1f billion requests, and the limit is 1 billion; "+
			"lower --replications, --periods or the rates", drawn/1e9)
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
		Name:       s.Name(),
		Title:      s.Title(),
		Source:     "C. Nguyen, D. B. Hoang and A. Symvonis, “Multi-level caching with Delayed-Multicast for video-on-demand”",
		Answer:     s.answer(found),
		Quick:      options.Quick,
		Parameters: s.parameters().Echo(options.Seed),
		Claims:     claims,
		Figures:    s.figures(found),
		Tables:     []results.Table{s.costTable(found)},
		Notes: []string{
			"The paper gives no arrival rates, buffer sizes or duration, so we sweep them. " +
				"Claims are judged on one clip length from an empty node, the period that its formulas total.",
			"Equation 2 counts the one-minute batches of the latest clip length, and is given the rate of batches, not of requests.",
			"A request exactly at a buffer's end is admitted. A buffer is freed when its last viewer finishes.",
			"The paper does not evaluate the tree. That figure is ours and judges no claim.",
		},
	}
}

func (s *Study) answer(found runs) string {
	wins := func(experiment int) sample.Tally { return s.dmpSaving(found, experiment, dmp).Test(sample.Above, 0) }
	return fmt.Sprintf("Delayed-Multicast sends less from the server than batching with a cached "+
		"prefix at %v settings over one clip length, and at %v over %d.",
		wins(onePeriod), wins(longRun), s.periods)
}

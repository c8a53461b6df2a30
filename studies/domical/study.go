// Package domical reruns "An Analysis of Two Cooperative Caching Techniques for
// Streaming Media in Residential Neighborhoods" and judges its claims, in our
// reconstruction of its household and in many others.
package domical

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"homenet/internal/input"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/sample"
)

// effort is the parameters whose defaults --quick lowers. A 0 stands for the default.
type effort struct {
	rounds, replications     int
	surveyRounds, households int
}

func defaultEffort(quick bool) effort {
	if quick {
		return effort{rounds: 1000, replications: 4, surveyRounds: 400, households: 8}
	}
	return effort{rounds: 10_000, replications: 5, surveyRounds: 1500, households: 100}
}

// Study holds the parameters. Rates are in Mbit/s.
type Study struct {
	effort
	links          []string
	gateway        string
	broadband      float64
	mapRates       []float64
	clips          int
	zipf, flatZipf float64
	ratio          float64
	alphas, ratios []float64
	slower         []float64
}

// New returns the study with the paper's parameters, and ours where it gives none.
func New() *Study {
	return &Study{
		broadband: 8, mapRates: []float64{4, 8, 16, 24, math.Inf(1)},
		clips: 864, zipf: 0.73, flatZipf: 0.25, ratio: 0.5,
		alphas: []float64{0, 0.2, 0.4, 0.6, 0.8, 1}, ratios: []float64{0.1, 0.3, 0.5, 0.7, 0.9}, slower: []float64{0.5, 0.25},
	}
}

// Name implements studies.Study.
func (*Study) Name() string { return "domical" }

// Title implements studies.Study.
func (*Study) Title() string { return "Domical against DCOORD: cooperative caching in a wireless home" }

// Bind implements studies.Study.
func (s *Study) Bind(flags *pflag.FlagSet) {
	flags.StringSliceVar(&s.links, "links", nil, "judge the claims on the link rates in `FILE`, not on the UK household's")
	flags.StringVar(&s.gateway, "gateway", "", "the `DEVICE` with the broadband line in the first reading (default: the first)")
	flags.Float64Var(&s.broadband, "broadband", s.broadband, "the broadband rate of the first reading, in Mbit/s")
	flags.Float64SliceVar(&s.mapRates, "map-broadband", s.mapRates, "the map's broadband rates; inf is unlimited")
	flags.IntVar(&s.clips, "clips", s.clips, "clips in the repository")
	flags.Float64Var(&s.zipf, "zipf", s.zipf, "the popularity exponent μ")
	flags.Float64Var(&s.flatZipf, "flat-zipf", s.flatZipf, "the nearly uniform μ of Figure 2a")
	flags.Float64Var(&s.ratio, "cache-ratio", s.ratio, "the cache ratio of Figure 1")
	flags.Float64SliceVar(&s.alphas, "alphas", s.alphas, "the elite shares of Figure 1; 0 and 1 are always run")
	flags.Float64SliceVar(&s.ratios, "cache-ratios", s.ratios, "the cache ratios of Figures 2 and 3; that of Figure 1 is always run")
	flags.Float64SliceVar(&s.slower, "link-scales", s.slower, "the factors on the links of the slower households")

	full, quick := defaultEffort(false), defaultEffort(true)
	sized := func(value *int, name, usage string, full, quick int) {
		flags.IntVar(value, name, 0, fmt.Sprintf("%s (default %d, or %d with --quick)", usage, full, quick))
	}
	sized(&s.rounds, "rounds", "rounds in a run of the two readings", full.rounds, quick.rounds)
	sized(&s.replications, "replications", "seeds behind each interval of the first reading", full.replications, quick.replications)
	sized(&s.surveyRounds, "survey-rounds", "rounds in a run of the map or of a generated household", full.surveyRounds, quick.surveyRounds)
	sized(&s.households, "households", "generated households", full.households, quick.households)
}

// maxValues is the most values in a list flag, each of which has its own point or row.
const maxValues = 12

func checkList(flag string, low, high float64, values []float64) error {
	if len(values) > maxValues {
		return input.Errorf(flag, 0, "takes at most %d values", maxValues)
	}
	return sample.CheckRange(flag, low, high, values...)
}

func (s *Study) check() error {
	return cmp.Or(
		sample.CheckRange("--broadband", 0.1, 10_000, s.broadband),
		checkList("--map-broadband", 0.1, math.Inf(1), s.mapRates),
		sample.CheckRange("--clips", 6, 100_000, float64(s.clips)),
		sample.CheckRange("--zipf", 0, 3, s.zipf),
		sample.CheckRange("--flat-zipf", 0, 3, s.flatZipf),
		sample.CheckRange("--cache-ratio", 0.001, 10, s.ratio),
		checkList("--alphas", 0, 1, s.alphas),
		checkList("--cache-ratios", 0.001, 10, s.ratios),
		checkList("--link-scales", 0.01, 0.99, s.slower),
		sample.CheckRange("--rounds", batches, 100_000, float64(s.rounds)),
		sample.CheckRange("--replications", 2, 100, float64(s.replications)),
		sample.CheckRange("--survey-rounds", batches, 100_000, float64(s.surveyRounds)),
		sample.CheckRange("--households", 1, 1000, float64(s.households)),
	)
}

// ordered returns the values and some more in ascending order, each once.
func ordered(values []float64, more ...float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(values, more))))
}

// settle returns a checked copy with the defaults filled in and the lists in order.
func (s Study) settle(quick bool) (*Study, error) {
	usual := defaultEffort(quick)
	s.effort = effort{
		rounds: cmp.Or(s.rounds, usual.rounds), replications: cmp.Or(s.replications, usual.replications),
		surveyRounds: cmp.Or(s.surveyRounds, usual.surveyRounds), households: cmp.Or(s.households, usual.households),
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	s.mapRates, s.alphas, s.ratios, s.slower = ordered(s.mapRates), ordered(s.alphas, 0, 1), ordered(s.ratios, s.ratio), ordered(s.slower)
	slices.Reverse(s.slower)
	return &s, nil
}

// Run implements studies.Study.
func (s *Study) Run(ctx context.Context, options studies.Options) (*results.Study, error) {
	settled, err := s.settle(options.Quick)
	if err != nil {
		return nil, err
	}
	d, err := newDesign(settled, options.Seed)
	if err != nil {
		return nil, err
	}
	if err := d.simulate(ctx, options); err != nil {
		return nil, err
	}
	return d.page(options), nil
}

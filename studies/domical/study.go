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
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"homenet/engine/emu"
	"homenet/internal/input"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/sample"
)

// effort is the parameters whose defaults --quick lowers. A zero value stands for the default.
type effort struct {
	replications, shortRounds, households int
	ratios, mapRates                      []float64
	sizes                                 []int // of the live homes
	liveHouseholds                        int
}

func defaultEffort(quick bool) effort {
	if quick {
		return effort{
			replications: 4, shortRounds: 810, households: 4,
			ratios: []float64{0.1, 0.5, 0.9}, mapRates: []float64{8, math.Inf(1)},
			sizes: []int{3, 6, 12}, liveHouseholds: 3,
		}
	}
	return effort{
		replications: 5, shortRounds: 1800, households: 100,
		ratios: []float64{0.1, 0.3, 0.5, 0.7, 0.9}, mapRates: []float64{4, 8, 16, math.Inf(1)},
		sizes: []int{4, 8, 16, 32}, liveHouseholds: 4,
	}
}

// Study holds the parameters. Rates are in Mbit/s.
type Study struct {
	effort
	links          []string
	gateway        string
	broadband      float64
	clips, rounds  int
	zipf, flatZipf float64
	ratio          float64
	alphas, slower []float64
}

// New returns the study with the paper's parameters, and ours where it gives none.
func New() *Study {
	return &Study{
		broadband: 8, clips: 864, rounds: 10_000, zipf: 0.73, flatZipf: 0.25, ratio: 0.5,
		alphas: []float64{0, 0.2, 0.4, 0.6, 0.8, 1}, slower: []float64{0.5, 0.25},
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
	flags.IntVar(&s.rounds, "rounds", s.rounds, "the rounds that a mean latency covers")
	flags.IntVar(&s.clips, "clips", s.clips, "clips in the repository")
	flags.Float64Var(&s.zipf, "zipf", s.zipf, "the popularity exponent μ")
	flags.Float64Var(&s.flatZipf, "flat-zipf", s.flatZipf, "the nearly uniform μ of Figure 2a")
	flags.Float64Var(&s.ratio, "cache-ratio", s.ratio, "the cache ratio of Figure 1")
	flags.Float64SliceVar(&s.alphas, "alphas", s.alphas, "the elite shares of Figure 1; 0 and 1 are always run")
	flags.Float64SliceVar(&s.slower, "link-scales", s.slower, "the factors on the links of the slower households")

	full, quick := defaultEffort(false), defaultEffort(true)
	sized := func(usage string, full, quick string) string {
		return fmt.Sprintf("%s (default %s, or %s with --quick)", usage, full, quick)
	}
	count := func(value *int, name, usage string, full, quick int) {
		flags.IntVar(value, name, 0, sized(usage, strconv.Itoa(full), strconv.Itoa(quick)))
	}
	count(&s.replications, "replications", "seeds behind each interval of the first reading", full.replications, quick.replications)
	count(&s.shortRounds, "short-rounds", "rounds played in the map, in generated households and in every quick run", full.shortRounds, quick.shortRounds)
	count(&s.households, "households", "generated households, which take the two readings in turn", full.households, quick.households)
	count(&s.liveHouseholds, "live-households", "households of each size whose control traffic is measured", full.liveHouseholds, quick.liveHouseholds)
	flags.Float64SliceVar(&s.ratios, "cache-ratios", nil, sized("the cache ratios of Figures 2 and 3, besides that of Figure 1", sample.List(full.ratios), sample.List(quick.ratios)))
	flags.Float64SliceVar(&s.mapRates, "map-broadband", nil, sized("the map's broadband rates", rateList(full.mapRates), rateList(quick.mapRates)))
	flags.IntSliceVar(&s.sizes, "live-devices", nil, sized("the sizes of the households whose control traffic is measured", sample.List(floats(full.sizes)), sample.List(floats(quick.sizes))))
	// Left alone, the help would print these lists as [] or with six decimals.
	for name, values := range map[string][]float64{"alphas": s.alphas, "link-scales": s.slower, "cache-ratios": nil, "map-broadband": nil} {
		flags.Lookup(name).DefValue = sample.List(values)
	}
}

func rateList(rates []float64) string { return strings.ReplaceAll(sample.List(rates), "+Inf", "inf") }

func floats(counts []int) []float64 {
	values := make([]float64, len(counts))
	for i, n := range counts {
		values[i] = float64(n)
	}
	return values
}

func (s *Study) check() error {
	if len(s.sizes) < 2 {
		return input.Errorf("--live-devices", 0, "needs at least two sizes")
	}
	return cmp.Or(
		sample.CheckRange("--broadband", 0.1, 10_000, s.broadband),
		sample.CheckList("--map-broadband", 0.1, math.Inf(1), s.mapRates),
		sample.CheckRange("--clips", 6, 100_000, float64(s.clips)),
		sample.CheckRange("--zipf", 0, 3, s.zipf),
		sample.CheckRange("--flat-zipf", 0, 3, s.flatZipf),
		sample.CheckRange("--cache-ratio", 0.001, 10, s.ratio),
		sample.CheckList("--alphas", 0, 1, s.alphas),
		sample.CheckList("--cache-ratios", 0.001, 10, s.ratios),
		sample.CheckList("--link-scales", 0.01, 0.99, s.slower),
		sample.CheckRange("--rounds", leastRounds, 100_000, float64(s.rounds)),
		sample.CheckRange("--replications", 2, 100, float64(s.replications)),
		sample.CheckRange("--short-rounds", leastRounds, 100_000, float64(s.shortRounds)),
		sample.CheckRange("--households", 2, 1000, float64(s.households)),
		sample.CheckRange("--live-households", 2, 100, float64(s.liveHouseholds)),
		sample.CheckList("--live-devices", 2, emu.MaxDevices, floats(s.sizes)),
	)
}

// ordered returns the values and some more in ascending order, each once.
func ordered(values []float64, more ...float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(values, more))))
}

// settle returns a checked copy with the defaults filled in and the lists in order.
func (s Study) settle(quick bool) (*Study, error) {
	usual := defaultEffort(quick)
	s.replications, s.households = cmp.Or(s.replications, usual.replications), cmp.Or(s.households, usual.households)
	s.shortRounds, s.liveHouseholds = cmp.Or(s.shortRounds, usual.shortRounds), cmp.Or(s.liveHouseholds, usual.liveHouseholds)
	if s.ratios == nil {
		s.ratios = usual.ratios
	}
	if s.mapRates == nil {
		s.mapRates = usual.mapRates
	}
	if s.sizes == nil {
		s.sizes = usual.sizes
	}
	s.sizes = slices.Compact(slices.Sorted(slices.Values(s.sizes)))
	if err := s.check(); err != nil {
		return nil, err
	}
	s.shortRounds = min(s.shortRounds, s.rounds)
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
	d, err := newDesign(settled, options)
	if err != nil {
		return nil, err
	}
	if err := d.simulate(ctx, options); err != nil {
		return nil, err
	}
	if err := d.measureControl(ctx, options); err != nil {
		return nil, err
	}
	return d.page(options), nil
}

// Package domical reruns "An Analysis of Two Cooperative Caching Techniques for
// Streaming Media in Residential Neighborhoods" and judges its claims, in our
// reconstruction of its household and in many others.
package domical

import (
	"context"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"homenet/engine/emu"
	"homenet/internal/input"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/param"
)

// Study holds the parameters. Rates are in Mbit/s.
type Study struct {
	links          []string
	gateway        string
	broadband      float64
	clips, rounds  int
	zipf, flatZipf float64
	ratio          float64
	alphas, slower []float64

	replications, shortRounds, households int
	orders                                int // random ones, for each seed
	collisionCosts                        []float64
	ratios, mapRates                      []float64
	sizes                                 []int // of the live homes
	liveHouseholds                        int
}

func (s *Study) parameters() param.Table {
	unlimited := math.Inf(1)
	return param.Table{
		param.Plain(&s.links, "links", nil, "judge the claims on the link rates in `FILE`, not on the UK household's"),
		param.Plain(&s.gateway, "gateway", "", "the `DEVICE` with the broadband line in the first reading (default: the first)"),
		param.Number(&s.broadband, "broadband", 8, 0.1, 10_000, "the broadband rate of the first reading, in Mbit/s"),
		param.Number(&s.rounds, "rounds", 10_000, leastRounds, 100_000, "the rounds that a mean latency covers"),
		param.Number(&s.clips, "clips", 864, 6, 100_000, "clips in the repository"),
		param.Number(&s.zipf, "zipf", 0.73, 0, 3, "the popularity exponent μ"),
		param.Number(&s.flatZipf, "flat-zipf", 0.25, 0, 3, "the nearly uniform μ of Figure 2a"),
		param.Number(&s.ratio, "cache-ratio", 0.5, 0.001, 10, "the cache ratio of Figure 1"),
		param.List(&s.alphas, "alphas", []float64{0, 0.2, 0.4, 0.6, 0.8, 1}, 0, 1, "the elite shares of Figure 1; 0 and 1 are always run"),
		param.List(&s.slower, "link-scales", []float64{0.5, 0.25}, 0.01, 0.99, "the factors on the links of the slower households"),

		param.Number(&s.replications, "replications", 5, 2, 100, "seeds behind each interval of the first reading").Quick(4),
		param.Number(&s.orders, "orders", 12, 1, 1000, "random orders of the devices that are tried with each seed; half as many on one channel").Quick(6),
		param.List(&s.collisionCosts, "collision-costs", []float64{1, 2, 5, 7, 9}, 1, 100,
			"the costs of a collision at which the answer on one channel is checked, besides the fitted one").Quick([]float64{1, 9}),
		param.Number(&s.shortRounds, "short-rounds", 1800, leastRounds, 100_000,
			"rounds played in the map, in generated households and in every quick run").Quick(810),
		param.Number(&s.households, "households", 100, 2, 1000, "generated households, which take the two readings in turn").Quick(4),
		param.List(&s.ratios, "cache-ratios", []float64{0.1, 0.3, 0.5, 0.7, 0.9}, 0.001, 10,
			"the cache ratios of Figures 2 and 3, besides that of Figure 1").Quick([]float64{0.1, 0.5, 0.9}),
		param.List(&s.mapRates, "map-broadband", []float64{4, 8, 16, unlimited}, 0.1, unlimited,
			"the map's broadband rates").Quick([]float64{8, unlimited}),
		param.Number(&s.liveHouseholds, "live-households", 4, 2, 100, "households of each size whose control traffic is measured").Quick(3),
		param.List(&s.sizes, "live-devices", []int{4, 8, 16, 32}, 2, emu.MaxDevices,
			"the sizes of the households whose control traffic is measured").Quick([]int{3, 6, 12}),
	}
}

// New returns the study with the paper's parameters, and ours where it gives none.
func New() *Study {
	s := &Study{}
	s.parameters().Reset()
	return s
}

// Name implements studies.Study.
func (*Study) Name() string { return "domical" }

// Title implements studies.Study.
func (*Study) Title() string { return "Domical against DCOORD: cooperative caching in a wireless home" }

// Bind implements studies.Study.
func (s *Study) Bind(flags *pflag.FlagSet) { s.parameters().Bind(flags) }

func floats(counts []int) []float64 {
	values := make([]float64, len(counts))
	for i, n := range counts {
		values[i] = float64(n)
	}
	return values
}

// ordered returns the values and some more in ascending order, each once.
func ordered(values []float64, more ...float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(values, more))))
}

// settle returns a checked copy with the defaults filled in and the lists in order.
func (s Study) settle(quick bool) (*Study, error) {
	s.sizes = slices.Compact(slices.Sorted(slices.Values(s.sizes)))
	if err := s.parameters().Settle(quick); err != nil {
		return nil, err
	}
	if len(s.sizes) < 2 {
		return nil, input.Errorf("--live-devices", 0, "needs at least two sizes")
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

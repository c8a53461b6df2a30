// Package tu reruns the experiments of "Proxy caching for video on demand using
// flexible starting point selection" and judges its claims.
package tu

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"homenet/internal/input"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/sample"
)

// The replications of a full and of a quick run.
const (
	fullReplications  = 30
	quickReplications = 3
	maxReplications   = 1000 // each keeps about a megabyte of measurements
)

// Study holds the parameters.
type Study struct {
	frames       []string
	gop          int
	frameRate    float64
	variation    float64
	prefixes     []int
	alphaV       float64
	alphaG       float64
	kx, ky       float64
	link         float64
	replications int

	given func(flag string) bool
}

// New returns the study with the paper's parameters, and ours where it gives none.
func New() *Study {
	return &Study{
		gop: 16, frameRate: 30, variation: 0.5, prefixes: []int{1, 5, 10},
		alphaV: 0.8, alphaG: 0.8, kx: 10, ky: 400, link: 1,
		given: func(string) bool { return false },
	}
}

// Name implements studies.Study.
func (*Study) Name() string { return "tu" }

// Title implements studies.Study.
func (*Study) Title() string { return "DECA: trading a wait for an earlier starting point" }

// Bind implements studies.Study.
func (s *Study) Bind(flags *pflag.FlagSet) {
	flags.StringSliceVar(&s.frames, "frames", nil, "ASU frame traces, terse or verbose, most popular first, in place of the synthetic videos")
	flags.IntVar(&s.gop, "gop", s.gop, "frames in a GOP; unless this is given, a verbose trace's own")
	flags.Float64Var(&s.frameRate, "frame-rate", s.frameRate, "frames a second; unless this is given, a verbose trace's own")
	flags.Float64Var(&s.variation, "variation", s.variation, "the coefficient of variation of the synthetic videos' GOP sizes")
	flags.IntSliceVar(&s.prefixes, "prefixes", s.prefixes, "a short, a middle and a long prefix, in GOPs")
	flags.Float64Var(&s.alphaV, "alpha-v", s.alphaV, "the Zipf exponent among videos")
	flags.Float64Var(&s.alphaG, "alpha-g", s.alphaG, "the K-transformed Zipf exponent within a video")
	flags.Float64Var(&s.kx, "kx", s.kx, "the K-transform's Kx")
	flags.Float64Var(&s.ky, "ky", s.ky, "the K-transform's Ky")
	flags.Float64Var(&s.link, "link-ratio", s.link, "the rate from the server over each video's mean bit rate")
	flags.IntVar(&s.replications, "replications", s.replications,
		fmt.Sprintf("seeds behind each interval (default %d, or %d with --quick)", fullReplications, quickReplications))
	s.given = flags.Changed
}

func (s *Study) prefixValues() []float64 {
	values := make([]float64, len(s.prefixes))
	for i, p := range s.prefixes {
		values[i] = float64(p)
	}
	return values
}

func (s *Study) check() error {
	if len(s.prefixes) != 3 || s.prefixes[0] >= s.prefixes[1] || s.prefixes[1] >= s.prefixes[2] {
		return input.Errorf("--prefixes", 0, "needs three ascending lengths, such as 1,5,10")
	}
	if s.replications > maxReplications {
		return input.Errorf("--replications", 0, "%d is not between 2 and %d", s.replications, maxReplications)
	}
	return cmp.Or(
		sample.CheckRange("--gop", 1, 1000, float64(s.gop)),
		sample.CheckRange("--frame-rate", 1, 240, s.frameRate),
		sample.CheckRange("--variation", 0, 3, s.variation),
		sample.CheckRange("--prefixes", 1, 100, s.prefixValues()...),
		sample.CheckRange("--alpha-v", 0, 5, s.alphaV),
		sample.CheckRange("--alpha-g", 0, 5, s.alphaG),
		sample.CheckRange("--kx", 1, 1e6, s.kx),
		sample.CheckRange("--ky", 1, 1e6, s.ky),
		sample.CheckRange("--link-ratio", 0.01, 1000, s.link),
		sample.CheckReplications(s.replications),
	)
}

// Run implements studies.Study.
func (s *Study) Run(ctx context.Context, options studies.Options) (*results.Study, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	traced, err := s.readVideos()
	if err != nil {
		return nil, err
	}
	videos := traced
	if traced == nil {
		videos = s.synthesise(options.Seed)
	}
	if err := checkVideos(videos); err != nil {
		return nil, err
	}
	replications := s.replications
	if replications == 0 {
		replications = fullReplications
		if options.Quick {
			replications = quickReplications
		}
	}
	found, err := studies.Map(ctx, options, replications, func(ctx context.Context, i int) (run, error) {
		e := &experiment{Study: s, ctx: ctx, videos: traced, found: run{}, seed: options.Seed + uint64(i)}
		if traced == nil {
			e.videos = s.synthesise(e.seed)
		}
		// With real frames, only the two-level experiment is random.
		if traced == nil || i == 0 {
			e.layouts()
		}
		e.twoLevels()
		return e.found, e.err
	})
	if err != nil {
		return nil, err
	}
	layouts := runs(found)
	if traced != nil {
		layouts = layouts[:1]
	}
	return &results.Study{
		Name:  s.Name(),
		Title: s.Title(),
		Source: "W. Tu, E. Steinbach, M. Muhammad and X. Li, “Proxy caching for video on demand using flexible " +
			"starting point selection”",
		Answer:     s.answer(layouts),
		Quick:      options.Quick,
		Parameters: s.parameters(replications, options.Seed),
		Claims:     s.claims(layouts),
		Figures:    slices.Concat(s.figures(layouts), s.twoLevelFigure(found)),
		Tables:     []results.Table{videoTable(videos)},
		Notes:      s.notes(),
	}, nil
}

func (s *Study) parameters(replications int, seed uint64) map[string]string {
	parameters := map[string]string{
		"prefixes": sample.List(s.prefixValues()), "alpha-v": fmt.Sprint(s.alphaV), "alpha-g": fmt.Sprint(s.alphaG),
		"kx": fmt.Sprint(s.kx), "ky": fmt.Sprint(s.ky), "link-ratio": fmt.Sprint(s.link),
		"replications": fmt.Sprint(replications), "seed": fmt.Sprint(seed),
	}
	synthetic := len(s.frames) == 0
	if synthetic {
		parameters["variation"] = fmt.Sprint(s.variation)
	} else {
		parameters["frames"] = strings.Join(s.frames, ",")
	}
	if synthetic || s.given("gop") {
		parameters["gop"] = fmt.Sprint(s.gop)
	}
	if synthetic || s.given("frame-rate") {
		parameters["frame-rate"] = fmt.Sprint(s.frameRate)
	}
	return parameters
}

func (s *Study) notes() []string {
	frames := "The frame sizes are synthetic, with the lengths and bit rates of the paper's Table II. The intervals cover that randomness alone: the means over requests are exact."
	switch {
	case len(s.frames) == 1:
		frames = "The frame sizes are read from one trace, so the results are exact and have no intervals, and αV can have no effect."
	case len(s.frames) > 1:
		frames = "The frame sizes are read from traces, so the results are exact and have no intervals."
	}
	return []string{
		frames,
		"The paper does not define its K-transform. We weigh rank x of n as Ky·((n+Kx−1)/(x+Kx−1))^α − Ky + 1, with ranks alternating outwards from the middle. We have not checked this against its source.",
		"DECA serves each request by the better of its two scores (equation 5), not by the approximate threshold of equations 8 to 10.",
		"PAPA drops from the least popular segment first. When it both waits and starts early, the two penalties add.",
		"The paper only sketches deca-inc and does not evaluate deca-2l. Those two experiments are ours.",
	}
}

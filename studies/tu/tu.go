// Package tu reruns the experiments of "Proxy caching for video on demand using
// flexible starting point selection" and judges its claims.
package tu

import (
	"context"
	"slices"

	"github.com/spf13/pflag"

	"homenet/internal/input"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/param"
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

func (s *Study) parameters() param.Table {
	return param.Table{
		param.Plain(&s.frames, "frames", nil, "ASU frame traces, terse or verbose, most popular first, in place of the synthetic videos"),
		param.Number(&s.gop, "gop", 16, 1, 1000, "frames in a GOP; unless this is given, a verbose trace's own"),
		param.Number(&s.frameRate, "frame-rate", 30, 1, 240, "frames a second; unless this is given, a verbose trace's own"),
		param.Number(&s.variation, "variation", 0.5, 0, 3, "the coefficient of variation of the synthetic videos' GOP sizes"),
		param.List(&s.prefixes, "prefixes", []int{1, 5, 10}, 1, 100, "a short, a middle and a long prefix, in GOPs"),
		param.Number(&s.alphaV, "alpha-v", 0.8, 0, 5, "the Zipf exponent among videos"),
		param.Number(&s.alphaG, "alpha-g", 0.8, 0, 5, "the K-transformed Zipf exponent within a video"),
		param.Number(&s.kx, "kx", 10, 1, 1e6, "the K-transform's Kx"),
		param.Number(&s.ky, "ky", 400, 1, 1e6, "the K-transform's Ky"),
		param.Number(&s.link, "link-ratio", 1, 0.01, 1000, "the rate from the server over each video's mean bit rate"),
		// Each replication keeps about a megabyte of measurements.
		param.Number(&s.replications, "replications", 30, 2, 1000, "seeds behind each interval").Quick(3),
	}
}

// New returns the study with the paper's parameters, and ours where it gives none.
func New() *Study {
	s := &Study{given: func(string) bool { return false }}
	s.parameters().Reset()
	return s
}

// Name implements studies.Study.
func (*Study) Name() string { return "tu" }

// Title implements studies.Study.
func (*Study) Title() string { return "DECA: trading a wait for an earlier starting point" }

// Bind implements studies.Study.
func (s *Study) Bind(flags *pflag.FlagSet) {
	s.parameters().Bind(flags)
	s.given = flags.Changed
}

// Run implements studies.Study.
func (s *Study) Run(ctx context.Context, options studies.Options) (*results.Study, error) {
	if len(s.prefixes) != 3 || s.prefixes[0] >= s.prefixes[1] || s.prefixes[1] >= s.prefixes[2] {
		return nil, input.Errorf("--prefixes", 0, "needs three ascending lengths, such as 1,5,10")
	}
	settled := *s
	if err := settled.parameters().Settle(options.Quick); err != nil {
		return nil, err
	}
	return settled.run(ctx, options)
}

func (s *Study) run(ctx context.Context, options studies.Options) (*results.Study, error) {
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
	found, err := studies.Map(ctx, options, s.replications, func(ctx context.Context, i int) (run, error) {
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
		Parameters: s.echo(options.Seed),
		Claims:     s.claims(layouts),
		Figures:    slices.Concat(s.figures(layouts), s.twoLevelFigure(found)),
		Tables:     []results.Table{videoTable(videos)},
		Notes:      s.notes(),
	}, nil
}

// echo leaves out the parameters that traces of real frames override.
func (s *Study) echo(seed uint64) map[string]string {
	values := s.parameters().Echo(seed)
	if len(s.frames) == 0 {
		return values
	}
	delete(values, "variation")
	for _, flag := range []string{"gop", "frame-rate"} {
		if !s.given(flag) {
			delete(values, flag)
		}
	}
	return values
}

func (s *Study) notes() []string {
	frames := "The frame sizes are synthetic, with the lengths and bit rates of the paper's Table II. " +
		"The intervals cover that randomness alone: the means over requests are exact."
	switch {
	case len(s.frames) == 1:
		frames = "The frame sizes are read from one trace, so the results are exact and have no intervals, and αV can have no effect."
	case len(s.frames) > 1:
		frames = "The frame sizes are read from traces, so the results are exact and have no intervals."
	}
	return []string{
		frames,
		"The paper does not define its K-transform. We weigh rank x of n as Ky·((n+Kx−1)/(x+Kx−1))^α − Ky + 1, with ranks " +
			"alternating outwards from the middle. We have not checked this against its source.",
		"DECA serves each request by the better of its two scores (equation 5), not by the approximate threshold of equations 8 to 10.",
		"PAPA drops from the least popular segment first. When it both waits and starts early, the two penalties add.",
		"The paper only sketches deca-inc and does not evaluate deca-2l. Those two experiments are ours.",
	}
}

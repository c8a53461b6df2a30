package domical

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/results"
)

// figures are what a made-up run finds.
type figures struct{ latency, availability, failed, senderLead float64 }

// asInThePaper returns figures under which every claim holds.
func asInThePaper(s simulation) figures {
	if s.policy == dcoord {
		return figures{latency: 100, availability: 50}
	}
	f := figures{latency: 55 + 20*(1-s.scale)/2, availability: 62 - 20*s.alpha, senderLead: 10}
	switch {
	case s.accessPoint != relayed:
		f.latency *= 2
	case s.policy == domicalBlock && s.ratio < 0.5:
		f.latency += 10
	case s.policy == domicalBlock:
		f.latency -= 10
	}
	return f
}

// fill gives a home the paper's figures as changed.
func fill(h *home, change func(simulation, *figures)) *home {
	h.gather(func(s simulation) measurement {
		f := asInThePaper(s)
		change(s, &f)
		return measurement{
			latency: slices.Repeat([]float64{f.latency}, batches), availability: []float64{f.availability}, failed: []float64{f.failed},
			lineWait: []float64{0}, originGB: []float64{0}, senderLead: []float64{f.senderLead},
		}
	})
	return h
}

// madeUp returns the full study's design with every home filled.
func madeUp(t *testing.T, change func(simulation, *figures)) *design {
	d := designed(t, "--households 4")
	for _, h := range d.allHomes() {
		fill(h, change)
	}
	return d
}

// clipLatency sets the latency of domical-clip in some trials.
func clipLatency(latency float64, where func(simulation) bool) func(simulation, *figures) {
	return func(s simulation, f *figures) {
		if s.policy == domicalClip && where(s) {
			f.latency = latency
		}
	}
}

func TestEveryClaimHoldsEverywhereOnThePapersFigures(t *testing.T) {
	d := madeUp(t, func(simulation, *figures) {})
	for _, c := range claims() {
		for _, h := range d.homes() {
			assert.Equal(t, results.Holds, c.judge(h).checks.Verdict(), "%s in %s", c.short, h.name)
		}
	}
}

func TestVerdictsFollowTheFigures(t *testing.T) {
	always := func(simulation) bool { return true }
	availability := func(at float64, where func(alpha float64) bool) func(simulation, *figures) {
		return func(s simulation, f *figures) {
			if s.policy == domicalClip && where(s.alpha) {
				f.availability = at
			}
		}
	}
	blockLatency := func(latency float64, where func(ratio float64) bool) func(simulation, *figures) {
		return func(s simulation, f *figures) {
			if s.policy == domicalBlock && where(s.ratio) {
				f.latency = latency
			}
		}
	}
	for name, c := range map[string]struct {
		claim  int
		want   results.Verdict
		change func(simulation, *figures)
	}{
		"a gain of 36%":               {1, results.Holds, clipLatency(64, always)},
		"a gain of 34%":               {1, results.Partly, clipLatency(66, always)},
		"a gain of 56%":               {1, results.Partly, clipLatency(44, always)},
		"a tie":                       {1, results.Fails, clipLatency(100, always)},
		"45% of under a second":       {1, results.Partly, func(_ simulation, f *figures) { f.latency /= 101 }},
		"45% of over a second":        {1, results.Holds, func(_ simulation, f *figures) { f.latency /= 99 }},
		"nobody waits":                {1, results.Fails, func(_ simulation, f *figures) { f.latency = 0 }},
		"a loss at α = 1":             {2, results.Partly, clipLatency(120, func(s simulation) bool { return s.alpha == 1 })},
		"a gain at α = 0 alone":       {2, results.Fails, clipLatency(120, func(s simulation) bool { return s.alpha > 0 })},
		"fewer clips from α = 0.6":    {3, results.Holds, availability(10, func(a float64) bool { return a >= 0.6 })},
		"fewer clips from α = 0.4":    {3, results.Partly, availability(10, func(a float64) bool { return a >= 0.4 })},
		"half a point more":           {3, results.Fails, availability(50.5, func(float64) bool { return true })},
		"more clips at α = 1":         {4, results.Fails, availability(60, func(a float64) bool { return a == 1 })},
		"a loss in large caches":      {5, results.Partly, clipLatency(120, func(s simulation) bool { return s.ratio == 0.9 })},
		"a loss at every ratio":       {5, results.Fails, clipLatency(120, always)},
		"a loss at the other μ":       {5, results.Holds, clipLatency(120, func(s simulation) bool { return s.zipf == 0.25 })},
		"a loss at μ = 0.25":          {6, results.Fails, clipLatency(120, func(s simulation) bool { return s.zipf == 0.25 })},
		"more gain at half speed":     {7, results.Partly, clipLatency(10, func(s simulation) bool { return s.scale == 0.5 })},
		"one gain at every speed":     {7, results.Fails, clipLatency(55, always)},
		"fewer %, but more seconds":   {7, results.Holds, func(s simulation, f *figures) { f.latency /= s.scale }},
		"the same, under a second":    {7, results.Fails, func(s simulation, f *figures) { f.latency /= 1000 * s.scale }},
		"blocks lose at 0.5":          {8, results.Partly, blockLatency(90, func(r float64) bool { return r == 0.5 })},
		"blocks always lose":          {8, results.Fails, blockLatency(90, func(float64) bool { return true })},
		"blocks win at 0.3":           {9, results.Partly, blockLatency(10, func(r float64) bool { return r == 0.3 })},
		"blocks always win":           {9, results.Fails, blockLatency(10, func(float64) bool { return true })},
		"another device hits more":    {10, results.Fails, func(_ simulation, f *figures) { f.senderLead = -5 }},
		"one access point is as good": {11, results.Partly, clipLatency(55, func(s simulation) bool { return s.accessPoint == 3 })},
		"every access point is":       {11, results.Fails, clipLatency(55, always)},
		"quick, but requests fail": {11, results.Holds, func(s simulation, f *figures) {
			if s.accessPoint != relayed {
				f.latency, f.failed = 1, 10
			}
		}},
	} {
		assert.Equal(t, c.want, claims()[c.claim-1].judge(fill(designed(t, "").first, c.change)).checks.Verdict(), name)
	}
}

func TestEachOrderOfTheEliteSpaceIsJudged(t *testing.T) {
	d := madeUp(t, clipLatency(120, func(s simulation) bool { return s.alpha > 0 && s.elite != "lru" }))
	claim := d.judge()[1].result()
	assert.Equal(t, results.Fails, claim.Verdict)
	assert.Regexp(t, `By f/size \(fails, 0 of 10.*By lru \(holds, 10 of 10.*By dynsimple \(fails.*passed: 10 of 30`, claim.Measured)
	assert.Contains(t, d.eliteFinding(), "At α = 0.4, Domical waits 120 s by f/size, 55.0 s by lru, 120 s by dynsimple, against DCOORD's 100 s.")
}

func TestOneChannelHasItsOwnVerdictsAndIsInTheAnswer(t *testing.T) {
	d := madeUp(t, clipLatency(110, func(s simulation) bool { return s.radio }))
	claim := d.judge()[0].result()
	assert.Equal(t, []results.Verdict{results.Holds, results.Fails}, []results.Verdict{claim.Verdict, claim.OtherVerdict})
	assert.Regexp(t, `55.0 s under Domical and 100 s under DCOORD.*one radio channel they wait 110 s and 100 s`, d.answer())
}

func TestOnlyMapsThatVaryAreDrawn(t *testing.T) {
	d := madeUp(t, func(s simulation, f *figures) {
		if s.gateway == 2 {
			f.senderLead = -5
		}
	})
	var maps []string
	for _, figure := range d.dependenceFigures(d.judge()) {
		if figure.Kind == results.Heat {
			maps = append(maps, figure.ID)
		}
	}
	assert.Contains(t, maps, "domical-map-10")
	assert.NotContains(t, maps, "domical-map-4")
}

func TestThePapersFiguresLeadAndMarkItsClaim(t *testing.T) {
	figures := madeUp(t, func(simulation, *figures) {}).readingFigures("", "")
	bands := map[string][2]float64{}
	for _, figure := range figures {
		assert.NotEqual(t, figure.Lead, figure.Topic != "", figure.ID)
		if figure.Lead && figure.Bands != nil {
			bands[figure.ID] = [2]float64{math.Round(figure.Bands[0].From), math.Round(figure.Bands[0].To)}
		}
	}
	assert.Equal(t, map[string][2]float64{
		"domical-fig1a": {50, 60}, "domical-fig1a-radio": {50, 60}, "domical-fig2a": {40, 50}, "domical-fig2b": {40, 50},
	}, bands)
}

func TestAGainWithinItsNoisePassesNoCheck(t *testing.T) {
	d := madeUp(t, func(s simulation, f *figures) {
		if s.policy == domicalClip {
			f.latency = 40 + 20*float64(s.seed%4*2) // 80, 120, 160, 40, 80: a mean of 96
		}
	})
	assert.Equal(t, results.Fails, d.judge()[4].result().Verdict)
}

func TestDependenceIsCountedHomeByHome(t *testing.T) {
	d := madeUp(t, clipLatency(120, func(s simulation) bool {
		return s.broadband == 4 && s.gateway == 2 || s.household == 3 || math.IsInf(s.broadband, 1) && s.rounds == 5000
	}))
	headline := d.judge()[0]
	assert.Contains(t, headline.result().Measured, "same in 0 of 2 cases with unlimited broadband, 23 of 30 map cells and 3 of 4 generated households.")
	assert.Equal(t, "fails", d.verdictMap(headline).Series[0].Points[2].Label)
	assert.Equal(t, []string{"1 / 0 / 1", "2 / 0 / 0"}, []string{split(headline.generatedFirst), split(headline.generatedSlow)})

	d = madeUp(t, clipLatency(120, func(s simulation) bool { return s.rounds < 10_000 }))
	assert.Contains(t, d.judge()[0].result().Measured, "which give “fails” even in this home")
}

func TestLatenciesUnderASecondAreComparedInSeconds(t *testing.T) {
	short := gain{baseline: []float64{0.8, 0.8}, latency: []float64{0.2, 0.2}}
	assert.Equal(t, "0.600 ± 0.000 s", short.String())
	assert.False(t, short.point(0).Y.Defined())
	assert.Equal(t, "90.0 ± 0.0%", gain{baseline: []float64{2, 2}, latency: []float64{0.2, 0.2}}.String())
	assert.Equal(t, "-5.0 ± 0.0 s", gain{baseline: []float64{0, 0}, latency: []float64{5, 5}}.String())
}

func TestPercentIntervalCoversTheTrueGain(t *testing.T) {
	rng, covered := rand.New(rand.NewPCG(1, 2)), 0
	for range 2000 {
		var g gain
		for range batches {
			shared := 10 * rng.NormFloat64()
			g.baseline, g.latency = append(g.baseline, 100+shared+15*rng.NormFloat64()), append(g.latency, 40+shared)
		}
		if i := g.percent(); i.Low() < 60 && i.High() > 60 {
			covered++
		}
	}
	assert.InDelta(t, 1900, covered, 30)
}

func TestScalingVerdictFollowsTheExponents(t *testing.T) {
	grown := func(directory, exchange func(devices float64) float64) scaling {
		s := scaling{sizes: []float64{4, 16, 64}}
		var g growth
		for _, n := range s.sizes {
			// Our own protocols must not count.
			g.dcoord = append(g.dcoord, traffic{bytes: directory(n), admission: n * n * n})
			g.domical = append(g.domical, traffic{bytes: exchange(n), announcements: n * n * n})
		}
		s.seeds = []growth{g, g}
		return s
	}
	flat, linear := func(float64) float64 { return 30 }, func(n float64) float64 { return 10 * n }
	assert.Equal(t, results.Holds, grown(flat, linear).judge().checks.Verdict())
	assert.Contains(t, grown(flat, linear).judge().measured, "exponent 1.00 ± 0.00 for Domical's")
	assert.Equal(t, results.Fails, grown(linear, linear).judge().checks.Verdict())
	assert.Equal(t, results.Partly, grown(func(float64) float64 { return 1000 }, linear).judge().checks.Verdict())
	assert.Equal(t, results.Fails, grown(linear, flat).judge().checks.Verdict())
	assert.Contains(t, grown(flat, func(float64) float64 { return 0 }).judge().measured, "undefined")
}

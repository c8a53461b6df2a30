package home

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"homenet/linkmodel"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/sample"
	"homenet/studies/internal/trial"
	"homenet/units"
)

// settledRounds is long enough for the caches to leave their common start, which takes them a few hundred.
const settledRounds = 1000

func (e *experiments) page(options studies.Options) *results.Study {
	page := &results.Study{
		Name: e.Name(), Title: e.Title(), Quick: options.Quick, Parameters: e.parameters().Echo(options.Seed),
		Answer: e.answer(), Findings: e.findings(), Claims: e.claims(), Tables: e.tables(), Notes: e.notes(),
	}
	if min(e.rounds, e.trialRounds) < settledRounds {
		page.Warnings = []string{"Runs this short mostly show the caches before they have settled. " +
			"That can reverse a comparison, so do not choose a policy by them."}
	}
	for _, medium := range media() {
		page.Figures = append(page.Figures, e.savingsFigure(medium))
	}
	page.Figures = append(page.Figures, e.availabilityFigure())
	return page
}

func (e *experiments) answer() string {
	var names []string
	for _, m := range e.methods() {
		names = append(names, m.name)
	}
	wins := map[string]int{}
	settings := coping(e.settings)
	for _, s := range settings {
		wins[s.quickest(names)]++
	}
	winner := slices.MaxFunc(names, func(a, b string) int { return cmp.Compare(wins[a], wins[b]) })
	links, radio := e.setting("uk0.5x", linkmodel.Independent, steady), e.setting("uk0.5x", linkmodel.Radio, steady)
	wait := func(s *setting, method string) string { return secondsText(s.wait(method)) + " s" }
	return fmt.Sprintf("The shortest mean wait is that of %s in %d of %d settings. "+
		"In uk0.5x under steady demand, viewers wait %s with no cooperation, %s under Domical and %s under marginal. "+
		"On one radio channel they wait %s, %s and %s.",
		winner, wins[winner], len(settings),
		wait(links, greedy), wait(links, clips), wait(links, marginal), wait(radio, greedy), wait(radio, clips), wait(radio, marginal))
}

func (e *experiments) findings() (findings []string) {
	for _, medium := range media() {
		findings = append(findings, mediumFinding(medium, coping(e.on(medium))))
	}
	findings = append(findings, e.mergeFinding())
	var overloaded []string
	for _, s := range e.settings {
		if s.overloaded() {
			overloaded = append(overloaded, s.String())
		}
	}
	if len(overloaded) > 0 {
		findings = append(findings, "Left out as overloaded, since viewers wait over a day under every method: "+
			strings.Join(overloaded, "; ")+". Only the tables have their figures.")
	}
	return findings
}

// mediumFinding sorts the ideas by whether they clearly win in more settings than they clearly lose.
func mediumFinding(medium linkmodel.Medium, settings []*setting) string {
	var paying, others []string
	for _, idea := range ideas() {
		var wins, losses sample.Tally
		for _, s := range settings {
			wins.Add(s.savings[idea.name].helps())
			losses.Add(s.savings[idea.name].hurts())
		}
		score := fmt.Sprintf("%s (%d to %d)", idea.name, wins.Passed(), losses.Passed())
		if wins.Passed() > losses.Passed() {
			paying = append(paying, score)
		} else {
			others = append(others, score)
		}
	}
	list := func(scores []string) string { return cmp.Or(strings.Join(scores, ", "), "none") }
	return fmt.Sprintf("On %s, these ideas win more of the %d settings than they lose: %s. These do not: %s.",
		mediumText(medium), len(settings), list(paying), list(others))
}

func (e *experiments) mergeFinding() string {
	var most float64
	var peak units.Bytes
	for _, s := range coping(e.settings) {
		merged, percent := s.merging()
		most, peak = max(most, percent), max(peak, merged.BufferPeakBytes)
	}
	return fmt.Sprintf("Merging saves at most %.1f%% of the broadband line's bytes, and its buffer peaks at %v.", most, peak)
}

func (e *experiments) notes() []string {
	var kinds []string
	for _, d := range demands() {
		kinds = append(kinds, fmt.Sprintf("%s (%s)", d.name, flagText(d.flags)))
	}
	return []string{
		"A setting is a home, a medium and a demand. The homes are our reconstruction of the Domical paper's UK household, " +
			"with its links at their full, half and quarter rates. The demands are " + strings.Join(kinds, ", ") + ".",
		"The wait is the startup latency plus any stalls. Every method plays the same requests once, as homenet sim does with " +
			flagText(e.commonFlags()) + ". Intervals are 95%, from 20 batches of paired differences, and are not widened for their number. " +
			"A win or loss is clear if its interval leaves out 0.",
		"Domical is domical-clip, which keeps whole clips; blocks is domical-block; and greedy does not cooperate. " +
			"The scores cc (Hong and others) and lrlfu (Satsiou and Paterakis) and merging (Nguyen and others) are each added to " +
			"domical-clip alone. deca is from Tu and others. lce and lcd leave copies along a stream's path.",
		"Hardly any viewer who seeks plays a whole clip, so the policies that keep whole clips cache nothing new. " +
			"That is why they tie, or nearly, under seeking and sampling demand, with or without a score.",
		"The best rival of marginal is whichever of " + strings.Join(trial.Rivals(), ", ") + " waits least in that run.",
		fmt.Sprintf("The claims are this project's own targets. Those on marginal come from a separate trial under steady demand, "+
			"with runs of %d rounds and no warm-up, from seed %d. It was tuned on the built-in homes, but on no seed from %d on.",
			e.trialRounds, e.seed, trial.FirstSeed),
		"A generated home has 4 to 12 devices, a cache ratio from 0.1 to 1, and a popularity exponent of 0.73 or 0.25. " +
			"A slow home is one of those with a tenth of the link rates and an unlimited line.",
	}
}

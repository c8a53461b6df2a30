package home

import (
	"fmt"
	"strings"

	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/trial"
)

// settledRounds is long enough for the caches to leave their common start, which takes them a few hundred.
const settledRounds = 1000

// settledDays is long enough for a household to return to titles that it has seen.
const settledDays = 180

func (e *experiments) page(options studies.Options) *results.Study {
	page := &results.Study{
		Name: e.Name(), Title: e.Title(), Quick: options.Quick, Parameters: e.parameters().Echo(options.Seed),
		Answer: e.answer(), Findings: e.findings(), Claims: e.claims(), Tables: e.tables(), Notes: e.notes(),
	}
	if min(e.rounds, e.trialRounds) < settledRounds || e.days < settledDays {
		page.Warnings = []string{"Runs this short mostly show the caches before they have settled. " +
			"That can reverse a comparison, so do not choose a policy by them."}
	}
	for _, medium := range media() {
		page.Figures = append(page.Figures, e.savingsFigure(medium))
	}
	page.Figures = append(page.Figures, e.availabilityFigure(), e.householdFigure())
	return page
}

func (e *experiments) notes() []string {
	var kinds []string
	for _, d := range demands() {
		kinds = append(kinds, fmt.Sprintf("%s (%s)", d.name, flagText(d.flags)))
	}
	var homes []string
	for _, h := range e.households {
		homes = append(homes, strings.TrimSpace(h.home+" "+flagText(h.flags)))
	}
	return []string{
		"A household's people follow series, mostly one person at a time. Its network is said to keep up if, with no cache, " +
			"the mean wait is no longer than the start-up buffer; the wait is then mostly the filling of that buffer. " +
			"The people's habits are generated, to match nine public Netflix accounts. " +
			"The homes are " + strings.Join(homes, "; ") + ". " +
			"Each runs as homenet sim does with " + flagText(e.householdFlags()) + ".",
		"A setting is a home, a medium and one of the other demands. The homes are our reconstruction of the Domical paper's UK household, " +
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

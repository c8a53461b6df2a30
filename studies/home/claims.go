package home

import (
	"fmt"
	"strings"

	"homenet/linkmodel"
	"homenet/results"
	"homenet/studies/internal/sample"
	"homenet/studies/internal/trial"
)

// The targets, each a ratio of mean waits.
const (
	rivalTarget     = 0.9  // marginal over its best rival
	slowTarget      = 1.02 // the same, in generated homes with slow links
	availableTarget = 0.6  // marginal, when as available as domical-clip, over domical-clip
	scoreTarget     = 0.6  // cc over counts, on catch-up TV
)

func target(ratio float64) string {
	return fmt.Sprintf("A ratio of at most %v. This is our own target, and no paper's.", ratio)
}

func (e *experiments) claims() []results.Claim {
	under := func(condition trial.Condition, where string) results.Claim {
		text := fmt.Sprintf("marginal waits at most %v as long as its best rival %s", rivalTarget, where)
		return e.rivalClaim(string(condition), text, rivalTarget, func(f *family) bool { return f.Condition == condition })
	}
	slow := fmt.Sprintf("marginal never waits over %v as long as its best rival in homes with slow links and an unlimited line", slowTarget)
	return []results.Claim{
		under(trial.Shared, "on one shared channel"),
		under(trial.Radio, "on one radio channel"),
		under(trial.Quickest, "under --sources quickest"),
		under(trial.Buffer, "with --buffer 4s"),
		e.rivalClaim("slow", slow, slowTarget, func(f *family) bool { return f.Homes == trial.Slow }),
		availabilityClaim(e.trade(marginal, advisedWeight), e.trade(clips, 0)),
		e.scoreClaim(),
	}
}

// rivalClaim judges marginal's ratio to its best rival in every household of some families.
func (e *experiments) rivalClaim(id, text string, most float64, covers func(*family) bool) results.Claim {
	var met sample.Tally
	var ratios []string
	for _, f := range e.families {
		if !covers(f) {
			continue
		}
		for _, m := range f.matches {
			met.Add(meets(m, most))
		}
		ratios = append(ratios, f.Homes+": "+ratioText(trial.Summarise(f.matches)))
	}
	return results.Claim{
		ID: "home-" + id, Claim: text, Paper: target(most), Verdict: results.Judge(met.All()),
		Measured: fmt.Sprintf("Met in %v homes. %s.", met, strings.Join(ratios, "; ")),
		Rule: "Every home must meet it, by the ratio of the mean waits. " +
			"Where the rival waits under a second, marginal must not wait clearly longer.",
	}
}

func meets(m trial.Match, most float64) bool {
	if m.Quiet() {
		return m.Wait-m.RivalWait <= m.CI95
	}
	return m.Ratio() <= most
}

// ratioText gives the median ratio and the range.
func ratioText(s trial.Summary) string {
	var parts []string
	switch {
	case s.Compared == 1:
		parts = append(parts, fmt.Sprintf("%.3f", s.Median))
	case s.Compared > 1:
		parts = append(parts, fmt.Sprintf("%.3f (%.3f–%.3f)", s.Median, s.Least, s.Most))
	}
	if s.Quiet > 0 {
		parts = append(parts, fmt.Sprintf("at most %.2f s longer in %d where the rival waits under a second", s.QuietExcess, s.Quiet))
	}
	return strings.Join(parts, ", and ")
}

func availabilityClaim(ours, domical trial.Trade) results.Claim {
	ratio := float64(ours.Wait.Mean / domical.Wait.Mean)
	return results.Claim{
		ID: "home-availability",
		Claim: fmt.Sprintf("With --availability %v, marginal is as available as domical-clip in uk1x, with at most %v of its wait",
			advisedWeight, availableTarget),
		Paper: target(availableTarget),
		Measured: fmt.Sprintf("Availability is %.1f%% against %.1f%%. The wait is %s s against %s s, a ratio of %.2f.",
			100*ours.Availability, 100*domical.Availability, waitText(ours.Wait), waitText(domical.Wait), ratio),
		Verdict: results.Judge(ours.Availability >= domical.Availability && ratio <= availableTarget),
		Rule:    "Both must be true of the means.",
	}
}

func (e *experiments) scoreClaim() results.Claim {
	s := e.setting("uk0.5x", linkmodel.Independent, catchUp)
	ratio := s.wait(withCC) / s.wait(clips)
	return results.Claim{
		ID:    "home-cc",
		Claim: fmt.Sprintf("On catch-up TV in uk0.5x, --popularity cc leaves domical-clip at most %v of its wait with counts", scoreTarget),
		Paper: target(scoreTarget),
		Measured: fmt.Sprintf("The wait is %s s against %s s, a ratio of %.2f.",
			waitText(s.served[withCC].Wait), waitText(s.served[clips].Wait), ratio),
		Verdict: results.Judge(ratio <= scoreTarget),
		Rule:    "The ratio of the mean waits, on independent links.",
	}
}

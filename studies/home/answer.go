package home

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/linkmodel"
	"homenet/units"
)

// answer says what pays, and where. Whether an idea helps is always read from the figures, so that it is true of any run.
func (e *experiments) answer() string {
	ample, slow := e.householdsBySpeed()
	cooperating := func(medium linkmodel.Medium) string { return effect(e.under(medium, steady, cooperationIdea())) }
	return fmt.Sprintf("Where a household's network keeps up with its video, fetching ahead %s. Where it does not, fetching ahead %s. "+
		"When everyone watches at once and tastes are steady, Domical's cooperation on independent links %s. "+
		"On one radio channel it %s.",
		effect(savedIn(ample, aheadIdea(greedy))), effect(savedIn(slow, aheadIdea(greedy))),
		cooperating(linkmodel.Independent), cooperating(linkmodel.Radio))
}

func (e *experiments) findings() []string {
	findings := []string{e.aheadFinding(), e.householdFinding(), e.roundsFinding()}
	for _, medium := range media() {
		findings = append(findings, e.mediumFinding(medium))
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

// savedIn returns what an idea saves in each of some households.
func savedIn(households []*household, i idea) (savings []saving) {
	for _, h := range households {
		savings = append(savings, h.savings[i.name])
	}
	return savings
}

// under returns what an idea saves in each home that copes with a demand.
func (e *experiments) under(medium linkmodel.Medium, demand string, i idea) (savings []saving) {
	for _, s := range coping(e.on(medium)) {
		if s.demand.name == demand {
			savings = append(savings, s.savings[i.name])
		}
	}
	return savings
}

// effect ends a sentence about an idea with what it clearly does to the wait in some homes.
func effect(savings []saving) string {
	var gains, losses []float64
	for _, s := range savings {
		if s.helps() {
			gains = append(gains, s.share())
		} else if s.hurts() {
			losses = append(losses, -s.share())
		}
	}
	by := func(shares []float64) string {
		return fmt.Sprintf("by %s in %s", percentRange(shares), someOf(len(shares), len(savings)))
	}
	switch {
	case len(savings) == 0:
		return "cannot be judged, for want of a home to try it in"
	case len(gains) > 0 && len(losses) > 0:
		return fmt.Sprintf("shortens the wait %s, and lengthens it %s", by(gains), by(losses))
	case len(gains) > 0:
		return "shortens the wait " + by(gains)
	case len(losses) > 0:
		return "lengthens the wait " + by(losses)
	}
	return "makes no clear difference"
}

func someOf(some, homes int) string {
	if some == homes && homes > 1 {
		return fmt.Sprintf("all %d homes", homes)
	}
	return fmt.Sprintf("%d of %s", some, format.Counted(homes, "home"))
}

// percentRange gives the least and the greatest of some shares.
func percentRange(shares []float64) string {
	return format.Range(shares, func(share float64) string {
		if size := math.Abs(share); size > 0 && size < 0.0095 {
			return withMinus(fmt.Sprintf("%.1g%%", 100*share))
		}
		return withMinus(fmt.Sprintf("%.0f%%", 100*share))
	})
}

func (e *experiments) aheadFinding() string {
	waits := func(households []*household) string {
		if len(households) == 0 {
			return "no home"
		}
		var before, after []float64
		for _, h := range households {
			before, after = append(before, h.wait(greedy)), append(after, h.wait(withAhead(greedy)))
		}
		return fmt.Sprintf("%s, where mean waits of %s become %s",
			format.List(names(households)), format.Range(before, format.Seconds), format.Range(after, format.Seconds))
	}
	var extra, wasted []float64
	for _, h := range e.households {
		cost := h.aheadCost(greedy)
		extra, wasted = append(extra, cost.extraLine), append(wasted, cost.wasted())
	}
	ample, slow := e.householdsBySpeed()
	return fmt.Sprintf("Both ideas are set against greedy, under which devices do not cooperate. "+
		"The network keeps up in %s. It falls behind in %s. "+
		"With fetching ahead the broadband line carries %s more bytes, and %s of what is fetched ahead is never played. "+
		"These viewers are generated, and real ones may waste more.",
		waits(ample), waits(slow), percentRange(extra), percentRange(wasted))
}

func (e *experiments) householdFinding() string {
	var all []measured
	for _, h := range e.households {
		all = append(all, h.measured)
	}
	winner, wins := mostOftenQuickest(all, e.householdMethods())
	does := func(i idea) string { return effect(savedIn(e.households, i)) }
	return fmt.Sprintf("In a household, Domical's cooperation %s. Keeping blocks in place of whole clips %s. "+
		"Against its best rival, marginal %s. The shortest mean wait is that of %s in %s.",
		does(cooperationIdea()), does(blocksIdea()), does(marginalIdea()), winner, someOf(wins, len(all)))
}

func (e *experiments) roundsFinding() string {
	var all []measured
	for _, s := range coping(e.settings) {
		all = append(all, s.measured)
	}
	winner, wins := mostOftenQuickest(all, e.methods())
	links, radio := e.setting("uk0.5x", linkmodel.Independent, steady), e.setting("uk0.5x", linkmodel.Radio, steady)
	wait := func(s *setting, method string) string { return secondsText(s.wait(method)) + " s" }
	return fmt.Sprintf("Under the other demands, the shortest mean wait is that of %s in %d of %d settings. "+
		"In uk0.5x under steady demand, viewers wait %s with no cooperation, %s under Domical and %s under marginal. "+
		"On one radio channel they wait %s, %s and %s.",
		winner, wins, len(all),
		wait(links, greedy), wait(links, clips), wait(links, marginal), wait(radio, greedy), wait(radio, clips), wait(radio, marginal))
}

// mostOftenQuickest returns the method that waits least in the most places, and in how many.
func mostOftenQuickest(places []measured, methods []method) (winner string, wins int) {
	var rivals []string
	for _, m := range methods {
		rivals = append(rivals, m.name)
	}
	won := map[string]int{}
	for _, place := range places {
		won[place.quickest(rivals)]++
	}
	winner = slices.MaxFunc(rivals, func(a, b string) int { return cmp.Compare(won[a], won[b]) })
	return winner, won[winner]
}

// worthwhile is the least share of the wait that an idea must save to be said to pay.
const worthwhile = 0.05

// pays reports whether an idea clearly saves a worthwhile share in most of some homes.
func pays(savings []saving) bool {
	paid := 0
	for _, s := range savings {
		if s.helps() && s.share() >= worthwhile {
			paid++
		}
	}
	return 2*paid > len(savings)
}

// mediumFinding names the demands under which each idea pays.
func (e *experiments) mediumFinding(medium linkmodel.Medium) string {
	var paying []string
	for _, idea := range ideas() {
		var where []string
		for _, d := range demands() {
			if pays(e.under(medium, d.name, idea)) {
				where = append(where, d.name)
			}
		}
		if len(where) > 0 {
			paying = append(paying, fmt.Sprintf("%s (%s)", idea.name, strings.Join(where, ", ")))
		}
	}
	return fmt.Sprintf("On %s, these ideas clearly save %v%% or more in most homes, under the demands named: %s.",
		mediumText(medium), 100*worthwhile, cmp.Or(strings.Join(paying, "; "), "none"))
}

func (e *experiments) mergeFinding() string {
	var most float64
	var peak units.Bytes
	for _, s := range coping(e.settings) {
		merged, percent := s.merging()
		most, peak = max(most, percent), max(peak, merged.BufferPeakBytes)
	}
	return fmt.Sprintf("Merging saves at most %.1f%% of the broadband line's bytes in those settings, and its buffer peaks at %v.", most, peak)
}

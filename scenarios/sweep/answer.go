package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/results"
)

// answer says in a sentence which policy is ahead, and how often.
func (s *Summary) answer() string {
	played := slices.DeleteFunc(slices.Clone(s.Results), func(r Result) bool {
		return !slices.ContainsFunc(r.Policies, func(m Means) bool { return m.Wait.Mean.Defined() })
	})
	contenders := s.contenders()
	switch {
	case len(s.Results) == 0 && s.Complete:
		return "This shard has no points: there are more shards than points."
	case len(s.Results) == 0:
		return "No point has finished yet."
	case len(played) == 0:
		return "No video was played: every request failed."
	case len(contenders) < 2:
		return s.answerAlone(played, max(slices.IndexFunc(s.Policies, func(name string) bool { return !isYardstick(name) }), 0))
	}
	wins := map[string]int{}
	for _, result := range s.Results {
		wins[result.winner(contenders)]++
	}
	slices.SortStableFunc(contenders, func(a, b string) int { return wins[b] - wins[a] })
	best, total := contenders[0], len(s.Results)
	everywhere := ""
	if total > 1 {
		everywhere = fmt.Sprintf(" in each of the %s combinations", format.Count(total))
	}
	switch wins[best] {
	case 0:
		return "No single policy is clearly ahead of all the others" + strings.Replace(everywhere, "each", "any", 1) + "."
	case total:
		return strings.TrimSuffix(best+" "+s.leads()+everywhere, ",") + "."
	}
	parts := []string{fmt.Sprintf("%s %s in %s of the %s combinations", best, s.leads(), format.Count(wins[best]),
		format.Count(total))}
	for _, name := range contenders[1:] {
		if wins[name] > 0 {
			parts = append(parts, fmt.Sprintf("%s in %s", name, format.Count(wins[name])))
		}
	}
	if wins[""] > 0 {
		return fmt.Sprintf("%s; in %s, no single policy is clearly ahead of all the others.", format.List(parts), format.Count(wins[""]))
	}
	return format.List(parts) + "."
}

// leads says what the policy that is ahead does. The wait is a video's start only if nothing stalled.
func (s *Summary) leads() string {
	switch {
	case s.gaveUp():
		return "is ahead, by the share that " + s.unplayedVerb() + " or else by the wait,"
	case s.has(func(m Measures) bool { return m.Stalled > 0 }):
		return "has the shortest wait, stalls included,"
	}
	return "starts videos soonest"
}

// winner returns the contender that is clearly ahead of each other one, or "".
func (r Result) winner(contenders []string) string {
	beaten := map[string]int{}
	for _, d := range r.Differences {
		if d.contested() {
			beaten[d.ahead()]++
		}
	}
	for _, name := range contenders {
		if beaten[name] == len(contenders)-1 {
			return name
		}
	}
	return ""
}

func (s *Summary) answerAlone(played []Result, policy int) string {
	m, what := s.rankingMeasures()[0], "the mean wait"
	text := func(e Estimate) string { return format.Interval(e.Mean, e.CI95) + " s" }
	if s.gaveUp() {
		what, text = "the share that "+s.unplayedVerb(), func(e Estimate) string { return format.Percent(e.Mean) }
	}
	of := func(r Result) Estimate { return m.of(r.Policies[policy]) }
	order := func(a, b Result) int { return cmp.Compare(of(a).Mean, of(b).Mean) }
	least, most, name := slices.MinFunc(played, order), slices.MaxFunc(played, order), policyLabel(s.Policies[policy])
	if least.combination == most.combination {
		return fmt.Sprintf("Under %s, %s is %s.", name, what, text(of(least)))
	}
	return fmt.Sprintf("Under %s, %s runs from %s (%s) to %s (%s).",
		name, what, text(of(least)), s.label(least.combination), text(of(most)), s.label(most.combination))
}

// findings are the sentences that follow the answer.
func (s *Summary) findings() []string {
	findings := slices.Concat(s.storageAdvice(), s.savings())
	if _, patient := s.settings()["patience"]; patient && !s.gaveUp() && len(s.Points) > 0 {
		findings = append(findings, "No viewer gave up.")
	}
	if yardstick := slices.IndexFunc(s.Policies, isYardstick); yardstick >= 0 && len(s.Policies) > 1 {
		findings = append(findings, s.Policies[yardstick]+" is a yardstick, neither a contender nor a bound, and is not ranked.")
	}
	return append(findings, fmt.Sprintf("Beside the report, %s has every point, %s the means and %s the paired differences.",
		PointsFile, MeansFile, DifferencesFile))
}

// Caveats are what a reader must know before trusting the figures, in sentences.
func (s *Summary) Caveats() []string { return slices.Concat(s.warnings(), s.Notes) }

// warnings are the caveats that follow from the results, where the plan's notes are assumptions.
func (s *Summary) warnings() (notes []string) {
	if s.Shard != Whole() {
		notes = append(notes, fmt.Sprintf("This is only %s, with %s of the sweep's %s; homenet report merges the shards.",
			s.Shard.part(), format.Count(s.Share()), format.Counted(s.Size(), "point")))
	}
	if !s.Complete {
		notes = append(notes, fmt.Sprintf("The sweep is incomplete, with %s of %s finished.", format.Count(len(s.Points)),
			format.Counted(s.Share(), "point")))
	}
	notes = append(notes, s.runWarnings()...)
	seedless, failing := 0, []Result(nil)
	for _, result := range s.Results {
		if result.seedless {
			seedless++
		}
		if slices.ContainsFunc(result.Policies, func(m Means) bool { return m.FailedRatio.Mean > 0 }) {
			failing = append(failing, result)
		}
	}
	if seedless > 0 {
		notes = append(notes, fmt.Sprintf("In %s the seed changed no figure, so the replications count as one.",
			format.Counted(seedless, "combination")))
	}
	if len(failing) > 0 {
		notes = append(notes, fmt.Sprintf("Requests failed in %s. A mean wait leaves them out, and a "+
			"difference covers those that both policies played; %s has the counts.",
			format.Counted(len(failing), "combination"), PointsFile))
	}
	if slices.ContainsFunc(s.Points, Point.failedUnequally) && !s.gaveUp() {
		notes = append(notes, "The policies did not all fail the same requests, so one may look better by failing those that wait longest.")
	}
	if slices.ContainsFunc(s.Points, Point.comparesStartupAlone) {
		notes = append(notes, "This sweep was saved with only the total of its stalls. The mean waits include it, "+
			"but the differences and the ranking are of startup latency alone; run it again to compare the whole wait.")
	}
	for a, axis := range s.Axes {
		if s.isIdle(a) {
			notes = append(notes, fmt.Sprintf("Varying %s changed no figure; this scenario may not use it.", axis.Flag))
		}
	}
	return notes
}

func (p Point) failedUnequally() bool {
	return slices.ContainsFunc(p.Comparisons, func(c results.Comparison) bool { return c.FailedOnlyA+c.FailedOnlyB > 0 })
}

// comparesStartupAlone reports whether the point has stalls, and is from a release that did not save the wait.
func (p Point) comparesStartupAlone() bool {
	return slices.ContainsFunc(p.Policies, func(m Measures) bool { return m.Stalled > 0 && m.Wait.Mean.Defined() && !m.Wait.Max.Defined() })
}

// isIdle reports whether a whole sweep has the same figures under each value of an axis.
func (s *Summary) isIdle(axis int) bool {
	if len(s.Points) < s.Size() || len(s.Axes[axis].Values) < 2 {
		return false
	}
	return !slices.ContainsFunc(s.Points, func(p Point) bool {
		first := p.Index - s.step(s.combinationOf(p.Index), axis)*s.stride(axis)*len(s.Seeds)
		return !sameFigures(p, s.Points[first])
	})
}

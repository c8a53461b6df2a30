package wording

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"homenet/internal/format"
	"homenet/internal/stats"
	"homenet/results"
)

// Lead returns how much less viewers waited under a than under b, on the requests
// that failed under neither, and by how much fewer gave up or failed.
func (s Side) Lead(a, b Entry) results.Comparison {
	lead := s.comparison(a, b)
	if a.stallsUnpaired() || b.stallsUnpaired() {
		stalledA, stalledB := a.Wait.Mean-a.Startup.Mean, b.Wait.Mean-b.Startup.Mean
		lead.Difference += stalledB - stalledA
		lead.CI95 += results.Number(stats.WidestHalf(float64(stalledA+stalledB), lead.Requests))
	}
	return lead
}

// stallsUnpaired reports whether the entry has stalls, but was saved when comparisons left them out.
func (e Entry) stallsUnpaired() bool { return e.Wait.Mean.Defined() && !e.Wait.Max.Defined() }

// comparison returns the saved comparison of b with a.
func (s Side) comparison(a, b Entry) results.Comparison {
	for _, c := range s.comparisons {
		switch {
		case c.Engine != s.Engine:
		case c.A == b.Name && c.B == a.Name:
			return c
		case c.A == a.Name && c.B == b.Name:
			c.A, c.B, c.Difference = c.B, c.A, -c.Difference
			c.FailedOnlyA, c.FailedOnlyB = c.FailedOnlyB, c.FailedOnlyA
			if c.Unplayed != nil {
				c.Unplayed = &results.ShareDifference{Difference: -c.Unplayed.Difference, CI95: c.Unplayed.CI95}
			}
			return c
		}
	}
	return results.Comparison{Difference: results.Undefined(), CI95: results.Undefined()}
}

// negligible is a difference that rounding alone can cause.
const negligible = 1e-6

func leavesOutZero(difference, half results.Number) bool {
	return half.Defined() && math.Abs(float64(difference)) > max(float64(half), negligible)
}

// decided reports whether the interval of a difference in the wait leaves out 0.
func decided(c results.Comparison) bool { return leavesOutZero(c.Difference, c.CI95) }

// beats goes by the share that gave up or failed, and by the wait where those do not clearly differ.
func (s Side) beats(a, b Entry) bool {
	lead := s.Lead(a, b)
	if sharesDiffer(lead) {
		return lead.Unplayed.Difference > 0
	}
	return decided(lead) && lead.Difference > 0
}

// Ranked returns the contenders that played anything, the best first: by the share that
// gave up or failed if some viewer gave up, and then by the wait. It goes by paired
// differences, since the means may cover different requests.
func (s Side) Ranked() []Entry {
	ranked := slices.DeleteFunc(slices.Clone(s.Entries), func(e Entry) bool { return e.Name == Yardstick || !e.Wait.Mean.Defined() })
	slices.SortStableFunc(ranked, func(a, b Entry) int {
		if lead := s.Lead(a, b).Difference; lead.Defined() {
			return cmp.Compare(0, lead)
		}
		return cmp.Compare(a.Wait.Mean, b.Wait.Mean)
	})
	if s.GaveUp() {
		return s.byViewersKept(ranked)
	}
	return ranked
}

// Answer says in one sentence which policy is ahead.
func (s Side) Answer() string {
	ranked := s.Ranked()
	switch {
	case len(ranked) == 0:
		return s.answerWithoutContenders()
	case len(ranked) == 1:
		return fmt.Sprintf("Under %s, %s.", ranked[0].Name, s.fared(ranked[0]))
	case !s.Ranks():
		return "This live run is too short to rank the policies."
	case !anyWaited(ranked) && !s.GaveUp():
		return "No policy is ahead: every video that was played started at once."
	}
	front, behind := s.split(ranked)
	if s.crossed(front, behind) {
		return fmt.Sprintf("%s comes first, with %s: it is %s ahead of %s, but not clearly ahead of %s.", front[0].Name, s.score(front[0]),
			s.margin(front[0], behind[0]), behind[0].Name, format.List(names(front[1:])))
	}
	if s.GaveUp() {
		return s.answerByViewersKept(front, behind)
	}
	return s.answerByWait(front, behind)
}

// split parts the first of some ranked policies, with those that it does not clearly beat, from the rest.
func (s Side) split(ranked []Entry) (front, behind []Entry) {
	for i, e := range ranked {
		if i > 0 && s.beats(ranked[0], e) {
			behind = append(behind, e)
		} else {
			front = append(front, e)
		}
	}
	return front, behind
}

// crossed reports whether a policy in front has a worse figure than one behind. A wide
// interval alone then keeps it in front, and it must not be named among the best.
func (s Side) crossed(front, behind []Entry) bool {
	for _, beaten := range behind {
		figure := func(e Entry) results.Number { return e.Wait.Mean }
		if s.keepsMore(front[0], beaten) {
			figure = Entry.UnplayedShare
		}
		if slices.ContainsFunc(front[1:], func(e Entry) bool { return figure(e) > figure(beaten) }) {
			return true
		}
	}
	return false
}

// score prints the figures by which a policy is ranked.
func (s Side) score(e Entry) string {
	wait := "a mean wait of " + format.Seconds(e.Wait.Mean)
	if s.GaveUp() {
		return fmt.Sprintf("%s of viewers who %s and %s", format.Percent(e.UnplayedShare()), s.UnplayedVerb(), wait)
	}
	return wait
}

// answerByWait speaks of a video's start only if there was no stall, since the wait includes those.
func (s Side) answerByWait(front, behind []Entry) string {
	wait, leads, lead, gap := "videos start after %s on average", "starts videos soonest, after %s on average",
		"start videos soonest, after %s on average", "sooner than"
	if s.has(func(e Entry) bool { return e.Stalled > 0 }) {
		wait, leads, lead, gap = "viewers wait %s on average, stalls included", "has the shortest wait, %s on average with stalls",
			"have the shortest waits, %s on average with stalls", "less than"
	}
	best, means := front[0], meanRange(front)
	switch {
	case len(behind) == 0:
		return fmt.Sprintf("No policy is clearly the quickest: %s.", fmt.Sprintf(wait, means))
	case len(front) == 1:
		return fmt.Sprintf("%s %s: %s %s %s.", best.Name, fmt.Sprintf(leads, means), s.margin(best, behind[0]), gap, behind[0].Name)
	}
	return fmt.Sprintf("%s %s, too close to tell apart; %s is %s ahead of %s.",
		format.List(names(front)), fmt.Sprintf(lead, means), best.Name, s.margin(best, behind[0]), behind[0].Name)
}

// fared says in a clause how one policy's viewers fared.
func (s Side) fared(e Entry) string {
	text := fmt.Sprintf("a video starts after %s s on average", format.Interval(e.Startup.Mean, e.Startup.CI95))
	switch {
	case e.GaveUp > 0 && e.GaveUp+e.Failed == e.Requests:
		return fmt.Sprintf("no video started: every viewer %s; those who gave up had waited %s on average", s.UnplayedVerb(),
			format.Seconds(e.Startup.Mean))
	case e.GaveUp > 0:
		text = fmt.Sprintf("%s of %s gave up (%s); counting theirs, the wait for a start is %s s on average", format.Count(e.GaveUp),
			format.Counted(e.Requests, "viewer"), format.Percent(e.GaveUpShare()), format.Interval(e.Startup.Mean, e.Startup.CI95))
	}
	if e.Stalled > 0 {
		text += fmt.Sprintf(", and stalls add %s", format.Seconds(e.Wait.Mean-e.Startup.Mean))
	}
	return text
}

func (s Side) answerWithoutContenders() string {
	requests := 0
	for _, e := range s.Entries {
		if requests += e.Requests; e.Wait.Mean.Defined() {
			return fmt.Sprintf("Under the yardstick %s, %s; there is no contender to set beside it.", e.Name, s.fared(e))
		}
	}
	if requests == 0 && len(s.Entries) == 1 {
		return "No request had finished, so there is no wait to report."
	}
	if requests == 0 {
		return "No request had finished, so there is nothing to compare."
	}
	return "No video was played: every request failed, because " + s.whyFailed() + "."
}

// margin prints a's lead over b, in whatever decides between them. To a wait it adds a percentage,
// unless both wait under a second, or b's mean covers other requests than the difference does.
func (s Side) margin(a, b Entry) string {
	lead := s.Lead(a, b)
	if sharesDiffer(lead) {
		return pointsGap(lead.Unplayed)
	}
	text := gapSize(lead) + " s"
	if max(a.Wait.Mean, b.Wait.Mean) >= 1 && lead.Difference > 0 && lead.Requests == b.Requests-b.Failed {
		return text + " (" + format.WholePercent(lead.Difference/b.Wait.Mean) + ")"
	}
	return text
}

// gapSize prints a difference with its interval, but without its sign.
func gapSize(c results.Comparison) string {
	return format.Interval(results.Number(math.Abs(float64(c.Difference))), c.CI95)
}

// Margins set the best contender against each other policy. They leave
// out the margin that Answer gives.
func (s Side) Margins() []string {
	ranked := s.Ranked()
	if len(ranked) == 0 || !s.Ranks() {
		return nil
	}
	if !anyWaited(ranked) && !s.GaveUp() {
		ranked = ranked[:1]
	}
	var sentences, beaten []string
	for _, e := range ranked[1:] {
		if s.beats(ranked[0], e) {
			beaten = append(beaten, "of "+e.Name+" by "+s.margin(ranked[0], e))
		} else {
			sentences = append(sentences, s.versus(ranked[0], e))
		}
	}
	if len(beaten) > 1 {
		sentences = append(sentences, fmt.Sprintf("%s is also ahead %s.", ranked[0].Name, format.List(beaten[1:])))
	}
	for _, e := range s.Entries {
		if !e.Wait.Mean.Defined() {
			sentences = append(sentences, e.Name+" played no video, and is not ranked.")
		} else if e.Name == Yardstick {
			sentences = append(sentences, s.yardstick(ranked[0], e))
		}
	}
	return sentences
}

// versus describes a pair in which a has no clear lead.
func (s Side) versus(a, b Entry) string {
	switch lead := s.Lead(a, b); {
	case !lead.Difference.Defined():
		return fmt.Sprintf("%s and %s have no played request in common.", a.Name, b.Name)
	case s.beats(b, a): // possible only if the policies played different requests
		return fmt.Sprintf("%s is ahead of %s by %s.", b.Name, a.Name, s.margin(b, a))
	case lead.Unplayed != nil && lead.Unplayed.Difference != 0:
		return fmt.Sprintf("%s and %s differ by %s in the share that %s, and by %s s in the wait; both may be chance.",
			a.Name, b.Name, pointsGap(lead.Unplayed), s.UnplayedVerb(), gapSize(lead))
	case math.Abs(float64(lead.Difference)) <= negligible && !(lead.CI95 > negligible):
		return fmt.Sprintf("%s and %s have the same mean.", a.Name, b.Name)
	case !lead.CI95.Defined():
		return fmt.Sprintf("%s and %s differ by %s, on too few requests for an interval.", a.Name, b.Name,
			format.Seconds(math.Abs(float64(lead.Difference))))
	default:
		return fmt.Sprintf("%s and %s differ by %s s, which may be chance.", a.Name, b.Name, gapSize(lead))
	}
}

func (s Side) yardstick(best, oracle Entry) string {
	lead := s.Lead(best, oracle)
	if sharesDiffer(lead) {
		return fmt.Sprintf("%s is a yardstick, neither a contender nor a bound: %s of its viewers %s, against %s under %s.", oracle.Name,
			format.Percent(oracle.UnplayedShare()), s.UnplayedVerb(), format.Percent(best.UnplayedShare()), best.Name)
	}
	gap := "cannot be told from that under " + best.Name
	if decided(lead) {
		way := "longer"
		if lead.Difference < 0 {
			way = "less"
		}
		gap = fmt.Sprintf("is %s s %s than under %s", gapSize(lead), way, best.Name)
	}
	return fmt.Sprintf("%s is a yardstick, neither a contender nor a bound: its wait of %s %s.", oracle.Name, format.Seconds(oracle.Wait.Mean),
		gap)
}

func anyWaited(entries []Entry) bool {
	return slices.ContainsFunc(entries, func(e Entry) bool { return e.Wait.Mean > 0 })
}

func names(entries []Entry) []string {
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.Name
	}
	return names
}

func meanRange(entries []Entry) string {
	means := make([]results.Number, len(entries))
	for i, e := range entries {
		means[i] = e.Wait.Mean
	}
	return timeRange(means)
}

func timeRange(times []results.Number) string { return format.Range(times, format.Figure) + " s" }

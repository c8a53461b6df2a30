package wording

import (
	"fmt"
	"math"
	"slices"

	"homenet/internal/format"
	"homenet/results"
)

// GaveUp reports whether some viewer left before a video started. Policies are then ranked by that first.
func (s Side) GaveUp() bool { return s.has(func(e Entry) bool { return e.GaveUp > 0 }) }

// GaveUpShare is the share of all requests whose viewer gave up.
func (e Entry) GaveUpShare() results.Number {
	return results.Number(e.GaveUp) / results.Number(e.Requests)
}

// UnplayedShare is the share of all requests that gave up or failed.
func (e Entry) UnplayedShare() results.Number {
	return results.Number(e.GaveUp+e.Failed) / results.Number(e.Requests)
}

// UnplayedVerb says what became of the requests that UnplayedShare counts.
func (s Side) UnplayedVerb() string {
	if s.Failures() {
		return "gave up or failed"
	}
	return "gave up"
}

// sharesDiffer reports whether clearly more requests went unplayed under one policy than under the other.
func sharesDiffer(c results.Comparison) bool {
	return c.Unplayed != nil && leavesOutZero(c.Unplayed.Difference, c.Unplayed.CI95)
}

// keepsMore reports whether clearly fewer requests gave up or failed under a than under b.
func (s Side) keepsMore(a, b Entry) bool {
	lead := s.Lead(a, b)
	return sharesDiffer(lead) && lead.Unplayed.Difference > 0
}

// byViewersKept reorders policies that are sorted by their wait. Each place goes to the
// quickest of those that are left which none of them clearly beats on the share unplayed.
func (s Side) byViewersKept(left []Entry) (ranked []Entry) {
	for len(left) > 0 {
		unbeaten := func(e Entry) bool {
			return !slices.ContainsFunc(left, func(other Entry) bool { return s.keepsMore(other, e) })
		}
		next := max(slices.IndexFunc(left, unbeaten), 0)
		ranked = append(ranked, left[next])
		left = slices.Delete(left, next, next+1)
	}
	return ranked
}

// pointsGap prints the size of a difference between two shares, with its interval.
func pointsGap(d *results.ShareDifference) string {
	return format.Interval(results.Number(100*math.Abs(float64(d.Difference))), 100*d.CI95) + " percentage points"
}

// answerByViewersKept is Answer where viewers gave up. The best is clearly
// ahead of the policies behind, and not of the others in front.
func (s Side) answerByViewersKept(front, behind []Entry) string {
	best, verb := front[0], s.UnplayedVerb()
	if len(behind) == 0 {
		return fmt.Sprintf("No policy is clearly ahead: %s of the viewers %s, and the mean wait is %s.",
			unplayedRange(front), verb, meanRange(front))
	}
	next := behind[0]
	switch byShare := s.keepsMore(best, next); {
	case byShare && len(front) == 1:
		return fmt.Sprintf("%s loses the fewest viewers: %s %s, against %s under %s, a gap of %s.", best.Name,
			format.Percent(best.UnplayedShare()), verb, format.Percent(next.UnplayedShare()), next.Name, s.margin(best, next))
	case byShare:
		return fmt.Sprintf("%s lose the fewest viewers, too close to tell apart: %s %s; %s is %s ahead of %s.",
			format.List(names(front)), unplayedRange(front), verb, best.Name, s.margin(best, next), next.Name)
	}
	tied := append(slices.Clone(front), next)
	return fmt.Sprintf("About as many viewers %s under %s (%s), so the wait decides: it is shortest under %s, "+
		"at %s on average; %s is %s ahead of %s.", verb, format.List(names(tied)), unplayedRange(tied),
		format.List(names(front)), meanRange(front), best.Name, s.margin(best, next), next.Name)
}

func unplayedRange(entries []Entry) string {
	shares := make([]results.Number, len(entries))
	for i, e := range entries {
		shares[i] = e.UnplayedShare()
	}
	return format.Range(shares, format.Percent)
}

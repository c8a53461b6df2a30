package wording

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/results"
)

// Baseline names the policy under which no device caches anything.
const Baseline = "none"

const keptViewersCostBytes = "A viewer who gives up takes nothing over the line, so keeping more viewers costs bytes."

// Savings say what each policy saves against the Baseline, in waiting and in
// bytes over the line. There are none unless that policy ran.
func (s Side) Savings() (sentences []string) {
	for _, e := range s.Ranked() {
		if saved := s.savedBy(e.Name); saved != "" {
			sentences = append(sentences, fmt.Sprintf("Against %s, %s %s.", Baseline, e.Name, saved))
		}
	}
	if len(sentences) > 0 && s.GaveUp() {
		sentences = append(sentences, keptViewersCostBytes)
	}
	return sentences
}

// savings has a sentence for each policy, with a clause for each home in which it met the Baseline.
func (h Homes) savings() (sentences []string) {
	for _, policy := range h.Policies() {
		var groups phrases
		for _, home := range h.List {
			if saved := home.Leading.savedBy(policy.Name); saved != "" {
				groups.add(saved, home.Name)
			}
		}
		var clauses []string
		for _, group := range groups {
			clauses = append(clauses, group.text+" in "+h.where(group.homes))
		}
		if len(clauses) > 0 {
			sentences = append(sentences, fmt.Sprintf("Against %s, %s %s.", Baseline, policy.Name, strings.Join(clauses, "; it ")))
		}
	}
	if len(sentences) > 0 && h.Impatient() {
		sentences = append(sentences, keptViewersCostBytes)
	}
	return sentences
}

// savedBy says in a clause what a contender saves against the Baseline. It is "" if the two cannot be compared.
func (s Side) savedBy(policy string) string {
	baseline, ran := s.Find(Baseline)
	if !ran || policy == Baseline || !s.Ranks() || !baseline.Wait.Mean.Defined() || !slices.Contains(names(s.Ranked()), policy) {
		return ""
	}
	e, _ := s.Find(policy)
	saved := waitSaved(s.Lead(e, baseline), baseline)
	if e.Requests == baseline.Requests { // a run that stopped early has fewer bytes for that reason
		saved = saved.and(bytesSaved(e, baseline))
	}
	return saved.verb + " " + saved.amount
}

// saving is a clause in two parts, such as "saves" and "3 GB over the line".
type saving struct{ verb, amount string }

func newSaving(saved results.Number, amount string) saving {
	if saved < 0 {
		return saving{"adds", amount}
	}
	return saving{"saves", amount}
}

func (s saving) and(next saving) saving {
	if next.verb == s.verb {
		return saving{s.verb, s.amount + " and " + next.amount}
	}
	return saving{s.verb, s.amount + " but " + next.verb + " " + next.amount}
}

func waitSaved(lead results.Comparison, baseline Entry) saving {
	switch {
	case !(math.Abs(float64(lead.Difference)) > negligible):
		return newSaving(0, "no waiting")
	case !decided(lead):
		return newSaving(lead.Difference, gapSize(lead)+" s of waiting (which may be chance)")
	}
	return newSaving(lead.Difference, gapSize(lead)+" s of waiting"+shareOf(lead.Difference, baseline.Wait.Mean))
}

func bytesSaved(e, baseline Entry) saving {
	saved := results.Number(baseline.OriginBytes - e.OriginBytes)
	if saved == 0 {
		return newSaving(0, "nothing over the line")
	}
	return newSaving(saved, format.Size(max(saved, -saved))+" over the line"+shareOf(saved, results.Number(baseline.OriginBytes)))
}

// shareOf prints the size of a part as a share of the whole, in brackets, unless there is no whole.
func shareOf(part, whole results.Number) string {
	if !(whole > 0) {
		return ""
	}
	return " (" + format.WholePercent(max(part, -part)/whole) + ")"
}

package wording

import (
	"fmt"
	"math"

	"homenet/internal/format"
	"homenet/results"
)

// Baseline names the policy under which no device caches anything.
const Baseline = "none"

// Savings say what each policy saves against the Baseline, in waiting and in
// bytes over the line. There are none unless that policy ran.
func (s Side) Savings() (sentences []string) {
	baseline, ran := s.Find(Baseline)
	if !ran || !s.Ranks() || !baseline.Wait.Mean.Defined() {
		return nil
	}
	for _, e := range s.Ranked() {
		if e.Name == Baseline {
			continue
		}
		saved := waitSaved(s.Lead(e, baseline), baseline)
		if e.Requests == baseline.Requests { // a run that stopped early has fewer bytes for that reason
			saved = saved.and(bytesSaved(e, baseline))
		}
		sentences = append(sentences, fmt.Sprintf("Against %s, %s %s %s.", Baseline, e.Name, saved.verb, saved.amount))
	}
	if len(sentences) > 0 && s.GaveUp() {
		sentences = append(sentences, "A viewer who gives up takes nothing over the line, so keeping more viewers costs bytes.")
	}
	return sentences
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

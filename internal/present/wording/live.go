package wording

import (
	"fmt"
	"slices"

	"homenet/internal/format"
	"homenet/results"
)

// LiveLeads reports whether both engines ran, and real peers played enough to give the answer.
func (d Digest) LiveLeads() bool {
	return len(d.Sim.Entries) > 0 && len(d.Live.Ranked()) > 0 && d.Live.Ranks()
}

// ShowsMeans reports whether a side's mean waits may be set out in a table.
// Those of a short live run would invite a ranking that is only chance, unless
// there is nothing to set them beside.
func (d Digest) ShowsMeans(s Side) bool {
	return len(s.Entries) > 0 && (s.Ranks() || len(s.Entries) == 1 && len(d.Sim.Entries) == 0)
}

// Headline returns the answer, and the sentences that follow it.
func (d Digest) Headline() (answer string, details []string) {
	if d.LiveLeads() {
		return "On real peers: " + d.Live.Answer(), slices.Concat(d.Live.Savings(), d.Live.Margins(), []string{"In the simulator: " + d.Sim.Answer()})
	}
	return d.Main().Answer(), slices.Concat(d.Main().Savings(), d.Main().Margins())
}

// Brief returns the answer without its margins, and what events and real peers add to it. Some of the sentences may be empty.
func (d Digest) Brief() []string {
	answer, _ := d.Headline()
	sentences := append([]string{answer}, d.Leading().Savings()...)
	sentences = append(sentences, d.FaultHeadline(), d.weakHolder())
	switch {
	case d.LiveLeads():
		if best, simulated := d.Live.Ranked()[0], d.Sim.Ranked(); len(simulated) > 0 && d.Sim.clearlyBehind(best.Name, simulated[0]) {
			sentences = append(sentences, fmt.Sprintf("The simulator disagrees: it puts %s ahead of %s.", simulated[0].Name, best.Name))
		}
	case len(d.Live.Entries) > 0:
		sentences = append(append(sentences, d.measured()...), d.tooFewToRank())
	}
	return sentences
}

// tooFewToRank says why a run on the virtual clock, which is chosen to rank policies, did not. Otherwise it is "".
func (d Digest) tooFewToRank() string {
	live := d.Live
	if !d.Complete || live.Ranks() || len(live.Entries) < 2 || live.Entries[0].Clock != "virtual" {
		return ""
	}
	remedy := "raise --live-rounds"
	if d.replaysRequests() {
		remedy = "raise --live-requests"
		if d.Sim.has(func(e Entry) bool { return e.Requests < rankingRequests }) {
			remedy = "this workload has too few for any --live-requests"
		}
	}
	return fmt.Sprintf("Real peers played only %s, and need %s to rank the policies; %s.",
		live.requests("request"), format.Count(rankingRequests), remedy)
}

// replaysRequests reports whether real peers play the simulator's first requests, and not further rounds.
func (d Digest) replaysRequests() bool { return d.Home.Timed || d.scenarioHas("requests") }

func (s Side) clearlyBehind(policy string, other Entry) bool {
	e, ran := s.Find(policy)
	return ran && s.beats(other, e)
}

// Leading returns the side that gives the answer.
func (d Digest) Leading() Side {
	if d.LiveLeads() {
		return d.Live
	}
	return d.Main()
}

// SideBySide sets each policy's live wait beside its simulated one. The
// differences are from the policy that was quickest on real peers.
func (d Digest) SideBySide() results.Table {
	best := d.Live.Ranked()[0].Name
	mean := func(s Side) func(Entry) string {
		return func(row Entry) string {
			if e, ok := s.Find(row.Name); ok {
				return format.Interval(e.Wait.Mean, e.Wait.CI95)
			}
			return format.Missing
		}
	}
	gaveUp := func(s Side) func(Entry) string {
		return func(row Entry) string {
			if e, ok := s.Find(row.Name); ok {
				return format.Percent(e.GaveUpShare())
			}
			return format.Missing
		}
	}
	behind := func(s Side) func(Entry) string {
		return func(row Entry) string {
			first, ranFirst := s.Find(best)
			e, ran := s.Find(row.Name)
			if !ranFirst || !ran || row.Name == best {
				return format.Missing
			}
			lead := s.Lead(first, e)
			return format.Interval(lead.Difference, lead.CI95)
		}
	}
	columns := []Column{{"live", mean(d.Live)}, {"simulated", mean(d.Sim)}}
	if d.Live.GaveUp() || d.Sim.GaveUp() {
		columns = []Column{
			{"gave up, live", gaveUp(d.Live)}, {"gave up, simulated", gaveUp(d.Sim)},
			{"mean wait, live, s", mean(d.Live)}, {"mean wait, simulated, s", mean(d.Sim)},
		}
		return d.Live.Table("On real peers and in the simulator", columns...)
	}
	if len(d.Live.Entries) > 1 {
		columns = append(columns, Column{"live, minus " + best, behind(d.Live)}, Column{"simulated, minus " + best, behind(d.Sim)})
	}
	return d.Live.Table("Mean wait in seconds, on real peers and in the simulator", columns...)
}

// Find returns a policy's figures, if it ran on this side.
func (s Side) Find(policy string) (Entry, bool) {
	for _, e := range s.Entries {
		if e.Name == policy {
			return e, true
		}
	}
	return Entry{}, false
}

// PromiseTable sets each policy's measured wait against the promised one.
func (s Side) PromiseTable() results.Table {
	return s.Table("Promised against measured wait",
		Column{"requests", func(e Entry) string { return format.Count(e.Requests) }},
		Column{"failed", func(e Entry) string { return format.Count(e.Failed) }},
		Column{"checked", func(e Entry) string { return format.Count(e.Check.Requests) }},
		Column{"median gap, s", func(e Entry) string { return format.Figure(e.Check.MedianGap) }},
		Column{"p95 gap", func(e Entry) string { return format.Figure(e.Check.P95Gap) }},
		Column{"largest gap", func(e Entry) string { return format.Figure(e.Check.MaxGap) }},
		Column{"measured minus promised", func(e Entry) string { return format.Figure(e.Check.MeanBias) }},
	)
}

// LiveVerdict says what the live requests show, and what they cannot.
func (d Digest) LiveVerdict() []string {
	sentences := d.measured()
	if live := d.Live; !live.Ranks() && len(live.Entries) > 1 {
		sentences = append(sentences, fmt.Sprintf("These live figures (%s) check the model and cannot rank policies; "+
			"a run with --clock virtual and at least %s requests a policy can.", live.requests("request"), format.Count(rankingRequests)))
	}
	return sentences
}

// measured says who timed the live requests, and how well the promises held.
func (d Digest) measured() (sentences []string) {
	byPlayer, timed := 0, 0
	for _, e := range d.Live.Entries {
		byPlayer, timed = byPlayer+e.ByPlayer, timed+e.Requests-e.Failed
	}
	if byPlayer > 0 {
		noun := "played request"
		if d.Live.GaveUp() {
			noun = "timed request"
		}
		sentences = append(sentences, fmt.Sprintf("A real player measured the startup latency of %s of the %s, "+
			"its own buffering included; the column measured_by in %s says which.", format.Count(byPlayer), format.Counted(timed, noun),
			results.RequestsFile))
	}
	if timed > byPlayer {
		sentences = append(sentences, d.Live.agreement())
	}
	return sentences
}

// agreement sets measured latency against promised.
func (s Side) agreement() string {
	var medians []results.Number
	checked, largest := 0, results.Number(0)
	for _, e := range s.Entries {
		if e.Check.Requests > 0 {
			checked, largest, medians = checked+e.Check.Requests, max(largest, e.Check.MaxGap), append(medians, e.Check.MedianGap)
		}
	}
	if checked == 0 {
		return "No live request was streamed from start to end, so none could be checked against its promise."
	}
	median := timeRange(medians)
	if format.Figure(slices.Min(medians)) != format.Figure(slices.Max(medians)) {
		median += ", depending on the policy"
	}
	sentence := fmt.Sprintf("Over %s on real peers, the measured wait differed from the promised one by a median of %s, "+
		"and by %s at most.",
		format.Counted(checked, "streamed request"), median, format.Seconds(largest))
	if first := s.Entries[0]; first.Clock != "virtual" && first.Speed > 1 {
		sentence += fmt.Sprintf(" At this speed, a millisecond's delay on the host counts as %s.", format.Seconds(first.Speed/1000))
	}
	return sentence
}

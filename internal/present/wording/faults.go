package wording

import (
	"cmp"
	"fmt"
	"slices"

	"homenet/internal/format"
	"homenet/results"
)

// Faulty reports whether any event, cut or stall took place.
func (s Side) Faulty() bool {
	return slices.ContainsFunc(s.Entries, func(e Entry) bool { return len(e.Events) > 0 || e.Stalls > 0 || e.streamsCut() > 0 })
}

// Events returns the events that took place. Every policy meets the same ones, unless its run stopped early.
func (s Side) Events() (events []results.Event) {
	for _, e := range s.Entries {
		if len(e.Events) > len(events) {
			events = e.Events
		}
	}
	return events
}

// FaultySides returns the sides that met faults, the one that gives the answer first.
func (d Digest) FaultySides() []Side {
	sides := []Side{d.Sim, d.Live}
	if d.LiveLeads() {
		slices.Reverse(sides)
	}
	return slices.DeleteFunc(sides, func(s Side) bool { return !s.Faulty() })
}

// FaultHeadline is the verdict on the first of FaultySides in which a stream was cut or stalled, or "" if there is none.
func (d Digest) FaultHeadline() string {
	for _, side := range d.FaultySides() {
		if side.has(func(e Entry) bool { return e.streamsCut() > 0 || e.Stalls > 0 || len(e.CutStreams) > 0 }) {
			return side.FaultVerdict()
		}
	}
	return ""
}

// FaultVerdict says in a few sentences what the events did to playback.
func (s Side) FaultVerdict() string {
	var cuts, stalls []int
	var stalled []results.Number
	for _, e := range s.Entries {
		cuts, stalls, stalled = append(cuts, e.streamsCut()), append(stalls, e.Stalls), append(stalled, results.Number(e.Stalled))
	}
	events := format.Counted(len(s.Events()), "event")
	if len(s.Events()) == 0 {
		events = "No event"
	}
	var text string
	switch {
	case s.has(func(e Entry) bool { return e.streamsCut() > e.cutByEvents() }):
		text = fmt.Sprintf("%s took place. Live streams were cut %s, counting time-outs and devices that died.", events, perPolicy(cuts, "time"))
	case len(s.Events()) == 0:
		text = events + " took place."
	case slices.Max(cuts) == 0:
		text = fmt.Sprintf("%s took place, but cut no %s stream.", events, s.Adjective())
	default:
		text = fmt.Sprintf("%s cut %s.", events, perPolicy(cuts, s.Adjective()+" stream"))
	}
	lost := s.lostToEvents()
	if slices.Max(stalls) == 0 {
		return text + cmp.Or(lost, " Playback never stalled.")
	}
	text += lost + fmt.Sprintf(" Playback had %s, of %s in all.", countRange(stalls, "stall"), timeRange(stalled))
	worst := slices.MaxFunc(s.Entries, func(a, b Entry) int { return cmp.Compare(a.longestStall().Length, b.longestStall().Length) })
	if stall := worst.longestStall(); stall.Length > 0 && slices.Max(stalls) > 1 {
		text += fmt.Sprintf(" The longest was %s, at device %s under %s.", format.Seconds(stall.Length), stall.Viewer, worst.Name)
	}
	return text
}

// lostToEvents is a sentence, after a space, on the cut streams that never played to their end. It is "" if all did.
func (s Side) lostToEvents() string {
	lost := slices.DeleteFunc(s.Cuts(), func(c Cut) bool { return !c.Failed && !c.GaveUp })
	if len(lost) == 0 {
		return ""
	}
	counts, atLeast := make([]int, len(s.Entries)), ""
	for _, cut := range lost {
		counts[slices.Index(s.Entries, cut.Policy)]++
	}
	for i, e := range s.Entries {
		if counts[i] == len(e.CutStreams) && e.cutsLeftOut() {
			atLeast = "at least "
		}
	}
	first := lost[0]
	return fmt.Sprintf(" This ended %s%s: under %s, one at device %s %s.", atLeast, perPolicy(counts, "viewing"),
		first.Policy.Name, first.Viewer, first.Outcome())
}

// WhyEventsDiffer explains why the two engines' events had different effects. It is "" unless both ran and one met an event.
func (d Digest) WhyEventsDiffer() string {
	simulated, live := len(d.Sim.Events()), len(d.Live.Events())
	if len(d.Sim.Entries) == 0 || len(d.Live.Entries) == 0 || simulated+live == 0 {
		return ""
	}
	text := "Real peers take over the simulator's caches and play further requests, with their rounds counted from 0 again, " +
		"so the same event finds other streams under way."
	if d.replaysRequests() {
		text = "Real peers replay the simulator's first requests, and learn of an event only by messages, so it may cut other streams."
	}
	if simulated != live {
		text += fmt.Sprintf(" An event takes place only if the run lasts until then: the simulator played %s and met %s, "+
			"while real peers played %s and met %s.", d.Sim.requests("request"), format.Counted(simulated, "event"),
			format.Count(d.Live.Entries[0].Requests), format.Count(live))
	}
	return text
}

// streamsCut counts the cuts from any cause. Only a standing home has others than events.
func (e Entry) streamsCut() int {
	if e.Live != nil {
		return max(e.Cuts, e.cutByEvents())
	}
	return e.cutByEvents()
}

func (e Entry) cutByEvents() (cut int) {
	for _, event := range e.Events {
		cut += event.Interrupted
	}
	return cut
}

// longestStall returns one of no length if there was none.
func (e Entry) longestStall() (longest results.Stall) {
	for _, stall := range e.LongestStalls {
		if stall.Length > longest.Length {
			longest = stall
		}
	}
	return longest
}

// StallTable shows what the faults did to playback.
func (s Side) StallTable() results.Table {
	return s.Table("Faults, "+s.Adjective(),
		Column{"events", func(e Entry) string { return format.Count(len(e.Events)) }},
		Column{"streams cut", func(e Entry) string { return format.Count(e.streamsCut()) }},
		Column{"stalls", func(e Entry) string { return format.Count(e.Stalls) }},
		Column{"stalled in all, s", func(e Entry) string { return format.Figure(e.Stalled) }},
		Column{"longest, s", func(e Entry) string {
			if len(e.LongestStalls) == 0 {
				return format.Missing
			}
			return format.Figure(e.longestStall().Length)
		}},
	)
}

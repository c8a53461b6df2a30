package wording

import (
	"cmp"
	"fmt"
	"slices"

	"homenet/internal/format"
	"homenet/results"
)

// Faulty reports whether any event or stall took place.
func (s Side) Faulty() bool {
	return slices.ContainsFunc(s.Entries, func(e Entry) bool { return len(e.Events) > 0 || e.Stalls > 0 })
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

// FaultHeadline is the verdict on the first of FaultySides, or "" if there is none.
func (d Digest) FaultHeadline() string {
	if sides := d.FaultySides(); len(sides) > 0 {
		return sides[0].FaultVerdict()
	}
	return ""
}

// FaultVerdict says in a sentence or two what the events did to playback.
func (s Side) FaultVerdict() string {
	var cuts, stalls []int
	var stalled []results.Number
	for _, e := range s.Entries {
		cuts, stalls, stalled = append(cuts, e.streamsCut()), append(stalls, e.Stalls), append(stalled, results.Number(e.Stalled))
	}
	events := format.Counted(len(s.Events()), "event")
	if slices.Max(cuts) == 0 && slices.Max(stalls) == 0 {
		return fmt.Sprintf("%s took place, but cut no %s stream, and playback never stalled.", events, s.Adjective())
	}
	if len(s.Events()) == 0 {
		return fmt.Sprintf("No event took place, but playback had %s, of %s in all.", countRange(stalls, "stall"), timeRange(stalled))
	}
	text := fmt.Sprintf("%s cut %s", events, perPolicy(cuts, s.Adjective()+" stream"))
	if slices.Max(stalls) == 0 {
		return text + ", but playback never stalled."
	}
	text += fmt.Sprintf(" and caused %s, of %s in all.", countRange(stalls, "stall"), timeRange(stalled))
	worst := slices.MaxFunc(s.Entries, func(a, b Entry) int { return cmp.Compare(a.longestStall().Length, b.longestStall().Length) })
	if stall := worst.longestStall(); stall.Length > 0 && slices.Max(stalls) > 1 {
		text += fmt.Sprintf(" The longest stall was %s, at device %s under %s.", format.Seconds(stall.Length), stall.Viewer, worst.Name)
	}
	return text
}

func (e Entry) streamsCut() (cut int) {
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

package wording

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/results"
	"homenet/units"
)

// listedCuts is how many cut streams a table lists.
const listedCuts = 60

// Cut is a stream that events cut under one policy.
type Cut struct {
	results.CutStream
	Policy Entry
}

// Cuts returns the cut streams that the policies kept, in order of time.
func (s Side) Cuts() (cuts []Cut) {
	for _, e := range s.Entries {
		for _, stream := range e.CutStreams {
			cuts = append(cuts, Cut{stream, e})
		}
	}
	slices.SortStableFunc(cuts, func(a, b Cut) int { return cmp.Or(a.Round-b.Round, cmp.Compare(a.Arrival, b.Arrival)) })
	return cuts
}

// End returns when playback ended, or would have if the stream had not failed.
func (c Cut) End() units.Seconds { return c.Arrival + c.Startup + c.Stalled + c.Length }

// Harm is the wait that events added. A viewing that was lost counts as its whole length.
func (c Cut) Harm() units.Seconds {
	if c.Failed || c.GaveUp {
		return c.Length
	}
	return c.Startup + c.Stalled - c.Promised
}

// causes returns the places, among the policy's events, of those that cut the stream.
func (c Cut) causes() (places []int) {
	// The peers' clocks and the event's differ by rounding.
	const slack units.Seconds = 1e-3
	events := c.Policy.Events
	if c.CutAt == nil { // an earlier release saved it: any event that cut something meanwhile may be the one
		for i, event := range events {
			if event.Round == c.Round && event.Interrupted > 0 && event.Time >= c.Arrival && event.Time <= c.End() {
				places = append(places, i)
			}
		}
		return places
	}
	for _, at := range c.CutAt {
		last := -1
		for i, event := range events {
			if event.Round != c.Round || event.Time < c.Arrival-slack || event.Time > at+slack {
				continue
			}
			// One that cut nothing yields to one that did, unless it came just as the stream broke and the other earlier.
			if last < 0 || event.Interrupted > 0 || events[last].Interrupted == 0 || event.Time > max(events[last].Time, at-slack) {
				last = i
			}
		}
		if last >= 0 && !slices.Contains(places, last) {
			places = append(places, last)
		}
	}
	return places
}

// Outcome says what became of the viewing.
func (c Cut) Outcome() string {
	switch late := c.Startup - c.Promised; {
	case c.Failed:
		return c.failure()
	case c.GaveUp:
		return "gave up"
	case c.Stalled > 0 && late >= noticeable:
		return fmt.Sprintf("started %s late, and stalled for %s", format.Seconds(late), format.Seconds(c.Stalled))
	case c.Stalled > 0:
		return "stalled for " + format.Seconds(c.Stalled)
	case late >= noticeable:
		return fmt.Sprintf("started %s late", format.Seconds(late))
	case late <= -noticeable:
		return fmt.Sprintf("started %s early", format.Seconds(-late))
	}
	return "played on"
}

// noticeable is the least change to a start that an outcome mentions. Real peers miss their promises by less.
const noticeable units.Seconds = 0.5

func (c Cut) failure() string {
	if len(c.CutAt) == 0 {
		return "failed"
	}
	return fmt.Sprintf("failed after %s", format.Seconds(c.CutAt[len(c.CutAt)-1]-c.Arrival))
}

// When names a moment of the run.
func (d Digest) When(round int, time units.Seconds) string {
	switch {
	case d.Home.Timed:
		return "at " + format.Seconds(time)
	case time == 0:
		return fmt.Sprintf("round %d", round)
	}
	return fmt.Sprintf("round %d, %s", round, format.Seconds(time))
}

// CutTable says which event did what to whom. It has no rows if no stream was cut.
func (d Digest) CutTable(s Side) results.Table {
	table := results.Table{
		Title:  "What the events did, " + s.Adjective(),
		Header: []string{"event", "policy", "viewer", "promised wait, s", "actual wait, s", "outcome"}, NameColumns: 3,
		Caption: "A row for each stream that an event cut. The promise is admission's first, and the actual wait includes stalls.",
	}
	cuts, all := s.Cuts(), 0
	for _, e := range s.Entries {
		all += e.streamsCut()
	}
	kept := len(cuts)
	cuts = Largest(cuts, listedCuts, Cut.Harm)
	if len(cuts) < kept || s.has(func(e Entry) bool { return e.cutsLeftOut() }) {
		table.Caption += fmt.Sprintf(" These %d suffered most, of %s.", len(cuts), format.Counted(all, "cut"))
	}
	for _, cut := range cuts {
		wait := format.Figure(cut.Startup + cut.Stalled)
		if cut.Failed {
			wait = format.Missing
		}
		table.Rows = append(table.Rows, []string{d.causeText(cut), cut.Policy.Label(), cut.Viewer, format.Figure(cut.Promised), wait, cut.Outcome()})
	}
	return table
}

// cutsLeftOut reports whether the events cut streams that the entry did not keep.
func (e Entry) cutsLeftOut() bool {
	kept := 0
	for _, stream := range e.CutStreams {
		kept += max(len(stream.CutAt), 1)
	}
	return kept < e.streamsCut()
}

func (d Digest) causeText(cut Cut) string {
	const mostNamed = 3
	var causes []string
	for _, place := range cut.causes() {
		event := cut.Policy.Events[place]
		causes = append(causes, fmt.Sprintf("%d: %s (%s)", place+1, event.What, d.When(event.Round, event.Time)))
	}
	if more := len(causes) - mostNamed; more > 0 {
		causes = append(causes[:mostNamed], format.Count(more)+" more")
	}
	switch {
	case len(causes) == 0:
		return "no event (" + d.When(cut.Round, cut.Arrival) + ")"
	case cut.CutAt == nil:
		return strings.Join(causes, "\nor ")
	}
	return strings.Join(causes, "\nand ")
}

// Largest returns at most a few items, those of the largest size, in their own order.
func Largest[T any](items []T, few int, size func(T) units.Seconds) []T {
	order := make([]int, len(items))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(size(items[b]), size(items[a])) })
	var kept []T
	for _, i := range slices.Sorted(slices.Values(order[:min(len(order), few)])) {
		kept = append(kept, items[i])
	}
	return kept
}

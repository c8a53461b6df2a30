package report

import (
	"cmp"
	"fmt"
	"slices"

	"homenet/internal/digest"
	"homenet/results"
	"homenet/units"
)

// How many events and stalls the tables list.
const (
	listedEvents = 30
	listedStalls = 8
)

func (r *runReport) faults() section {
	s := section{Text: []string{
		"An event cuts the streams that depend on what it changes. Each is admitted again and resumes where it stopped; " +
			"the viewer sees a stall only if the rest cannot arrive in time. Stalls are not part of the startup latency.",
	}}
	for _, side := range []digest.Side{r.Sim, r.Live} {
		if !side.Faulty() {
			continue
		}
		s.Title = "Events and stalls"
		s.Lead = append(s.Lead, side.StallTable())
		if events := r.eventTable(side); len(events.Rows) > 0 {
			s.Lead = append(s.Lead, events)
		}
		// A chart is worth its room only if the table cannot list every stall.
		if stalls := r.stallTable(side); len(stalls.Rows) == listedStalls {
			s.Figures = append(s.Figures, r.draw(r.stallChart(side)), inGrid(stalls))
		} else if len(stalls.Rows) > 0 {
			s.Lead = append(s.Lead, stalls)
		}
	}
	return s
}

func (r *runReport) when(round int, time units.Seconds) string {
	switch {
	case r.Home.Timed:
		return "at " + digest.Seconds(time)
	case time == 0:
		return fmt.Sprintf("round %d", round)
	}
	return fmt.Sprintf("round %d, %s", round, digest.Seconds(time))
}

func (r *runReport) eventTable(side digest.Side) results.Table {
	table := results.Table{Title: "Streams cut by each event, " + side.Adjective(), Header: []string{"when", "event"}}
	// Every policy meets the same events, unless its run stopped early.
	var events []results.Event
	for _, e := range side.Entries {
		if table.Header = append(table.Header, e.Label()); len(e.Events) > len(events) {
			events = e.Events
		}
	}
	if len(events) > listedEvents {
		table.Caption = fmt.Sprintf("The first %d of %s; %s has them all.", listedEvents, digest.Count(len(events)), results.SummaryFile)
		events = events[:listedEvents]
	}
	for i, event := range events {
		row := []string{r.when(event.Round, event.Time), event.What}
		for _, e := range side.Entries {
			cut := digest.Missing
			if i < len(e.Events) {
				cut = digest.Count(e.Events[i].Interrupted)
			}
			row = append(row, cut)
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func (r *runReport) stallChart(side digest.Side) results.Figure {
	f := results.Figure{
		ID: "stalls-" + string(side.Engine), Kind: results.Scatter, Title: "Stalls, " + side.Adjective(),
		XLabel: "Round", YLabel: "Length of the stall (s)", Caption: "A mark for each stall.",
	}
	if r.Home.Timed {
		f.XLabel = "Time in the trace (s)"
	}
	for _, e := range side.Entries {
		series := policySeries(e)
		for _, stall := range e.LongestStalls {
			at := float64(stall.Round)
			if r.Home.Timed {
				at = float64(stall.Time)
			}
			series.Points = append(series.Points, results.Point{X: at, Y: results.Number(stall.Length)})
		}
		if f.Series = append(f.Series, series); len(e.LongestStalls) < e.Stalls {
			f.Caption = fmt.Sprintf("A mark for each of a policy's %d longest stalls.", len(e.LongestStalls))
		}
	}
	return f
}

func (r *runReport) stallTable(side digest.Side) results.Table {
	type policyStall struct {
		policy string
		results.Stall
	}
	var stalls []policyStall
	for _, e := range side.Entries {
		for _, stall := range e.LongestStalls {
			stalls = append(stalls, policyStall{e.Label(), stall})
		}
	}
	slices.SortStableFunc(stalls, func(a, b policyStall) int { return cmp.Compare(b.Length, a.Length) })
	table := results.Table{Title: "The longest stalls, " + side.Adjective(), Header: []string{"policy", "when", "viewer", "clip", "length, s"}}
	for _, s := range stalls[:min(len(stalls), listedStalls)] {
		table.Rows = append(table.Rows, []string{s.policy, r.when(s.Round, s.Time), s.Viewer, s.Clip, digest.Figure(s.Length)})
	}
	return table
}

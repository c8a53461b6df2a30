package report

import (
	"fmt"
	"slices"
	"strconv"

	"homenet/internal/format"
	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/results"
	"homenet/units"
)

const (
	// listedEvents is how many events a table lists, and explainedEvents how many a chart's legend does.
	listedEvents    = 30
	explainedEvents = 10
	// drawnIncidents is how many timelines each engine gets.
	drawnIncidents = 3
)

func (r *runReport) faults() section {
	s := section{Fold: fold{Label: "The totals, and every event"}, Text: []string{
		"An event cuts the streams that depend on what it changes. Each is admitted again and resumes where it stopped; " +
			"the viewer sees a stall only if the rest cannot arrive in time. Stalls count in the wait, but not in the startup latency.",
	}}
	for _, side := range r.FaultySides() {
		if verdict := side.FaultVerdict(); verdict != r.FaultHeadline() {
			s.Text = append(s.Text, verdict)
		}
		s.Title = "Events and stalls"
		if cuts := r.CutTable(side); len(cuts.Rows) > 0 {
			s.Lead = append(s.Lead, cuts)
		}
		for i, incident := range incidents(side) {
			s.Figures = append(s.Figures, r.drawIncident(side, incident, i+1))
		}
		if (side.Engine == r.main.Engine || len(s.Figures) == 0) && !routine(side) {
			s.Figures = append(s.Figures, r.drawEvents(side))
		}
		s.Fold.Tables = append(s.Fold.Tables, side.StallTable())
		if events := r.eventTable(side); len(events.Rows) > 0 {
			s.Fold.Tables = append(s.Fold.Tables, events)
		}
	}
	s.Text = append(s.Text, r.WhyEventsDiffer())
	return s
}

// routine reports whether a side's events are too many to draw, and cut nothing, as when phones leave each day.
func routine(side wording.Side) bool {
	harmed := func(e wording.Entry) bool { return len(e.CutStreams) > 0 || e.Stalls > 0 }
	return len(side.Events()) > listedEvents && !slices.ContainsFunc(side.Entries, harmed)
}

// cutAny reports whether the event at some place cut a stream under any policy.
func cutAny(side wording.Side, place int) bool {
	return slices.ContainsFunc(side.Entries, func(e wording.Entry) bool { return place < len(e.Events) && e.Events[place].Interrupted > 0 })
}

// incident is cut streams that can share a time axis: those of one round or, in a timed trace, those that overlap.
type incident struct {
	round    int
	from, to units.Seconds
	cuts     []wording.Cut
}

func (in incident) harm() (total units.Seconds) {
	for _, cut := range in.cuts {
		total += cut.Harm()
	}
	return total
}

// incidents returns the few that did most harm, in order of time.
func incidents(side wording.Side) []incident {
	var all []incident
	for _, cut := range side.Cuts() {
		if last := len(all) - 1; last < 0 || all[last].round != cut.Round || all[last].to < cut.Arrival {
			all = append(all, incident{round: cut.Round, from: cut.Arrival})
		}
		in := &all[len(all)-1]
		in.to, in.cuts = max(in.to, cut.End()), append(in.cuts, cut)
	}
	return wording.Largest(all, drawnIncidents, incident.harm)
}

func (r *runReport) drawIncident(side wording.Side, in incident, number int) figure {
	t := chart.Timeline{
		Title: fmt.Sprintf("Round %d, %s", in.round, side.Adjective()), XLabel: "Time since the round began (s)", YLabel: "Viewer",
	}
	if r.Home.Timed {
		t.Title, t.XLabel = format.Seconds(in.from)+" into the trace, "+side.Adjective(), "Time since the first of these requests (s)"
	}
	cuts := wording.Largest(in.cuts, mostStreams, wording.Cut.Harm)
	slices.SortStableFunc(cuts, func(a, b wording.Cut) int {
		return slices.Index(side.Entries, a.Policy) - slices.Index(side.Entries, b.Policy)
	})
	for _, cut := range cuts {
		row := viewing(cut.Stream, -in.from)
		if len(side.Entries) > 1 {
			row.Group = cut.Policy.Label()
		}
		if cut.Failed && len(cut.CutAt) > 0 {
			showFailure(&row, cut, in.from)
		}
		row.Stalls = stallsOf(cut, in.from)
		t.Rows = append(t.Rows, row)
	}
	t.Marks = eventMarks(side.Events(), func(_ int, event results.Event) (float64, bool) {
		return float64(event.Time - in.from), event.Round == in.round && event.Time >= in.from && event.Time <= in.to
	})
	caption := "The streams that the numbered events cut. Below each viewer's bar are the servers that fed it. " +
		"A stall is drawn from the event that caused it."
	if len(cuts) < len(in.cuts) {
		caption += fmt.Sprintf(" These %d suffered most.", len(cuts))
	}
	return r.keep(fmt.Sprintf("faults-%s-%d", side.Engine, number), t.Title, caption, t.Draw())
}

// showFailure lets a row play until its stream was last cut, with times counted from start.
func showFailure(row *chart.Viewing, cut wording.Cut, start units.Seconds) {
	row.Ended = float64(cut.CutAt[len(cut.CutAt)-1] - start)
	row.Started = min(row.Asked+float64(cut.Startup), row.Ended)
	row.Note = "failed after " + format.Seconds(row.Ended-row.Asked)
}

// stallsOf places a stream's stalls one after another, with times counted from start.
func stallsOf(cut wording.Cut, start units.Seconds) (stalls []chart.Stall) {
	if cut.Failed {
		return nil
	}
	resumed := cut.Arrival + cut.Startup
	for _, stall := range cut.Policy.LongestStalls {
		sameClip := stall.Round == cut.Round && stall.Viewer == cut.Viewer && stall.Clip == cut.Clip
		if sameClip && stall.Time >= cut.Arrival && stall.Time <= cut.End() {
			from := max(stall.Time, resumed)
			resumed = from + stall.Length
			stalls = append(stalls, chart.Stall{From: float64(from - start), To: float64(resumed - start)})
		}
	}
	return stalls
}

// eventMarks numbers the events from 1, and marks the first of those to which place gives a place.
func eventMarks(events []results.Event, place func(int, results.Event) (x float64, shown bool)) (marks []chart.Mark) {
	for i, event := range events {
		x, shown := place(i, event)
		if !shown || len(marks) == listedEvents {
			continue
		}
		mark := chart.Mark{X: x, Tag: strconv.Itoa(i + 1)}
		if len(marks) < explainedEvents {
			mark.Label = event.What
		}
		marks = append(marks, mark)
	}
	return marks
}

// drawEvents draws the whole run: its events and the stalls that followed.
func (r *runReport) drawEvents(side wording.Side) figure {
	f := results.Figure{
		ID: "stalls-" + string(side.Engine), Kind: results.Scatter, Title: "All the events and stalls, " + side.Adjective(),
		XLabel: r.runAxis(), YLabel: "Length of the stall (s)", Caption: "A line for each event, and a mark for each stall.",
	}
	for _, e := range side.Entries {
		series := policySeries(e)
		for _, stall := range e.LongestStalls {
			series.Points = append(series.Points, results.Point{X: r.runPlace(stall.Round, stall.Time), Y: results.Number(stall.Length)})
		}
		if len(e.LongestStalls) < e.Stalls {
			f.Caption = fmt.Sprintf("A line for each event, and a mark for each of a policy's %d longest stalls.", len(e.LongestStalls))
		}
		f.Series = append(f.Series, series)
	}
	if !slices.ContainsFunc(side.Entries, func(e wording.Entry) bool { return e.Stalls > 0 }) && r.ShowsMeans(side) && hasPeriods(side) {
		id, title := f.ID, "The events and the wait, "+side.Adjective()
		f = r.waitOverRun(side)
		f.ID, f.Title, f.Caption = id, title, "A line for each event. Nothing stalled. "+f.Caption
	}
	events := side.Events()
	if len(events) > listedEvents {
		f.Caption += fmt.Sprintf(" Of so many events, only those that cut a stream are drawn, and at most %d.", listedEvents)
	}
	marks := eventMarks(events, func(i int, event results.Event) (float64, bool) {
		return r.runPlace(event.Round, event.Time), len(events) <= listedEvents || cutAny(side, i)
	})
	longest := 0.0
	for _, series := range f.Series {
		for _, point := range series.Points {
			if y := float64(point.Y); y > longest {
				longest = y
			}
		}
	}
	const headroom = 1.05 // keeps the highest mark clear of the events' tags
	return r.drawWith(f, chart.Extras{Marks: marks, ReachX: []float64{0}, ReachY: []float64{0, headroom * longest}})
}

func (r *runReport) eventTable(side wording.Side) results.Table {
	table := results.Table{Title: "Streams cut by each event, " + side.Adjective(), Header: []string{"event", "when"}}
	for _, e := range side.Entries {
		table.Header = append(table.Header, e.Label())
	}
	events := side.Events()
	if len(events) > listedEvents {
		table.Caption = fmt.Sprintf("The first %d of %s; %s has them all.", listedEvents, format.Count(len(events)), results.SummaryFile)
		events = events[:listedEvents]
	}
	for i, event := range events {
		row := []string{fmt.Sprintf("%d: %s", i+1, event.What), r.When(event.Round, event.Time)}
		for _, e := range side.Entries {
			cut := format.Missing
			if i < len(e.Events) {
				cut = format.Count(e.Events[i].Interrupted)
			}
			row = append(row, cut)
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

package report

import (
	"slices"

	"homenet/internal/format"
	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/results"
	"homenet/units"
)

// sideBySide opens the page of a live run that is long enough to give the answer.
func (r *runReport) sideBySide() section {
	if !r.LiveLeads() {
		return section{}
	}
	table := r.SideBySide()
	table.Caption = r.Live.Title() + ". " + r.Sim.Title() + ". " +
		"± is a 95% interval; those of differences are paired, since every policy gets the same requests."
	s := section{Title: "The result", Lead: []results.Table{table}}
	// Both charts take in the longest whisker of either, so that they share a scale.
	var extras chart.Extras
	for _, e := range slices.Concat(r.Live.Entries, r.Sim.Entries) {
		extras.ReachY = append(extras.ReachY, float64(e.Wait.Mean), float64(e.Wait.Mean+e.Wait.CI95))
	}
	live, simulated := meanWait(r.Live), meanWait(r.Sim)
	live.ID, live.Title = "latency-live", "Mean wait on real peers"
	simulated.Title, simulated.Caption = "Mean wait in the simulator", "On the same scale."
	if r.Live.GaveUp() || r.Sim.GaveUp() {
		s.Figures = r.unplayedSideBySide()
		s.Lead[0].Caption += " " + gaveUpCaption
	}
	s.Figures = append(s.Figures, r.drawWith(live, extras), r.drawWith(simulated, extras))
	return s
}

func (r *runReport) live() section {
	if len(r.Live.Entries) == 0 {
		return section{}
	}
	s := section{Title: "On real peers", Text: r.LiveVerdict()}
	if r.LiveLeads() {
		s.Lead = waitTables(r.Live)
	} else if !r.ShowsMeans(r.Live) {
		s.Text = append([]string{r.Live.Title() + "."}, s.Text...)
	}
	promises := r.Live.PromiseTable()
	promises.Caption = "A request is checked if a peer timed its stream and no fault cut it. " +
		"Its gap is between the measured wait and the promised one, either way; the last column is a mean. " +
		"All are in model time: on the wall clock, the host's scheduling noise is multiplied by the speed."
	s.Lead = append(s.Lead, promises)
	if r.Live.Merges() && !r.LiveLeads() {
		s.Lead = append(s.Lead, mergeTable(r.Live))
	}
	f := results.Figure{
		ID: "promised-measured", Kind: results.Scatter, Diagonal: true, Title: "Promised against measured",
		XLabel: "Wait that admission promised (s)", YLabel: "Wait that the viewer measured (s)",
		Caption: "A mark for each streamed request that met no fault. Above the line, the viewer waited longer than promised.",
	}
	marks, checked := 0, 0
	for _, e := range r.Live.Entries {
		series := policySeries(e)
		for _, pair := range e.Check.Pairs {
			series.Points = append(series.Points, results.Point{X: float64(pair.Promised), Y: results.Number(pair.Measured)})
		}
		marks, checked, f.Series = marks+len(series.Points), checked+e.Check.Requests, append(f.Series, series)
	}
	if marks < checked {
		f.Caption += " This is an even sample of " + format.Count(marks) + "."
	}
	if marks > 0 {
		s.Figures = []figure{r.draw(f)}
	}
	s.Figures = append(s.Figures, inGrid(r.trafficTable()))
	return s
}

func (r *runReport) trafficTable() results.Table {
	total := func(size func(results.LiveLink) units.Bytes) func(wording.Entry) string {
		return func(e wording.Entry) string {
			var sum units.Bytes
			for _, link := range e.Links {
				sum += size(link)
			}
			return sum.String()
		}
	}
	table := r.Live.Table("What crossed libp2p",
		wording.Column{Header: "peers", Cell: func(e wording.Entry) string { return format.Count(len(e.Peers)) }},
		wording.Column{Header: "video", Cell: total(func(l results.LiveLink) units.Bytes { return l.Bytes })},
		wording.Column{Header: "control", Cell: total(func(l results.LiveLink) units.Bytes { return l.ControlBytes })},
	)
	table.Caption = "Summed over the links. Video is the shaper's count, multiplied back to full size; control messages are as sent."
	return table
}

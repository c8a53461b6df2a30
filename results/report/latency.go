package report

import (
	"slices"

	"homenet/internal/format"
	"homenet/internal/present/wording"
	"homenet/results"
)

func (r *runReport) latency() section {
	if !r.ShowsMeans(r.main) {
		return section{}
	}
	s := section{Title: "Startup latency", Tables: waitTables(r.main)}
	if slices.ContainsFunc(r.main.Entries, func(e wording.Entry) bool { return e.Stalls > 0 }) {
		s.Title = "Startup latency and stalls"
	}
	if r.LiveLeads() {
		s.Text = []string{"From here to the section on real peers, the figures are the simulator's."}
	}
	s.Tables[0].Caption = "The wait is the startup latency, from a request until playback starts, plus any stalls. " +
		"± is a 95% interval by batch means; those of differences are paired, since every policy gets the same requests. " +
		"“Within 2 s” is the share of requests that started so soon. A local start had its first block in the viewer's own cache, " +
		"and a hit needed no transfer at all."
	if r.main.GaveUp() {
		s.Tables[0].Caption += " " + gaveUpCaption
	}
	if r.played() && !r.LiveLeads() {
		if r.main.GaveUp() {
			s.Figures = append(s.Figures, r.draw(unplayed(r.main)))
		}
		s.Figures = append(s.Figures, r.draw(meanWait(r.main)))
	}
	if slices.ContainsFunc(r.main.Entries, func(e wording.Entry) bool { return e.Wait.Mean > 0 }) {
		s.Figures = append(s.Figures, r.latencyDetails()...)
	}
	return s
}

func mergeTable(side wording.Side) results.Table {
	table := side.MergeTable()
	table.Caption = "Saved bytes reached a viewer from the gateway's delay buffer, and did not cross the broadband line again. " +
		"The peak is the most of the gateway's cache that the buffer had at one time."
	return table
}

func waitTables(side wording.Side) []results.Table {
	tables := []results.Table{side.LatencyTable()}
	if side.Seeks() {
		tables = append(tables, side.SeekTable())
	}
	if side.Merges() {
		tables = append(tables, mergeTable(side))
	}
	if side.FetchesAhead() {
		tables = append(tables, side.AheadTable())
	}
	return tables
}

// latencyDetails returns the figures that follow the mean.
func (r *runReport) latencyDetails() (figures []figure) {
	if len(r.main.Ranked()) > 1 {
		if r.main.GaveUp() {
			figures = append(figures, r.draw(unplayedDifferences(r.main)))
		}
		figures = append(figures, r.draw(r.differences()))
	}
	if hasPeriods(r.main) {
		figures = append(figures, r.drawWaitOverRun())
	}
	return append(figures, r.draw(r.distribution()))
}

func (r *runReport) differences() results.Figure {
	ranked := r.main.Ranked()
	f := results.Figure{
		ID: "latency-differences", Kind: results.Bars, Title: "How much longer than under " + ranked[0].Name,
		YLabel: "Difference in mean wait (s)", Caption: "With paired 95% intervals. One that reaches 0 may be chance.",
	}
	for i, e := range ranked[1:] {
		lead := r.main.Lead(ranked[0], e)
		f.XNames = append(f.XNames, e.Label())
		f.Series = append(f.Series, policySeries(e, timeBar(i, lead.Difference, lead.CI95)))
	}
	return f
}

func meanWait(side wording.Side) results.Figure {
	f := results.Figure{
		ID: "latency", Kind: results.Bars, NonNegative: true, Title: "Mean wait", YLabel: "Mean wait (s)",
		Caption: "Shorter is better. The whiskers are 95% intervals; two may overlap although the paired difference is clear.",
	}
	for i, e := range side.Entries {
		f.XNames = append(f.XNames, e.Label())
		f.Series = append(f.Series, policySeries(e, timeBar(i, e.Wait.Mean, e.Wait.CI95)))
	}
	return f
}

func timeBar(place int, seconds, half results.Number) results.Point {
	return results.Point{X: float64(place), Y: seconds, CI95: half, Label: format.Seconds(seconds)}
}

// distribution draws the tail, since most requests often start at once.
func (r *runReport) distribution() results.Figure {
	f := results.Figure{
		ID: "latency-distribution", Kind: results.Lines, Steps: true, Title: "How many waited to start, and how long",
		XLabel: "Startup latency (s)", YLabel: "Requests that waited longer (%)",
		Caption: "Each line falls, in up to 100 steps, from the share of played requests that waited at all to the longest wait.",
	}
	if r.main.GaveUp() {
		f.Caption += " Those who gave up count too, with the time that they had waited."
	}
	for _, e := range r.main.Entries {
		var points []results.Point
		if len(e.Distribution) > 0 && e.Distribution[0].Startup > 0 {
			points = append(points, results.Point{Y: 100})
		}
		for _, q := range e.Distribution {
			points = append(points, results.Point{X: float64(q.Startup), Y: results.Number(100 * (1 - q.Share))})
		}
		f.Series = append(f.Series, policySeries(e, points...))
	}
	return f
}

// costs sets what the policies pay beside what they gain.
func (r *runReport) costs() section {
	if !r.played() || !r.ShowsMeans(r.main) {
		return section{}
	}
	table := r.main.CostTable()
	table.Title = "Availability and traffic"
	table.Caption = "Availability is the share of clips whose every block is somewhere in the home, so that they need no broadband. " +
		"A relayed byte counts as wireless at each hop."
	s := section{Title: "What it costs", Tables: []results.Table{table}}
	if len(r.main.Entries) > mostOpen {
		f := results.Figure{
			ID: "latency-availability", Kind: results.Scatter, NonNegative: true, Title: "Wait against availability",
			XLabel: "Availability (% of clips)", YLabel: "Mean wait (s)",
			Caption: "Lower and further right is better. The whiskers are 95% intervals.",
		}
		for _, e := range r.main.Entries {
			f.Series = append(f.Series, policySeries(e, results.Point{X: float64(100 * e.Availability), Y: e.Wait.Mean,
				CI95: e.Wait.CI95, Label: e.Name}))
		}
		s.Figures, s.Tables = []figure{r.draw(f), inGrid(table)}, nil
	}
	return s
}

package report

import (
	"slices"

	"homenet/internal/digest"
	"homenet/results"
)

// mostDeviceBars is the most bars, over all devices and policies, before a heat map takes their place.
const mostDeviceBars = 24

func (r *runReport) latency() section {
	if len(r.main.Entries) == 0 {
		return section{}
	}
	table := r.main.LatencyTable()
	table.Caption = "The wait, or startup latency, is the shortest delay after which playback need never stall. " +
		"± is a 95% interval by batch means; those of differences are paired, since every policy gets the same requests. " +
		"A hit is a request that needed no transfer."
	s := section{Title: "Startup latency", Tables: []results.Table{table}}
	if r.played() {
		s.Figures = []figure{r.draw(r.meanLatency())}
	}
	if slices.ContainsFunc(r.main.Entries, func(e digest.Entry) bool { return e.Startup.Max > 0 }) {
		s.Figures = append(s.Figures, r.latencyDetails()...)
	}
	return s
}

// latencyDetails returns the figures that follow the mean, in an order that fills the grid.
func (r *runReport) latencyDetails() []figure {
	byDevice := r.latencyByDevice()
	if byDevice.Kind == results.Bars {
		tall := r.draw(byDevice)
		tall.Tall = true
		return []figure{tall, r.draw(r.distribution())}
	}
	var figures []figure
	if len(r.main.Ranked()) > 1 && r.main.Ranks() {
		figures = append(figures, r.draw(r.differences()))
	}
	return append(figures, r.draw(r.distribution()), r.draw(byDevice))
}

func (r *runReport) differences() results.Figure {
	ranked := r.main.Ranked()
	f := results.Figure{
		ID: "latency-differences", Kind: results.Bars, Title: "How much longer than under " + ranked[0].Name,
		YLabel: "Difference in mean startup latency (s)", Caption: "With paired 95% intervals. One that takes in 0 may be chance.",
	}
	for i, e := range ranked[1:] {
		lead := r.main.Lead(ranked[0], e)
		f.XNames = append(f.XNames, e.Label())
		f.Series = append(f.Series, policySeries(e, results.Point{X: float64(i), Y: lead.Difference, CI95: lead.CI95, Label: digest.Seconds(lead.Difference)}))
	}
	return f
}

func (r *runReport) meanLatency() results.Figure {
	f := results.Figure{
		ID: "latency", Kind: results.Bars, NonNegative: true, Title: "Mean wait", YLabel: "Mean startup latency (s)", XNames: r.policyLabels(),
		Caption: "Shorter is better. The whiskers are 95% intervals; two may overlap although the paired difference is clear.",
	}
	for i, e := range r.main.Entries {
		f.Series = append(f.Series, policySeries(e, results.Point{X: float64(i), Y: e.Startup.Mean, CI95: e.Startup.CI95, Label: digest.Seconds(e.Startup.Mean)}))
	}
	return f
}

// distribution draws the tail, since most requests often start at once.
func (r *runReport) distribution() results.Figure {
	f := results.Figure{
		ID: "latency-distribution", Kind: results.Lines, Steps: true, Title: "How many waited, and how long",
		XLabel: "Startup latency (s)", YLabel: "Requests that waited longer (%)",
		Caption: "Each line falls, in up to 100 steps, from the share of played requests that waited at all to the longest wait.",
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

func (r *runReport) latencyByDevice() results.Figure {
	f := results.Figure{
		ID: "latency-by-device", Kind: results.Bars, NonNegative: true, Title: "Mean wait by device", XNames: r.deviceNames(),
		XLabel: "Viewer", YLabel: "Mean startup latency (s)", Caption: "With 95% intervals.",
	}
	for _, e := range r.main.Entries {
		series := policySeries(e)
		for i, device := range e.Devices {
			series.Points = append(series.Points, results.Point{X: float64(i), Y: device.Startup.Mean, CI95: device.Startup.CI95})
		}
		f.Series = append(f.Series, series)
	}
	if len(f.Series)*len(f.XNames) > mostDeviceBars {
		f.Kind, f.ValueLabel, f.YLabel, f.Caption = results.Heat, f.YLabel, "", "Darker is slower."
	}
	return f
}

// costs sets what the policies pay beside what they gain.
func (r *runReport) costs() section {
	if !r.played() {
		return section{}
	}
	table := r.main.CostTable()
	table.Title = "Availability and traffic"
	table.Caption = "Availability is the share of clips whose every block is somewhere in the home, so that they need no broadband. " +
		"A relayed byte counts as wireless at each hop."
	s := section{Title: "What it costs", Tables: []results.Table{table}}
	if len(r.main.Entries) > mostOpen {
		f := results.Figure{
			ID: "latency-availability", Kind: results.Scatter, NonNegative: true, Title: "Latency against availability",
			XLabel: "Availability (% of clips)", YLabel: "Mean startup latency (s)",
			Caption: "Lower and further right is better. The whiskers are 95% intervals.",
		}
		for _, e := range r.main.Entries {
			f.Series = append(f.Series, policySeries(e, results.Point{X: float64(100 * e.Availability), Y: e.Startup.Mean, CI95: e.Startup.CI95, Label: e.Name}))
		}
		s.Figures, s.Tables = []figure{r.draw(f), inGrid(table)}, nil
	}
	return s
}

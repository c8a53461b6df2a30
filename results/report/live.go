package report

import (
	"homenet/internal/digest"
	"homenet/results"
	"homenet/units"
)

func (r *runReport) live() section {
	if len(r.Live.Entries) == 0 {
		return section{}
	}
	s := section{Title: "On real peers", Text: r.LiveVerdict()}
	if len(r.Sim.Entries) > 0 {
		s.Lead = []results.Table{r.Live.LatencyTable()}
	}
	f := results.Figure{
		ID: "promised-measured", Kind: results.Scatter, Diagonal: true, Title: "Promised against measured",
		XLabel: "Startup latency that admission promised (s)", YLabel: "Startup latency that the viewer measured (s)",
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
		f.Caption += " This is an even sample of " + digest.Count(marks) + "."
	}
	if marks > 0 {
		s.Figures = []figure{r.draw(f), inGrid(r.gapTable())}
		s.Figures[0].Tall = true
	}
	s.Figures = append(s.Figures, inGrid(r.trafficTable()))
	return s
}

func (r *runReport) gapTable() results.Table {
	table := r.Live.Table("The gap between the two, in seconds",
		digest.Column{Header: "streamed", Cell: func(e digest.Entry) string { return digest.Count(e.Check.Requests) }},
		digest.Column{Header: "median", Cell: func(e digest.Entry) string { return digest.Figure(e.Check.MedianGap) }},
		digest.Column{Header: "p95", Cell: func(e digest.Entry) string { return digest.Figure(e.Check.P95Gap) }},
		digest.Column{Header: "max", Cell: func(e digest.Entry) string { return digest.Figure(e.Check.MaxGap) }},
		digest.Column{Header: "bias", Cell: func(e digest.Entry) string { return digest.Figure(e.Check.MeanBias) }},
	)
	table.Caption = "The bias is the mean of measured minus promised. All are in model time: on the wall clock, the host's scheduling noise is multiplied by the speed."
	return table
}

func (r *runReport) trafficTable() results.Table {
	total := func(size func(results.LiveLink) units.Bytes) func(digest.Entry) string {
		return func(e digest.Entry) string {
			var sum units.Bytes
			for _, link := range e.Links {
				sum += size(link)
			}
			return sum.String()
		}
	}
	table := r.Live.Table("What crossed libp2p",
		digest.Column{Header: "peers", Cell: func(e digest.Entry) string { return digest.Count(len(e.Peers)) }},
		digest.Column{Header: "video", Cell: total(func(l results.LiveLink) units.Bytes { return l.Bytes })},
		digest.Column{Header: "control", Cell: total(func(l results.LiveLink) units.Bytes { return l.ControlBytes })},
	)
	table.Caption = "Summed over the links. Video is the shaper's count, multiplied back to full size; control messages are as sent."
	return table
}

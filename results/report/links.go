package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/linkmodel"
	"homenet/results"
)

const (
	// mostRanked is how many places a ranking table shows at each end.
	mostRanked = 5
	// In a home of more than mostMapped devices, a map of the load is nearly
	// blank, so its busiestLinks are drawn instead.
	mostMapped   = 24
	busiestLinks = 10
)

func (r *runReport) links() section {
	s := section{Title: "Links", Text: []string{r.Layout()}}
	var busiest, busiestWireless results.Number
	for _, e := range r.main.Entries {
		for _, use := range e.LinkUse {
			if use.Busy > busiest {
				busiest = use.Busy
			}
			if use.Busy > busiestWireless && !r.IsBroadband(use) {
				busiestWireless = use.Busy
			}
		}
	}
	r.addByPolicy(&s, func(e wording.Entry) []figure { return []figure{r.drawHome(e, cmp.Or(busiestWireless, busiest))} })
	rates := r.drawWith(r.linkRates(), chart.Extras{Meanings: []chart.Meaning{chart.Wireless}})
	s.Figures = append(s.Figures, rates, inGrid(r.ranking()))
	if busiest > 0 {
		s.Figures = append(s.Figures, inGrid(r.loadTable()))
		r.foldLoads(&s, busiest)
	}
	return s
}

func (r *runReport) linkRates() results.Figure {
	f := results.Figure{
		ID: "links", Kind: results.Heat, Title: "Link rates", XNames: r.DeviceNames(),
		XLabel: "Receiver", YLabel: "Sender", ValueLabel: "Link rate (Mbit/s)", Caption: "A blank cell is no link.",
	}
	if len(r.Home.Channels) > 0 {
		f.Caption += " Wires, and the links of every channel, are all here."
	}
	if r.Home.Reconstructed {
		f.Title += " (reconstructed)"
	}
	for from, rates := range r.Home.LinksMbps {
		row := results.Series{Name: f.XNames[from]}
		for to, rate := range rates {
			if rate > 0 {
				row.Points = append(row.Points, results.Point{X: float64(to), Y: results.Number(rate)})
			}
		}
		f.Series = append(f.Series, row)
	}
	return f
}

func (r *runReport) ranking() results.Table {
	table := results.Table{
		Title: "Ranking", Header: []string{"place", "device", "contention", "role"},
		Caption: "Contention is the load on the busiest link when the device sends 1 Mbit/s to all the others at once.",
	}
	if r.Medium() == linkmodel.Radio {
		table.Caption = "Contention is the airtime that the busiest group of links within earshot needs " +
			"when the device sends 1 Mbit/s to all the others at once."
	}
	if r.Home.Order == "" {
		table.Caption += " Domical ranks by it, lowest first."
	} else {
		table.Caption += fmt.Sprintf(" Domical ranks by it, lowest first, but here the policies saw the order of --ranking %s.", r.Home.Order)
	}
	devices := slices.SortedStableFunc(slices.Values(r.Home.Devices), func(a, b results.HomeDevice) int {
		return cmp.Compare(a.Place, b.Place)
	})
	for i, device := range devices {
		var roles []string
		if i == 0 {
			roles = append(roles, "core")
		}
		if device.Name == r.Home.Gateway {
			roles = append(roles, "gateway")
		}
		if device.Name == r.Home.Admission {
			roles = append(roles, "admission")
		}
		if device.Box {
			roles = append(roles, "no viewer")
		}
		if i >= mostRanked && i < len(devices)-mostRanked && len(roles) == 0 {
			continue
		}
		contention := format.Missing
		if device.Contention.Defined() {
			contention = fmt.Sprintf("%#.3g", device.Contention)
		}
		table.Rows = append(table.Rows, []string{fmt.Sprint(device.Place), device.Name, contention, strings.Join(roles, ", ")})
	}
	if len(table.Rows) < len(devices) {
		table.Caption += fmt.Sprintf(" These are the ends of the ranking; %s has all %d places.", results.SummaryFile, len(devices))
	}
	return table
}

// foldLoads adds every link's load to what a section folds away, since a drawing gives few figures.
func (r *runReport) foldLoads(s *section, busiest results.Number) {
	if len(s.Fold.Figures) > 0 {
		s.Fold.Label += ", and each link's load"
	} else {
		s.Fold.Label = "Each link's load"
	}
	for _, e := range r.main.Entries {
		if len(r.Home.Devices) > mostMapped {
			s.Fold.Figures = append(s.Fold.Figures, r.draw(topLoad(e)))
		} else {
			s.Fold.Figures = append(s.Fold.Figures, r.drawWith(r.linkLoad(e, busiest), chart.Extras{Meanings: []chart.Meaning{chart.Load}}))
		}
	}
}

// linkLoad draws how busy each link was, on a scale that reaches busiest.
func (r *runReport) linkLoad(e wording.Entry, busiest results.Number) results.Figure {
	f := results.Figure{
		ID: "busy-" + e.Name, Kind: results.Heat, Title: "How busy the links were: " + e.Label(), XNames: r.DeviceNames(),
		XLabel: "Receiver", YLabel: "Sender", ValueLabel: "% of the link's rate", ScaleTo: float64(100 * busiest),
		Caption: "While the home was streaming. A blank cell carried no video.",
		Series:  []results.Series{{Name: results.OriginName}},
	}
	place := map[string]int{}
	for i, name := range f.XNames {
		place[name] = i
		f.Series = append(f.Series, results.Series{Name: name})
	}
	for _, use := range e.LinkUse {
		row := &f.Series[0]
		if !r.IsBroadband(use) {
			row = &f.Series[1+place[use.From]]
		} else if !r.Home.BroadbandMbps.Defined() {
			row.Points = append(row.Points, results.Point{X: float64(place[use.To]), Y: results.Undefined()})
			continue
		}
		if use.Bytes > 0 {
			label := fmt.Sprintf("%.0f", 100*use.Busy)
			if label == "0" {
				label = "<1"
			}
			row.Points = append(row.Points, results.Point{X: float64(place[use.To]), Y: 100 * use.Busy, Label: label})
		}
	}
	return f
}

func topLoad(e wording.Entry) results.Figure {
	f := results.Figure{
		ID: "busy-" + e.Name, Kind: results.Bars, Title: "The busiest links: " + e.Label(), YLabel: "Share of the link's rate in use (%)",
		Caption: "While the home was streaming. " + results.SummaryFile + " has every link.", Series: []results.Series{policySeries(e)},
	}
	uses := slices.SortedStableFunc(slices.Values(e.LinkUse), func(a, b results.LinkUse) int { return cmp.Compare(b.Busy, a.Busy) })
	for i, use := range uses[:min(len(uses), busiestLinks)] {
		f.XNames = append(f.XNames, linkName(use))
		f.Series[0].Points = append(f.Series[0].Points, results.Point{X: float64(i), Y: 100 * use.Busy, Label: format.Percent(use.Busy)})
	}
	return f
}

func linkName(use results.LinkUse) string { return use.From + " → " + use.To }

func (r *runReport) loadTable() results.Table {
	busiest := func(e wording.Entry, among func(results.LinkUse) bool) (found results.LinkUse) {
		for _, use := range e.LinkUse {
			if among(use) && use.Busy > found.Busy {
				found = use
			}
		}
		return found
	}
	return r.main.Table("Load in brief",
		wording.Column{Header: "broadband", Cell: func(e wording.Entry) string {
			if !r.Home.BroadbandMbps.Defined() {
				return format.Missing
			}
			return format.Percent(busiest(e, r.IsBroadband).Busy)
		}},
		wording.Column{Header: "busiest wireless link", Cell: func(e wording.Entry) string {
			if use := busiest(e, r.IsWireless); use.Busy > 0 {
				return format.Percent(use.Busy) + " on " + linkName(use)
			}
			return format.Missing
		}},
		wording.Column{Header: "mean hops", Cell: func(e wording.Entry) string { return format.Figure(e.MeanHops) }},
	)
}

package report

import (
	"cmp"
	"fmt"
	"slices"

	"homenet/internal/format"
	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/results"
)

// How many wireless links are named by the chart of waiting, by its table, and by the table that is folded away.
const (
	chartedLinks = 4
	listedLinks  = 6
	foldedLinks  = 100
)

// cause is a link, or several, with its share of the waiting under each policy.
type cause struct {
	name   string
	shares []results.Number
	total  results.Number
}

func (c *cause) add(policy int, share results.Number) {
	c.shares[policy] += share
	c.total += share
}

func (r *runReport) newCause(name string) *cause {
	return &cause{name: name, shares: make([]results.Number, len(r.main.Entries))}
}

// causes returns the broadband line, the most wireless links that caused the
// most waiting, and the other links together.
func (r *runReport) causes(most int) (broadband *cause, named []*cause, others *cause) {
	broadband, others = r.newCause("broadband line"), r.newCause("other "+r.homeLinks())
	links := map[[2]string]*cause{}
	for i, e := range r.main.Entries {
		for _, use := range e.LinkUse {
			switch ends := [2]string{use.From, use.To}; {
			case !(use.WaitShare > 0):
			case r.IsBroadband(use):
				broadband.add(i, use.WaitShare)
			default:
				if links[ends] == nil {
					links[ends] = r.newCause(r.linkLabel(use))
					named = append(named, links[ends])
				}
				links[ends].add(i, use.WaitShare)
			}
		}
	}
	slices.SortStableFunc(named, func(a, b *cause) int { return cmp.Compare(b.total, a.total) })
	most = min(most, len(named))
	for _, link := range named[most:] {
		for i, share := range link.shares {
			others.add(i, share)
		}
	}
	return broadband, named[:most], others
}

func (r *runReport) waiting() section {
	broadband, named, others := r.causes(chartedLinks)
	if broadband.total == 0 && len(named) == 0 {
		return section{}
	}
	f := results.Figure{
		ID: "waiting", Kind: results.Bars, Stacked: true, Title: "Share of the waiting, by link",
		YLabel: "Share of the policy's own waiting (%)", XNames: r.policyLabels(),
		Caption: "Each wait is charged to the links that held its stream back: the minimum cut between server and viewer.",
	}
	if r.Medium().OneChannel() {
		f.Caption = "Each wait is charged to the links that held its stream back: the broadband line, " +
			"or the links of its path for lack of airtime."
	}
	// A link too slight to be seen would only lengthen the legend.
	visible := slices.IndexFunc(named, func(c *cause) bool { return slices.Max(c.shares) < 0.01 })
	charted := named
	if visible >= 0 {
		_, charted, others = r.causes(visible)
	}
	for _, c := range slices.Concat([]*cause{broadband}, charted, []*cause{others}) {
		series := results.Series{Name: c.name, Muted: c == others}
		for i, share := range c.shares {
			series.Points = append(series.Points, results.Point{X: float64(i), Y: 100 * share, Label: fmt.Sprintf("%.0f%%", 100*share)})
		}
		if c != others || c.total > 0 {
			f.Series = append(f.Series, series)
		}
	}
	shares := r.drawWith(f, chart.Extras{Meanings: []chart.Meaning{chart.Origin}})
	s := section{Title: "Why viewers waited", Text: []string{r.waitingSentence(broadband, named)}, Figures: []figure{shares}}
	if len(r.main.Entries) <= mostOpen {
		s.Figures = append(s.Figures, inGrid(r.waitingTable(listedLinks)))
	} else {
		s.Tables = append(s.Tables, r.waitingTable(listedLinks))
	}
	if _, links, _ := r.causes(foldedLinks); len(links) > listedLinks {
		s.Fold = fold{Label: "More links", Tables: []results.Table{r.waitingTable(foldedLinks)}}
	}
	return s
}

func (r *runReport) waitingSentence(broadband *cause, named []*cause) string {
	// A policy under which nobody waited has no shares to quote.
	span := func(c *cause) string {
		var shares []results.Number
		for i, e := range r.main.Entries {
			if causedWaiting(e) {
				shares = append(shares, c.shares[i])
			}
		}
		return format.Range(shares, format.Percent)
	}
	switch {
	case len(named) == 0:
		return "All the waiting was for the broadband line."
	case broadband.total == 0:
		return fmt.Sprintf("All the waiting was for %s, most of all %s (%s).", r.homeLinks(), named[0].name, span(named[0]))
	}
	return fmt.Sprintf("The broadband line caused %s of the waiting. Of the %s, %s caused the most (%s).", span(broadband),
		r.homeLinks(), named[0].name, span(named[0]))
}

// homeLinks is the word for all the links but the broadband line.
func (r *runReport) homeLinks() string {
	if slices.ContainsFunc(r.Home.Channels, func(c results.Channel) bool { return c.Name == results.WiredChannel }) {
		return "links in the home"
	}
	return "wireless links"
}

// linkLabel names a link, and its channel unless that is the main one.
func (r *runReport) linkLabel(use results.LinkUse) string {
	if channel := r.Channel(use.From, use.To); channel != "" {
		return linkName(use) + " on “" + channel + "”"
	}
	return linkName(use)
}

func causedWaiting(e wording.Entry) bool {
	return slices.ContainsFunc(e.LinkUse, func(use results.LinkUse) bool { return use.WaitShare > 0 })
}

func (r *runReport) waitingTable(most int) results.Table {
	table := results.Table{Title: "The links that caused the most", Header: append([]string{"link"}, r.policyLabels()...)}
	broadband, named, others := r.causes(most)
	causes := append([]*cause{broadband}, named...)
	if others.total > 0 {
		causes = append(causes, others)
	}
	for _, c := range causes {
		row := []string{c.name}
		for i, share := range c.shares {
			if !causedWaiting(r.main.Entries[i]) {
				share = results.Undefined()
			}
			row = append(row, format.Percent(share))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

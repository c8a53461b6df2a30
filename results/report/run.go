package report

import (
	"slices"

	"homenet/internal/format"
	"homenet/internal/present/wording"
	"homenet/results"
)

// mostOpen is how many policies' own figures a section shows before it folds the rest away.
const mostOpen = 3

// runReport draws the sections of a run's page. Each returns one without a
// title if it has nothing to show.
type runReport struct {
	builder
	wording.Digest
	main wording.Side
}

// Run draws the page and the charts of a comparison of policies.
func Run(summary *results.Summary) ([]File, error) {
	if err := summary.Check(); err != nil {
		return nil, err
	}
	r := runReport{Digest: wording.Of(summary)}
	r.main = r.Main()
	r.reserveColours(r.Summary)
	p := page{
		Kicker: "cooperative video caching", Title: summary.Home.Name + ": how soon a video starts",
		Setting: r.Setting() + ".", Notices: r.Warnings(), Caveats: r.Caveats(), Version: summary.Version,
	}
	p.Answer, p.Details = r.Headline()
	if airtime := r.Airtime(); airtime != "" {
		p.Details = append(p.Details, airtime)
	}
	p.Faults = r.FaultHeadline()
	result, first, later := r.sideBySide(), r.faults(), section{}
	if p.Faults == "" { // events that harmed nobody need not come first
		first, later = later, first
	}
	p.Sections = slices.DeleteFunc([]section{
		result, first, r.latency(), r.devices(), r.costs(), r.links(), r.waiting(), r.slowestRequests(),
		r.storage(), r.spaces(), r.worstRounds(), later, r.live(), r.assumptions(), r.repeat(),
	}, func(s section) bool { return s.Title == "" })
	r.addPage(PageFile, p)
	return r.files, r.err
}

// reserveColours gives the policies theirs, whichever chart comes first.
func (b *builder) reserveColours(runs ...*results.Summary) {
	var names []string
	for _, run := range runs {
		for _, policy := range run.Policies {
			if policy.Name != wording.Yardstick {
				names = append(names, policy.Name)
			}
		}
	}
	b.palette.Reserve(names...)
}

// addByPolicy adds each policy's figures to a section. Of many policies, only
// the best stay in view.
func (r *runReport) addByPolicy(s *section, figures func(wording.Entry) []figure) {
	open := r.main.Entries
	if len(open) > mostOpen {
		if ranked := r.main.Ranked(); len(ranked) > 0 && r.main.Ranks() {
			open = ranked
		}
		open = open[:min(len(open), mostOpen)]
	}
	var folded []string
	for _, e := range open {
		s.Figures = append(s.Figures, figures(e)...)
	}
	for _, e := range r.main.Entries {
		if slices.Contains(open, e) {
			continue
		}
		if more := figures(e); len(more) > 0 {
			s.Fold.Figures, folded = append(s.Fold.Figures, more...), append(folded, e.Name)
		}
	}
	s.Fold.Label = "The same for " + format.List(folded)
}

// policySeries returns a series in a policy's own look.
func policySeries(e wording.Entry, points ...results.Point) results.Series {
	return results.Series{Name: e.Label(), Points: points, Muted: e.Name == wording.Yardstick}
}

func (r *runReport) policyLabels() []string {
	labels := make([]string, len(r.main.Entries))
	for i, e := range r.main.Entries {
		labels[i] = e.Label()
	}
	return labels
}

// played reports whether any video was played under any policy.
func (r *runReport) played() bool {
	return slices.ContainsFunc(r.main.Entries, func(e wording.Entry) bool { return e.Wait.Mean.Defined() })
}

// inGrid returns a table as a cell among figures.
func inGrid(table results.Table) figure { return figure{Table: &table} }

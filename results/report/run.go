package report

import (
	"slices"

	"homenet/internal/digest"
	"homenet/results"
)

// mostOpen is how many policies' own figures a section shows before it folds the rest away.
const mostOpen = 3

// runReport draws the sections of a run's page. Each returns one without a
// title if it has nothing to show.
type runReport struct {
	builder
	digest.Digest
	main digest.Side
}

// Run draws the page and the charts of a comparison of policies.
func Run(summary *results.Summary) ([]File, error) {
	if err := summary.Check(); err != nil {
		return nil, err
	}
	r := runReport{Digest: digest.Of(summary)}
	r.main = r.Main()
	p := page{
		Kicker: "cooperative video caching", Title: summary.Home.Name + ": how soon a video starts",
		Answer: r.main.Answer(), Details: r.main.Margins(), Setting: r.Setting() + ".",
		Notices: r.Warnings(), Version: summary.Version,
	}
	if caveat := r.Reconstruction(); caveat != "" {
		p.Notices = append(p.Notices, caveat)
	}
	p.Sections = slices.DeleteFunc([]section{
		r.latency(), r.costs(), r.faults(), r.links(), r.waiting(), r.storage(), r.worstRounds(), r.live(), r.assumptions(), r.repeat(),
	}, func(s section) bool { return s.Title == "" })
	r.addPage(PageFile, p)
	return r.files, r.err
}

// addByPolicy adds each policy's figures to a section. Of many policies, only
// the quickest stay in view.
func (r *runReport) addByPolicy(s *section, figures func(digest.Entry) []figure) {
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
	s.Fold.Label = "The same for " + digest.List(folded)
}

// policySeries returns a series in a policy's own look.
func policySeries(e digest.Entry, points ...results.Point) results.Series {
	return results.Series{Name: e.Label(), Points: points, Muted: e.Name == digest.Yardstick}
}

func (r *runReport) policyLabels() []string {
	labels := make([]string, len(r.main.Entries))
	for i, e := range r.main.Entries {
		labels[i] = e.Label()
	}
	return labels
}

func (r *runReport) deviceNames() []string {
	names := make([]string, len(r.Home.Devices))
	for i, device := range r.Home.Devices {
		names[i] = device.Name
	}
	return names
}

// played reports whether any video was played under any policy.
func (r *runReport) played() bool {
	return slices.ContainsFunc(r.main.Entries, func(e digest.Entry) bool { return e.Startup.Mean.Defined() })
}

// inGrid returns a table as a cell among figures.
func inGrid(table results.Table) figure { return figure{Table: &table} }

package sweep

import (
	"fmt"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/results"
)

const methodNote = "The wait is the startup latency plus any stalls, of the requests that did not fail. " +
	"Policies get the same requests, so differences are paired. " +
	"Each interval is a 95% interval on its own: where policies do not differ, about 1 in 20 will still leave out 0."

// Study lays the sweep out as a page. Its tables show at most so many combinations.
func (s *Summary) Study(mostRows int) *results.SavedStudy {
	study := results.Study{
		Name: string(Kind), Title: s.title(), Answer: s.answer(), Parameters: s.parameters(),
		Figures: s.figures(), Warnings: s.warnings(), Notes: slices.Concat(s.Notes, []string{methodNote}),
	}
	if len(s.Results) > 0 {
		shown := s.Results[:min(len(s.Results), mostRows)]
		study.Tables = []results.Table{s.waitTable(shown)}
		if len(s.Policies) > 1 {
			study.Tables = append(study.Tables, s.differenceTable(shown))
		}
	}
	command := s.Command
	if s.Shard != Whole() {
		command += " --shard " + s.Shard.String()
	}
	return &results.SavedStudy{Format: results.Format, Kind: results.StudyKind, Complete: s.Complete, Version: s.Version,
		Command: command, Study: study}
}

func (s *Summary) title() string {
	title := fmt.Sprintf("%s, %s", s.Name, format.Counted(len(s.Seeds), "seed"))
	if len(s.Axes) > 0 {
		title = fmt.Sprintf("Sweep of %s: %s", format.List(s.flags()), title)
	}
	if s.Shard != Whole() {
		title += ", " + s.Shard.part()
	}
	return title
}

func (s *Summary) parameters() map[string]string {
	parameters := map[string]string{"sweep id": s.ID}
	for key, value := range s.settings() {
		if key != "format" && !strings.ContainsAny(value, "{[") && !isLive(key) {
			parameters[key] = strings.Trim(value, `"`)
		}
	}
	// The saved scenario names copies of its files, which a sweep does not make.
	delete(parameters, "catalog")
	delete(parameters, "requests")
	for _, file := range s.Inputs {
		parameters["SHA-256 of "+file.Path] = fmt.Sprintf("%.16s…", file.SHA256)
	}
	for _, axis := range s.Axes {
		parameters[axis.Flag] = brief(axis.Values)
	}
	parameters["policy"], parameters["seed"] = brief(s.Policies), s.seedList()
	return parameters
}

// intervals says where the ± of some results comes from.
func intervals(shown []Result) string {
	const overSeeds, byBatches = "over the seeds (Student's t)", "from batch means within the one run"
	uses := func(method Method) bool {
		return slices.ContainsFunc(shown, func(r Result) bool { return r.Method == method })
	}
	switch {
	case !uses(BatchMeans):
		return overSeeds
	case !uses(Replications):
		return byBatches
	}
	return overSeeds + " or, with one seed, " + byBatches
}

// table starts a table whose rows begin with the axes' values, and with the
// number of seeds if that is not the planned one in every row.
func (s *Summary) table(shown []Result, columns []string, file string, cells func(Result) []string) results.Table {
	uneven := len(s.Axes) == 0 || slices.ContainsFunc(shown, func(r Result) bool { return r.Replications != len(s.Seeds) })
	t := results.Table{Header: s.flags()}
	if uneven {
		t.Header = append(t.Header, "seeds")
	}
	t.Header = append(t.Header, columns...)
	for _, result := range shown {
		row := slices.Clone(result.Values)
		if uneven {
			row = append(row, fmt.Sprint(result.Replications))
		}
		t.Rows = append(t.Rows, append(row, cells(result)...))
	}
	if len(shown) < len(s.Results) {
		t.Caption = fmt.Sprintf(" These are the first %d of %s combinations; %s has them all.", len(shown), format.Count(len(s.Results)),
			file)
	}
	return t
}

func (s *Summary) waitTable(shown []Result) results.Table {
	t := s.table(shown, s.Policies, MeansFile, func(r Result) (cells []string) {
		for _, m := range r.Policies {
			cells = append(cells, format.Interval(m.Wait.Mean, m.Wait.CI95))
		}
		return cells
	})
	t.Title, t.Caption = "Mean wait, s", "± is a 95% interval "+intervals(shown)+"."+t.Caption
	return t
}

// differenceTable has a row for each pair, since a column for each would soon be too wide.
func (s *Summary) differenceTable(shown []Result) results.Table {
	t := s.table(shown, []string{"A", "B", "A − B, s", "sooner"}, DifferencesFile, func(Result) []string { return nil })
	leads := t.Rows
	t.Rows = nil
	for i, result := range shown {
		for _, d := range result.Differences {
			t.Rows = append(t.Rows, slices.Concat(leads[i], []string{d.A, d.B, format.Interval(d.Value, d.CI95), d.sooner()}))
		}
	}
	t.Title = "Paired differences in the mean wait"
	t.Caption = "± is a paired 95% interval " + intervals(shown) + ". A policy is named as sooner if the interval leaves out 0." + t.Caption
	return t
}

// sooner names the policy that clearly starts videos sooner, if either does.
func (d Difference) sooner() string {
	switch {
	case !d.estimate().decided():
		return format.Missing
	case d.Value < 0:
		return d.A
	}
	return d.B
}

package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/results"
	"homenet/scenarios"
)

const methodNote = "The wait is the startup latency plus any stalls, of the requests that did not fail. " +
	"Policies get the same requests, so differences are paired. " +
	"Each interval is a 95% interval on its own: where policies do not differ, about 1 in 20 will still leave out 0."

// Study lays the sweep out as a page. Its tables show at most so many combinations.
func (s *Summary) Study(mostRows int) *results.SavedStudy {
	study := results.Study{
		Name: string(Kind), Title: s.title(), Answer: s.answer(), Parameters: s.parameters(),
		Findings: s.findings(), Figures: s.figures(), Warnings: s.warnings(),
	}
	for _, note := range s.Notes {
		if strings.Contains(note, noEffect) {
			study.Warnings = append(study.Warnings, note)
		} else {
			study.Notes = append(study.Notes, note)
		}
	}
	study.Notes = append(study.Notes, methodNote)
	if len(s.Results) > 0 {
		shown := s.Results[:min(len(s.Results), mostRows)]
		study.Tables = s.tables(shown)
	}
	command := s.Command
	if s.Shard != Whole() {
		command += " --shard " + s.Shard.String()
	}
	return &results.SavedStudy{Format: results.Format, Kind: results.StudyKind, Complete: s.Complete, Version: s.Version,
		Command: command, Study: study}
}

// tables begins with the one that stands behind the answer.
func (s *Summary) tables(shown []Result) (tables []results.Table) {
	for _, m := range s.rankingMeasures() {
		tables = append(tables, s.measureTable(shown, m))
	}
	if contenders := s.contenders(); len(contenders) > 1 {
		first := &tables[0]
		first.Header = append(first.Header, "clearly ahead")
		for i, result := range shown {
			first.Rows[i] = append(first.Rows[i], cmp.Or(result.winner(contenders), format.Missing))
		}
		tables = append(tables, s.differenceTable(shown))
	}
	for _, m := range s.costMeasures() {
		tables = append(tables, s.measureTable(shown, m))
	}
	return tables
}

// homeName is the scenario's, with a word on its link rates if nobody measured them.
func (s *Summary) homeName() string {
	notes := strings.ToLower(strings.Join(s.Notes, " "))
	switch {
	case s.Name == severalHomes:
	case s.settings()["reconstructed"] == "true":
		return s.Name + " (a reconstruction)"
	case strings.Contains(notes, "illustrative"):
		return s.Name + " (illustrative)"
	}
	return s.Name
}

func (s *Summary) title() string {
	title := fmt.Sprintf("%s, %s", s.homeName(), format.Counted(len(s.Seeds), "seed"))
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
	for _, script := range s.Scripts {
		parameters["script of "+script.Policy] = scenarios.InputFolder + script.fileName()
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
	t := results.Table{Header: s.flags(), NameColumns: len(s.Axes)}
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

func (s *Summary) measureTable(shown []Result, m measure) results.Table {
	labels := make([]string, len(s.Policies))
	for i, policy := range s.Policies {
		labels[i] = policyLabel(policy)
	}
	hasInterval, known := false, s.knows(m)
	t := s.table(shown, labels, MeansFile, func(r Result) (cells []string) {
		for _, policy := range r.Policies {
			e, cell := m.of(policy), format.Unknown
			if known {
				cell = format.Interval(m.scale*e.Mean, m.scale*e.CI95)
			}
			cells, hasInterval = append(cells, cell), hasInterval || e.CI95.Defined()
		}
		return cells
	})
	if t.Title = m.title + ", " + m.unit; hasInterval {
		t.Caption = "± is a 95% interval " + intervals(shown) + "." + t.Caption
	}
	if !known {
		t.Caption = "The sweep was saved without this figure, or no request gave one."
	}
	return t
}

// knows reports whether any result has a value for a measure.
func (s *Summary) knows(m measure) bool {
	return slices.ContainsFunc(s.Results, func(r Result) bool {
		return slices.ContainsFunc(r.Policies, func(policy Means) bool { return m.of(policy).Mean.Defined() })
	})
}

// differenceTable has a row for each two contenders, since a column for each would soon be too wide.
func (s *Summary) differenceTable(shown []Result) results.Table {
	gaveUp, columns := s.gaveUp(), []string{"A", "B", "A − B, s", "sooner"}
	title, rule := "Paired differences in the mean wait", "A policy is named as sooner if the interval leaves out 0."
	if gaveUp {
		columns = []string{"A", "B", s.unplayedVerb() + ", A − B, percentage points", "mean wait, A − B, s", "ahead"}
		title, rule = "Paired differences", "The first interval that leaves out 0 names the policy that is ahead."
	}
	t := s.table(shown, columns, DifferencesFile, func(Result) []string { return nil })
	leads := t.Rows
	t.Rows, t.NameColumns = nil, len(t.Header)-len(columns)+2
	for i, result := range shown {
		for _, d := range result.Differences {
			if !d.contested() {
				continue
			}
			row := slices.Concat(leads[i], []string{d.A, d.B})
			if unplayed := result.unplayed(d); gaveUp {
				row = append(row, format.Interval(inPercent*unplayed.Mean, inPercent*unplayed.CI95))
			}
			t.Rows = append(t.Rows, append(row, format.Interval(d.Value, d.CI95), cmp.Or(d.ahead(), format.Missing)))
		}
	}
	t.Title, t.Caption = title, "± is a paired 95% interval "+intervals(shown)+". "+rule+t.Caption
	return t
}

package domical

import (
	"fmt"
	"slices"

	"homenet/results"
)

// judgement is one claim in every home.
type judgement struct {
	claim
	number                        int
	readings                      []finding // in the order of design.readings
	radio, shortFirst             finding
	firstOwned, radioOwned        finding
	mapped                        [][]finding
	generatedFirst, generatedSlow []finding
}

func (d *design) judge() []judgement {
	var all []judgement
	for i, c := range claims() {
		each := func(homes []*home) []finding {
			findings := make([]finding, len(homes))
			for i, h := range homes {
				findings[i] = c.judge(h)
			}
			return findings
		}
		j := judgement{claim: c, number: i + 1, readings: each(d.readings()), generatedFirst: each(d.generatedFirst),
			generatedSlow: each(d.generatedSlow)}
		j.radio, j.shortFirst = c.judge(d.radio), c.judge(d.shortFirst)
		j.firstOwned, j.radioOwned = c.judge(d.firstOwned), c.judge(d.radioOwned)
		for _, row := range d.mapped {
			j.mapped = append(j.mapped, each(row))
		}
		all = append(all, j)
	}
	return all
}

func (j judgement) label() string { return fmt.Sprintf("%d. %s", j.number, j.short) }

func count(findings []finding, verdict results.Verdict) (n int) {
	for _, f := range findings {
		if f.checks.Verdict() == verdict {
			n++
		}
	}
	return n
}

func claimID(number int) string { return fmt.Sprint("domical-", number) }

func (j judgement) result() results.Claim {
	verdict := j.readings[0].checks.Verdict()
	same := func(lists ...[]finding) string {
		findings := slices.Concat(lists...)
		return fmt.Sprintf("%d of %d", count(findings, verdict), len(findings))
	}
	measured := fmt.Sprintf("%s. Checks passed: %v. The verdict is the same in %s cases with "+
		"unlimited broadband, %s map cells and %s generated households",
		j.readings[0].measured, j.readings[0].checks, same(j.readings[1:]), same(j.mapped...), same(j.generatedFirst, j.generatedSlow))
	if short := j.shortFirst.checks.Verdict(); short != verdict {
		measured += fmt.Sprintf("; but those two have short runs and fewer settings, which give “%s” even in this home", short)
	}
	return results.Claim{
		ID: claimID(j.number), Claim: j.text, Paper: j.paper, Measured: measured + "." + underOtherRule(j.readings[0], j.firstOwned),
		Verdict: verdict, Rule: j.rule,
		OtherSetting: "on one channel", OtherVerdict: j.radio.checks.Verdict(),
		OtherMeasured: fmt.Sprintf("%s. Checks passed: %v.", j.radio.measured, j.radio.checks) + underOtherRule(j.radio, j.radioOwned),
	}
}

const starred = "A star marks verdicts with some comparison between latencies under a second."

// marked returns the verdict, starred if seconds were compared.
func (f finding) marked() string {
	if f.inSeconds {
		return string(f.checks.Verdict()) + "*"
	}
	return string(f.checks.Verdict())
}

func split(findings []finding) string {
	text := fmt.Sprintf("%d / %d / %d", count(findings, results.Holds), count(findings, results.Partly), count(findings, results.Fails))
	inSeconds := 0
	for _, f := range findings {
		if f.inSeconds {
			inSeconds++
		}
	}
	if inSeconds > 0 {
		text += fmt.Sprintf(" (%d*)", inSeconds)
	}
	return text
}

// generatedNames returns the names of the generated households' two readings.
func (d *design) generatedNames() (first, slow string) {
	return fmt.Sprintf("%v Mbit/s", d.broadband), "unlimited, as slow as " + d.first.household(slices.Min(d.slower))
}

func (d *design) dependenceTable(all []judgement) results.Table {
	first, slow := d.generatedNames()
	table := results.Table{
		Title: "How far each verdict depends on what the paper leaves unstated",
		Caption: "The last three columns count the homes in which the claim holds / holds partly / fails. " +
			"They come from short runs, in which a check may miss only because its interval " +
			"is wide, so set them beside the column before them. " +
			"Control traffic has its own households, whose links are not scaled. " + starred,
		Header: []string{
			"Claim", d.first.name, d.second.name, d.secondSlower.name, d.radio.name, d.first.name + ", short run",
			"Map of rate and gateway", "Generated, " + first, "Generated, " + slow,
		},
	}
	for _, j := range all {
		row := []string{j.label()}
		for _, f := range j.readings {
			row = append(row, f.marked())
		}
		row = append(row, j.radio.marked(), j.shortFirst.marked())
		row = append(row, split(slices.Concat(j.mapped...)), split(j.generatedFirst), split(j.generatedSlow))
		table.Rows = append(table.Rows, row)
	}
	const notRun = "not run"
	table.Rows = append(table.Rows, []string{
		fmt.Sprintf("%d. Control traffic", len(all)+1), d.controlFirst.judge().marked(), d.controlSecond.judge().marked(),
		notRun, notRun, notRun, notRun,
		split(d.controlFirst.judgeEach()), split(d.controlSecond.judgeEach()),
	})
	return table
}

func (d *design) secondReadingTable(all []judgement) results.Table {
	table := results.Table{
		Title:   "The claims with unlimited broadband",
		Caption: "Each device is the gateway in turn, and the latencies are averaged. Availability and hit ratio have no interval here.",
		Header:  []string{"Claim", d.second.name, d.secondSlower.name},
	}
	for _, j := range all {
		row := []string{j.label()}
		for _, f := range j.readings[1:] {
			row = append(row, fmt.Sprintf("%s. %s.", f.checks.Verdict(), f.measured))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// heat returns a map over broadband rate and gateway.
func (d *design) heat(id, title, caption, value string, cell func(row, column int) results.Point) results.Figure {
	figure := results.Figure{
		ID: "domical-map-" + id, Kind: results.Heat, Title: title, Caption: caption,
		XLabel: "Gateway", YLabel: "Broadband (Mbit/s)", XNames: d.matrix.Names(), ValueLabel: value,
	}
	for row, homes := range d.mapped {
		series := results.Series{Name: homes[0].name}
		for column := range figure.XNames {
			point := cell(row, column)
			point.X = float64(column)
			series.Points = append(series.Points, point)
		}
		figure.Series = append(figure.Series, series)
	}
	return figure
}

func (d *design) gainMap() results.Figure {
	return d.heat("gain", "Domical's gain over broadband rate and gateway",
		fmt.Sprintf("%s but for the last row, α = 0, cache ratio %v, one run a cell. "+
			"Where both latencies are under a second, the cell gives the seconds saved.", d.first.household(1), d.ratio),
		"Gain (%)", func(row, column int) results.Point {
			h := d.mapped[row][column]
			g := h.overDCOORD(h.headline())
			point := g.point(0)
			point.Label = fmt.Sprintf("%.0f%%", point.Y)
			if g.inSeconds() {
				point.Label = fmt.Sprintf("%.2f s", g.seconds().Mean)
			}
			return point
		})
}

func (d *design) verdictMap(j judgement) results.Figure {
	caption := j.text + "."
	if slices.ContainsFunc(slices.Concat(j.mapped...), func(f finding) bool { return f.inSeconds }) {
		caption += " " + starred
	}
	figure := d.heat(fmt.Sprint(j.number), "Map of claim "+j.label(), caption, "Checks passed (%)", func(row, column int) results.Point {
		f := j.mapped[row][column]
		return results.Point{Y: results.Number(100 * float64(f.checks.Passed()) / float64(len(f.checks))), Label: f.marked()}
	})
	figure.ScaleTo = 100
	return figure
}

// gainSpread orders the generated households by Domical's gain.
func (d *design) gainSpread() results.Figure {
	figure := results.Figure{
		ID: "domical-households-gain", Kind: results.Lines, Title: "Domical's gain in the generated households",
		XLabel: "Percentile of the households", YLabel: gainLabel,
		Caption: fmt.Sprintf("α = 0 and cache ratio %v, one run each.", d.ratio),
	}
	add := func(name string, homes []*home) {
		var percents, seconds []float64
		for _, h := range homes {
			if g := h.overDCOORD(h.headline()); g.inSeconds() {
				seconds = append(seconds, g.seconds().Mean)
			} else {
				percents = append(percents, g.percent().Mean)
			}
		}
		if len(seconds) > 0 {
			figure.Caption += fmt.Sprintf(" Not drawn: %d of %d (%s) with both latencies "+
				"under a second, where Domical saves %.2f to %.2f s.",
				len(seconds), len(homes), name, slices.Min(seconds), slices.Max(seconds))
		}
		slices.Sort(percents)
		series := results.Series{Name: name}
		for i, percent := range percents {
			series.Points = append(series.Points, results.Point{X: 100 * (float64(i) + 0.5) / float64(len(percents)),
				Y: results.Number(percent)})
		}
		figure.Series = append(figure.Series, series)
	}
	first, slow := d.generatedNames()
	add(first, d.generatedFirst)
	add(slow, d.generatedSlow)
	return figure
}

func verdictBars(id, reading string, all []judgement, findings func(judgement) []finding) results.Figure {
	figure := results.Figure{
		ID: "domical-households-" + id, Kind: results.Bars, Stacked: true, Title: "Verdicts in the generated households: " + reading,
		Caption: "Each household is judged by the same rules, on its own run.", YLabel: "Households",
	}
	for _, j := range all {
		figure.XNames = append(figure.XNames, j.label())
	}
	for _, verdict := range []results.Verdict{results.Holds, results.Partly, results.Fails} {
		series := results.Series{Name: string(verdict)}
		for i, j := range all {
			n := count(findings(j), verdict)
			series.Points = append(series.Points, results.Point{X: float64(i), Y: results.Number(n), Label: fmt.Sprint(n)})
		}
		figure.Series = append(figure.Series, series)
	}
	return figure
}

func (d *design) dependenceFigures(all []judgement) []results.Figure {
	first, slow := d.generatedNames()
	households := []results.Figure{
		verdictBars("first", first, all, func(j judgement) []finding { return j.generatedFirst }),
		verdictBars("second", slow, all, func(j judgement) []finding { return j.generatedSlow }),
		d.gainSpread(),
	}
	maps := []results.Figure{d.gainMap()}
	for _, j := range all {
		maps = append(maps, d.verdictMap(j))
	}
	return slices.Concat(
		folded("Generated households", households),
		folded("Maps over broadband rate and gateway, of the results that vary there", slices.DeleteFunc(maps, isOneColour)))
}

// isOneColour reports whether all of a map's cells have one value.
func isOneColour(heat results.Figure) bool {
	first := heat.Series[0].Points[0].Y
	for _, row := range heat.Series {
		for _, cell := range row.Points {
			if cell.Y != first && (cell.Y.Defined() || first.Defined()) {
				return false
			}
		}
	}
	return true
}

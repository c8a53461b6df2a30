package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"homenet/results"
)

const (
	// mostPanels bounds the charts over one axis: there is one for each combination of the others.
	mostPanels = 6
	// mostPairs is the most differences in a chart. Beyond it, each policy is set against the first.
	mostPairs = 3
	// logSpan is the ratio of an axis's ends from which it is drawn logarithmically.
	logSpan = 50
)

// panel is the results along one axis, with the other axes held.
type panel struct {
	frame                 results.Figure // all but the series and what they measure
	xs                    []float64
	results               []Result
	idSuffix, titleSuffix string
}

// figures draws every measure over a lone axis. Over several, it folds away all but those that rank.
func (s *Summary) figures() (figures []results.Figure) {
	panels := s.panels()
	add := func(topic string, draw func(panel) results.Figure) {
		for _, p := range panels {
			f := draw(p)
			if len(panels) > 1 {
				f.Topic = topic
			}
			figures = append(figures, f)
		}
	}
	addMeasure := func(topic string, m measure) {
		if s.knows(m) {
			add(topic, func(p panel) results.Figure { return p.policyFigure(m) })
		}
	}
	for _, m := range s.rankingMeasures() {
		addMeasure("", m)
	}
	if len(s.contenders()) > 1 {
		if s.gaveUp() {
			add("Paired differences", func(p panel) results.Figure { return p.unplayedDifferenceFigure(s.unplayedVerb()) })
		}
		add("Paired differences", panel.waitDifferenceFigure)
	}
	others := s.costMeasures()
	if s.merges() {
		others = append(others, mergingMeasures()...)
	}
	if len(panels) == 1 {
		others = append(others, detailMeasures()...)
	}
	for _, m := range others {
		addMeasure(m.title, m)
	}
	return figures
}

func (s *Summary) panels() (panels []panel) {
	for a, axis := range s.Axes {
		if len(axis.Values) > 1 {
			panels = append(panels, s.panelsOver(a)...)
		}
	}
	if len(panels) == 0 && len(s.Results) > 0 {
		frame := results.Figure{Kind: results.Bars, XNames: []string{cmp.Or(s.label(0), s.Name)}}
		return []panel{{frame: frame, xs: []float64{0}, results: s.Results}}
	}
	return panels
}

func (s *Summary) panelsOver(a int) (panels []panel) {
	frame, places := s.Axes[a].frame()
	byRest := map[int]int{}
	for _, result := range s.Results {
		step := s.step(result.combination, a)
		rest := result.combination - step*s.stride(a)
		if _, found := byRest[rest]; !found {
			p := panel{frame: frame, idSuffix: " by " + s.Axes[a].Flag, titleSuffix: " by " + s.Axes[a].quantity().name}
			if held := s.label(rest, a); held != "" {
				p.idSuffix += ", with " + held
				p.titleSuffix += ", with " + held
				p.frame.Note = "With " + held
			}
			byRest[rest], panels = len(panels), append(panels, p)
		}
		p := &panels[byRest[rest]]
		p.xs, p.results = append(p.xs, places[step]), append(p.results, result)
	}
	if len(panels) <= mostPanels {
		return panels
	}
	spread := make([]panel, mostPanels)
	for i := range spread {
		spread[i] = panels[i*(len(panels)-1)/(mostPanels-1)]
		spread[i].frame.Caption = fmt.Sprintf(" Only %d of the %d combinations of the other flags are drawn.", mostPanels, len(panels))
	}
	return spread
}

// frame returns an empty figure over the axis, and the place of each value in
// it: lines to scale over numbers, lines in even steps over other amounts, such
// as 10GB or inf, and bars over names.
func (a Axis) frame() (results.Figure, []float64) {
	q := a.quantity()
	frame := results.Figure{Kind: results.Lines, XLabel: q.axisLabel(a.Values)}
	var numbers, steps []float64
	amounts := !q.nominal
	for i, value := range a.Values {
		steps = append(steps, float64(i))
		x, isNumber := q.number(value)
		if isNumber && results.Number(x).Defined() {
			numbers = append(numbers, x)
		}
		amounts = amounts && (isNumber || value != "" && value[0] >= '0' && value[0] <= '9')
	}
	if amounts && len(numbers) == len(a.Values) {
		least := slices.Min(numbers)
		frame.LogX = least > 0 && slices.Max(numbers) >= logSpan*least && !evenlySpaced(numbers)
		return frame, numbers
	}
	frame.XNames = a.Values
	if !amounts {
		frame.Kind = results.Bars
	}
	return frame, steps
}

// evenlySpaced reports whether the middle value is nearer the middle of a linear scale than of a logarithmic one.
func evenlySpaced(numbers []float64) bool {
	sorted := slices.Sorted(slices.Values(numbers))
	least, middle, most := sorted[0], sorted[len(sorted)/2], sorted[len(sorted)-1]
	return middle > (math.Sqrt(least*most)+(least+most)/2)/2
}

func (p panel) figure(id, title, yLabel string) results.Figure {
	f := p.frame
	f.ID, f.Title, f.YLabel = id+p.idSuffix, title+p.titleSuffix, yLabel
	return f
}

func (p panel) series(name string, scale results.Number, of func(Result) Estimate) results.Series {
	series := results.Series{Name: policyLabel(name), Muted: isYardstick(name)}
	for i, result := range p.results {
		e := of(result)
		series.Points = append(series.Points, results.Point{X: p.xs[i], Y: scale * e.Mean, CI95: scale * e.CI95})
	}
	slices.SortFunc(series.Points, func(a, b results.Point) int { return cmp.Compare(a.X, b.X) })
	return series
}

func (p panel) policyFigure(m measure) results.Figure {
	f := p.figure(m.id, m.title, m.axis+" ("+m.unit+")")
	f.NonNegative = true
	for i, policy := range p.results[0].Policies {
		f.Series = append(f.Series, p.series(policy.Name, m.scale, func(r Result) Estimate { return m.of(r.Policies[i]) }))
	}
	if slices.ContainsFunc(p.results, func(r Result) bool { return m.of(r.Policies[0]).CI95.Defined() }) {
		f.Caption = "Whiskers are 95% intervals " + intervals(p.results) + "." + f.Caption
	} else {
		f.Caption = "One seed gives no interval." + f.Caption
	}
	return f
}

func (p panel) waitDifferenceFigure() results.Figure {
	f := p.figure("difference", "Paired difference", "Difference in the mean wait")
	f.Caption = "Above 0, viewers wait less under the second policy. Whiskers are paired 95% intervals." + f.Caption
	return p.withPairs(f, "s", 1, func(_ Result, d Difference) Estimate { return d.estimate() })
}

func (p panel) unplayedDifferenceFigure(verb string) results.Figure {
	f := p.figure("gave-up-difference", "Paired difference in those who "+verb, "Difference in the share")
	f.Caption = "Above 0, fewer " + verb + " under the second policy. Whiskers are paired 95% intervals." + f.Caption
	return p.withPairs(f, "percentage points", inPercent, Result.unplayed)
}

// withPairs adds a series for each two contenders, and the unit to the value axis.
func (p panel) withPairs(f results.Figure, unit string, scale results.Number, of func(Result, Difference) Estimate) results.Figure {
	all := p.results[0].Differences
	contested := slices.DeleteFunc(slices.Clone(all), func(d Difference) bool { return !d.contested() })
	for i, pair := range all {
		if pair.contested() && (len(contested) <= mostPairs || pair.A == contested[0].A) {
			f.Series = append(f.Series, p.series(pair.A+" − "+pair.B, scale, func(r Result) Estimate { return of(r, r.Differences[i]) }))
		}
	}
	if len(f.Series) == 1 { // a lone set of bars gets no key
		f.YLabel = f.Series[0].Name
	}
	f.YLabel += " (" + unit + ")"
	return f
}

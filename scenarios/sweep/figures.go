package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"homenet/results"
	"homenet/units"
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

func (s *Summary) figures() (figures []results.Figure) {
	panels := s.panels()
	for _, p := range panels {
		figures = append(figures, p.policyFigure("wait", "Mean wait", "Mean wait (s)", 1, func(m Means) Estimate { return m.Wait }))
		if len(s.Policies) > 1 {
			figures = append(figures, p.differenceFigure())
		}
		if s.merges() {
			figures = append(figures, p.mergingFigures()...)
		}
		if len(panels) == 1 {
			figures = append(figures,
				p.policyFigure("availability", "Availability", "Clips whole in the home (%)", 100,
					func(m Means) Estimate { return m.Availability }),
				p.policyFigure("hit-ratio", "Hit ratio", "Requests with no transfer (%)", 100,
					func(m Means) Estimate { return m.HitRatio }),
				p.policyFigure("origin", "Video from the origin", "Video from the origin (GB)", 1/results.Number(units.GB),
					func(m Means) Estimate { return m.OriginBytes }),
				p.policyFigure("p99", "99th percentile of the wait", "Wait (s)", 1, func(m Means) Estimate { return m.WaitP99 }))
		}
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
	series := results.Series{Name: name}
	for i, result := range p.results {
		e := of(result)
		series.Points = append(series.Points, results.Point{X: p.xs[i], Y: scale * e.Mean, CI95: scale * e.CI95})
	}
	slices.SortFunc(series.Points, func(a, b results.Point) int { return cmp.Compare(a.X, b.X) })
	return series
}

func (p panel) policyFigure(id, title, yLabel string, scale results.Number, of func(Means) Estimate) results.Figure {
	f := p.figure(id, title, yLabel)
	f.NonNegative = true
	for i, policy := range p.results[0].Policies {
		f.Series = append(f.Series, p.series(policy.Name, scale, func(r Result) Estimate { return of(r.Policies[i]) }))
	}
	if slices.ContainsFunc(p.results, func(r Result) bool { return of(r.Policies[0]).CI95.Defined() }) {
		f.Caption = "Whiskers are 95% intervals " + intervals(p.results) + "." + f.Caption
	} else {
		f.Caption = "One seed gives no interval." + f.Caption
	}
	return f
}

func (p panel) differenceFigure() results.Figure {
	f := p.figure("difference", "Paired difference", "Difference in the mean wait (s)")
	f.Caption = "Above 0, viewers wait less under the second policy. Whiskers are paired 95% intervals." + f.Caption
	pairs := p.results[0].Differences
	for i, pair := range pairs {
		if len(pairs) <= mostPairs || pair.A == pairs[0].A {
			f.Series = append(f.Series, p.series(pair.A+" − "+pair.B, 1, func(r Result) Estimate { return r.Differences[i].estimate() }))
		}
	}
	if len(f.Series) == 1 { // a lone set of bars gets no key
		f.YLabel = f.Series[0].Name + " (s)"
	}
	return f
}

package home

import (
	"fmt"
	"math"

	"homenet/linkmodel"
	"homenet/results"
)

const savingsKey = "Blue saves and orange costs; ×3 is three times the wait. ~ is no clear difference, and = an exact tie."

// savingsMap returns an empty map of savings. All such maps share a scale.
func savingsMap(id, where string) results.Figure {
	return results.Figure{
		ID: "savings-" + id, Kind: results.Heat, Lead: true, ScaleTo: 100,
		Title: "The share of the wait that each idea saves, " + where, ValueLabel: "Wait saved, %",
	}
}

// savingsFigure maps what each idea saves in each setting of one medium.
func (e *experiments) savingsFigure(medium linkmodel.Medium) results.Figure {
	figure := savingsMap(string(medium), "on "+mediumText(medium))
	figure.Caption = savingsKey + " A dash is an overloaded home. Sampling viewers jump into a clip and watch a twentieth of it."
	for _, idea := range ideas() {
		figure.XNames = append(figure.XNames, idea.name)
	}
	for _, s := range e.on(medium) {
		row := results.Series{Name: s.label()}
		for column, idea := range ideas() {
			cell := s.savings[idea.name].cell(column)
			if s.overloaded() {
				cell.Y, cell.Label = results.Undefined(), ""
			}
			row.Points = append(row.Points, cell)
		}
		figure.Series = append(figure.Series, row)
	}
	return figure
}

// cell shows only a clear difference. Its colour stops at −100%, or one great loss would bleach the rest.
func (s saving) cell(column int) results.Point {
	cell := results.Point{X: float64(column)}
	switch {
	case s.tied():
		cell.Label = "="
	case s.helps() || s.hurts():
		percent := 100 * s.share()
		cell.Y, cell.Label = results.Number(max(percent, -100)), savedText(percent)
	default:
		cell.Label = "~"
	}
	return cell
}

// savedText fits a percentage into a cell. A loss of three digits is given as a factor on the wait.
func savedText(percent float64) string {
	switch factor := 1 - percent/100; {
	case factor >= 99.5:
		return ">×99"
	case factor >= 9.95:
		return fmt.Sprintf("×%.0f", factor)
	case percent <= -99.5:
		return fmt.Sprintf("×%.1f", factor)
	case math.Abs(percent) < 0.95:
		return withMinus(fmt.Sprintf("%.1f", percent))
	}
	return withMinus(fmt.Sprintf("%.0f", percent))
}

func (e *experiments) availabilityFigure() results.Figure {
	figure := results.Figure{
		ID: "availability", Kind: results.Lines, NonNegative: true,
		Title:   "The wait that availability costs marginal, by the value of --availability",
		Caption: "In uk1x. Availability is the share of clips whose every block is somewhere in the home.",
		XLabel:  "Availability, %", YLabel: "Mean wait, s",
		Series: []results.Series{{Name: marginal}},
	}
	for _, t := range e.trades {
		point := results.Point{X: 100 * t.Availability, Y: t.Wait.Mean, CI95: t.Wait.CI95, Label: t.Policy}
		if t.Policy == marginal {
			point.Label = fmt.Sprint(t.Weight)
			figure.Series[0].Points = append(figure.Series[0].Points, point)
		} else {
			figure.Series = append(figure.Series, results.Series{Name: t.Policy, Points: []results.Point{point}})
		}
	}
	return figure
}

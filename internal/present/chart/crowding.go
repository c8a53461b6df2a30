package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"homenet/results"
)

// More than mostLines cannot be followed, so they are spread over panels of at most linesInPanel.
const (
	mostLines    = 6
	linesInPanel = 4
	panelHeight  = 200
	panelGap     = 14
)

// dodgeStep is how far apart the series' whiskers stand where they would lie on each other.
const dodgeStep = 5

// pointPanels lays a figure out in one panel, or in several on one scale.
func pointPanels(figure results.Figure, styles []style, extras Extras) (panels []layout) {
	lines, count := len(figure.Series), 1
	if figure.Kind == results.Lines && lines > mostLines {
		count = (lines + linesInPanel - 1) / linesInPanel
	}
	for i := range count {
		panels = append(panels, points(figure, styles, extras, i*lines/count, (i+1)*lines/count))
	}
	return panels
}

// dodge returns how far each line is moved to the right of the one before: not at all, unless several have whiskers.
func (pp *pointPlot) dodge() vg.Length {
	whiskered := 0
	for _, series := range pp.Series {
		if len(series.Points) <= mostMarkers && slices.ContainsFunc(series.Points, func(p results.Point) bool { return halfWidth(p) > 0 }) {
			whiskered++
		}
	}
	if pp.Kind != results.Lines || whiskered < 2 {
		return 0
	}
	return dodgeStep
}

// GlyphBoxes keeps room at both ends of the x axis for lines that dodge.
func (pp *pointPlot) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	room := boxAround(vg.Point{}, pp.dodge()*vg.Length(len(pp.Series)+1), 0)
	return []plot.GlyphBox{{X: 0, Rectangle: room}, {X: 1, Rectangle: room}}
}

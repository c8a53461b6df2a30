// Package chart draws figures as SVG, with gonum/plot. Every chart has one
// width, at which its text can be read on a phone or in a paper's column.
package chart

import (
	"fmt"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"homenet/results"
)

const (
	width      = 440
	plotHeight = 270
	margin     = 5
	// dataWidth is about what a y axis with numbers leaves for the data.
	dataWidth = width - 75
)

// Chart is a drawn figure.
type Chart struct {
	SVG []byte
	// Omitted counts the values that a logarithmic axis cannot show.
	Omitted int
}

// layout is a chart before it is drawn. The legend has its own strip above the plot.
type layout struct {
	plot    *plot.Plot
	height  vg.Length
	legend  legend
	omitted int
}

// Draw draws a figure in the palette's styles, over any bands. A heat map has no use for them.
func (p *Palette) Draw(figure results.Figure, bands ...Band) (Chart, error) {
	var l layout
	switch figure.Kind {
	case results.Lines, results.Scatter:
		l = points(figure, p.looks(figure), bands)
	case results.Bars:
		l = bars(figure, p.looks(figure), bands)
	case results.Heat:
		l = heat(figure)
	default:
		return Chart{}, fmt.Errorf("figure %q is of the unknown kind %q", figure.ID, figure.Kind)
	}
	return l.render(figure.Title), nil
}

func (l layout) render(title string) Chart {
	height := vg.Length(int(l.height + l.legend.height() + 2*margin))
	svg := newSVGCanvas(height)
	area := draw.Crop(draw.NewCanvas(svg, width, height), margin, -margin, margin, -margin)
	l.legend.draw(area)
	l.plot.Draw(draw.Crop(area, 0, 0, 0, -l.legend.height()))
	return Chart{SVG: svg.document(title), Omitted: l.omitted}
}

func newPlot(xLabel, yLabel string, height vg.Length) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	setFonts(p)
	p.X.Label.Text, p.Y.Label.Text = wrap(xLabel, dataWidth-40), wrap(yLabel, height-50)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Color, axis.Tick.Color = axisGrey, axisGrey
		axis.Width, axis.Tick.Width, axis.Tick.Length = 0.8, 0.8, 4
		axis.Padding, axis.Label.Padding = 0, 5
	}
	return p
}

// grid returns faint lines at the ticks of the chosen axes.
func grid(x, y bool) *plotter.Grid {
	g := &plotter.Grid{}
	if x {
		g.Vertical = draw.LineStyle{Color: gridGrey, Width: 0.8}
	}
	if y {
		g.Horizontal = draw.LineStyle{Color: gridGrey, Width: 0.8}
	}
	return g
}

// painter is a plot.Plotter made of one function.
type painter func(draw.Canvas, *plot.Plot)

func (f painter) Plot(c draw.Canvas, p *plot.Plot) { f(c, p) }

func fillBox(c draw.Canvas, colour rgb, a, b vg.Point) {
	c.SetColor(colour)
	c.Fill(vg.Rectangle{Min: a, Max: b}.Path())
}

// errorBar draws a line with a cap at each end.
func errorBar(c draw.Canvas, colour rgb, from, to vg.Point, halfCap vg.Length) {
	across := vg.Point{X: halfCap}
	if from.Y == to.Y && from.X != to.X {
		across = vg.Point{Y: halfCap}
	}
	c.StrokeLines(draw.LineStyle{Color: colour, Width: 1},
		[]vg.Point{from, to}, []vg.Point{from.Sub(across), from.Add(across)}, []vg.Point{to.Sub(across), to.Add(across)})
}

// halfWidth returns the reach of a point's error bar, or 0 if it has none.
func halfWidth(point results.Point) float64 {
	if point.CI95.Defined() && point.CI95 > 0 {
		return float64(point.CI95)
	}
	return 0
}

// lowerEnd returns where a point's error bar ends below.
func lowerEnd(figure results.Figure, value, half float64) float64 {
	if figure.NonNegative {
		return max(value-half, 0)
	}
	return value - half
}

func clamp(x float64, axis *plot.Axis) float64 { return min(max(x, axis.Min), axis.Max) }

func seriesNames(figure results.Figure) []string {
	names := make([]string, len(figure.Series))
	for i, series := range figure.Series {
		names[i] = series.Name
	}
	return names
}

// column returns the place of a point among a figure's XNames.
func column(figure results.Figure, point results.Point) (int, bool) {
	return int(point.X), point.X >= 0 && point.X < float64(len(figure.XNames))
}

// Package chart draws figures as SVG, with gonum/plot. Every chart has one
// width, at which its text can be read on a phone or in a paper's column.
package chart

import (
	"fmt"
	"math"
	"slices"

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
	// Coinciding names each group of lines that are the same throughout.
	Coinciding [][]string
	// Panels is over 1 if the lines were too many for one plot.
	Panels int
}

// layout is a chart before it is drawn. The legend has its own strip above the plot.
type layout struct {
	plot     *plot.Plot
	height   vg.Length
	legend   legend
	omitted  int
	headroom vg.Length // between the two
	footroom vg.Length // before the next panel
}

// Extras are what a page may add to a figure.
type Extras struct {
	Bands []Band
	Marks []Mark // on lines or scattered points
	// The x axis and the value axis take these in, so that several charts can share a scale.
	ReachX, ReachY []float64
	// Meanings colour lines or a stack's parts, one for each series; a heat map's scale takes the first.
	Meanings []Meaning
}

func (e Extras) meaning(series int) Meaning {
	if series < len(e.Meanings) {
		return e.Meanings[series]
	}
	return 0
}

// Draw draws a figure in the palette's styles, over any bands. A heat map has no use for them.
func (p *Palette) Draw(figure results.Figure, bands ...Band) (Chart, error) {
	return p.DrawWith(figure, Extras{Bands: bands})
}

// DrawWith is Draw with any extras.
func (p *Palette) DrawWith(figure results.Figure, extras Extras) (Chart, error) {
	var panels []layout
	switch figure.Kind {
	case results.Lines, results.Scatter:
		panels = pointPanels(figure, p.looks(figure, extras), extras)
	case results.Bars:
		panels = []layout{bars(figure, p.looks(figure, extras), extras)}
	case results.Heat:
		panels = []layout{heat(figure, extras.meaning(0))}
	default:
		return Chart{}, fmt.Errorf("figure %q is of the unknown kind %q", figure.ID, figure.Kind)
	}
	drawn := render(figure.Title, figure.Note, panels...)
	drawn.Coinciding = coinciding(figure)
	return drawn, nil
}

// render draws panels one below the other, under any note.
func render(title, note string, panels ...layout) Chart {
	noteLines := breakLines(note, width-2*margin)
	height := 2*margin + vg.Length(len(noteLines))*legendRow
	for _, l := range panels {
		height += l.fullHeight()
	}
	height = vg.Length(int(height))
	svg := newSVGCanvas(height)
	area := draw.Crop(draw.NewCanvas(svg, width, height), margin, -margin, margin, -margin)
	for _, line := range noteLines {
		write(area, vg.Point{X: area.Min.X, Y: area.Max.Y - legendRow/2}, draw.XLeft, ink, line)
		area.Max.Y -= legendRow
	}
	for _, l := range panels {
		own := area
		own.Min.Y = max(own.Max.Y-l.fullHeight(), area.Min.Y)
		l.legend.draw(own)
		l.plot.Draw(draw.Crop(own, 0, 0, l.footroom, -l.legend.height()-l.headroom))
		area.Max.Y = own.Min.Y
	}
	return Chart{SVG: svg.document(title), Omitted: panels[0].omitted, Panels: len(panels)}
}

func (l layout) fullHeight() vg.Length {
	return l.legend.height() + l.headroom + l.height + l.footroom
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

func boxAround(centre vg.Point, w, h vg.Length) vg.Rectangle {
	half := vg.Point{X: w / 2, Y: h / 2}
	return vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
}

func overlapsAny(box vg.Rectangle, others []vg.Rectangle) bool {
	return slices.ContainsFunc(others, func(o vg.Rectangle) bool {
		return box.Min.X < o.Max.X && o.Min.X < box.Max.X && box.Min.Y < o.Max.Y && o.Min.Y < box.Max.Y
	})
}

// errorBar draws a line with a cap at each end. If the axis cut it short, its lower end has none.
func errorBar(c draw.Canvas, colour rgb, from, to vg.Point, cut bool) {
	const halfCap = 2.5
	across := vg.Point{X: halfCap}
	if from.Y == to.Y && from.X != to.X {
		across = vg.Point{Y: halfCap}
	}
	lines := [][]vg.Point{{from, to}, {to.Sub(across), to.Add(across)}}
	if !cut {
		lines = append(lines, []vg.Point{from.Sub(across), from.Add(across)})
	}
	c.StrokeLines(draw.LineStyle{Color: colour, Width: 1}, lines...)
}

// halfWidth returns the reach of a point's error bar, or 0 if it has none.
func halfWidth(point results.Point) float64 {
	if point.CI95.Defined() && point.CI95 > 0 {
		return float64(point.CI95)
	}
	return 0
}

// errorFloor returns how far down error bars may pull the value axis: to 0, unless some value is below that.
func errorFloor(figure results.Figure) float64 {
	for _, series := range figure.Series {
		if !figure.NonNegative && slices.ContainsFunc(series.Points, func(p results.Point) bool { return p.Y < 0 }) {
			return math.Inf(-1)
		}
	}
	return 0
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

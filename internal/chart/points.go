package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"homenet/results"
)

// mostMarkers is the most points that a line may have and still mark each.
const mostMarkers = 25

// pointPlot draws a figure of lines or scattered points.
type pointPlot struct {
	results.Figure
	styles []style
	x, y   extent
}

func points(figure results.Figure, styles []style, bands []Band) layout {
	l := layout{height: plotHeight}
	if figure.Diagonal {
		l.height += 70
	}
	l.plot = newPlot(figure.XLabel, figure.YLabel, l.height)
	named := len(figure.XNames) > 0
	pp := &pointPlot{Figure: figure, styles: styles, x: extent{log: figure.LogX && !named}, y: extent{log: figure.LogY}}
	for i, series := range figure.Series {
		for _, point := range series.Points {
			if y, half := float64(point.Y), halfWidth(point); pp.shows(point) {
				pp.x.add(point.X)
				pp.y.add(y, lowerEnd(figure, y, half), y+half)
			} else if point.Y.Defined() {
				l.omitted++
			}
		}
		pp.addKey(&l.legend, series, styles[i])
	}
	includeBands(bands, &pp.y, &l.legend)
	if pp.y.low < pp.y.high/3 {
		pp.y.add(0) // when it costs little room
	}
	if pp.labelled() && !pp.x.log && !figure.Diagonal {
		room := 0.3 * (pp.x.high - pp.x.low) // for the labels of the outermost points
		if pp.x.add(pp.x.high + room); pp.x.low >= 0 {
			pp.x.add(max(pp.x.low-room, 0))
		}
	}
	if figure.Diagonal && pp.x.any {
		pp.x.add(pp.y.low, pp.y.high)
		pp.y.add(pp.x.low, pp.x.high)
	}
	pp.y.apply(&l.plot.Y)
	if named {
		l.height += nameColumns(l.plot, figure.XNames, dataWidth)
	} else {
		pp.x.apply(&l.plot.X)
	}
	l.plot.Add(shade(bands, false), grid(true, true), pp)
	return l
}

func (pp *pointPlot) shows(point results.Point) bool {
	_, named := column(pp.Figure, point)
	return pp.x.holds(point.X) && pp.y.holds(float64(point.Y)) && (named || len(pp.XNames) == 0)
}

// labelled reports whether every series is one labelled point.
func (pp *pointPlot) labelled() bool {
	return pp.x.any && !slices.ContainsFunc(pp.Series, func(s results.Series) bool { return len(s.Points) != 1 || s.Points[0].Label == "" })
}

func (pp *pointPlot) marked(series results.Series) bool {
	return pp.Kind == results.Scatter || len(series.Points) <= mostMarkers && !pp.Steps
}

func (pp *pointPlot) addKey(l *legend, series results.Series, s style) {
	length := vg.Length(9)
	if pp.Kind == results.Lines {
		length = 28
	}
	l.add(series.Name, length, func(c draw.Canvas, centre vg.Point) {
		if pp.Kind == results.Lines {
			c.StrokeLine2(s.line(), centre.X-length/2, centre.Y, centre.X+length/2, centre.Y)
		}
		if pp.marked(series) {
			c.DrawGlyphNoClip(s.glyph(), centre)
		}
	})
}

func (pp *pointPlot) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	guide := draw.LineStyle{Color: axisGrey, Width: 0.8}
	if p.Y.Min < 0 && p.Y.Max > 0 {
		c.StrokeLine2(guide, c.Min.X, y(0), c.Max.X, y(0))
	}
	if low, high := max(p.X.Min, p.Y.Min), min(p.X.Max, p.Y.Max); pp.Diagonal && low < high {
		c.StrokeLine2(guide, x(low), y(low), x(high), y(high))
	}
	var marks []mark
	for i, series := range pp.Series {
		s, first := pp.styles[i], len(marks)
		lines := [][]vg.Point{nil}
		for _, point := range series.Points {
			if !pp.shows(point) {
				lines = append(lines, nil) // a gap, not a guess
				continue
			}
			value := float64(point.Y)
			at := vg.Point{X: x(point.X), Y: y(value)}
			line := lines[len(lines)-1]
			if pp.Steps && len(line) > 0 {
				line = append(line, vg.Point{X: at.X, Y: line[len(line)-1].Y})
			}
			lines[len(lines)-1] = append(line, at)
			marks = append(marks, mark{at: at, label: point.Label})
			if half := halfWidth(point); half > 0 {
				errorBar(c, s.colour(), vg.Point{X: at.X, Y: y(clamp(value-half, &p.Y))}, vg.Point{X: at.X, Y: y(clamp(value+half, &p.Y))}, 2.5)
				marks[len(marks)-1].reach = y(clamp(value+half, &p.Y)) - at.Y
			}
		}
		if pp.Kind == results.Lines {
			c.StrokeLines(s.line(), lines...)
		}
		if pp.marked(series) {
			drawn := map[[2]int]bool{} // markers on top of each other only swell the file
			for _, m := range marks[first:] {
				if spot := [2]int{int(m.at.X), int(m.at.Y)}; !drawn[spot] {
					drawn[spot] = true
					c.DrawGlyphNoClip(s.glyph(), m.at)
				}
			}
		}
	}
	writeLabels(c, marks)
}

// mark is a drawn point.
type mark struct {
	at    vg.Point
	reach vg.Length // of its error bar
	label string
}

// writeLabels puts each label on the first side of its point where it covers
// nothing. A label with no such side is left out.
func writeLabels(c draw.Canvas, marks []mark) {
	box := func(centre vg.Point, w, h vg.Length) vg.Rectangle {
		half := vg.Point{X: w / 2, Y: h / 2}
		return vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
	}
	taken := make([]vg.Rectangle, len(marks))
	for i, m := range marks {
		taken[i] = box(m.at, 7, max(7, 2*m.reach))
	}
	for _, m := range marks {
		if m.label == "" {
			continue
		}
		label := shorten(m.label, 150)
		w := textWidth(label, smallSize)
		dx, dy := w/2+6, vg.Length(11)
		for _, side := range []vg.Point{{X: dx}, {X: -dx}, {Y: dy}, {Y: -dy}, {X: dx - 3, Y: dy}, {X: 3 - dx, Y: dy}, {X: dx - 3, Y: -dy}, {X: 3 - dx, Y: -dy}} {
			b := box(m.at.Add(side), w, smallSize)
			covers := func(o vg.Rectangle) bool {
				return b.Min.X < o.Max.X && o.Min.X < b.Max.X && b.Min.Y < o.Max.Y && o.Min.Y < b.Max.Y
			}
			if c.Contains(b.Min) && c.Contains(b.Max) && !slices.ContainsFunc(taken, covers) {
				taken = append(taken, b)
				write(c, m.at.Add(side), draw.XCenter, ink, label)
				break
			}
		}
	}
}

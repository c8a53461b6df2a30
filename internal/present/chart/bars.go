package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"homenet/results"
)

// mostRows is the most bars that lie on their side, where names and values have room.
const mostRows = 40

// How far a flat bar's value stands above its middle, and its whisker below.
const (
	labelRise   = 3
	whiskerDrop = 6
)

// bar is one drawn bar, or one part of a stack.
type bar struct {
	place, thickness float64 // on the axis of names
	from, to, half   float64
	colour           rgb
	label            string
}

type barPlot struct {
	bars          []bar
	stacked, flat bool
	whiskers      bool
}

func bars(figure results.Figure, styles []style, extras Extras) layout {
	var l layout
	bp := &barPlot{stacked: figure.Stacked}
	values := extent{log: figure.LogY && !figure.Stacked}
	values.add(0)
	values.add(extras.ReachY...)
	slots, floor := barsPerName(figure), errorFloor(figure)
	tops := make([]float64, len(figure.XNames))
	for i, series := range figure.Series {
		colour := styles[i].colour()
		for _, point := range series.Points {
			at, ok := column(figure, point)
			if !ok || !values.holds(float64(point.Y)) {
				if ok && point.Y.Defined() {
					l.omitted++
				}
				continue
			}
			b := bar{
				place: float64(at), thickness: 0.76 / float64(slots),
				to: float64(point.Y), half: halfWidth(point), colour: colour, label: point.Label,
			}
			bp.whiskers = bp.whiskers || b.half > 0
			if slots > 1 {
				b.place += (float64(i) - float64(slots-1)/2) * b.thickness
			}
			if figure.Stacked {
				b.from, b.to = tops[at], tops[at]+b.to
				tops[at] = b.to
			} else if b.label == "" {
				b.label = number(b.to, 3)
			}
			values.add(b.to, max(b.to-b.half, floor), b.to+b.half)
			bp.bars = append(bp.bars, b)
		}
		// A series that stands alone at its own name needs no key.
		if slots > 1 || figure.Stacked || len(figure.Series) > 1 && !slices.Contains(figure.XNames, series.Name) {
			l.legend.addSwatch(series.Name, colour)
		}
	}
	includeBands(extras.Bands, &values, &l.legend)
	if values.log {
		values.add(values.low / 1.5) // so that the shortest bar has a length
	}

	if bp.flat = slots*len(figure.XNames) <= mostRows; bp.flat {
		names, pitch := make([]string, len(figure.XNames)), max(24, vg.Length(slots)*17+4)
		if bp.whiskers {
			pitch = max(30, vg.Length(slots)*23+2) // a value stands above its whisker
		}
		for i, name := range figure.XNames {
			if names[i] = wrap(name, 150); names[i] != shorten(name, 150) {
				pitch = max(pitch, 32)
			}
		}
		if len(names) <= 4 {
			pitch = max(pitch, 42)
		}
		length := max(pitch*vg.Length(len(names)), 70)
		l.height = length + 45
		l.plot = newPlot("", figure.XLabel, l.height+20)
		l.plot.X.Label.Text = wrap(figure.YLabel, 260)
		nameRows(l.plot, names, length)
		values.apply(&l.plot.X)
	} else {
		l.plot = newPlot(figure.XLabel, figure.YLabel, plotHeight)
		l.height = plotHeight + nameColumns(l.plot, figure.XNames, dataWidth)
		values.apply(&l.plot.Y)
	}
	l.plot.Add(shade(extras.Bands, bp.flat), grid(bp.flat, !bp.flat), bp)
	return l
}

// barsPerName returns how many bars stand side by side at each name.
func barsPerName(figure results.Figure) int {
	if figure.Stacked {
		return 1
	}
	seen := map[float64]bool{}
	for _, series := range figure.Series {
		for _, point := range series.Points {
			if seen[point.X] {
				return len(figure.Series)
			}
			seen[point.X] = true
		}
	}
	return 1
}

// GlyphBoxes keeps room for the values at the ends of the bars.
func (bp *barPlot) GlyphBoxes(p *plot.Plot) []plot.GlyphBox {
	var boxes []plot.GlyphBox
	for _, b := range bp.bars {
		if bp.flat && !bp.stacked {
			room := vg.Rectangle{Max: vg.Point{X: textWidth(b.label, smallSize) + 6}}
			boxes = append(boxes, plot.GlyphBox{X: p.X.Norm(clamp(max(b.from, b.to), &p.X)), Rectangle: room})
		}
	}
	return boxes
}

func (bp *barPlot) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	values := &p.Y
	if bp.flat {
		values = &p.X
	}
	at := func(place, value float64) vg.Point {
		if bp.flat {
			return vg.Point{X: x(clamp(value, &p.X)), Y: y(place)}
		}
		return vg.Point{X: x(place), Y: y(clamp(value, &p.Y))}
	}
	for _, b := range bp.bars {
		if b.from != b.to {
			fillBox(c, b.colour, at(b.place-0.47*b.thickness, b.from), at(b.place+0.47*b.thickness, b.to))
		}
	}
	for _, b := range bp.bars {
		if bp.stacked && b.from > 0 && b.from != b.to { // parts stay apart in grey print
			c.StrokeLines(draw.LineStyle{Color: white, Width: 1},
				[]vg.Point{at(b.place-b.thickness/2, b.from), at(b.place+b.thickness/2, b.from)})
		}
		if b.half > 0 {
			bp.drawWhisker(c, b, at, b.to-b.half < values.Min)
		}
	}
	for _, b := range bp.bars {
		switch {
		case !bp.flat:
		case !bp.stacked:
			end := at(b.place, max(b.from, b.to)).Add(vg.Point{X: 4})
			if b.half > 0 {
				end.Y += labelRise
			}
			write(c, end, draw.XLeft, ink, b.label)
		case textWidth(b.label, smallSize)+4 < at(0, b.to).X-at(0, b.from).X:
			write(c, at(b.place, (b.from+b.to)/2), draw.XCenter, b.colour.contrast(), b.label)
		}
	}
}

// drawWhisker draws a bar's interval. On a flat bar it runs low, and leaves the bar's end free for the value.
func (bp *barPlot) drawWhisker(c draw.Canvas, b bar, at func(place, value float64) vg.Point, cut bool) {
	var shift vg.Point
	if bp.flat && !bp.stacked {
		shift.Y = -whiskerDrop
	}
	point := func(value float64) vg.Point { return at(b.place, value).Add(shift) }
	errorBar(c, ink, point(b.to-b.half), point(b.to+b.half), cut)
	if b.colour.brightness() < 70_000 && b.to > b.from { // ink would not show on this bar
		c.StrokeLines(draw.LineStyle{Color: white, Width: 1.2}, []vg.Point{point(max(b.to-b.half, b.from)), point(b.to)})
	}
}

package chart

import (
	"image"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"homenet/results"
)

// A map with more cells or columns than these is one small picture instead of shapes.
const (
	mostCells   = 1024
	mostColumns = 48
)

// mostNamedRows is how many rows a map grows for, so as to name each.
const mostNamedRows = 40

// colourScale colours values from pale to dark or, when they have both
// signs, from orange through white to blue. The colours are ColorBrewer's.
type colourScale struct {
	low, high float64
	meaning   Meaning
}

func (s colourScale) colour(value float64) rgb {
	stops := s.meaning.shades()
	share := (value - s.low) / (s.high - s.low)
	if s.low < 0 {
		stops = []rgb{0xb35806, 0xfdb863, 0xf7f7f7, 0x6baed6, 0x08519c}
		share = 0.5 + value/(2*max(-s.low, s.high))
	}
	const shades = 48 // few enough to compress well
	position := math.Round(min(max(share, 0), 1)*shades) / shades * float64(len(stops)-1)
	i := min(int(position), len(stops)-2)
	var mixed rgb
	for shift := 0; shift < 24; shift += 8 {
		a, b := float64(stops[i]>>shift&0xff), float64(stops[i+1]>>shift&0xff)
		mixed |= rgb(math.Round(a+(b-a)*(position-float64(i)))) << shift
	}
	return mixed
}

// brightness is 0 for black and 255,000 for white.
func (c rgb) brightness() int { return int(299*(c>>16) + 587*(c>>8&0xff) + 114*(c&0xff)) }

// contrast returns the colour of text that can be read on c.
func (c rgb) contrast() rgb {
	if c.brightness() < 130_000 {
		return white
	}
	return ink
}

func (s colourScale) addKey(l *legend, name string) {
	const length, steps = 96, 24
	low, high := number(s.low, 3), number(s.high, 3)
	before, after := textWidth(low, smallSize)+4, textWidth(high, smallSize)+4
	if name == "" {
		name = "Value"
	}
	l.add(name, before+length+after+6, func(c draw.Canvas, centre vg.Point) {
		left := centre.X - (before+length+after+6)/2 + before
		for i := range steps {
			from := left + vg.Length(i)*length/steps
			fillBox(c, s.colour(s.low+(s.high-s.low)*(float64(i)+0.5)/steps), vg.Point{X: from, Y: centre.Y - 5},
				vg.Point{X: from + length/steps + 0.5, Y: centre.Y + 5})
		}
		write(c, vg.Point{X: left - 4, Y: centre.Y}, draw.XRight, ink, low)
		write(c, vg.Point{X: left + length + 4, Y: centre.Y}, draw.XLeft, ink, high)
	})
}

type heatPlot struct {
	results.Figure
	scale colourScale
}

func heat(figure results.Figure, meaning Meaning) layout {
	values := extent{}
	values.add(0, figure.ScaleTo)
	for _, series := range figure.Series {
		for _, point := range series.Points {
			values.add(float64(point.Y))
		}
	}
	hp := heatPlot{figure, colourScale{values.low, values.high, meaning}}
	if values.low == values.high {
		hp.scale.high = 1
	}
	rows, widest := fit(seriesNames(figure), 130)
	length := min(max(30*vg.Length(len(rows)), 60), 360)
	if len(rows) <= mostNamedRows {
		length = max(length, (textSize+1)*vg.Length(len(rows)))
	}
	l := layout{height: length + 42}
	l.plot = newPlot(figure.XLabel, figure.YLabel, l.height+20)
	nameRows(l.plot, rows, length)
	l.height += nameColumns(l.plot, figure.XNames, width-widest-40)
	l.plot.X.Width, l.plot.Y.Width = 0, 0
	hp.scale.addKey(&l.legend, figure.ValueLabel)
	l.plot.Add(hp)
	return l
}

func (hp heatPlot) Plot(c draw.Canvas, p *plot.Plot) {
	if len(hp.Series)*len(hp.XNames) > mostCells || len(hp.XNames) > mostColumns && len(hp.Series) > 0 {
		c.DrawImage(c.Rectangle, hp.picture())
		return
	}
	x, y := p.Transforms(&c)
	cell := vg.Point{X: x(1) - x(0), Y: y(0) - y(1)}
	half := cell.Scale(0.5).Sub(vg.Point{X: 0.5, Y: 0.5})
	// Numbers in only some cells would read as if the rest were empty.
	roomy := cell.Y >= smallSize
	hp.each(func(_, _ int, point results.Point) {
		roomy = roomy && textWidth(cellText(point, 2), smallSize) <= cell.X-2
	})
	hp.each(func(row, col int, point results.Point) {
		centre, colour := vg.Point{X: x(float64(col)), Y: y(float64(row))}, white
		if point.Y.Defined() {
			colour = hp.scale.colour(float64(point.Y))
			fillBox(c, colour, centre.Sub(half), centre.Add(half))
		}
		if roomy {
			label := cellText(point, 3)
			if textWidth(label, smallSize) > cell.X-4 {
				label = cellText(point, 2)
			}
			write(c, centre, draw.XCenter, colour.contrast(), label)
		}
	})
}

func cellText(point results.Point, digits int) string {
	switch {
	case point.Label != "":
		return shorten(point.Label, width)
	case point.Y.Defined():
		return number(float64(point.Y), digits)
	}
	return "–"
}

func (hp heatPlot) each(visit func(row, col int, point results.Point)) {
	for row, series := range hp.Series {
		for _, point := range series.Points {
			if col, ok := column(hp.Figure, point); ok {
				visit(row, col, point)
			}
		}
	}
}

func (hp heatPlot) picture() image.Image {
	picture := image.NewNRGBA(image.Rect(0, 0, len(hp.XNames), len(hp.Series)))
	hp.each(func(row, col int, point results.Point) {
		if point.Y.Defined() {
			picture.Set(col, row, hp.scale.colour(float64(point.Y)))
		}
	})
	return picture
}

package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// bandColour is pale enough for any series to be read against it, and belongs to none.
const bandColour rgb = 0xf3ead3

// Band is a shaded range on a chart's value axis, such as what a paper claims.
// The axis grows to take it in, and its label goes in the legend. A band whose
// ends are equal is drawn as a thin strip.
type Band struct {
	From, To float64
	Label    string
}

// includeBands makes room for bands on the value axis and in the legend.
func includeBands(bands []Band, values *extent, l *legend) {
	for _, band := range bands {
		values.add(band.From, band.To)
		l.addSwatch(band.Label, bandColour)
	}
}

// shade draws bands on the x axis if onX, or else on the y axis.
func shade(bands []Band, onX bool) painter {
	const spread = 1 // beyond each end, so that a band of no width shows
	return func(c draw.Canvas, p *plot.Plot) {
		x, y := p.Transforms(&c)
		for _, band := range bands {
			low, high := min(band.From, band.To), max(band.From, band.To)
			switch {
			case !(low <= high): // an end is undefined
			case onX:
				left, right := x(clamp(low, &p.X))-spread, x(clamp(high, &p.X))+spread
				fillBox(c, bandColour, vg.Point{X: left, Y: c.Min.Y}, vg.Point{X: right, Y: c.Max.Y})
			default:
				bottom, top := y(clamp(low, &p.Y))-spread, y(clamp(high, &p.Y))+spread
				fillBox(c, bandColour, vg.Point{X: c.Min.X, Y: bottom}, vg.Point{X: c.Max.X, Y: top})
			}
		}
	}
}

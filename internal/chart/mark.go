package chart

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// tagHeight is the strip above the data that holds the tags of marks.
const tagHeight = 16

// Mark is a moment on the x axis, such as an event. It is drawn as an upright
// line under a short tag, which the legend explains if there is a Label.
type Mark struct {
	X          float64
	Tag, Label string
}

// addMarks draws marks over a layout's data. The x axis must already take them in.
func (l *layout) addMarks(marks []Mark) {
	if len(marks) == 0 {
		return
	}
	for _, m := range marks {
		l.legend.add(m.Label, textWidth(m.Tag, smallSize)+6, func(c draw.Canvas, centre vg.Point) { drawTag(c, centre, m.Tag) })
	}
	l.headroom = tagHeight
	marks = slices.SortedStableFunc(slices.Values(marks), func(a, b Mark) int { return cmp.Compare(a.X, b.X) })
	l.plot.Add(painter(func(c draw.Canvas, p *plot.Plot) {
		x, _ := p.Transforms(&c)
		line := draw.LineStyle{Color: ink, Width: 0.8, Dashes: []vg.Length{3, 2}}
		var free vg.Length // where the next tag may start
		for _, m := range marks {
			at, half := x(clamp(m.X, &p.X)), textWidth(m.Tag, smallSize)/2+3
			c.StrokeLine2(line, at, c.Min.Y, at, c.Max.Y+2)
			// A tag moves a little to clear the one before, and is left out if that is not enough.
			if centre := max(min(at, width-half), free+half); centre-at < 40 && centre+half <= width {
				drawTag(c, vg.Point{X: centre, Y: c.Max.Y + tagHeight/2 + 1}, m.Tag)
				free = centre + half + 1
			}
		}
	}))
}

func drawTag(c draw.Canvas, centre vg.Point, tag string) {
	half := vg.Point{X: textWidth(tag, smallSize)/2 + 3, Y: 7}
	fillBox(c, axisGrey, centre.Sub(half), centre.Add(half))
	write(c, centre, draw.XCenter, white, tag)
}

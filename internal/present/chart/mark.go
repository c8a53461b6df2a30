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
		l.legend.add(m.Label, tagWidth(m.Tag), func(c draw.Canvas, centre vg.Point) { drawTag(c, centre, m.Tag) })
	}
	l.headroom = tagHeight
	marks = slices.SortedStableFunc(slices.Values(marks), func(a, b Mark) int { return cmp.Compare(a.X, b.X) })
	l.plot.Add(painter(func(c draw.Canvas, p *plot.Plot) {
		x, _ := p.Transforms(&c)
		line := draw.LineStyle{Color: ink, Width: 0.8, Dashes: []vg.Length{3, 2}}
		for _, m := range marks {
			at := x(clamp(m.X, &p.X))
			c.StrokeLine2(line, at, c.Min.Y, at, c.Max.Y+2)
		}
		// Marks too close for a tag each share one, such as "2–5".
		for first, last := 0, 0; first < len(marks); first = last + 1 {
			left, tag := x(clamp(marks[first].X, &p.X))-tagWidth(marks[first].Tag)/2, marks[first].Tag
			for last = first; last+1 < len(marks); last++ {
				next := marks[last+1]
				if x(clamp(next.X, &p.X))-tagWidth(next.Tag)/2 > left+tagWidth(tag) {
					break
				}
				tag = marks[first].Tag + "–" + next.Tag
			}
			drawTag(c, vg.Point{X: min(left, width-tagWidth(tag)) + tagWidth(tag)/2, Y: c.Max.Y + tagHeight/2 + 1}, tag)
		}
	}))
}

func tagWidth(tag string) vg.Length { return textWidth(tag, smallSize) + 6 }

func drawTag(c draw.Canvas, centre vg.Point, tag string) {
	half := vg.Point{X: tagWidth(tag) / 2, Y: 7}
	fillBox(c, axisGrey, centre.Sub(half), centre.Add(half))
	write(c, centre, draw.XCenter, white, tag)
}

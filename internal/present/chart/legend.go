package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const legendRow = 18

// legend is keys that flow in rows above a plot, so that they cover no data.
type legend struct {
	keys []key
	x    vg.Length // where the next key starts
	rows int
}

type key struct {
	x, sampleWidth vg.Length
	row            int
	name           string
	sample         func(c draw.Canvas, centre vg.Point)
}

// add appends a key, unless it has no name.
func (l *legend) add(name string, sampleWidth vg.Length, sample func(c draw.Canvas, centre vg.Point)) {
	const room, gap = width - 2*margin, 14
	if name == "" {
		return
	}
	name = shorten(name, room-sampleWidth)
	length := sampleWidth + 5 + textWidth(name, smallSize)
	if l.rows == 0 || l.x+length > room {
		l.x, l.rows = 0, l.rows+1
	}
	l.keys = append(l.keys, key{l.x, sampleWidth, l.rows - 1, name, sample})
	l.x += length + gap
}

func (l *legend) addSwatch(name string, colour rgb) {
	l.add(name, 11, func(c draw.Canvas, centre vg.Point) {
		half := vg.Point{X: 5.5, Y: 5.5}
		fillBox(c, colour, centre.Sub(half), centre.Add(half))
	})
}

func (l *legend) height() vg.Length {
	if l.rows == 0 {
		return 0
	}
	return vg.Length(l.rows)*legendRow + 8
}

func (l *legend) draw(c draw.Canvas) {
	for _, k := range l.keys {
		x, y := c.Min.X+k.x, c.Max.Y-(vg.Length(k.row)+0.5)*legendRow
		k.sample(c, vg.Point{X: x + k.sampleWidth/2, Y: y})
		write(c, vg.Point{X: x + k.sampleWidth + 5, Y: y}, draw.XLeft, ink, k.name)
	}
}

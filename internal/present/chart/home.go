package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Home is a drawing of devices and the directed links between them. The devices
// stand in a ring, in their order, with the first at the top below the origin.
type Home struct {
	Title   string
	Devices []string
	Boxes   []bool // by device: it has no viewer
	Links   []Link
	// FullLoad is the load of the widest arrow, so that several drawings can share a scale.
	FullLoad float64
}

// FromOrigin is the From of the broadband line.
const FromOrigin = -1

// Link is one direction between two of a Home's devices.
type Link struct {
	From, To   int
	Load       float64 // 0 if it carried nothing
	Label      string  // written on it, if there is room
	Bottleneck bool
	Wired      bool
	Channel    string // of a wireless link that is not on the main one
}

const (
	nodeRadius  = 5.5
	originDrop  = 62 // from the origin to the first device
	widestArrow = 5
	nameRoom    = 88
	idleColour  = rgb(0xc9ced4)
)

// Draw draws the home. Wider arrows are busier.
func (h Home) Draw() Chart {
	var keys legend
	h.addKeys(&keys)
	names, widest := fit(h.Devices, nameRoom)
	ring := vg.Length(min(max(45*len(names), 130), max(280, 8*len(names))))
	height := vg.Length(int(keys.height() + originDrop + ring + 44))
	svg := newSVGCanvas(height)
	c := draw.Crop(draw.NewCanvas(svg, width, height), margin, -margin, margin, -margin)
	keys.draw(c)

	origin := vg.Point{X: width / 2, Y: c.Max.Y - keys.height() - 8}
	centre := vg.Point{X: width / 2, Y: origin.Y - originDrop - ring/2}
	places := ringPlaces(len(names), centre, vg.Point{X: min(width/2-margin-widest-12, 175), Y: ring / 2})

	// The busiest are drawn last, on top of the rest.
	links := slices.SortedStableFunc(slices.Values(h.Links), func(a, b Link) int { return cmp.Compare(a.prominence(), b.prominence()) })
	curves := make([]curve, len(links))
	for i, link := range links {
		if link.From == FromOrigin {
			curves[i] = curve{origin, midpoint(origin, places[link.To]), places[link.To]}
		} else {
			curves[i] = bend(places[link.From], places[link.To], centre, vg.Length(max(14, 84/len(places))))
		}
		curves[i].drawArrow(c, h.look(link))
	}
	corner := vg.Point{X: nodeRadius, Y: nodeRadius}
	fillBox(c, originColour, origin.Sub(corner), origin.Add(corner))
	write(c, origin.Add(vg.Point{X: 10}), draw.XLeft, ink, "origin")
	for i, at := range places {
		drawDevice(c, at, i < len(h.Boxes) && h.Boxes[i])
		switch {
		case i == 0:
			write(c, at.Add(vg.Point{X: 10, Y: 9}), draw.XLeft, ink, names[i]+" (gateway)")
		case 2*i == len(places):
			write(c, at.Add(vg.Point{Y: -15}), draw.XCenter, ink, names[i])
		case at.X > centre.X:
			write(c, at.Add(vg.Point{X: 10}), draw.XLeft, ink, names[i])
		default:
			write(c, at.Add(vg.Point{X: -10}), draw.XRight, ink, names[i])
		}
	}
	labelLinks(c, links, curves, places)
	return Chart{SVG: svg.document(h.Title)}
}

func (l Link) prominence() float64 {
	if l.Bottleneck {
		return math.Inf(1)
	}
	return l.Load
}

// drawDevice draws a dot, or a hollow square for a box with no viewer.
func drawDevice(c draw.Canvas, at vg.Point, box bool) {
	if !box {
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: ink, Radius: nodeRadius, Shape: draw.CircleGlyph{}}, at)
		return
	}
	outer, inner := boxAround(at, 2*nodeRadius+2, 2*nodeRadius+2), boxAround(at, 2*nodeRadius-2, 2*nodeRadius-2)
	fillBox(c, ink, outer.Min, outer.Max)
	fillBox(c, white, inner.Min, inner.Max)
}

// look gives a wire and each further channel a colour of their own, in use or not, and dashes such a channel.
func (h Home) look(link Link) draw.LineStyle {
	line := draw.LineStyle{Color: wirelessColour, Width: 1}
	if link.Load > 0 && h.FullLoad > 0 {
		line.Width += vg.Length((widestArrow - 1) * min(link.Load/h.FullLoad, 1))
	}
	if link.Channel != "" {
		line.Dashes = []vg.Length{6, 3}
	}
	switch {
	case link.Bottleneck:
		line.Color, line.Width = waitColour, max(line.Width, 1.5)
	case link.From == FromOrigin:
		line.Color = originColour
	case link.Wired:
		line.Color = wireColour
	case link.Channel != "":
		line.Color = channelColours[slices.Index(h.channels(), link.Channel)%len(channelColours)]
	case !(link.Load > 0):
		line.Color, line.Width = idleColour, 0.6
	}
	return line
}

// channels returns the names of the channels besides the main one, sorted.
func (h Home) channels() (names []string) {
	for _, link := range h.Links {
		if link.Channel != "" {
			names = append(names, link.Channel)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// addKeys explains the looks that the links and the devices have.
func (h Home) addKeys(keys *legend) {
	addIfDrawn := func(name string, example Link) {
		line := h.look(example)
		line.Width = 2.5
		alike := func(link Link) bool {
			return h.look(link).Color == line.Color || example.Channel != "" && link.Channel == example.Channel
		}
		if slices.ContainsFunc(h.Links, alike) {
			keys.add(name, 18, func(c draw.Canvas, centre vg.Point) { c.StrokeLine2(line, centre.X-9, centre.Y, centre.X+9, centre.Y) })
		}
	}
	addIfDrawn("broadband", Link{From: FromOrigin})
	addIfDrawn("wired", Link{Wired: true})
	addIfDrawn("wireless", Link{Load: 1})
	for _, channel := range h.channels() {
		addIfDrawn("channel "+channel, Link{Channel: channel})
	}
	addIfDrawn("unused", Link{})
	addIfDrawn("bottleneck", Link{Bottleneck: true})
	if slices.Contains(h.Boxes, true) {
		keys.add("no viewer", 2*nodeRadius+2, func(c draw.Canvas, centre vg.Point) { drawDevice(c, centre, true) })
	}
}

// ringPlaces goes clockwise round an ellipse from its top. The places are
// evenly spaced in height, not in angle, so that each name has a line of its own.
func ringPlaces(n int, centre, radius vg.Point) []vg.Point {
	places := make([]vg.Point, n)
	for i := range places {
		side, steps := 1.0, i
		if 2*i > n {
			side, steps = -1, n-i
		}
		y := 1 - 4*float64(steps)/float64(n)
		places[i] = centre.Add(vg.Point{X: radius.X * vg.Length(side*math.Sqrt(max(1-y*y, 0))), Y: radius.Y * vg.Length(y)})
	}
	return places
}

// curve is a quadratic Bézier curve.
type curve struct{ from, control, to vg.Point }

// bend returns a curve that leans towards the ring's centre, clear of the devices
// between its ends, and aside to its right, clear of the link the other way.
func bend(from, to, centre vg.Point, aside vg.Length) curve {
	middle, along := midpoint(from, to), direction(from, to)
	right := vg.Point{X: along.Y, Y: -along.X}
	inwards := direction(middle, centre).Scale(min(distance(middle, centre), distance(from, to)) / 4)
	return curve{from, middle.Add(inwards).Add(right.Scale(aside)), to}
}

func (k curve) at(share float64) vg.Point {
	t := vg.Length(share)
	return k.from.Scale((1 - t) * (1 - t)).Add(k.control.Scale(2 * t * (1 - t))).Add(k.to.Scale(t * t))
}

// drawArrow puts the head part of the way along, since heads at a busy device would hide each other.
func (k curve) drawArrow(c draw.Canvas, line draw.LineStyle) {
	const steps, headAt = 8, 0.72
	points := make([]vg.Point, steps+1)
	for i := range points {
		points[i] = k.at(float64(i) / steps)
	}
	c.StrokeLines(line, points)
	size := 2.2 + line.Width
	head, along := k.at(headAt), direction(k.at(headAt-0.05), k.at(headAt+0.05)).Scale(size)
	across := vg.Point{X: along.Y, Y: -along.X}.Scale(0.85)
	c.FillPolygon(line.Color, []vg.Point{head.Add(along.Scale(1.2)), head.Sub(along).Add(across), head.Sub(along).Sub(across)})
}

// labelLinks writes each label at the first place on its link that is free, the last link's first.
func labelLinks(c draw.Canvas, links []Link, curves []curve, devices []vg.Point) {
	var taken []vg.Rectangle
	for _, at := range devices {
		taken = append(taken, boxAround(at, 2*nodeRadius, 2*nodeRadius))
	}
	for i, link := range slices.Backward(links) {
		if link.Label == "" {
			continue
		}
		w := textWidth(link.Label, smallSize) + 4
		if link.From == FromOrigin {
			write(c, curves[i].control.Add(vg.Point{X: -9, Y: 4}), draw.XRight, ink, link.Label)
			continue
		}
		for _, share := range []float64{0.42, 0.3, 0.54} {
			box := boxAround(curves[i].at(share), w, smallSize+1)
			if !overlapsAny(box, taken) {
				taken = append(taken, box)
				fillBox(c, white, box.Min, box.Max)
				write(c, curves[i].at(share), draw.XCenter, ink, link.Label)
				break
			}
		}
	}
}

func midpoint(a, b vg.Point) vg.Point { return a.Add(b).Scale(0.5) }

func distance(a, b vg.Point) vg.Length {
	return vg.Length(math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)))
}

// direction returns a step of length 1 from a towards b, or none if they are one point.
func direction(a, b vg.Point) vg.Point { return b.Sub(a).Scale(1 / max(distance(a, b), 1e-9)) }

package chart

import (
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"homenet/results"
)

// rgb is an opaque colour written as 0xRRGGBB.
type rgb uint32

func (c rgb) RGBA() (r, g, b, a uint32) {
	return color.RGBA{R: uint8(c >> 16), G: uint8(c >> 8), B: uint8(c), A: 0xff}.RGBA()
}

const (
	inkHex        = "#22272e"
	ink       rgb = 0x22272e
	axisGrey  rgb = 0x6b737c
	gridGrey  rgb = 0xe3e6e9
	faintGrey rgb = 0xd0d4d9
	mutedGrey rgb = 0xa4abb3
	white     rgb = 0xffffff
)

// style is one of the looks that tell series apart. Colour, marker and dashes
// each do so alone, for colour-blind readers and for grey print.
type style int

// Three kinds of style lie outside the palette's own.
const (
	muted style = 1 << 20
	// firstPart and those after it colour the parts of a stack, which must not pass for policies.
	firstPart = muted + 1
	// meant is added to a Meaning, for a series that takes its colour.
	meant = 2 * muted
)

var (
	// seriesColours are Okabe and Ito's (without their yellow, which is faint on white) and then four of Paul Tol's.
	seriesColours = [...]rgb{0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0xd55e00, 0x56b4e9, 0x000000, 0x999933, 0x882255, 0x225555, 0xbbcc33}
	// partColours are the rest of Tol's muted set.
	partColours = [...]rgb{0x88ccee, 0xddcc77, 0xaa4499, 0x44aa99, 0xcc6677, 0x117733}
)

func (s style) colour() rgb {
	switch {
	case s == muted:
		return mutedGrey
	case s > meant:
		return Meaning(s - meant).colour()
	case s >= firstPart:
		return partColours[int(s-firstPart)%len(partColours)]
	}
	return seriesColours[int(s)%len(seriesColours)]
}

func (s style) line() draw.LineStyle {
	if s > meant { // some of these colours are too pale for dashes
		return draw.LineStyle{Color: s.colour(), Width: 2.4}
	}
	dashes := [...][]vg.Length{
		nil, {7, 3}, {2, 2.5}, {9, 3, 2, 3}, {4, 4}, {13, 3}, {2, 5}, {7, 2, 2, 2, 2, 2}, {2, 2, 2, 7}, {5, 2, 5, 7}, {18, 6},
	}
	return draw.LineStyle{Color: s.colour(), Width: 1.8, Dashes: dashes[int(s)%len(dashes)]}
}

func (s style) glyph() draw.GlyphStyle {
	const up, corner = math.Pi / 2, math.Pi / 4
	shapes := [...]draw.GlyphDrawer{
		draw.CircleGlyph{}, polygon{4, corner, false}, polygon{3, up, false}, polygon{4, up, false}, polygon{3, -up, false},
		polygon{12, 0, true}, polygon{4, corner, true}, polygon{3, up, true}, polygon{4, up, true}, polygon{3, -up, true},
		polygon{3, 0, false},
	}
	return draw.GlyphStyle{Color: s.colour(), Radius: 3.2, Shape: shapes[int(s)%len(shapes)]}
}

// polygon is a regular marker whose first corner lies at the given angle.
type polygon struct {
	corners int
	angle   float64
	hollow  bool
}

func (p polygon) DrawGlyph(c *draw.Canvas, glyph draw.GlyphStyle, at vg.Point) {
	// Fewer corners need a longer radius to cover as much as a circle.
	radius := glyph.Radius * vg.Length(1+4/float64(p.corners*p.corners))
	var path vg.Path
	for i := range p.corners {
		sin, cos := math.Sincos(p.angle + 2*math.Pi*float64(i)/float64(p.corners))
		path.Line(at.Add(vg.Point{X: radius * vg.Length(cos), Y: radius * vg.Length(sin)}))
	}
	path[0].Type = vg.MoveComp
	path.Close()
	if p.hollow {
		c.SetLineStyle(draw.LineStyle{Color: glyph.Color, Width: 1.3})
		c.Stroke(path)
	} else {
		c.Fill(path)
	}
}

// Palette gives a series the same look in every chart of a page, and another
// series another look, for as long as the colours last. A built-in policy has
// the same look on every page. The zero value is ready for use.
type Palette struct{ series, parts register }

// builtIn has the policies that own a style, each at the index of its own. The yardstick is muted instead.
var builtIn = [len(seriesColours)]string{
	"dcoord", "domical-clip", "domical-block", "greedy", "dcoord-block", "hybrid", "marginal", "lce", "lcd", "deca", "none",
}

func isBuiltIn(name string) bool { return slices.Contains(builtIn[:], name) }

// Reserve gives policies their looks ahead of any chart. The built-in ones get their own.
// The others take free ones from the far end, so that they do not pass for the most used.
func (p *Palette) Reserve(policies ...string) {
	if p.series == nil {
		p.series = register{}
	}
	for own, name := range builtIn {
		if slices.Contains(policies, name) {
			maps.DeleteFunc(p.series, func(_ string, s style) bool { return s == style(own) })
			p.series[name] = style(own)
		}
	}
	for _, name := range policies {
		if _, known := p.series[name]; known {
			continue
		}
		taken := slices.Collect(maps.Values(p.series))
		for s := range slices.Backward(builtIn[:]) {
			if !slices.Contains(taken, style(s)) {
				p.series[name] = style(s)
				break
			}
		}
	}
}

// looks returns the style of each of a figure's series.
func (p *Palette) looks(figure results.Figure, extras Extras) []style {
	var names []string
	for i, series := range figure.Series {
		if !series.Muted && extras.meaning(i) == 0 {
			names = append(names, series.Name)
		}
	}
	known, first, colours := &p.series, style(0), len(seriesColours)
	if figure.Stacked {
		known, first, colours = &p.parts, firstPart, len(partColours)
	} else if slices.ContainsFunc(names, isBuiltIn) {
		p.Reserve(names...)
	}
	coloured := known.styles(names, colours)
	styles := make([]style, len(figure.Series))
	for i, series := range figure.Series {
		switch {
		case extras.meaning(i) != 0:
			styles[i] = meant + style(extras.meaning(i))
		case series.Muted:
			styles[i] = muted
		default:
			styles[i], coloured = first+coloured[0], coloured[1:]
		}
	}
	return styles
}

// register remembers the styles of names.
type register map[string]style

// styles returns a different style for each name: the one that it had before,
// or else the least used of those that have a colour of their own.
func (r *register) styles(names []string, colours int) []style {
	if *r == nil {
		*r = register{}
	}
	known, uses := *r, map[style]int{}
	for _, s := range known {
		uses[s]++
	}
	styles := slices.Repeat([]style{-1}, len(names))
	for i, name := range names {
		if s, ok := known[name]; ok && !slices.Contains(styles, s) {
			styles[i] = s
		}
	}
	for i, name := range names {
		if styles[i] >= 0 {
			continue
		}
		best := style(0)
		for slices.Contains(styles, best) {
			best++
		}
		for s := best; s < style(colours); s++ {
			if uses[s] < uses[best] && !slices.Contains(styles, s) {
				best = s
			}
		}
		styles[i] = best
		if _, ok := known[name]; !ok {
			known[name] = best
		}
	}
	return styles
}

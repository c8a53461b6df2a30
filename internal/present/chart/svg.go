package chart

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// fontFamily lists fonts with the metrics of the one that the layout measures.
const fontFamily = "Helvetica,Arial,'Liberation Sans',sans-serif"

// shortText is the most bytes of a label that fits its room in any font.
const shortText = 4

// svgCanvas is a vg.Canvas that writes compact SVG. Unlike gonum's own, it
// rounds coordinates, joins shapes of one style and names fallback fonts.
type svgCanvas struct {
	body   bytes.Buffer
	height float64
	pen    pen
	saved  []pen
	// open is the style of the path element that is still taking shapes.
	open string
}

// pen is the drawing state. A point is scaled and turned by turn, then moved by shift.
type pen struct {
	colour      string
	width       vg.Length
	dashes      string
	turn, shift complex128
}

func newSVGCanvas(height vg.Length) *svgCanvas {
	return &svgCanvas{height: float64(height), pen: pen{colour: "#000", width: 1, turn: 1}}
}

func (c *svgCanvas) SetLineWidth(w vg.Length) { c.pen.width = w }
func (c *svgCanvas) Rotate(angle float64) {
	c.pen.turn *= complex(math.Cos(angle), math.Sin(angle))
}
func (c *svgCanvas) Translate(p vg.Point) { c.pen.shift = c.transform(p) }

// Scale scales both axes by x, since no chart stretches one alone.
func (c *svgCanvas) Scale(x, _ float64) { c.pen.turn *= complex(x, 0) }
func (c *svgCanvas) Push()              { c.saved = append(c.saved, c.pen) }
func (c *svgCanvas) Pop()               { c.pen, c.saved = c.saved[len(c.saved)-1], c.saved[:len(c.saved)-1] }

func (c *svgCanvas) SetLineDash(pattern []vg.Length, _ vg.Length) {
	lengths := make([]string, len(pattern))
	for i, length := range pattern {
		lengths[i] = coordinate(float64(length))
	}
	c.pen.dashes = strings.Join(lengths, " ")
}

func (c *svgCanvas) SetColor(colour color.Color) {
	if colour == nil {
		colour = color.Black
	}
	r, g, b, _ := colour.RGBA()
	c.pen.colour = fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
}

func (c *svgCanvas) Stroke(path vg.Path) {
	if c.pen.width <= 0 {
		return
	}
	style := `fill="none" stroke="` + c.pen.colour + `" stroke-width="` + coordinate(float64(c.pen.width)) + `"`
	if c.pen.dashes != "" {
		style += ` stroke-dasharray="` + c.pen.dashes + `"`
	}
	c.path(style, path)
}

func (c *svgCanvas) Fill(path vg.Path) { c.path(`fill="`+c.pen.colour+`"`, path) }

func (c *svgCanvas) path(style string, path vg.Path) {
	if style != c.open {
		c.closePath()
		c.body.WriteString("<path " + style + ` d="`)
		c.open = style
	}
	for i, part := range path {
		switch part.Type {
		case vg.MoveComp:
			c.step("M", part.Pos)
		case vg.LineComp, vg.CurveComp:
			c.step("L", part.Pos)
		case vg.ArcComp:
			c.arc(part, i == 0)
		case vg.CloseComp:
			c.body.WriteByte('Z')
		}
	}
}

// arc goes in two halves, since one SVG arc cannot be a whole circle.
func (c *svgCanvas) arc(arc vg.PathComp, first bool) {
	at := func(share float64) vg.Point {
		sin, cos := math.Sincos(arc.Start + share*arc.Angle)
		return arc.Pos.Add(vg.Point{X: arc.Radius * vg.Length(cos), Y: arc.Radius * vg.Length(sin)})
	}
	if first {
		c.step("M", at(0))
	}
	radius, sweep := coordinate(float64(arc.Radius)), " 0 0 0 "
	if arc.Angle < 0 {
		sweep = " 0 0 1 "
	}
	c.step("A"+radius+" "+radius+sweep, at(0.5))
	c.step("A"+radius+" "+radius+sweep, at(1))
}

func (c *svgCanvas) step(command string, p vg.Point) {
	x, y := c.place(p)
	c.body.WriteString(command + x + " " + y)
}

func (c *svgCanvas) closePath() {
	if c.open != "" {
		c.body.WriteString("\"/>\n")
		c.open = ""
	}
}

func (c *svgCanvas) FillString(face font.Face, p vg.Point, text string) {
	c.closePath()
	x, y := c.place(p)
	fmt.Fprintf(&c.body, `<text x="%s" y="%s"`, x, y)
	if angle := math.Atan2(imag(c.pen.turn), real(c.pen.turn)); math.Abs(angle) > 1e-6 {
		fmt.Fprintf(&c.body, ` transform="rotate(%s %s %s)"`, coordinate(-angle*180/math.Pi), x, y)
	}
	if face.Font.Size != textSize {
		fmt.Fprintf(&c.body, ` font-size="%s"`, coordinate(float64(face.Font.Size)))
	}
	// A reader who has none of the fonts gets a wider one, in which long labels would run into each other.
	if len(text) > shortText && !strings.ContainsFunc(text, func(r rune) bool { return r >= 0x370 && r != '→' && r != '…' }) {
		fmt.Fprintf(&c.body, ` textLength="%s" lengthAdjust="spacingAndGlyphs"`, coordinate(float64(face.Width(text))))
	}
	if c.pen.colour != inkHex {
		fmt.Fprintf(&c.body, ` fill="%s"`, c.pen.colour)
	}
	c.body.WriteString(">" + escape(text) + "</text>\n")
}

func (c *svgCanvas) DrawImage(area vg.Rectangle, picture image.Image) {
	c.closePath()
	var data bytes.Buffer
	_ = png.Encode(&data, picture) // a buffer cannot fail, and no picture is empty
	x, y := c.place(vg.Point{X: area.Min.X, Y: area.Max.Y})
	fmt.Fprintf(&c.body, `<image x="%s" y="%s" width="%s" height="%s" preserveAspectRatio="none" style="image-rendering:pixelated" href="data:image/png;base64,%s"/>`+"\n",
		x, y, coordinate(float64(area.Size().X)), coordinate(float64(area.Size().Y)), base64.StdEncoding.EncodeToString(data.Bytes()))
}

func (c *svgCanvas) transform(p vg.Point) complex128 {
	return complex(float64(p.X), float64(p.Y))*c.pen.turn + c.pen.shift
}

// place returns a point's coordinates in SVG, whose y axis points down.
func (c *svgCanvas) place(p vg.Point) (x, y string) {
	at := c.transform(p)
	return coordinate(real(at)), coordinate(c.height - imag(at))
}

// document returns the finished drawing.
func (c *svgCanvas) document(title string) []byte {
	c.closePath()
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]s" viewBox="0 0 %[1]d %[2]s" role="img" `+
		`font-family="%[3]s" font-size="%[4]d" fill="%[5]s" stroke-linejoin="round">`+"\n<title>%[6]s</title>\n"+
		`<rect width="%[1]d" height="%[2]s" fill="#fff"/>`+"\n%[7]s</svg>\n",
		width, coordinate(c.height), fontFamily, textSize, inkHex, escape(title), c.body.Bytes())
}

// coordinate prints x to a tenth. A page has tens of thousands, and whole numbers print far quicker than floats.
func coordinate(x float64) string {
	tenths := math.Round(x * 10)
	if !(tenths >= 0 && tenths < math.MaxInt32) {
		return strconv.FormatFloat(tenths/10, 'f', -1, 64)
	}
	whole, tenth := strconv.Itoa(int(tenths)/10), int(tenths)%10
	if tenth == 0 {
		return whole
	}
	return whole + "." + strconv.Itoa(tenth)
}

// escape also replaces the characters that XML cannot hold.
func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a builder cannot fail
	return escaped.String()
}

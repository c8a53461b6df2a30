package chart

import (
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	textSize  = 13
	smallSize = 12
)

func textStyle(size vg.Length) text.Style {
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	return text.Style{Color: ink, Font: sans, Handler: sansText{text.Plain{Fonts: font.DefaultCache}}}
}

// sansText is gonum's plain text, with room for the wide characters that its font lacks.
type sansText struct{ text.Plain }

func (s sansText) Box(line string, f font.Font) (width, height, depth vg.Length) {
	width, height, depth = s.Plain.Box(line, f)
	for _, r := range line {
		if r >= 0x1100 && uniseg.StringWidth(string(r)) == 2 {
			width += f.Size / 4
		}
	}
	return width, height, depth
}

func (s sansText) Draw(c vg.Canvas, txt string, sty text.Style, at vg.Point) {
	c.Push()
	defer c.Pop()
	c.Translate(at)
	c.Rotate(sty.Rotation)
	c.SetColor(sty.Color)
	face, lines := s.Fonts.Lookup(sty.Font, sty.Font.Size), s.Lines(txt)
	bottom := sty.Height(txt)*vg.Length(sty.YAlign) - face.Extents().Ascent
	for i, line := range lines {
		if line != "" {
			c.FillString(face, vg.Point{X: vg.Length(sty.XAlign) * sty.Width(line), Y: bottom + vg.Length(len(lines)-i)*sty.Font.Size},
				line)
		}
	}
}

func setFonts(p *plot.Plot) {
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		for _, s := range []*text.Style{&axis.Label.TextStyle, &axis.Tick.Label} {
			plain := textStyle(textSize)
			s.Font, s.Color, s.Handler = plain.Font, plain.Color, plain.Handler
		}
	}
}

func textWidth(s string, size vg.Length) vg.Length { return textStyle(size).Width(s) }

// write draws one line of small text, centred vertically on a point.
func write(c draw.Canvas, at vg.Point, align text.XAlignment, colour rgb, s string) {
	sty := textStyle(smallSize)
	sty.Color, sty.XAlign = colour, align
	c.FillText(sty, vg.Point{X: at.X, Y: at.Y - 0.45*smallSize}, s)
}

// shorten puts s on one line and, if that is wider than room, cuts out its
// middle, since names often differ only at one end.
func shorten(s string, room vg.Length) string {
	runes := []rune(strings.Join(strings.FieldsFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " "))
	most := int(room / 2) // no letter is narrower
	if len(runes) <= most && textWidth(string(runes), textSize) <= room {
		return string(runes)
	}
	for keep := min(len(runes)-1, most); keep > 0; keep-- {
		cut := string(runes[:(keep+1)/2]) + "…" + string(runes[len(runes)-keep/2:])
		if textWidth(cut, textSize) <= room {
			return cut
		}
	}
	return "…"
}

// breakLines breaks s between words into lines that fit room.
func breakLines(s string, room vg.Length) (lines []string) {
	for words := strings.Fields(s); len(words) > 0; {
		n := fitting(words, room)
		lines, words = append(lines, shorten(strings.Join(words[:n], " "), room)), words[n:]
	}
	return lines
}

// fitting returns how many of the first words fit on a line, which takes at least one.
func fitting(words []string, room vg.Length) int {
	n := min(1, len(words))
	for n < len(words) && textWidth(strings.Join(words[:n+1], " "), textSize) <= room {
		n++
	}
	return n
}

// wrap breaks s between words into at most two lines that fit room.
func wrap(s string, room vg.Length) string {
	words := strings.Fields(s)
	first := fitting(words, room)
	lines := shorten(strings.Join(words[:first], " "), room)
	if first < len(words) {
		lines += "\n" + shorten(strings.Join(words[first:], " "), room)
	}
	return lines
}

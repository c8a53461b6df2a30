package demo

import (
	"fmt"
	"image/color"
	"math"
)

// H.264 codes a picture in squares of 16 by 16 pixels, called macroblocks.
const (
	tileSide = 16
	columns  = 20
	rows     = 12
	width    = columns * tileSide
	height   = rows * tileSide
)

// tile is a macroblock's samples: brightness for each pixel, then blue and red colour for each 2 by 2 pixels.
type tile [tileSide * tileSide * 3 / 2]byte

// picture is a frame's tiles, row by row. Equal tiles share one pointer, so frames are quick to compare.
type picture [rows][columns]*tile

const glyphWidth, glyphHeight = 5, 7

// glyph returns the dots of a digit, ':' or '.', row by row, the leftmost in the highest of five bits.
func glyph(character rune) [glyphHeight]byte {
	switch character {
	case ':':
		return [glyphHeight]byte{0, 0, 4, 0, 4, 0, 0}
	case '.':
		return [glyphHeight]byte{0, 0, 0, 0, 0, 0, 4}
	}
	return [10][glyphHeight]byte{
		{14, 17, 17, 17, 17, 17, 14}, {4, 12, 4, 4, 4, 4, 14}, {14, 17, 1, 2, 4, 8, 31}, {30, 1, 1, 14, 1, 1, 30},
		{2, 6, 10, 18, 31, 2, 2}, {31, 16, 30, 1, 1, 17, 14}, {6, 8, 16, 30, 17, 17, 14}, {31, 1, 2, 4, 8, 8, 8},
		{14, 17, 17, 14, 17, 17, 14}, {14, 17, 17, 15, 1, 2, 12},
	}[character-'0']
}

// font is a size of text: each character fills a cell of whole tiles.
type font struct {
	dot           int // pixels along a dot's side; even, to match the colour samples
	columns, rows int
}

// painter draws one clip's frames.
type painter struct {
	colour     color.YCbCr
	background *tile
	cells      map[cellKey][]*tile
	still      picture // the part that never changes
}

type cellKey struct {
	font      font
	character rune
}

func newPainter(number int) *painter {
	p := &painter{colour: colourOf(number), cells: map[cellKey][]*tile{}}
	p.background = p.paintTile(func(int, int) bool { return false })
	for y := range rows {
		for x := range columns {
			p.still[y][x] = p.background
		}
	}
	p.drawCentred(&p.still, fmt.Sprintf("%02d", number), font{dot: 8, columns: 3, rows: 4}, 2)
	return p
}

// colourOf steps round the colour wheel by about five twelfths, so that neighbouring numbers look unlike.
// Every colour is dark enough for white text.
func colourOf(number int) color.YCbCr {
	const brightness, saturation, turnsPerClip = 95, 42, 0.418
	sine, cosine := math.Sincos(2 * math.Pi * turnsPerClip * float64(number))
	return color.YCbCr{Y: brightness, Cb: uint8(128 + math.Round(saturation*cosine)), Cr: uint8(128 + math.Round(saturation*sine))}
}

// paint returns the frame that shows the given text on its clock.
func (p *painter) paint(clock string) picture {
	frame := p.still
	p.drawCentred(&frame, clock, font{dot: 4, columns: 2, rows: 2}, 8)
	return frame
}

func (p *painter) drawCentred(frame *picture, text string, f font, top int) {
	left := (columns - len(text)*f.columns) / 2
	for place, character := range text {
		for i, t := range p.cell(f, character) {
			frame[top+i/f.columns][left+place*f.columns+i%f.columns] = t
		}
	}
}

// cell returns a character's tiles, row by row.
func (p *painter) cell(f font, character rune) []*tile {
	key := cellKey{f, character}
	tiles, known := p.cells[key]
	if known {
		return tiles
	}
	dots := glyph(character)
	marginX := (f.columns*tileSide - glyphWidth*f.dot) / 2
	marginY := (f.rows*tileSide - glyphHeight*f.dot) / 2
	for i := range f.columns * f.rows {
		tiles = append(tiles, p.paintTile(func(x, y int) bool {
			x += i%f.columns*tileSide - marginX
			y += i/f.columns*tileSide - marginY
			inside := x >= 0 && x < glyphWidth*f.dot && y >= 0 && y < glyphHeight*f.dot
			return inside && dots[y/f.dot]>>(glyphWidth-1-x/f.dot)&1 == 1
		}))
	}
	p.cells[key] = tiles
	return tiles
}

// paintTile returns a tile that is white where isInk says so, and the clip's colour elsewhere.
func (p *painter) paintTile(isInk func(x, y int) bool) *tile {
	const blueStart, redStart = tileSide * tileSide, tileSide * tileSide * 5 / 4
	var t tile
	for y := range tileSide {
		for x := range tileSide {
			colour := p.colour
			if isInk(x, y) {
				colour = color.YCbCr{Y: 235, Cb: 128, Cr: 128}
			}
			quarter := y/2*tileSide/2 + x/2
			t[y*tileSide+x] = colour.Y
			t[blueStart+quarter] = colour.Cb
			t[redStart+quarter] = colour.Cr
		}
	}
	return &t
}

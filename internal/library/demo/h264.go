package demo

import (
	"encoding/binary"
	"fmt"
)

// The stream is H.264 (ITU-T H.264) in its Constrained Baseline profile, with nothing transformed:
// a tile is stored raw, copied from its neighbour, or kept from the frame before.
const (
	framesPerSecond = 25

	profile       = 66
	compatibility = 0xc0
	level         = 41

	sequenceHeader = 0x67
	pictureHeader  = 0x68
	keyFrameHeader = 0x65
	changeHeader   = 0x41
	paddingHeader  = 0x06

	frameNumberBits = 8
	lengthBytes     = 4 // in an MP4, each unit follows its length
)

// sequenceParameters returns the unit that gives the picture's size and colours.
func sequenceParameters() []byte {
	var w bitWriter
	w.start(sequenceHeader)
	w.aligned([]byte{profile, compatibility, level})
	w.golomb(0) // this set's id
	w.golomb(frameNumberBits - 4)
	w.golomb(2)   // frames are shown in the order they are stored
	w.golomb(1)   // one reference frame
	w.fixed(1, 0) // no gaps in frame numbers
	w.golomb(columns - 1)
	w.golomb(rows - 1)
	w.fixed(4, 0b1101)    // no interlacing; 8x8 inference; no cropping; display hints follow
	w.fixed(3, 0b001)     // no aspect ratio or overscan; the signal's type follows
	w.fixed(5, 0b101_0_1) // unspecified format; limited range; colours follow
	w.fixed(24, 0x010101) // BT.709
	w.fixed(6, 0b000001)  // no chroma place, timing, buffer models or field order; restrictions follow
	w.fixed(1, 1)         // motion may cross the picture's edge
	w.golomb(0)           // no limit on a frame's bytes
	w.golomb(0)           // nor on a tile's bits
	w.golomb(9)           // the longest motion across, as a power of two
	w.golomb(9)           // and down
	w.golomb(0)           // no reordering, so a player can show each frame at once
	w.golomb(1)           // one frame is buffered
	return w.finish(nil)
}

// pictureParameters returns the unit that turns every coding tool off.
func pictureParameters() []byte {
	var w bitWriter
	w.start(pictureHeader)
	w.golomb(0)       // this set's id
	w.golomb(0)       // the sequence parameters' id
	w.fixed(2, 0)     // CAVLC codes; no field order
	w.fixed(3, 0b111) // one slice group; one reference in each of two lists
	w.fixed(3, 0)     // no weighted prediction
	w.fixed(3, 0b111) // three default quantisers
	w.fixed(3, 0b100) // slices control deblocking; no constrained prediction or redundant frames
	return w.finish(nil)
}

// style is how much a clip spends on its pictures.
type style struct {
	keyEvery int  // frames from one key frame, where a player can start, to the next
	tenths   bool // whether the clock shows tenths of a second
}

func (s style) clock(frame int) string {
	seconds := frame / framesPerSecond
	text := fmt.Sprintf("%02d:%02d", seconds/60, seconds%60)
	if s.tenths {
		text += fmt.Sprintf(".%d", frame%framesPerSecond*10/framesPerSecond)
	}
	return text
}

// encoder codes a clip's frames, which it must be asked for in order from 0.
type encoder struct {
	style    style
	painter  *painter
	previous picture
	bits     bitWriter
	out      []byte
}

// encode returns a frame as it is stored in an MP4. The bytes last until the next call.
func (e *encoder) encode(frame int) []byte {
	current := e.painter.paint(e.style.clock(frame))
	sinceKey := frame % e.style.keyEvery
	if sinceKey == 0 {
		e.keyFrame(&current, frame/e.style.keyEvery)
	} else {
		e.changes(&current, sinceKey)
	}
	e.previous = current
	e.out = e.bits.finish(append(e.out[:0], make([]byte, lengthBytes)...))
	binary.BigEndian.PutUint32(e.out, uint32(len(e.out)-lengthBytes))
	return e.out
}

func (e *encoder) startSlice(header byte, sliceType, frameNumber int) {
	e.bits.start(header)
	e.bits.golomb(0) // the slice starts at the first tile
	e.bits.golomb(sliceType)
	e.bits.golomb(0) // the picture parameters' id
	e.bits.fixed(frameNumberBits, frameNumber)
}

func (e *encoder) endSliceHeader() {
	e.bits.golomb(0) // the default quantiser
	e.bits.golomb(1) // no deblocking
}

// keyFrame codes a whole picture. A background tile repeats the background to its left, or above it in the first column,
// which text never reaches. Every other tile is stored raw.
func (e *encoder) keyFrame(current *picture, keyNumber int) {
	const intraSlice, rawTile = 7, 25
	e.startSlice(keyFrameHeader, intraSlice, 0)
	e.bits.golomb(keyNumber % 2) // consecutive key frames must differ here
	e.bits.fixed(2, 0)           // earlier frames are still shown; not a long-term reference
	e.endSliceHeader()

	var raw [rows][columns]bool
	background := e.painter.background
	for y := range rows {
		for x, t := range current[y] {
			raw[y][x] = t != background || x == 0 && y == 0 || x > 0 && current[y][x-1] != background
			if raw[y][x] {
				e.bits.golomb(rawTile)
				e.bits.aligned(t[:])
				continue
			}
			e.repeatNeighbour(x > 0, x > 0 && raw[y][x-1] || y > 0 && raw[y-1][x])
		}
	}
}

// repeatNeighbour codes a tile that is predicted from the one to its left or above, with nothing added.
func (e *encoder) repeatNeighbour(fromLeft, touchesRawTile bool) {
	brightnessMode, colourMode := 1, 2 // from above
	if fromLeft {
		brightnessMode, colourMode = 2, 1
	}
	e.bits.golomb(brightnessMode)
	e.bits.golomb(colourMode)
	e.bits.golomb(0) // the same quantiser
	// The code for "no coefficients" depends on how many the tiles to the left and above have. A raw one counts as full.
	if touchesRawTile {
		e.bits.fixed(6, 0b000011)
	} else {
		e.bits.fixed(1, 1)
	}
}

// changes codes the tiles that differ from the previous frame, and skips the others.
func (e *encoder) changes(current *picture, sinceKey int) {
	const predictedSlice, rawTile = 5, 30
	e.startSlice(changeHeader, predictedSlice, sinceKey)
	e.bits.fixed(3, 0) // the default reference, list and marking
	e.endSliceHeader()

	skipped := 0
	for y := range rows {
		for x, t := range current[y] {
			if t == e.previous[y][x] {
				skipped++
				continue
			}
			e.bits.golomb(skipped)
			e.bits.golomb(rawTile)
			e.bits.aligned(t[:])
			skipped = 0
		}
	}
	if skipped > 0 {
		e.bits.golomb(skipped)
	}
}

package demo

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"homenet/units"
)

const (
	maxNumber = 9999
	maxRate   = 10 * units.Gbps
)

// movie is the plan of one clip's file. The index comes first and gives every frame's size,
// so frames are coded once to measure them and again to write them, and are never all in memory.
type movie struct {
	number     int
	style      style
	painter    *painter
	size       units.Bytes
	frameSizes []uint32 // with their padding
}

// planMovie picks the best style that fits the clip's bit rate.
func planMovie(clip Clip) (*movie, error) {
	frames := math.Round(float64(clip.Length) * framesPerSecond)
	switch {
	case clip.Number < 0 || clip.Number > maxNumber:
		return nil, fmt.Errorf("a demo clip's number must be from 0 to %d, not %d", maxNumber, clip.Number)
	case !(frames >= 1 && clip.Length <= units.Day):
		return nil, fmt.Errorf("a demo clip's length must be from one frame to a day, not %v", clip.Length)
	case !(clip.Rate > 0 && clip.Rate <= maxRate):
		return nil, fmt.Errorf("a demo clip's bit rate must be above 0 and at most %v, not %v", maxRate, clip.Rate)
	}
	length := units.Seconds(frames / framesPerSecond)
	m := &movie{number: clip.Number, painter: newPainter(clip.Number), size: clip.Rate.Over(length)}
	m.frameSizes = make([]uint32, int(frames))
	var needed units.Bytes
	for _, s := range []style{{keyEvery: framesPerSecond, tenths: true}, {keyEvery: 10 * framesPerSecond}} {
		m.style = s
		pictures := m.measurePictures()
		header, err := m.header()
		if err != nil {
			return nil, err
		}
		room := m.size - units.Bytes(len(header))
		if room >= pictures+minPadding {
			m.spreadPadding(room, room-pictures)
			return m, nil
		}
		needed = units.Bytes(len(header)) + pictures + minPadding
	}
	return nil, fmt.Errorf("a demo clip of %v needs at least %.0f kbit/s", length, math.Ceil(float64(needed.Per(length)/units.Kbps)))
}

// measurePictures sets each frame's size without padding, and returns their sum.
func (m *movie) measurePictures() units.Bytes {
	e := encoder{style: m.style, painter: m.painter}
	var total units.Bytes
	for frame := range m.frameSizes {
		size := len(e.encode(frame))
		m.frameSizes[frame] = uint32(size)
		total += units.Bytes(size)
	}
	return total
}

// spreadPadding shares the spare bytes among the frames, so that the room is filled at as even a rate as key frames allow.
func (m *movie) spreadPadding(room, spare units.Bytes) {
	var filled units.Bytes
	for frame, size := range m.frameSizes {
		share := float64(frame+1) / float64(len(m.frameSizes))
		padding := units.Bytes(float64(room)*share) - filled - units.Bytes(size)
		switch {
		case padding < minPadding:
			padding = 0
		case spare-padding < minPadding:
			padding = spare
		}
		m.frameSizes[frame] += uint32(padding)
		filled += units.Bytes(size) + padding
		spare -= padding
	}
}

func (m *movie) write(ctx context.Context, w io.Writer) error {
	header, err := m.header()
	if err != nil {
		return err
	}
	_, err = w.Write(header)
	if err != nil {
		return err
	}
	e := encoder{style: m.style, painter: m.painter}
	random := rand.NewPCG(uint64(m.number), uint64(m.size))
	var sample []byte
	for frame, size := range m.frameSizes {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		coded := e.encode(frame)
		sample = appendPadding(sample[:0], int(size)-len(coded), random)
		sample = append(sample, coded...)
		_, err = w.Write(sample)
		if err != nil {
			return err
		}
	}
	return nil
}

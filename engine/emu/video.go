package emu

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"

	"homenet/admission"
	"homenet/internal/hash"
	"homenet/internal/peer/core"
	"homenet/internal/peer/wire"
	"homenet/media"
	"homenet/units"
)

// window is how many real bytes may be on their way along one route.
const window = 4 * units.MiB

// madeUpVideo stands in for a store. Its bytes are a function of clip and
// offset, so nothing is stored, and a clip is smaller than the model's by the run's speed.
type madeUpVideo struct {
	scale float64 // the bytes of the model that one real byte stands for
	// shortest and longest bound the time that a stripe takes. The first is the resolution of a measured wait.
	shortest, longest units.Seconds
	// nextEvent returns the clock's time at the next event. It only sets how finely the run is measured.
	nextEvent func() units.Seconds
	// cached is told of every change to the cache, for the run's records.
	cached func(media.ClipID, media.BlockSet)
}

// real returns the first real byte that starts at or after a byte of the model.
func (v madeUpVideo) real(offset units.Bytes) int64 {
	return int64(math.Ceil(float64(offset) / v.scale))
}

func (v madeUpVideo) Read(clip media.ClipID, r admission.Range) ([]byte, error) {
	from, to := v.real(r.From), v.real(r.To)
	words := make([]byte, 0, to-from+16)
	for word := from / 8; word*8 < to; word++ {
		words = binary.LittleEndian.AppendUint64(words, hash.Mix(uint64(clip)<<40+uint64(word)+1))
	}
	return words[min(from%8, int64(len(words))):][:to-from], nil
}

func (v madeUpVideo) Take(clip media.ClipID, r admission.Range, body []byte) error {
	if want, _ := v.Read(clip, r); !bytes.Equal(body, want) {
		return errors.New("wrong bytes")
	}
	return nil
}

func (v madeUpVideo) Keep(clip media.ClipID, blocks media.BlockSet) media.BlockSet {
	v.cached(clip, blocks)
	return nil
}

func (madeUpVideo) Align(_ media.ClipID, offset units.Bytes) units.Bytes { return offset }

func (madeUpVideo) Cut(_ media.ClipID, from, size units.Bytes) units.Bytes { return from + size }

func (v madeUpVideo) Window(units.Rate, int) units.Bytes {
	return units.Bytes(float64(window) * v.scale)
}

// Size returns the next stripe. A wait is decided at a transfer's two ends, and
// at an event, so stripes are short there and grow in between.
func (v madeUpVideo) Size(pace core.Pace) units.Bytes {
	const justBefore units.Seconds = 1e-4
	span, untilEvent := v.shortest, v.nextEvent()-pace.Next
	if pace.Sent > 0 {
		ahead := min(pace.Left.At(pace.Rate), untilEvent)
		span = max(span, min(ahead*3/4, v.longest))
	}
	// A fault loses the stripe that is on its way, so one ends just before it.
	if untilEvent > 5*justBefore {
		span = min(span, untilEvent-justBefore)
	}
	size := min(float64(pace.Rate)*float64(span)/8, (wire.MaxChunk-1)*v.scale)
	return units.Bytes(max(size, 1))
}

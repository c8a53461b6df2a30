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
	// grain is the longest that a chunk takes to cross an idle route. It sets the
	// resolution of a measured latency; halving it doubles the work.
	grain units.Seconds
	// steady says that no fault or trace disturbs a transfer, so that only its two ends can decide a latency.
	steady bool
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

// Size bounds a chunk's two errors. It is late by the time that it takes to
// cross its route, and early by as far as it runs ahead of the booked rate.
// In the middle of a steady transfer, being early hides nothing.
func (v madeUpVideo) Size(pace core.Pace) units.Bytes {
	size := 2 * float64(v.grain) * float64(pace.Rate) / 8
	if v.steady {
		size = max(size, float64(min(pace.Sent, pace.Left/4)))
	}
	size = min(size, float64(v.grain/pace.Crossing), (wire.MaxChunk-1)*v.scale)
	return units.Bytes(max(size, math.Ceil(v.scale)))
}

// Package video makes up a clip's bytes, paces them over a transfer's paths,
// and keeps a viewer's record of which have arrived.
//
// A live clip is smaller than the real one by the run's speed. Offsets of type
// int64 count the bytes that are really sent; units.Bytes are the model's.
package video

import (
	"encoding/binary"
	"math"

	"homenet/admission"
	"homenet/media"
	"homenet/units"
)

// Append appends n bytes of a clip, from the given offset on, to dst.
func Append(dst []byte, clip media.ClipID, offset int64, n int) []byte {
	for end := offset + int64(n); offset < end; {
		w := word(clip, offset/8)
		if offset%8 == 0 && end-offset >= 8 {
			dst = binary.LittleEndian.AppendUint64(dst, w)
			offset += 8
		} else {
			dst = append(dst, byte(w>>(offset%8*8)))
			offset++
		}
	}
	return dst
}

// word is the SplitMix64 finaliser (Steele, Lea and Flood) of a clip and a position in it.
func word(clip media.ClipID, index int64) uint64 {
	z := (uint64(clip)+1)*0xd1342543de82ef95 + uint64(index)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Scale is how many bytes of the model one sent byte stands for. It is at least 1.
type Scale float64

// Model returns the first of the model's bytes that a sent byte stands for.
func (s Scale) Model(offset int64) units.Bytes { return units.Bytes(float64(offset) * float64(s)) }

// Sent returns the first sent byte that starts at or after a byte of the model.
func (s Scale) Sent(offset units.Bytes) int64 {
	sent := max(int64(math.Ceil(float64(offset)/float64(s)))-1, 0)
	for s.Model(sent) < offset {
		sent++
	}
	return sent
}

// Range returns the sent bytes that stand for some bytes of the model.
func (s Scale) Range(r admission.Range) Range { return Range{s.Sent(r.From), s.Sent(r.To)} }

package demo

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
)

// Padding brings a clip to its bit rate. It is user data (an SEI unit), which decoders skip.
// It is random, so it does not compress, and no two stretches of any clips are alike.
const (
	userData        = 5
	paddingOverhead = lengthBytes + 4      // the header, the type, the last byte of the size, and the end mark
	minPadding      = paddingOverhead + 16 // user data starts with a 16-byte id
)

// appendPadding appends exactly size bytes of padding. The size is 0, or at least minPadding.
func appendPadding(out []byte, size int, random *rand.PCG) []byte {
	if size == 0 {
		return out
	}
	// The data's size is written as a run of 255s and a remainder, so 255 bytes of data take 256, and one size in 256 needs two units.
	full, remainder := (size-paddingOverhead)/256, (size-paddingOverhead)%256
	if remainder == 255 {
		return appendPadding(appendPadding(out, minPadding, random), size-minPadding, random)
	}
	out = binary.BigEndian.AppendUint32(out, uint32(size-lengthBytes))
	out = append(out, paddingHeader, userData)
	for range full {
		out = append(out, 255)
	}
	out = append(out, byte(remainder))
	out = appendNoise(out, full*255+remainder, random)
	return append(out, 0x80)
}

// appendNoise appends random bytes other than 0, which H.264 would need escaped.
func appendNoise(out []byte, count int, random *rand.PCG) []byte {
	const lowBits, highBits = 0x0101010101010101, 0x8080808080808080
	end := len(out) + count
	out = slices.Grow(out, count+8)
	for len(out) < end {
		word := random.Uint64()
		zeroBytes := (word - lowBits) &^ word & highBits
		out = binary.LittleEndian.AppendUint64(out, word|zeroBytes>>7)
	}
	return out[:end]
}

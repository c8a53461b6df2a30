package demo

import (
	"bytes"
	"math/bits"
)

// bitWriter builds one H.264 unit (a NAL unit), highest bit first.
type bitWriter struct {
	data []byte
	free int // unused bits in the last byte
}

// start begins a new unit with its header byte.
func (w *bitWriter) start(header byte) {
	w.data = append(w.data[:0], header)
	w.free = 0
}

// fixed writes value in count bits.
func (w *bitWriter) fixed(count, value int) {
	for i := count - 1; i >= 0; i-- {
		if w.free == 0 {
			w.data = append(w.data, 0)
			w.free = 8
		}
		w.free--
		w.data[len(w.data)-1] |= byte(value>>i&1) << w.free
	}
}

// golomb writes value in the Exp-Golomb code, which is shortest for small numbers.
func (w *bitWriter) golomb(value int) {
	w.fixed(2*bits.Len(uint(value+1))-1, value+1)
}

// aligned fills the last byte with zeros, and then writes whole bytes.
func (w *bitWriter) aligned(data []byte) {
	w.data = append(w.data, data...)
	w.free = 0
}

// finish ends the unit and appends it to out. Two zero bytes before a byte under 4 would
// look like the start of another unit, so a 3 goes between them.
func (w *bitWriter) finish(out []byte) []byte {
	w.fixed(1, 1)
	rest := w.data
	for {
		before, after, found := bytes.Cut(rest, []byte{0, 0})
		out = append(out, before...)
		if !found {
			return out
		}
		out = append(out, 0, 0)
		if after[0] < 4 {
			out = append(out, 3)
		}
		rest = after
	}
}

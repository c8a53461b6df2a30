// Package clipheap is a priority queue with one entry a clip, whose key can be
// changed in place. It is concrete because internal/heap takes twice as long
// for an eviction's work, as BenchmarkReplaceTop shows.
package clipheap

import (
	"math"
	"math/bits"

	"homenet/media"
)

// Key orders entries: the lower tier, then the lower score, then the later clip comes first.
type Key struct {
	Score float64
	Clip  media.ClipID
	Tier  int32 // 0 or more
}

// Before reports whether k comes before other.
func (k Key) Before(other Key) bool {
	if k.Tier != other.Tier {
		return k.Tier < other.Tier
	}
	if k.Score != other.Score {
		return k.Score < other.Score
	}
	return k.Clip > other.Clip
}

// entry is a key as one 128-bit number, which is compared without a branch.
type entry struct{ high, low uint64 }

// above returns 1 if e belongs nearer the top than other, and otherwise 0.
func (e entry) above(other entry) int {
	_, borrow := bits.Sub64(e.low, other.low, 0)
	_, borrow = bits.Sub64(e.high, other.high, borrow)
	return int(borrow)
}

// Heap holds keys, with the first on top, or the last if it is reversed.
type Heap struct {
	entries  []entry
	position []int32 // by clip: 1 + its index in entries, or 0
	flip     uint64  // all ones if reversed
}

// New returns an empty heap for a catalogue of the given length.
func New(clips int, reversed bool) *Heap {
	h := &Heap{position: make([]int32, clips)}
	if reversed {
		h.flip = math.MaxUint64
	}
	return h
}

const sign = 1 << 63

func (h *Heap) pack(k Key) entry {
	score := math.Float64bits(k.Score + 0) // the sum turns −0 into 0
	score ^= uint64(int64(score)>>63) | sign
	return entry{(uint64(k.Tier)<<32 | score>>32) ^ h.flip, (score<<32 | uint64(^uint32(k.Clip))) ^ h.flip}
}

func (h *Heap) unpack(e entry) Key {
	high, low := e.high^h.flip, e.low^h.flip
	score := high<<32 | low>>32
	score ^= uint64(int64(^score)>>63) | sign
	return Key{Score: math.Float64frombits(score), Clip: h.clip(e), Tier: int32(high >> 32)}
}

func (h *Heap) clip(e entry) media.ClipID { return media.ClipID(^uint32(e.low ^ h.flip)) }

// Len returns the number of entries.
func (h *Heap) Len() int { return len(h.entries) }

// Top returns the top entry of a heap that is not empty.
func (h *Heap) Top() Key { return h.unpack(h.entries[0]) }

// Second returns the entry that would be on top without the present one.
func (h *Heap) Second() (Key, bool) {
	switch len(h.entries) {
	case 0, 1:
		return Key{}, false
	case 2:
		return h.unpack(h.entries[1]), true
	}
	return h.unpack(h.entries[1+h.entries[2].above(h.entries[1])]), true
}

// Set adds or changes the entry of key.Clip.
func (h *Heap) Set(key Key) {
	i, e := int(h.position[key.Clip])-1, h.pack(key)
	if i < 0 {
		i = len(h.entries)
		h.entries = append(h.entries, e)
	} else if h.entries[i] == e {
		return
	}
	h.place(i, e)
}

// Remove drops a clip's entry, if it has one.
func (h *Heap) Remove(clip media.ClipID) {
	i := int(h.position[clip]) - 1
	if i < 0 {
		return
	}
	h.position[clip] = 0
	last := h.entries[len(h.entries)-1]
	if h.entries = h.entries[:len(h.entries)-1]; i < len(h.entries) {
		h.place(i, last)
	}
}

// place moves the gap at i up or down to where e belongs, and fills it.
func (h *Heap) place(i int, e entry) {
	entries := h.entries
	for parent := (i - 1) / 2; i > 0 && e.above(entries[parent]) == 1; parent = (i - 1) / 2 {
		h.put(i, entries[parent])
		i = parent
	}
	for child := 2*i + 1; child < len(entries); child = 2*i + 1 {
		if child+1 < len(entries) {
			child += entries[child+1].above(entries[child])
		}
		if entries[child].above(e) == 0 {
			break
		}
		h.put(i, entries[child])
		i = child
	}
	h.put(i, e)
}

func (h *Heap) put(i int, e entry) { h.entries[i], h.position[h.clip(e)] = e, int32(i+1) }

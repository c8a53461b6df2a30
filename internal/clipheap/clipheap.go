// Package clipheap is a priority queue with one entry a clip, whose key can be
// changed in place. It is concrete because container/heap's interface calls
// would double the cost of an eviction.
package clipheap

import "homenet/media"

// Key orders entries: the lower tier, then the lower score, then the later clip comes first.
type Key struct {
	Score float64
	Clip  media.ClipID
	Tier  int32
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

// Heap holds keys, with the first on top, or the last if it is reversed.
type Heap struct {
	keys     []Key
	position []int32 // by clip: 1 + its index in keys, or 0
	reversed bool
}

// New returns an empty heap for a catalogue of the given length.
func New(clips int, reversed bool) *Heap {
	return &Heap{position: make([]int32, clips), reversed: reversed}
}

// Len returns the number of entries.
func (h *Heap) Len() int { return len(h.keys) }

// Top returns the top entry of a heap that is not empty.
func (h *Heap) Top() Key { return h.keys[0] }

// Second returns the entry that would be on top without the present one.
func (h *Heap) Second() (Key, bool) {
	switch {
	case len(h.keys) < 2:
		return Key{}, false
	case len(h.keys) > 2 && h.above(h.keys[2], h.keys[1]):
		return h.keys[2], true
	}
	return h.keys[1], true
}

// Set adds or changes the entry of key.Clip.
func (h *Heap) Set(key Key) {
	i := int(h.position[key.Clip]) - 1
	if i < 0 {
		i = len(h.keys)
		h.keys = append(h.keys, key)
	} else if h.keys[i] == key {
		return
	}
	h.place(i, key)
}

// Remove drops a clip's entry, if it has one.
func (h *Heap) Remove(clip media.ClipID) {
	i := int(h.position[clip]) - 1
	if i < 0 {
		return
	}
	h.position[clip] = 0
	last := h.keys[len(h.keys)-1]
	if h.keys = h.keys[:len(h.keys)-1]; i < len(h.keys) {
		h.place(i, last)
	}
}

func (h *Heap) above(a, b Key) bool { return a.Before(b) != h.reversed }

// place moves the gap at i up or down to where key belongs, and fills it.
func (h *Heap) place(i int, key Key) {
	for parent := (i - 1) / 2; i > 0 && h.above(key, h.keys[parent]); parent = (i - 1) / 2 {
		h.put(i, h.keys[parent])
		i = parent
	}
	for child := 2*i + 1; child < len(h.keys); child = 2*i + 1 {
		if child+1 < len(h.keys) && h.above(h.keys[child+1], h.keys[child]) {
			child++
		}
		if !h.above(h.keys[child], key) {
			break
		}
		h.put(i, h.keys[child])
		i = child
	}
	h.put(i, key)
}

func (h *Heap) put(i int, key Key) {
	h.keys[i], h.position[key.Clip] = key, int32(i+1)
}

package linkmodel

import (
	"iter"
	"math/bits"
	"slices"
)

// bitset is a set of small numbers. Sets that meet must be made with the same size.
type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }

func (s bitset) add(i int)      { s[i/64] |= 1 << (i % 64) }
func (s bitset) remove(i int)   { s[i/64] &^= 1 << (i % 64) }
func (s bitset) has(i int) bool { return s[i/64]&(1<<(i%64)) != 0 }

func (s bitset) addAll(other bitset) {
	for i, word := range other {
		s[i] |= word
	}
}

func (s bitset) keepOnly(other bitset) {
	for i, word := range other {
		s[i] &= word
	}
}

// and returns the members that are also in other.
func (s bitset) and(other bitset) bitset {
	both := slices.Clone(s)
	both.keepOnly(other)
	return both
}

// without returns the members that are not in other.
func (s bitset) without(other bitset) bitset {
	rest := slices.Clone(s)
	for i, word := range other {
		rest[i] &^= word
	}
	return rest
}

// common counts the members that are also in other.
func (s bitset) common(other bitset) int {
	count := 0
	for i, word := range other {
		count += bits.OnesCount64(s[i] & word)
	}
	return count
}

func (s bitset) count() int { return s.common(s) }

// members yields the members in rising order.
func (s bitset) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

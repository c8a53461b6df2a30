package hong

import "math/bits"

// bitset is a set of item numbers.
type bitset []uint64

func newBitset(n int) bitset { return make(bitset, (n+63)/64) }

func (b bitset) has(i int) bool { return b[i>>6]>>(i&63)&1 != 0 }
func (b bitset) add(i int)      { b[i>>6] |= 1 << (i & 63) }
func (b bitset) remove(i int)   { b[i>>6] &^= 1 << (i & 63) }

// first returns the least member; there must be one.
func (b bitset) first() int {
	w := 0
	for b[w] == 0 {
		w++
	}
	return w<<6 + bits.TrailingZeros64(b[w])
}

// upTo returns the greatest member that is at most i; there must be one.
func (b bitset) upTo(i int) int {
	w := i >> 6
	word := b[w] & (2<<(i&63) - 1)
	for word == 0 {
		w--
		word = b[w]
	}
	return w<<6 + bits.Len64(word) - 1
}

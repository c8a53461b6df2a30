// Package classic implements the usual whole-object cache policies: LRU, LFU,
// GreedyDual-Size, SIEVE and Belady's rule.
//
// They follow libCacheSim's conventions, so that miss ratios can be compared.
// Every miss is admitted unless the object exceeds the whole cache, and a cached
// object keeps the size that it was admitted with. A cache remembers nothing of
// what it has evicted.
package classic

import (
	"math"

	"homenet/units"
)

// Never is the Next of an object's last request.
const Never = math.MaxInt64

// Request asks for one object.
type Request struct {
	Object uint64
	Size   units.Bytes // above 0
	Next   int64       // where the object's next request is in the trace; only Belady reads it
}

// Cache is one cache under one policy.
type Cache interface {
	// Access serves a request and reports whether it was a hit.
	Access(Request) bool
	// Expect hints that the requests come next, and changes no result. It reads
	// the memory that they will need, so that the processor's waits for it overlap.
	Expect([]Request)
}

// Lookahead is how many requests Expect is best given at a time.
const Lookahead = 64

// slab holds items in one slice and reuses their places. Place 0 is never given out.
type slab[T any] struct {
	items []T
	free  []int32
}

func newSlab[T any]() slab[T] { return slab[T]{items: make([]T, 1)} }

func (s *slab[T]) add(item T) int32 {
	if n := len(s.free); n > 0 {
		place := s.free[n-1]
		s.free = s.free[:n-1]
		s.items[place] = item
		return place
	}
	s.items = append(s.items, item)
	return int32(len(s.items) - 1)
}

func (s *slab[T]) release(place int32) { s.free = append(s.free, place) }

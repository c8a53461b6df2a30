package classic

import (
	"math/bits"
	"math/rand/v2"
)

// index maps cached objects to their places in a slab. Every miss adds one key
// and removes another, and linear probing does that faster than Go's map.
type index struct {
	buckets []bucket // a power of two of them, at most three eighths in use
	count   int
	seed    uint64 // so that no pattern of ids collides in every run
	touched int32  // sums what was read ahead, or the compiler would drop those reads
}

// bucket is empty when its place is 0.
type bucket struct {
	object uint64
	place  int32
	hash   uint32
}

func newIndex() index { return index{buckets: make([]bucket, 16), seed: rand.Uint64()} }

func (x *index) hash(object uint64) uint32 {
	high, low := bits.Mul64(object^x.seed, 0x9e3779b97f4a7c15)
	return uint32((high ^ low) * 0xd6e8feb86659fd93 >> 32)
}

// probe returns the bucket that holds an object, or the empty one where it would go.
func (x *index) probe(object uint64, hash uint32) uint32 {
	mask := uint32(len(x.buckets) - 1)
	i := hash & mask
	for x.buckets[i].place != 0 && x.buckets[i].object != object {
		i = (i + 1) & mask
	}
	return i
}

// find returns an object's place, or 0.
func (x *index) find(object uint64) int32 { return x.buckets[x.probe(object, x.hash(object))].place }

// guess returns the place in an object's first bucket. It is most often the object's, if that is cached.
func (x *index) guess(object uint64) int32 {
	return x.buckets[x.hash(object)&uint32(len(x.buckets)-1)].place
}

// expect reads the requests' first buckets, with no read waiting for another. It
// does nothing, and reports false, while the index fits the processor's nearer caches.
func (x *index) expect(requests []Request) bool {
	if len(x.buckets) < 1<<17 {
		return false
	}
	for i := range requests {
		x.touched += x.guess(requests[i].Object)
	}
	return true
}

// add records an object that is absent.
func (x *index) add(object uint64, place int32) {
	x.count++
	if 8*x.count > 3*len(x.buckets) {
		old := x.buckets
		x.buckets = make([]bucket, 2*len(old))
		for _, b := range old {
			if b.place != 0 {
				x.buckets[x.probe(b.object, b.hash)] = b
			}
		}
	}
	hash := x.hash(object)
	x.buckets[x.probe(object, hash)] = bucket{object, place, hash}
}

// remove forgets an object that is present, and moves later buckets back over the hole.
func (x *index) remove(object uint64) {
	mask := uint32(len(x.buckets) - 1)
	hole := x.probe(object, x.hash(object))
	for i := (hole + 1) & mask; x.buckets[i].place != 0; i = (i + 1) & mask {
		if (i-x.buckets[i].hash)&mask >= (i-hole)&mask {
			x.buckets[hole] = x.buckets[i]
			hole = i
		}
	}
	x.buckets[hole].place = 0
	x.count--
}

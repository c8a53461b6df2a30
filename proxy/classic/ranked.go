package classic

import "homenet/units"

// NewLFU returns a cache that evicts the object with the fewest requests since
// it was admitted, and of those the least recently used.
func NewLFU(capacity units.Bytes) Cache {
	return newRanked(capacity, func(_ Request, previous, _ float64) float64 { return previous + 1 })
}

// NewGDS returns Cao and Irani's GreedyDual-Size with a cost of 1 a miss. With
// objects of one size it is LRU.
func NewGDS(capacity units.Bytes) Cache {
	return newRanked(capacity, func(r Request, _, evicted float64) float64 { return evicted + 1/float64(r.Size) })
}

// NewBelady returns a cache that evicts the object needed furthest ahead. With
// objects of one size, no cache that admits every miss does better.
func NewBelady(capacity units.Bytes) Cache {
	return newRanked(capacity, func(r Request, _, _ float64) float64 { return -float64(r.Next) })
}

// valuer gives an object's value after a request, from its value before (0 if
// it was absent) and the value of the latest victim.
type valuer func(r Request, previous, evicted float64) float64

// ranked evicts the object of least value, and of equals the least recently used.
// It has its own heap because BenchmarkAccess takes about 30% longer with internal/heap.
type ranked struct {
	slab[resident]
	index          index
	heap           []rank // a 4-ary heap with the next victim on top
	value          valuer
	evicted        float64
	clock          int64
	capacity, used units.Bytes
}

type resident struct {
	object   uint64
	size     units.Bytes
	position int32 // in the heap
}

type rank struct {
	value float64
	used  int64
	place int32
}

func (a rank) before(b rank) bool { return a.value < b.value || a.value == b.value && a.used < b.used }

func newRanked(capacity units.Bytes, value valuer) *ranked {
	return &ranked{slab: newSlab[resident](), index: newIndex(), value: value, capacity: capacity}
}

func (c *ranked) Expect(requests []Request) { c.index.expect(requests) }

func (c *ranked) Access(r Request) bool {
	c.clock++
	if place := c.index.find(r.Object); place != 0 {
		position := int(c.items[place].position)
		r.Size = c.items[place].size
		c.settle(position, rank{c.value(r, c.heap[position].value, c.evicted), c.clock, place})
		return true
	}
	if r.Size <= c.capacity {
		for c.used+r.Size > c.capacity {
			c.evict()
		}
		place := c.add(resident{object: r.Object, size: r.Size})
		c.index.add(r.Object, place)
		c.used += r.Size
		c.heap = append(c.heap, rank{})
		c.settle(len(c.heap)-1, rank{c.value(r, 0, c.evicted), c.clock, place})
	}
	return false
}

func (c *ranked) evict() {
	victim, last := c.heap[0], c.heap[len(c.heap)-1]
	c.heap = c.heap[:len(c.heap)-1]
	if len(c.heap) > 0 {
		c.settle(0, last)
	}
	c.evicted = victim.value
	c.index.remove(c.items[victim.place].object)
	c.used -= c.items[victim.place].size
	c.release(victim.place)
}

// settle puts r in the heap, moving up or down from a vacant position.
func (c *ranked) settle(position int, r rank) {
	for position > 0 && r.before(c.heap[(position-1)/4]) {
		c.put(position, c.heap[(position-1)/4])
		position = (position - 1) / 4
	}
	for first := 4*position + 1; first < len(c.heap); first = 4*position + 1 {
		least := first
		for child := first + 1; child < min(first+4, len(c.heap)); child++ {
			if c.heap[child].before(c.heap[least]) {
				least = child
			}
		}
		if !c.heap[least].before(r) {
			break
		}
		c.put(position, c.heap[least])
		position = least
	}
	c.put(position, r)
}

func (c *ranked) put(position int, r rank) {
	c.heap[position] = r
	c.items[r.place].position = int32(position)
}

package classic

import "homenet/units"

// queue is the cached objects in a ring from newest to oldest, closed by place 0.
type queue struct {
	slab[queued]
	index          index
	capacity, used units.Bytes
}

type queued struct {
	object       uint64
	size         units.Bytes
	newer, older int32
	visited      bool
}

func newQueue(capacity units.Bytes) queue {
	return queue{slab: newSlab[queued](), index: newIndex(), capacity: capacity}
}

func (q *queue) oldest() int32 { return q.items[0].newer }

func (q *queue) unlink(place int32) {
	item := &q.items[place]
	q.items[item.newer].older, q.items[item.older].newer = item.older, item.newer
}

func (q *queue) linkNewest(place int32) {
	newest := q.items[0].older
	q.items[place].newer, q.items[place].older = 0, newest
	q.items[newest].newer, q.items[0].older = place, place
}

func (q *queue) admit(r Request) {
	place := q.add(queued{object: r.Object, size: r.Size})
	q.linkNewest(place)
	q.index.add(r.Object, place)
	q.used += r.Size
}

func (q *queue) evict(place int32) {
	q.unlink(place)
	q.index.remove(q.items[place].object)
	q.used -= q.items[place].size
	q.release(place)
}

type lru struct{ queue }

// NewLRU returns a cache that evicts the least recently used object.
func NewLRU(capacity units.Bytes) Cache { return &lru{newQueue(capacity)} }

// Expect also reads what a hit relinks, and the buckets of one victim for every other request.
func (c *lru) Expect(requests []Request) {
	if !c.index.expect(requests) {
		return
	}
	for i := range requests {
		item := &c.items[c.index.guess(requests[i].Object)]
		c.index.touched += c.items[item.newer].older + c.items[item.older].newer
	}
	for i, place := 0, c.oldest(); i < len(requests); i, place = i+2, c.items[place].newer {
		c.index.touched += c.index.guess(c.items[place].object)
	}
}

func (c *lru) Access(r Request) bool {
	if place := c.index.find(r.Object); place != 0 {
		c.unlink(place)
		c.linkNewest(place)
		return true
	}
	if r.Size <= c.capacity {
		for c.used+r.Size > c.capacity {
			c.evict(c.oldest())
		}
		c.admit(r)
	}
	return false
}

type sieve struct {
	queue
	hand int32
}

// NewSIEVE returns a cache whose hand moves from old objects to new, sparing
// once each that was hit since it last passed (Zhang, Yang, Yue, Vigfusson and
// Rashmi's SIEVE).
func NewSIEVE(capacity units.Bytes) Cache { return &sieve{queue: newQueue(capacity)} }

func (c *sieve) Expect(requests []Request) { c.index.expect(requests) }

func (c *sieve) Access(r Request) bool {
	if place := c.index.find(r.Object); place != 0 {
		c.items[place].visited = true
		return true
	}
	if r.Size <= c.capacity {
		for c.used+r.Size > c.capacity {
			place, item := c.hand, &c.items[c.hand]
			c.hand = item.newer
			if place != 0 && !item.visited {
				c.evict(place)
			}
			item.visited = false
		}
		c.admit(r)
	}
	return false
}

package hong

import "homenet/media"

// counted is LRU and LFU. Cached items wait in one queue for each count of uses,
// and the victim heads the lowest queue. LRU counts nothing, so it has one queue.
type counted struct {
	*Cache
	window int64   // in slots; 0 for LRU
	queues []*node // by count, the sentinel of a ring
	lowest int32   // no lower queue has items
	echoes []echo  // in order of start
	taken  []*node
}

type node struct {
	prev, next  *node
	video       *video
	item, count int32
}

// echo follows a viewer one window behind, and takes their uses off the counts.
type echo struct {
	video     *video
	start     int64 // a slot
	item, end int
}

func newCounted(c *Cache) *counted {
	r := &counted{Cache: c}
	if c.config.Policy == LFU {
		r.window = int64(media.BlocksIn(c.config.Window, c.config.Chunk))
	}
	return r
}

func (r *counted) open(v *video) {
	v.nodes = make([]node, len(v.sizes))
	for i := range v.nodes {
		v.nodes[i] = node{video: v, item: int32(i)}
	}
}

func (r *counted) arrive(v *video, chunks int) {
	if r.window == 0 {
		return
	}
	v.users++
	r.echoes = append(r.echoes, echo{video: v, start: r.slot + r.window, end: min(chunks, len(v.nodes))})
	if !r.config.Chunked {
		r.begin() // whole videos are admitted on arrival, before their slot is played
	}
}

// begin forgets the uses that have left the window, in idle slots too.
func (r *counted) begin() {
	for len(r.echoes) > 0 {
		slot := r.echoes[0].start + int64(r.echoes[0].item)
		if slot > r.slot {
			return
		}
		r.forget(slot)
	}
}

func (r *counted) forget(slot int64) {
	due, ended := 0, 0
	for ; due < len(r.echoes) && r.echoes[due].start <= slot; due++ {
		e := &r.echoes[due]
		r.recount(&e.video.nodes[e.item], -1)
		e.item++
		if e.item == e.end {
			ended++
			e.video.users--
			r.tidy(e.video)
		}
	}
	// Close the gaps towards the back, so that the echoes not yet due need not move.
	for i, to := due-1, due; ended > 0 && i >= 0 && to > ended; i-- {
		if e := &r.echoes[i]; e.item < e.end {
			to--
			if to != i {
				r.echoes[to] = *e
			}
		}
	}
	clear(r.echoes[:ended])
	r.echoes = r.echoes[ended:]
}

func (r *counted) recount(n *node, by int32) {
	n.count += by
	if n.next != nil {
		n.unlink()
		r.enqueue(n)
	}
}

func (r *counted) use(v *video, item int) bool {
	n := &v.nodes[item]
	r.recount(n, int32(min(r.window, 1)))
	if n.next != nil {
		return true
	}
	size := v.sizes[item]
	if size > r.config.Capacity {
		return false
	}
	r.taken = r.taken[:0]
	for size > r.free {
		victim := r.victim()
		if r.window > 0 && victim.count >= n.count {
			r.restore()
			return false
		}
		r.remove(victim)
		r.taken = append(r.taken, victim)
	}
	for _, victim := range r.taken {
		r.evicted(victim.video, int(victim.item))
	}
	r.put(v, item)
	r.enqueue(n)
	return false
}

func (*counted) passed(*video, int) {}

func (r *counted) drop(v *video, item int) {
	r.remove(&v.nodes[item])
	r.evicted(v, item)
}

func (r *counted) victim() *node {
	for r.queues[r.lowest].next == r.queues[r.lowest] {
		r.lowest++
	}
	return r.queues[r.lowest].next
}

func (r *counted) remove(n *node) {
	n.unlink()
	n.prev, n.next = nil, nil
	r.take(n.video, int(n.item))
}

// restore puts the items taken back where they were.
func (r *counted) restore() {
	for i := len(r.taken) - 1; i >= 0; i-- {
		n := r.taken[i]
		r.put(n.video, int(n.item))
		n.linkAfter(r.queues[n.count])
		r.lowest = n.count
	}
}

func (r *counted) enqueue(n *node) {
	for int(n.count) >= len(r.queues) {
		ring := &node{}
		ring.prev, ring.next = ring, ring
		r.queues = append(r.queues, ring)
	}
	n.linkAfter(r.queues[n.count].prev)
	r.lowest = min(r.lowest, n.count)
}

func (n *node) unlink() { n.prev.next, n.next.prev = n.next, n.prev }

func (n *node) linkAfter(prev *node) {
	n.prev, n.next = prev, prev.next
	prev.next.prev, prev.next = n, n
}

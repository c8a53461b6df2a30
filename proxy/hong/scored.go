package hong

import (
	"math"

	"homenet/units"
)

// scored is CC and HR. A video's chunks share its score, and their guaranteed
// hits never fall from one to the next, so only each video's weakest cached
// chunk can be the victim: the heap has one place a video, not a chunk.
type scored struct {
	*Cache
	weakest rankHeap
	taken   []chunkOf
	ratesAt int64 // the slot of HR's rates

	board *scoreboard // nil under HR
}

// standing is a video's record with scored.
type standing struct {
	merit float64 // orders videos as their scores or rates do
	at    int     // its index in weakest, or −1
	rated int64   // the slot of its merit, under HR

	score     Score // under CC
	fallingAt int   // its index in the scoreboard's heap, or −1
}

type chunkOf struct {
	video *video
	item  int
}

func newScored(c *Cache) *scored {
	r := &scored{Cache: c, ratesAt: math.MinInt64}
	if c.config.Policy == CC {
		r.board = &scoreboard{Scorer: NewScorer(c.config.Scoring, c.config.Videos), scores: map[uint64]Score{}, falling: newFalling()}
	}
	return r
}

func (r *scored) open(v *video) { v.rank = standing{at: -1, fallingAt: -1, rated: math.MinInt64} }

func (r *scored) arrive(v *video, _ int) {
	if r.board != nil {
		r.score(v)
	}
	r.place(v)
}

func (*scored) begin() {}

// passed needs no search: only this chunk's rank has fallen.
func (r *scored) passed(v *video, chunk int) {
	if v.held.has(chunk) {
		if fallen := v.rankOf(chunk); fallen.below(&r.weakest[v.rank.at]) {
			r.weakest.rise(v.rank.at, fallen)
		}
	}
}

// rate brings a video's merit up to date under HR.
func (r *scored) rate(v *video) {
	if r.board == nil && v.rank.rated != r.slot {
		// At the slot's end, so that a video released within it has a rate.
		v.rank.merit, v.rank.rated = r.config.Rate(v.Object, units.Seconds(r.slot+1)*r.config.Chunk), r.slot
	}
}

// rateAll reranks the cache once a slot, as true rates may change in any way.
func (r *scored) rateAll() {
	if r.board != nil || r.ratesAt == r.slot {
		return
	}
	r.ratesAt = r.slot
	for i := range r.weakest {
		v := r.weakest[i].video
		r.rate(v)
		r.weakest[i].merit = v.rank.merit
	}
	r.weakest.init()
}

func (v *video) rankOf(item int) rank {
	return rank{needed: v.needed[item], item: int32(item), merit: v.rank.merit, video: v}
}

// weakestItem returns the latest of the cached items with the fewest guaranteed hits.
func (v *video) weakestItem() int {
	low, high := v.held.first(), len(v.needed)-1
	for fewest := v.needed[low]; v.needed[high] > fewest; {
		if middle := (low + high) / 2; middle == low || v.needed[middle] > fewest {
			high = max(low, middle-1)
		} else {
			low = middle
		}
	}
	return v.held.upTo(high)
}

// place gives a video its place in the heap, or none if it has nothing cached.
func (r *scored) place(v *video) {
	switch {
	case v.count > 0:
		if v.rank.at < 0 && r.board != nil {
			r.board.enter(v)
		}
		r.weakest.set(v.rankOf(v.weakestItem()))
	case v.rank.at >= 0:
		r.weakest.remove(v)
		if r.board != nil {
			r.board.leave(v)
		}
	}
}

func (r *scored) use(v *video, item int) bool {
	if v.held.has(item) {
		return true
	}
	size := v.sizes[item]
	if size > r.config.Capacity {
		return false
	}
	r.rateAll()
	r.rate(v)
	if r.board != nil && v.count == 0 {
		r.board.appraise(v)
	}
	candidate := v.rankOf(item)
	r.taken = r.taken[:0]
	for size > r.free {
		victim := r.weakest[0]
		if !victim.below(&candidate) {
			for _, t := range r.taken {
				r.put(t.video, t.item)
				r.place(t.video)
			}
			return false
		}
		r.take(victim.video, int(victim.item))
		r.place(victim.video)
		r.taken = append(r.taken, chunkOf{victim.video, int(victim.item)})
	}
	r.put(v, item)
	if v.rank.at < 0 || candidate.below(&r.weakest[v.rank.at]) {
		r.place(v)
	}
	for _, t := range r.taken {
		r.evicted(t.video, t.item)
	}
	return false
}

func (r *scored) drop(v *video, item int) {
	r.take(v, item)
	r.place(v)
	r.evicted(v, item)
}

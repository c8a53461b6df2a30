package hong

import (
	"math"

	"homenet/internal/heap"
)

// scoreboard keeps CC's scores and their mean over the cached videos. All
// scores fall together, so their order changes only when a video is requested or
// its score reaches the floor, where it ties with the others there.
type scoreboard struct {
	*Scorer
	scores   map[uint64]Score
	seenSize float64 // of the videos in scores

	cached  int64
	falling *heap.Heap[*video] // the cached videos above the floor, the lowest score on top
	levels  int64              // the sum of their levels
}

// appraise sets a video's merit from its score.
func (b *scoreboard) appraise(v *video) {
	v.rank.merit = v.rank.score.Merit()
	if b.Value(v.rank.score) == -b.limit {
		v.rank.merit = math.Inf(-1)
	}
}

// enter and leave add a video to those cached, and remove it.
func (b *scoreboard) enter(v *video) {
	b.cached++
	if b.appraise(v); !math.IsInf(v.rank.merit, -1) {
		b.levels += v.rank.score.level
		b.falling.Push(v)
	}
}

func (b *scoreboard) leave(v *video) {
	b.cached--
	if v.rank.fallingAt >= 0 {
		b.levels -= v.rank.score.level
		b.falling.Remove(v.rank.fallingAt)
	}
}

func (b *scoreboard) cachedMean() float64 {
	above := int64(b.falling.Len())
	return float64(b.levels-above*b.requests-(b.cached-above)*b.limit) / float64(max(b.cached, 1))
}

// score records a request for v, and moves the videos that it sends to the floor.
func (r *scored) score(v *video) {
	b := r.board
	score := b.scores[v.Object]
	if score.New() {
		b.seenSize += float64(v.Size)
		if seen := len(b.scores) + 1; r.config.Videos == 0 && seen&(seen-1) == 0 {
			r.resize(float64(r.config.Capacity) * float64(seen) / max(b.seenSize, 1))
		}
	}
	b.Request(&score, b.cachedMean())
	b.scores[v.Object] = score
	r.rescore(v, score)
	for b.falling.Len() > 0 && b.Value(b.falling.Top().rank.score) == -b.limit {
		r.rescore(b.falling.Top(), b.falling.Top().rank.score)
	}
}

func (r *scored) rescore(v *video, score Score) {
	if v.count == 0 {
		v.rank.score = score
		return
	}
	r.board.leave(v)
	v.rank.score = score
	r.board.enter(v)
	r.place(v)
}

// resize changes L, and brings every score within the new bounds.
func (r *scored) resize(videos float64) {
	b := r.board
	before := *b.Scorer
	b.Resize(videos)
	bounded := func(score Score) Score {
		return Score{min(max(before.Value(score), -b.limit), b.limit) + b.requests, score.seen}
	}
	for object, score := range b.scores {
		b.scores[object] = bounded(score)
	}
	for _, v := range r.videos {
		if v.count == 0 {
			v.rank.score = bounded(v.rank.score)
		}
	}
	for _, cached := range append(rankHeap(nil), r.weakest...) {
		r.rescore(cached.video, bounded(cached.video.rank.score))
	}
}

func newFalling() *heap.Heap[*video] {
	return heap.NewTracked(
		func(a, b *video) bool { return a.rank.score.level < b.rank.score.level },
		func(v *video, index int) { v.rank.fallingAt = index })
}

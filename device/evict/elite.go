package evict

import (
	"homenet/device/internal/clipheap"
	"homenet/media"
	"homenet/units"
)

// eliteSpace tracks the best data, taken until its size reaches α × cache.
// Earlier blocks are better, so each clip is elite up to some block.
type eliteSpace struct {
	*Queue
	ends    []int         // by clip; nil at α = 0 and α = 1, where nothing needs tracking
	sizes   []units.Bytes // by clip
	size    units.Bytes
	inside  *clipheap.Heap // each clip's last elite block, worst on top
	outside *clipheap.Heap // each clip's first other block, best on top
}

func (e *eliteSpace) init(q *Queue) {
	e.Queue = q
	if clips := q.catalog.Len(); q.rules.Alpha > 0 && q.rules.Alpha < 1 {
		e.ends, e.sizes = make([]int, clips), make([]units.Bytes, clips)
		e.inside, e.outside = clipheap.New(clips, false), clipheap.New(clips, true)
	}
}

// end returns the block before which a clip is elite.
func (e *eliteSpace) end(clip media.ClipID) int {
	switch {
	case e.ends != nil:
		return e.ends[clip]
	case e.rules.Alpha >= 1:
		return media.MaxBlocks
	}
	return 0
}

// border returns the last elite piece of a clip and the first that is not, of
// which either may be empty, and the size of all that is elite. A piece is a
// block, or under whole-clip rules all that is held of the clip.
func (e *eliteSpace) border(clip media.ClipID) (last, first media.Span, size units.Bytes) {
	end, held := e.ends[clip], e.held(clip)
	if !e.rules.Blocks && len(held) > 0 {
		whole := media.Span{To: e.catalog.Blocks(clip)}
		if end == 0 {
			return last, whole, 0
		}
		return whole, first, e.catalog.SetSize(clip, held)
	}
	for _, span := range held {
		if span.From < end {
			last = media.Span{From: span.From, To: min(span.To, end)}
			size += e.catalog.SpanSize(clip, last)
		}
		if span.To > end {
			first = media.Span{From: max(span.From, end), To: span.To}
			break
		}
	}
	last.From, first.To = max(last.From, last.To-1), min(first.To, first.From+1)
	return last, first, size
}

func (e *eliteSpace) refresh(clip media.ClipID) {
	if e.ends == nil {
		return
	}
	last, first, size := e.border(clip)
	e.size += size - e.sizes[clip]
	e.sizes[clip] = size
	e.list(e.inside, clip, last)
	e.list(e.outside, clip, first)
}

func (e *eliteSpace) list(heap *clipheap.Heap, clip media.ClipID, piece media.Span) {
	if piece.To == 0 {
		heap.Remove(clip)
	} else {
		heap.Set(e.key(eliteTier, clip, piece.From))
	}
}

// rebalance moves pieces across the border until the best are inside and just reach the target.
func (e *eliteSpace) rebalance() {
	if e.ends == nil {
		return
	}
	target := units.Bytes(e.rules.Alpha*float64(e.device.Capacity()) + 0.5)
	for {
		if e.inside.Len() > 0 {
			clip := e.inside.Top().Clip
			last, _, size := e.border(clip)
			if e.rules.Blocks {
				size = e.catalog.SpanSize(clip, last)
			}
			if e.size-size >= target {
				e.move(clip, last.From)
				continue
			}
		}
		if e.outside.Len() == 0 {
			return
		}
		best := e.outside.Top()
		if e.size >= target && (e.inside.Len() == 0 || !e.inside.Top().Before(best)) {
			return
		}
		_, first, _ := e.border(best.Clip)
		e.move(best.Clip, first.To)
	}
}

func (e *eliteSpace) move(clip media.ClipID, end int) {
	e.ends[clip] = end
	e.refresh(clip)
	e.Queue.refresh(clip)
}

// EliteSize returns the size of what is in the elite space now.
func (q *Queue) EliteSize() units.Bytes {
	switch {
	case q.rules.Alpha <= 0:
		return 0
	case q.rules.Alpha >= 1:
		return q.device.Used()
	}
	q.update(media.NoClip)
	return q.elite.size
}

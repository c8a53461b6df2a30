package tu

import (
	"math"
	"slices"

	"homenet/internal/heap"
	"homenet/units"
)

// maxRounds bounds IncrementalDECA's rounds of splitting and merging.
const maxRounds = 32

// IncrementalDECA adapts a DECA layout of the same videos and prefix length to
// this library's popularities. It merges until the layout fits. Each round then
// halves, recursively, the segments whose halving is worth more a byte than the
// cheapest merge, and merges again. It stops when a round gains nothing.
func (l *Library) IncrementalDECA(previous *Layout, capacity units.Bytes) *Layout {
	s := l.newSegments(func(video, gop int) bool {
		_, found := slices.BinarySearch(previous.starts[video], gop)
		return found
	})
	s.mergeToFit(capacity)
	if dropped := s.dropToFit(capacity); len(dropped) > 0 {
		return s.layout()
	}
	best := s.layout()
	bestScore := best.Mean().Score
	for range maxRounds {
		s.split(capacity)
		s.mergeToFit(capacity)
		layout := s.layout()
		score := layout.Mean().Score
		if score <= bestScore+1e-9 {
			break
		}
		best, bestScore = layout, score
	}
	return best
}

// split halves segments, the best first, while there is room or the halving
// beats the cheapest merge. The result may exceed capacity.
func (s *segments) split(capacity units.Bytes) {
	queue := heap.New(cheaper)
	consider := func(b boundary) {
		prefix, after := s.library.prefix, int(s.next[b.video][b.gop])
		if prefixes := (after - b.gop + prefix - 1) / prefix; prefixes > 1 {
			middle := boundary{b.video, b.gop + prefixes/2*prefix}
			queue.Push(offer{-s.worth(b.gop, middle, after), middle, b.gop, after})
		}
	}
	cheapest := math.Inf(1)
	s.each(func(b boundary) {
		consider(b)
		if b.gop > 0 {
			cheapest = min(cheapest, s.mergeOffer(b).price)
		}
	})
	for queue.Len() > 0 {
		o := queue.Pop()
		if -o.price > cheapest || s.size+s.prefixSize(o.boundary) <= capacity {
			s.insert(o.before, o.boundary)
			consider(boundary{o.video, o.before})
			consider(o.boundary)
		}
	}
}

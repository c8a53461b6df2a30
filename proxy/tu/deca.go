package tu

import (
	"cmp"
	"math"
	"slices"

	"homenet/internal/heap"
	"homenet/units"
)

// DECA starts from segments one prefix long, and keeps merging the neighbours
// that lose the least score for each byte freed. It caches prefixes only. Below
// one prefix a video it drops whole videos, least popular first.
func (l *Library) DECA() Scheme {
	// The order of merges does not depend on where they stop.
	cuts := l.newSegments(func(_, _ int) bool { return true })
	order := append(cuts.mergeToFit(0), cuts.dropToFit(0)...)
	return func(capacity units.Bytes) *Layout {
		kept := l.newSegments(func(_, _ int) bool { return true })
		for _, b := range order {
			if kept.size <= capacity {
				break
			}
			kept.remove(b)
		}
		return kept.layout()
	}
}

// boundary is the first GOP of a segment, always a multiple of the prefix length.
type boundary struct{ video, gop int }

// segments is each video's boundaries as a linked list over its GOPs.
type segments struct {
	library    *Library
	next, prev [][]int32 // next is 0 where no segment starts
	size       units.Bytes
}

func (l *Library) newSegments(startsAt func(video, gop int) bool) *segments {
	s := &segments{library: l}
	for i := range l.videos {
		n := l.videos[i].GOPs()
		s.next, s.prev = append(s.next, make([]int32, n)), append(s.prev, make([]int32, n+1))
		s.next[i][0] = int32(n)
		s.size += s.prefixSize(boundary{i, 0})
		for last, g := 0, l.prefix; g < n; g += l.prefix {
			if startsAt(i, g) {
				s.insert(last, boundary{i, g})
				last = g
			}
		}
	}
	return s
}

func (s *segments) prefixSize(b boundary) units.Bytes {
	return s.library.videos[b.video].span(b.gop, b.gop+s.library.prefix)
}

// insert splits the segment that starts at before.
func (s *segments) insert(before int, b boundary) {
	next, prev := s.next[b.video], s.prev[b.video]
	after := next[before]
	next[before], next[b.gop] = int32(b.gop), after
	prev[b.gop], prev[after] = int32(before), int32(b.gop)
	s.size += s.prefixSize(b)
}

// remove merges a segment into the one before it, or drops a video's only segment.
func (s *segments) remove(b boundary) {
	next, prev := s.next[b.video], s.prev[b.video]
	if b.gop > 0 {
		next[prev[b.gop]], prev[next[b.gop]] = next[b.gop], prev[b.gop]
	}
	next[b.gop] = 0
	s.size -= s.prefixSize(b)
}

// worth is equation 6: the popularity-weighted score that a boundary between
// those at before and after adds, for each byte of its prefix.
func (s *segments) worth(before int, b boundary, after int) float64 {
	v, prefix := &s.library.videos[b.video], s.library.prefix
	score := func(g, start, end int) float64 {
		var missing units.Bytes // equation 3
		if from, to := max(start+prefix, g), min(end, g+prefix); from < to {
			missing = v.span(from, to)
		}
		return better(missing.At(v.link), v.gopLength*units.Seconds(g-start)).Score
	}
	// Only GOPs whose prefix overlaps the boundary's, or that score above 0 by
	// starting early from it, are affected.
	reach := max(prefix, int(min(BestScore/earlyPenalty/float64(v.gopLength), float64(after)))+1)
	loss := 0.0
	for g := max(before, b.gop-prefix+1); g < min(after, b.gop+reach); g++ {
		if v.Popularity[g] == 0 {
			continue
		}
		start, end := b.gop, after
		if g < b.gop {
			start, end = before, b.gop
		}
		loss += v.Popularity[g] * (score(g, start, end) - score(g, before, after))
	}
	if bytes := s.prefixSize(b); bytes > 0 {
		return loss / float64(bytes)
	}
	return math.Inf(1)
}

// mergeOffer prices the removal of a boundary between its present neighbours.
func (s *segments) mergeOffer(b boundary) offer {
	before, after := int(s.prev[b.video][b.gop]), int(s.next[b.video][b.gop])
	return offer{s.worth(before, b, after), b, before, after}
}

// each visits every boundary, in order.
func (s *segments) each(visit func(boundary)) {
	for i, next := range s.next {
		for g := 0; g < len(next) && next[g] != 0; g = int(next[g]) {
			visit(boundary{i, g})
		}
	}
}

// mergeToFit merges until the prefixes fit or every video is one segment, and
// returns the boundaries that it removed, in order.
func (s *segments) mergeToFit(capacity units.Bytes) (removed []boundary) {
	var offers []offer
	s.each(func(b boundary) {
		if b.gop > 0 {
			offers = append(offers, s.mergeOffer(b))
		}
	})
	queue := heap.New(cheaper)
	queue.Reset(offers)
	for s.size > capacity && queue.Len() > 0 {
		o := queue.Pop()
		if int(s.prev[o.video][o.gop]) != o.before || int(s.next[o.video][o.gop]) != o.after {
			continue // a neighbour has gone since this was priced
		}
		s.remove(o.boundary)
		removed = append(removed, o.boundary)
		for _, g := range []int{o.before, o.after} {
			if g > 0 && g < len(s.next[o.video]) {
				queue.Push(s.mergeOffer(boundary{o.video, g}))
			}
		}
	}
	return removed
}

// dropToFit follows mergeToFit, and drops whole videos while the rest do not fit.
func (s *segments) dropToFit(capacity units.Bytes) (removed []boundary) {
	videos := s.library.videos
	order := make([]boundary, len(videos))
	for i := range order {
		order[i].video = i
	}
	slices.SortFunc(order, func(a, b boundary) int {
		return cmp.Or(cmp.Compare(videos[a.video].demand, videos[b.video].demand), b.video-a.video)
	})
	for _, b := range order {
		if s.size > capacity {
			s.remove(b)
			removed = append(removed, b)
		}
	}
	return removed
}

func (s *segments) layout() *Layout {
	y := s.library.emptyLayout(betterOfBoth)
	s.each(func(b boundary) {
		y.starts[b.video] = append(y.starts[b.video], b.gop)
		y.hold(b.video, b.gop, b.gop+s.library.prefix)
	})
	return y
}

// offer is a boundary's price while it has these neighbours.
type offer struct {
	price float64
	boundary
	before, after int
}

// cheaper orders offers by price. Of equals it puts first the boundary with the
// closest neighbours, so that GOPs of no popularity are thinned evenly.
func cheaper(a, b offer) bool {
	if a.price != b.price {
		return a.price < b.price
	}
	return cmp.Or((a.after-a.before)-(b.after-b.before), b.video-a.video, b.gop-a.gop) < 0
}

package tu

import (
	"slices"

	"homenet/units"
)

// mode is how a scheme starts playback.
type mode int

const (
	alwaysWait   mode = iota // WGOP and EGOP
	betterOfBoth             // DECA
	segmentStart             // PAPA
	closestStart             // improved PAPA
)

// Layout is what a scheme keeps in the cache, and how it serves from that.
type Layout struct {
	library *Library
	mode    mode
	held    [][]units.Bytes // the bytes cached of each GOP
	starts  [][]int         // each video's segments, by their first GOP
	size    units.Bytes
}

// emptyLayout returns a layout that holds nothing.
func (l *Library) emptyLayout(m mode) *Layout {
	layout := &Layout{library: l, mode: m, held: make([][]units.Bytes, len(l.videos)), starts: make([][]int, len(l.videos))}
	for i := range l.videos {
		layout.held[i] = make([]units.Bytes, l.videos[i].GOPs())
	}
	return layout
}

// Empty returns the layout of a cache that holds nothing, whose viewers all wait.
func (l *Library) Empty() *Layout { return l.emptyLayout(alwaysWait) }

// fullLayout returns a layout that holds everything.
func (l *Library) fullLayout(m mode) *Layout {
	layout := l.emptyLayout(m)
	for i := range l.videos {
		layout.hold(i, 0, l.videos[i].GOPs())
	}
	return layout
}

// hold caches whole GOPs that were absent, stopping at the video's end.
func (y *Layout) hold(video, from, to int) {
	v := &y.library.videos[video]
	for g := from; g < min(to, v.GOPs()); g++ {
		y.held[video][g] = v.span(g, g+1)
		y.size += y.held[video][g]
	}
}

func (y *Layout) drop(video, gop int, bytes units.Bytes) {
	y.held[video][gop] -= bytes
	y.size -= bytes
}

// Size returns the bytes cached.
func (y *Layout) Size() units.Bytes { return y.size }

// HeldBefore returns the bytes cached of a video before each of its GOPs, and
// then of all of it. Videos and GOPs count from 0.
func (y *Layout) HeldBefore(video int) []units.Bytes {
	before := make([]units.Bytes, len(y.held[video])+1)
	for g, bytes := range y.held[video] {
		before[g+1] = before[g] + bytes
	}
	return before
}

// Fetched returns the bytes that y holds and an earlier layout of the same videos did not.
func (y *Layout) Fetched(earlier *Layout) units.Bytes {
	var fetched units.Bytes
	for i, held := range y.held {
		for g, bytes := range held {
			fetched += max(0, bytes-earlier.held[i][g])
		}
	}
	return fetched
}

// Under returns the same cache contents facing another library of the same
// videos and prefix length, such as one whose popularities have changed.
func (y *Layout) Under(l *Library) *Layout {
	moved := *y
	moved.library = l
	return &moved
}

// missing returns the bytes to fetch before playback can start at gop.
func (y *Layout) missing(video, gop int) units.Bytes {
	to := min(gop+y.library.prefix, len(y.held[video]))
	missing := y.library.videos[video].span(gop, to)
	for _, bytes := range y.held[video][gop:to] {
		missing -= bytes
	}
	return missing
}

// Serve returns how playback starts for a viewer who seeks to gop.
func (y *Layout) Serve(video, gop int) Service {
	if y.mode == alwaysWait || y.mode == betterOfBoth {
		return y.serveMissing(video, gop, y.missing(video, gop))
	}
	v := &y.library.videos[video]
	start, _ := y.segment(video, gop)
	if y.mode == closestStart {
		start = y.closest(video, start, gop)
	}
	return serve(y.missing(video, start).At(v.link), v.gopLength*units.Seconds(gop-start))
}

// serveMissing waits for the missing bytes, unless the segment's start scores better.
func (y *Layout) serveMissing(video, gop int, missing units.Bytes) Service {
	v := &y.library.videos[video]
	if start, found := y.segment(video, gop); found {
		return better(missing.At(v.link), v.gopLength*units.Seconds(gop-start))
	}
	return serve(missing.At(v.link), 0)
}

// segment returns the first GOP of the segment that gop lies in, if there is one.
func (y *Layout) segment(video, gop int) (start int, found bool) {
	after, _ := slices.BinarySearch(y.starts[video], gop+1)
	if after == 0 {
		return 0, false
	}
	return y.starts[video][after-1], true
}

// closest returns the latest GOP from start to gop at which a whole prefix is
// cached, or start if there is none.
func (y *Layout) closest(video, start, gop int) int {
	v := &y.library.videos[video]
	whole := func(g int) bool { return y.held[video][g] == v.span(g, g+1) }
	// PAPA trims a segment from its tail, so what it holds of one is a single run.
	low, high := start, gop
	for low < high {
		if middle := (low + high + 1) / 2; whole(middle) {
			low = middle
		} else {
			high = middle - 1
		}
	}
	for low > start && y.missing(video, low) > 0 {
		low--
	}
	return low
}

// Mean returns the service averaged over the library's popularities: the
// paper's equations 11 to 13.
func (y *Layout) Mean() Service {
	var mean Service
	for i := range y.library.videos {
		for g, p := range y.library.videos[i].Popularity {
			if p > 0 {
				s := y.Serve(i, g)
				mean.Wait += units.Seconds(p) * s.Wait
				mean.Early += units.Seconds(p) * s.Early
				mean.Score += p * s.Score
			}
		}
	}
	return mean
}

package tu

import (
	"slices"

	"homenet/units"
)

// A Scheme returns the layout for a cache of some size. Making one does the
// work that all sizes share.
type Scheme func(capacity units.Bytes) *Layout

// WGOP drops whole GOPs, least popular first. It never starts early.
func (l *Library) WGOP() Scheme {
	order := l.leastPopularFirst(1)
	return func(capacity units.Bytes) *Layout {
		y := l.fullLayout(alwaysWait)
		for _, s := range order {
			if y.size <= capacity {
				break
			}
			y.drop(s.video, s.from, y.held[s.video][s.from])
		}
		return y
	}
}

// EGOP drops every GOP's last frame, least popular first, then every GOP's last
// but one, and so on. It never starts early.
func (l *Library) EGOP() Scheme {
	order := l.leastPopularFirst(1)
	return func(capacity units.Bytes) *Layout {
		y := l.fullLayout(alwaysWait)
		for round := 1; y.size > max(capacity, 0); round++ {
			for _, s := range order {
				if frames := l.videos[s.video].frames(s.from); round <= len(frames) && y.size > capacity {
					y.drop(s.video, s.from, frames[len(frames)-round])
				}
			}
		}
		return y
	}
}

// PAPA cuts videos into segments of a prefix and suffix further GOPs, and always
// plays from a segment's start. It drops every suffix before any prefix, the
// least popular segment first and from its tail.
func (l *Library) PAPA(suffix int) Scheme { return l.papa(suffix, segmentStart) }

// ImprovedPAPA caches what PAPA does, but starts from the closest point of the
// segment at which a whole prefix is cached.
func (l *Library) ImprovedPAPA(suffix int) Scheme { return l.papa(suffix, closestStart) }

func (l *Library) papa(suffix int, m mode) Scheme {
	order := l.leastPopularFirst(l.prefix + max(suffix, 0))
	starts := make([][]int, len(l.videos))
	for _, s := range order {
		starts[s.video] = append(starts[s.video], s.from)
	}
	for _, video := range starts {
		slices.Sort(video)
	}
	return func(capacity units.Bytes) *Layout {
		y := l.fullLayout(m)
		y.starts = starts
		for _, keep := range []int{l.prefix, 0} {
			for _, s := range order {
				for g := s.to - 1; g >= s.from+keep && y.size > capacity; g-- {
					y.drop(s.video, g, y.held[s.video][g])
				}
			}
		}
		return y
	}
}

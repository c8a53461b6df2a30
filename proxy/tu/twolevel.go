package tu

import (
	"homenet/units"
)

// TwoLevel is a cache in two parts: a DECA layout, replaced now and then, and
// an LRU level through which every other GOP that is played passes.
type TwoLevel struct {
	layout         *Layout
	capacity, used units.Bytes // of the LRU level
	first          []int32     // each video's first entry
	entries        []entry     // a ring from the most recent GOP; entry 0 closes it
}

// entry is a GOP's place in the LRU level; its size is 0 while it is absent.
type entry struct {
	newer, older int32
	size         units.Bytes
}

// NewTwoLevel returns a cache that holds a DECA layout and an empty LRU level.
func NewTwoLevel(layout *Layout, lruCapacity units.Bytes) *TwoLevel {
	c := &TwoLevel{layout: layout, capacity: lruCapacity}
	count := 1
	for _, gops := range layout.held {
		c.first = append(c.first, int32(count))
		count += len(gops)
	}
	c.entries = make([]entry, count)
	return c
}

// Update replaces the layout with another of the same videos. The LRU level
// hands over the GOPs that the new layout holds, and Update returns their size.
func (c *TwoLevel) Update(layout *Layout) (handed units.Bytes) {
	c.layout = layout
	before := c.used
	for video, held := range layout.held {
		for g, bytes := range held {
			if bytes > 0 {
				c.evict(c.first[video] + int32(g))
			}
		}
	}
	return before - c.used
}

// Request serves a viewer who seeks to gop and watches that many GOPs from
// there, or to the end. It also returns how many of those bytes were not cached.
func (c *TwoLevel) Request(video, gop, watched int) (s Service, fetched units.Bytes) {
	v, first := &c.layout.library.videos[video], c.first[video]
	missing := c.layout.missing(video, gop)
	for g := gop; g < min(gop+c.layout.library.prefix, v.GOPs()); g++ {
		missing -= c.entries[first+int32(g)].size
	}
	s = c.layout.serveMissing(video, gop, missing)

	from := gop
	if s.Early > 0 {
		from, _ = c.layout.segment(video, gop)
	}
	for g := from; g < min(gop+watched, v.GOPs()); g++ {
		size := v.span(g, g+1) - c.layout.held[video][g]
		if size > 0 && !c.touch(first+int32(g), size) && g >= gop {
			fetched += size
		}
	}
	return s, fetched
}

// touch makes a GOP the most recent, and reports whether it was already held.
func (c *TwoLevel) touch(i int32, size units.Bytes) (hit bool) {
	if size > c.capacity {
		return false
	}
	hit = c.entries[i].size > 0
	c.evict(i)
	for c.used+size > c.capacity {
		c.evict(c.entries[0].newer)
	}
	newest := c.entries[0].older
	c.entries[i] = entry{older: newest, size: size}
	c.entries[newest].newer, c.entries[0].older = i, i
	c.used += size
	return hit
}

func (c *TwoLevel) evict(i int32) {
	if e := c.entries[i]; e.size > 0 {
		c.entries[e.newer].older, c.entries[e.older].newer = e.older, e.newer
		c.used -= e.size
		c.entries[i].size = 0
	}
}

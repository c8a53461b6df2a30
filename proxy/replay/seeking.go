package replay

import (
	"context"
	"fmt"
	"math"
	"slices"

	"homenet/media"
	"homenet/proxy/tu"
	"homenet/units"
)

const seekingNote = "deca, papa, wgop, egop and their variants serve the trace in equal parts. " +
	"The first finds the cache empty, and before each later one the cache is " +
	"laid out for the seeks seen so far. What that fetches is prefetched, and is not a miss. " +
	"Bit rates are constant, and equal to the link's. " +
	"No other policy reads the seek column: their viewers start at the beginning, so their miss ratios are not comparable with these."

const (
	maxGOPs  = 2_000_000 // each costs some hundred bytes
	lruShare = 0.2       // of deca-2l, from the paper's example
	// egop alone drops single frames. For the rest a GOP is one frame, which saves memory.
	egop, egopFrames = "egop", 16
)

// upkeep is what happens to a layout at an update, and between updates.
type upkeep int

const (
	rebuilt upkeep = iota
	adapted        // by incremental DECA, after the first update
	withLRU        // rebuilt, beside an LRU level
)

// seeking is a scheme of Tu, Steinbach, Muhammad and Li. PAPA's suffix is as long as its prefix.
func seeking(name string, how upkeep, newScheme func(l *tu.Library, suffix int) tu.Scheme) method {
	offline := func(ctx context.Context, s *setup, capacities []units.Bytes) ([]tally, error) {
		frames := 1
		if name == egop {
			frames = egopFrames
		}
		videos, err := s.steadyVideos(frames)
		if err != nil {
			return nil, err
		}
		caches := make([]seekingCache, len(capacities))
		parts := min(s.Updates+1, len(s.kept))
		for part := range parts {
			library, err := tu.NewLibrary(videos, s.PrefixGOPs)
			if err != nil {
				return nil, err
			}
			var scheme tu.Scheme
			if part == 1 || part > 1 && how != adapted {
				scheme = newScheme(library, s.PrefixGOPs)
			}
			visits := s.kept[len(s.kept)*part/parts : len(s.kept)*(part+1)/parts]
			for i, capacity := range capacities {
				caches[i].update(library, scheme, how, capacity)
				if err := caches[i].serve(ctx, s, visits); err != nil {
					return nil, err
				}
			}
			if part == 0 {
				clear(videos[0].Popularity)
			}
			for _, v := range visits {
				gop, _ := s.watchedGOPs(v)
				videos[v.object].Popularity[gop]++
			}
		}
		tallies := make([]tally, len(caches))
		for i := range caches {
			tallies[i] = caches[i].tally
		}
		return tallies, nil
	}
	return method{name: name, needs: lengthColumn | seekColumn, sees: seeRequests, notes: []string{seekingNote}, offline: offline}
}

// steadyVideos cuts the objects into GOPs of equal frames.
func (s *setup) steadyVideos(perGOP int) ([]tu.Video, error) {
	gops := 0.0
	for _, o := range s.objects {
		gops += math.Ceil(float64(o.length / s.GOPLength))
	}
	if gops > maxGOPs {
		return nil, fmt.Errorf("the clips have %.0f GOPs, and the limit is %d; raise --gop-length", gops, maxGOPs)
	}
	videos := make([]tu.Video, len(s.objects))
	for i := range videos {
		count := media.BlocksIn(s.objects[i].length, s.GOPLength)
		frames := make([]units.Bytes, 0, count*perGOP)
		for g := range count {
			size := s.gopOffset(int32(i), g+1) - s.gopOffset(int32(i), g)
			for frame := range perGOP {
				frames = append(frames, (size+units.Bytes(frame))/units.Bytes(perGOP)) // these sum to size
			}
		}
		videos[i] = tu.Video{Frames: frames, FrameRate: float64(perGOP) / float64(s.GOPLength), GOP: perGOP, LinkRatio: 1,
			Popularity: make([]float64, count)}
	}
	// A library needs some demand, even for the first part's empty layout.
	videos[0].Popularity[0] = 1
	return videos, nil
}

func (s *setup) gopOffset(object int32, gop int) units.Bytes {
	return s.objects[object].viewing().Offset(units.Seconds(gop) * s.GOPLength)
}

// watchedGOPs returns the first GOP that a viewer wants, and the one after the last.
func (s *setup) watchedGOPs(v visit) (from, to int) {
	length := s.objects[v.object].length
	to = media.BlocksIn(length, s.GOPLength)
	// float32 rounding must not put a seek on a GOP's edge into the GOP before.
	from = min(int(units.Seconds(v.seek)*(1+1e-6)/s.GOPLength), to-1)
	if v.watch > 0 {
		to = min(to, from+media.BlocksIn(length*units.Seconds(v.watch)*(1-1e-6), s.GOPLength))
	}
	return from, to
}

type seekingCache struct {
	tally
	layout   *tu.Layout
	twoLevel *tu.TwoLevel
}

// update lays the cache out again. With no scheme it adapts the layout, or makes the first, empty one.
func (c *seekingCache) update(library *tu.Library, scheme tu.Scheme, how upkeep, capacity units.Bytes) {
	var lru units.Bytes
	if how == withLRU {
		lru = units.Bytes(float64(capacity) * lruShare)
	}
	previous := c.layout
	switch {
	case previous == nil:
		c.countsStarts, c.scored = true, true
		c.layout = library.Empty()
		if how == withLRU {
			c.twoLevel = tu.NewTwoLevel(c.layout, lru)
		}
		return
	case scheme == nil:
		c.layout = library.IncrementalDECA(previous, capacity)
	default:
		c.layout = scheme(capacity - lru)
	}
	fetched := c.layout.Fetched(previous)
	if c.twoLevel != nil {
		fetched -= c.twoLevel.Update(c.layout)
	}
	c.prefetched += float64(fetched)
}

func (c *seekingCache) serve(ctx context.Context, s *setup, visits []visit) error {
	heldBefore := make([][]units.Bytes, len(s.objects)) // running totals by GOP, made on first use
	for batch := range slices.Chunk(visits, batchSize) {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, v := range batch {
			video := int(v.object)
			from, to := s.watchedGOPs(v)
			wanted := s.gopOffset(v.object, to) - s.gopOffset(v.object, from)
			var service tu.Service
			var missed units.Bytes
			if c.twoLevel != nil {
				service, missed = c.twoLevel.Request(video, from, to-from)
			} else {
				if heldBefore[video] == nil {
					heldBefore[video] = c.layout.HeldBefore(video)
				}
				service, missed = c.layout.Serve(video, from), wanted-(heldBefore[video][to]-heldBefore[video][from])
			}
			c.add(wanted, missed)
			c.score += service.Score
			if service.Wait > 0 {
				c.delayed++
			}
		}
	}
	return nil
}

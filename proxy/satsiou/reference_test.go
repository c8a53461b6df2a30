package satsiou

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/media"
	"homenet/units"
)

// reference is the paper's procedure with no shortcuts: it examines every video
// for every victim. Blocks last one second.
type reference struct {
	Config
	scan   Scan
	stats  Stats
	videos []*plainVideo // least recently requested first
}

type plainVideo struct {
	id          uint64
	parts       []units.Bytes // the prefix, then each segment
	held, rf    int
	last, until units.Seconds
}

func (r *reference) cut(q media.Viewing) (parts []units.Bytes, starts []int) {
	blocks := int(q.Length)
	for start, size := 0, r.PrefixBlocks; start < blocks; {
		parts = append(parts, units.Bytes(min(size, blocks-start))*q.Size/units.Bytes(blocks))
		starts = append(starts, start)
		start += size
		size = map[Segmentation]int{Pyramid: start, Fixed: r.SegmentBlocks}[r.Segmentation]
	}
	return parts, starts
}

func (r *reference) value(v *plainVideo, part int, now units.Seconds) float64 {
	weight := 1.0
	if r.Policy == LRLFU || r.Policy == LRLFUi {
		weight = float64(v.rf)
	}
	if part > 0 && r.Policy != LRLFU {
		// A prefix of 4 blocks is a pyramid's segments 0, 1 and 2.
		weight /= float64(part + map[Segmentation]int{Pyramid: 2}[r.Segmentation])
	}
	return weight / float64(now-v.last)
}

func (r *reference) idle(now units.Seconds, parts int) []*plainVideo {
	return slices.DeleteFunc(slices.Clone(r.videos), func(v *plainVideo) bool { return v.until > now || v.held < parts })
}

func sum(sizes []units.Bytes) (total units.Bytes) {
	for _, size := range sizes {
		total += size
	}
	return total
}

func (r *reference) free() (a, b units.Bytes) {
	a, b = r.Capacity/4, r.Capacity-r.Capacity/4
	for _, v := range r.videos {
		a, b = a-v.parts[0], b-sum(v.parts[1:v.held])
	}
	return a, b
}

func (r *reference) request(q media.Viewing) {
	now, watched := q.Time, media.BlocksIn(q.Watched(), 1)
	wanted := q.Size / units.Bytes(q.Length) * units.Bytes(watched)
	r.stats.Requests++
	r.stats.Bytes += wanted
	parts, starts := r.cut(q)
	at := slices.IndexFunc(r.videos, func(v *plainVideo) bool { return v.id == q.Object })
	if at < 0 {
		r.stats.DelayedStarts++
		r.admitPrefix(&plainVideo{q.Object, parts, 1, 1, now, now + q.Watched()}, now)
		return
	}
	v := r.videos[at]
	r.stats.HitBytes += min(wanted, sum(parts[:v.held]))
	v.rf++
	worth := r.value(v, v.held, now)
	v.last, v.until = now, max(v.until, now+q.Watched())
	r.videos = append(slices.Delete(r.videos, at, at+1), v)
	if v.held == len(parts) || starts[v.held] >= watched {
		r.stats.Hits++
		return
	}
	var taken []*plainVideo
	firstScan := r.idle(now, 2)
	firstScan = firstScan[:min(len(firstScan), r.ScanDepth)]
	for _, free := r.free(); free < parts[v.held]; _, free = r.free() {
		idle := r.idle(now, 2)
		if r.Policy == LRUiScan {
			idle = idle[:min(len(idle), r.ScanDepth)]
			if r.scan != ScanAgain {
				idle = slices.DeleteFunc(idle, func(v *plainVideo) bool { return !slices.Contains(firstScan, v) })
			}
			if r.scan == ScanSegmentsOnce {
				idle = slices.DeleteFunc(idle, func(v *plainVideo) bool { return slices.Contains(taken, v) })
			}
		}
		value := func(v *plainVideo) float64 { return r.value(v, v.held-1, now) }
		slices.SortStableFunc(idle, func(a, b *plainVideo) int { return cmp.Compare(value(a), value(b)) })
		if len(idle) == 0 || value(idle[0]) >= worth {
			for _, owner := range taken {
				owner.held++
			}
			return
		}
		idle[0].held--
		taken = append(taken, idle[0])
	}
	v.held++
	r.stats.Replacements += int64(len(taken))
}

func (r *reference) admitPrefix(v *plainVideo, now units.Seconds) {
	idle := r.idle(now, 1)
	slices.SortStableFunc(idle, func(a, b *plainVideo) int { return cmp.Compare(r.value(a, 0, now), r.value(b, 0, now)) })
	n := 0
	for free, _ := r.free(); free < v.parts[0]; n++ {
		if n == len(idle) {
			return
		}
		free += idle[n].parts[0]
	}
	for _, victim := range idle[:n] {
		r.stats.Replacements += int64(victim.held - 1)
		r.videos = slices.DeleteFunc(r.videos, func(v *plainVideo) bool { return v == victim })
	}
	r.videos = append(r.videos, v)
}

func TestCacheEqualsTheExhaustiveProcedure(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := Config{
			Policy:       rapid.SampledFrom([]Policy{LRLFU, LRLFUi, LRUi, LRUiScan}).Draw(t, "policy"),
			Segmentation: rapid.SampledFrom([]Segmentation{Pyramid, Fixed}).Draw(t, "segmentation"),
			Capacity:     units.Bytes(20 * rapid.IntRange(0, 40).Draw(t, "capacity")),
			PrefixShare:  0.25, Block: 1, PrefixBlocks: 4, SegmentBlocks: 9, ScanDepth: rapid.IntRange(1, 8).Draw(t, "depth"),
		}
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		scan := rapid.SampledFrom([]Scan{ScanAgain, ScanVideosOnce, ScanSegmentsOnce}).Draw(t, "scan")
		cache, err := NewWithScan(config, scan)
		require.NoError(t, err)
		plain, picker := reference{Config: config, scan: scan}, media.NewZipf(40, 0.8, rng)
		now, gap := units.Seconds(0), 2+rng.IntN(20)
		for i := range 600 {
			id := uint64(picker.Pick())
			blocks := 1 + (id*17+30)%50
			now += units.Seconds(rng.IntN(gap)) // whole seconds, so that values often tie
			q := media.Viewing{Object: id, Time: now, Length: units.Seconds(blocks), Size: units.Bytes(blocks * (1 + id%3))}
			if rng.IntN(5) == 0 {
				q.Watch = rng.Float64()
			}
			require.NoError(t, cache.Request(q))
			plain.request(q)
			require.Equal(t, plain.stats, cache.Stats(), "request %d", i)
		}
		require.Len(t, cache.videos, len(plain.videos))
	})
}

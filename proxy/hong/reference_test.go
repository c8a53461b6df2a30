package hong

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/media"
	"homenet/units"
)

// reference is the paper's procedure with no shortcuts: it updates every score,
// recounts guaranteed hits from the viewers' positions and sorts the whole
// cache on each miss. Slots last one second.
type reference struct {
	Config
	slot            int
	viewers         []plainViewer
	cached          map[piece]units.Bytes
	scores          map[uint64]float64
	seenSize, l     float64
	filled          map[uint64]int
	uses            map[int][]piece // by slot
	count, changed  map[piece]int
	clock           int
	hits, found     int64
	hitBytes, bytes units.Bytes
	evictions       map[int]int64
}

type piece struct {
	object uint64
	item   int
}

type plainViewer struct {
	media.Viewing
	start int
}

func (r *reference) needed(p piece) (n int) {
	for _, w := range r.viewers {
		if r.Chunked && w.Object == p.object && r.slot-w.start <= p.item {
			n++
		}
	}
	return n
}

func (r *reference) compare(a, b piece) int {
	if r.Policy == LRU || r.Policy == LFU {
		return cmp.Or(cmp.Compare(r.count[a], r.count[b]), cmp.Compare(r.changed[a], r.changed[b]))
	}
	merit := func(p piece) float64 {
		if r.Policy == HR {
			return r.Rate(p.object, units.Seconds(r.slot+1))
		}
		return r.scores[p.object]
	}
	return cmp.Or(cmp.Compare(r.needed(a), r.needed(b)), cmp.Compare(merit(a), merit(b)),
		cmp.Compare(b.item, a.item), cmp.Compare(b.object, a.object))
}

func (r *reference) recount(p piece, by int) {
	r.clock++
	r.changed[p] = r.clock
	if r.Policy == LFU {
		r.count[p] += by
	}
}

func (r *reference) use(p piece, size units.Bytes) bool {
	r.recount(p, 1)
	r.uses[r.slot] = append(r.uses[r.slot], p)
	if _, ok := r.cached[p]; ok {
		return true
	}
	free, order := r.Capacity, []piece{}
	for q, size := range r.cached {
		free, order = free-size, append(order, q)
	}
	slices.SortFunc(order, r.compare)
	n := 0
	for ; free < size; n++ {
		if n == len(order) || r.compare(order[n], p) >= 0 || r.Policy == LFU && r.count[order[n]] == r.count[p] {
			return false
		}
		free += r.cached[order[n]]
	}
	for _, victim := range order[:n] {
		delete(r.cached, victim)
		r.filled[victim.object] = 0
		r.evictions[r.needed(victim)]++
	}
	r.cached[p] = size
	return false
}

func (r *reference) score(q media.Viewing) {
	_, seen := r.scores[q.Object]
	if !seen {
		r.seenSize += float64(q.Size)
		if n := len(r.scores) + 1; r.Videos == 0 && slices.Contains([]int{1, 2, 4, 8, 16}, n) {
			r.l = float64(r.Capacity) * float64(n) / r.seenSize
		}
	}
	a, c := max(1, math.Round(r.Scoring.A*r.l)), max(1, math.Round(r.Scoring.C*r.l))
	for object, score := range r.scores {
		r.scores[object] = min(max(score, -c), c)
	}
	own := r.scores[q.Object] + a
	if !seen {
		resident, total := map[uint64]bool{}, 0.0
		for p := range r.cached {
			if !resident[p.object] {
				resident[p.object], total = true, total+r.scores[p.object]
			}
		}
		own = math.Floor(max(a, total/float64(max(1, len(resident)))))
	}
	for object, score := range r.scores {
		r.scores[object] = max(score-1, -c)
	}
	r.scores[q.Object] = min(own, c)
}

func (r *reference) request(q media.Viewing) {
	for r.slot < int(q.Time) {
		r.play()
	}
	r.viewers = append(r.viewers, plainViewer{q, r.slot})
	r.score(q)
	if !r.Chunked && r.use(piece{q.Object, 0}, q.Size) {
		r.found++
	}
}

func (r *reference) play() {
	for _, w := range r.viewers {
		chunk, size := r.slot-w.start, w.Size/units.Bytes(w.Length)
		hit := chunk < r.filled[w.Object]
		if r.Chunked {
			if hit = r.use(piece{w.Object, chunk}, size); hit && chunk == 0 {
				r.found++
			}
		} else if _, ok := r.cached[piece{w.Object, 0}]; ok && chunk == r.filled[w.Object] {
			r.filled[w.Object]++
		}
		r.bytes += size
		if hit {
			r.hits, r.hitBytes = r.hits+1, r.hitBytes+size
		}
	}
	r.slot++
	r.viewers = slices.DeleteFunc(r.viewers, func(w plainViewer) bool { return units.Seconds(r.slot-w.start) >= w.Watched() })
	if r.Policy == LFU {
		for _, p := range r.uses[r.slot-int(r.Window)] {
			r.recount(p, -1)
		}
	}
}

func wavyRate(object uint64, at units.Seconds) float64 {
	return math.Round(3 * math.Sin(float64(object)+float64(at)/20))
}

func TestCacheEqualsTheExhaustiveProcedure(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := Config{
			Policy:   rapid.SampledFrom([]Policy{CC, HR, LRU, LFU}).Draw(t, "policy"),
			Chunked:  rapid.Bool().Draw(t, "chunked"),
			Capacity: units.Bytes(rapid.IntRange(0, 40).Draw(t, "capacity")),
			Videos:   float64(rapid.IntRange(0, 2).Draw(t, "videos")),
			Window:   units.Seconds(rapid.IntRange(1, 30).Draw(t, "window")),
			Chunk:    1, Scoring: Scoring{A: 2, B: 1, C: 4}, Rate: wavyRate,
		}
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		cache, err := New(config)
		require.NoError(t, err)
		plain := reference{
			Config: config, l: config.Videos, cached: map[piece]units.Bytes{}, scores: map[uint64]float64{},
			filled: map[uint64]int{}, uses: map[int][]piece{}, count: map[piece]int{}, changed: map[piece]int{}, evictions: map[int]int64{},
		}
		picker, now, gap := media.NewDrift(16, 1, 6, 20, rng), units.Seconds(0), 0.3+4*rng.Float64()
		for range 200 {
			id := uint64(picker.Pick())
			chunks := 1 + (id*5+6)%9
			now += units.Seconds(gap * rng.ExpFloat64())
			q := media.Viewing{Object: id, Time: now, Length: units.Seconds(chunks), Size: units.Bytes(chunks * (1 + id%3))}
			if rng.IntN(5) == 0 {
				q.Watch = rng.Float64()
			}
			require.NoError(t, cache.Request(q))
			plain.request(q)
		}
		cache.Finish()
		for len(plain.viewers) > 0 {
			plain.play()
		}
		s := cache.Stats()
		require.Equal(t, []int64{plain.hits, plain.found, int64(plain.hitBytes), int64(plain.bytes)},
			[]int64{s.Slots().Hits, s.Found, int64(s.HitBytes), int64(s.Bytes)})
		for needed, n := range s.Evictions {
			require.Equal(t, plain.evictions[needed], n, "evictions with %d guaranteed hits", needed)
		}
	})
}

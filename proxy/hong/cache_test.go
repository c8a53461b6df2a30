package hong

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/media"
	"homenet/units"
)

// watch asks for a video of one byte a minute.
func watch(t require.TestingT, c *Cache, object uint64, minute, minutes int) {
	require.NoError(t, c.Request(media.Viewing{
		Object: object, Time: units.Seconds(minute) * units.Minute,
		Size: units.Bytes(minutes), Length: units.Seconds(minutes) * units.Minute,
	}))
}

func newCache(t require.TestingT, config Config) *Cache {
	cache, err := New(config)
	require.NoError(t, err)
	return cache
}

func TestScoresWorkedExample(t *testing.T) {
	const a, b, none = 0, 1, -60
	cache := newCache(t, Defaults(CC, false, 120))
	board := cache.ranking.(*scored).board
	for i, step := range []struct {
		object, cached uint64
		scores         [2]int64
	}{{a, a, [2]int64{2, none}}, {a, a, [2]int64{4, none}}, {b, b, [2]int64{3, 4}}, {b, b, [2]int64{2, 6}}} {
		watch(t, cache, step.object, 200*i, 120)
		assert.Equal(t, step.scores, [2]int64{board.Value(board.scores[a]), board.Value(board.scores[b])})
		assert.Equal(t, 1, cache.videos[step.cached].count)
	}
	cache.Finish()
	assert.EqualValues(t, 2, cache.Stats().Hits)
}

func TestScoresStayWithinTheirBounds(t *testing.T) {
	scorer := NewScorer(PaperScoring(), 1)
	var old, hot Score
	scorer.Request(&old, 0)
	for range 100 {
		scorer.Request(&hot, 0)
	}
	assert.Equal(t, []int64{-60, 60}, []int64{scorer.Value(old), scorer.Value(hot)})
	scorer.Request(&old, 0)
	assert.Equal(t, []int64{-58, 59}, []int64{scorer.Value(old), scorer.Value(hot)})
}

func TestGuaranteedHitsWorkedExample(t *testing.T) {
	cache := newCache(t, Defaults(CC, true, 4))
	watch(t, cache, 7, 0, 4)
	watch(t, cache, 7, 2, 4)
	assert.Equal(t, []int32{1, 1, 2, 2}, cache.videos[7].needed)
}

func TestTheWeakestChunkOfALongVideo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := &video{held: newBitset(200), needed: rapid.SliceOfN(rapid.Int32Range(0, 3), 200, 200).Draw(t, "needed")}
		slices.Sort(v.needed)
		held := rapid.SliceOfN(rapid.IntRange(0, 199), 1, 8).Draw(t, "held")
		want := v.rankOf(held[0])
		for _, item := range held {
			v.held.add(item)
			if r := v.rankOf(item); r.below(&want) {
				want = r
			}
		}
		require.EqualValues(t, want.item, v.weakestItem())
	})
}

func TestAWholeVideoIsLostAtOnceOrOverwrittenBehindItsViewers(t *testing.T) {
	for gradual, want := range map[bool]struct{ slots, viewings int64 }{false: {3, 0}, true: {10, 1}} {
		cache := newCache(t, Config{Policy: LRU, Capacity: 10, Chunk: units.Minute, GradualOverwrite: gradual})
		watch(t, cache, 1, 0, 10) // fills the cache, so misses
		watch(t, cache, 1, 2, 10) // hits for three minutes before the eviction
		watch(t, cache, 2, 5, 10)
		watch(t, cache, 1, 6, 10) // comes too late for the old copy
		cache.Finish()
		stats := cache.Stats()
		assert.Equal(t, Tally{Played: 40, Hits: want.slots}, stats.Slots())
		assert.Equal(t, []int64{4, 1, want.viewings}, []int64{stats.Requests, stats.Found, stats.Hits})
	}
}

func TestGradualOverwritingKeepsNoMoreThanWasFetched(t *testing.T) {
	cache := newCache(t, Defaults(LRU, false, 10))
	require.NoError(t, cache.Request(media.Viewing{Object: 1, Size: 10, Length: 10 * units.Minute, Watch: 0.4}))
	watch(t, cache, 1, 20, 10)
	watch(t, cache, 2, 21, 10)
	cache.Finish()
	assert.Equal(t, Tally{Played: 24, Hits: 4}, cache.Stats().Slots())
}

func TestUnderGradualOverwritingWhoeverFindsAVideoHitsToItsEnd(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		policy := rapid.SampledFrom([]Policy{CC, HR, LRU, LFU}).Draw(t, "policy")
		config := Defaults(policy, false, units.Bytes(rapid.IntRange(0, 40).Draw(t, "capacity")))
		config.Rate = wavyRate
		cache, minute := newCache(t, config), 0
		for range 60 {
			minute += rapid.IntRange(0, 4).Draw(t, "gap")
			watch(t, cache, rapid.Uint64Range(0, 5).Draw(t, "video"), minute, 10)
		}
		cache.Finish()
		stats := cache.Stats()
		require.Equal(t, stats.Found, stats.Hits)
		require.Equal(t, 10*stats.Found, stats.Slots().Hits)
	})
}

func TestStatsIncludeThePartOfAViewingPlayedSoFar(t *testing.T) {
	for _, chunked := range []bool{false, true} {
		cache := newCache(t, Defaults(LRU, chunked, 20))
		watch(t, cache, 1, 0, 10)
		watch(t, cache, 1, 2, 10)
		watch(t, cache, 2, 3, 10)
		stats := cache.Stats()
		assert.Equal(t, []Tally{{2, 1}, {1, 0}, {1, 0}, {0, 0}}, stats.ByChunk[:4])
		assert.Equal(t, []units.Bytes{4, 1}, []units.Bytes{stats.Bytes, stats.HitBytes})
	}
}

func TestWarmupViewersAreNotCounted(t *testing.T) {
	config := Defaults(LRU, true, 10)
	config.Warmup = 5 * units.Minute
	cache := newCache(t, config)
	watch(t, cache, 1, 100, 10)
	watch(t, cache, 1, 105, 10)
	cache.Finish()
	assert.Equal(t, Tally{Played: 10, Hits: 10}, cache.Stats().Slots())
}

// beladyHits counts the hits of the best demand-filled cache, which may decline what it misses.
func beladyHits(uses []piece, capacity int) (hits int64) {
	var cached []piece
	for i, p := range uses {
		if slices.Contains(cached, p) {
			hits++
			continue
		}
		if cached = append(cached, p); len(cached) > capacity {
			next := func(p piece) uint { return uint(slices.Index(uses[i+1:], p)) } // never is the furthest
			furthest := 0
			for j := range cached {
				if next(cached[j]) > next(cached[furthest]) {
					furthest = j
				}
			}
			cached = slices.Delete(cached, furthest, furthest+1)
		}
	}
	return hits
}

func TestNoPolicyBeatsBelady(t *testing.T) {
	const chunks = 6
	rapid.Check(t, func(t *rapid.T) {
		objects := rapid.SliceOfN(rapid.Uint64Range(0, 4), 1, 40).Draw(t, "one request a minute")
		capacity := rapid.IntRange(1, 20).Draw(t, "capacity")
		var uses []piece
		for slot := range len(objects) + chunks {
			for start, object := range objects {
				if start <= slot && slot < start+chunks {
					uses = append(uses, piece{object, slot - start})
				}
			}
		}
		bound := beladyHits(uses, capacity)
		for i, policy := range []Policy{CC, HR, LRU, LFU, CC, HR, LRU, LFU} {
			config := Defaults(policy, i < 4, units.Bytes(capacity))
			config.Rate = wavyRate
			cache := newCache(t, config)
			for minute, object := range objects {
				watch(t, cache, object, minute, chunks)
			}
			cache.Finish()
			stats, mean := cache.Stats(), 0.0
			require.LessOrEqual(t, stats.Slots().Hits, bound, policy)
			for _, tally := range stats.ByChunk {
				mean += tally.HitRatio() / chunks
			}
			require.InDelta(t, stats.Slots().HitRatio(), mean, 1e-12)
		}
	})
}

func TestMemoryFollowsTheContents(t *testing.T) {
	for i, policy := range []Policy{CC, LRU, LFU, CC, LRU, LFU} {
		cache := newCache(t, Defaults(policy, i < 3, 30))
		for object := range 2000 {
			watch(t, cache, uint64(object), 600*object, 10)
		}
		assert.LessOrEqual(t, len(cache.videos), 31, policy)
	}
}

func TestAChangedVideoReplacesItsCopy(t *testing.T) {
	for i, policy := range []Policy{CC, LRU, LFU, CC, LRU, LFU} {
		cache := newCache(t, Defaults(policy, i < 3, 100))
		for turn, minutes := range []int{10, 12, 12} {
			watch(t, cache, 1, 50*turn, minutes)
		}
		cache.Finish()
		assert.EqualValues(t, 12, cache.Stats().HitBytes, policy)
		assert.EqualValues(t, 88, cache.free, policy)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for _, spoil := range []func(*Config){
		func(c *Config) { c.Policy = "gds" }, func(c *Config) { c.Policy = HR }, func(c *Config) { c.Capacity = -1 },
		func(c *Config) { c.Chunk = 0 }, func(c *Config) { c.Policy, c.Window = LFU, 0 },
		func(c *Config) { c.Scoring.A = math.NaN() }, func(c *Config) { c.Videos = -1 },
	} {
		config := Defaults(CC, true, 1)
		spoil(&config)
		_, err := New(config)
		assert.Error(t, err, "%+v", config)
	}
	cache := newCache(t, Defaults(CC, true, 1))
	watch(t, cache, 1, 5, 10)
	assert.ErrorContains(t, cache.Request(media.Viewing{Length: 1}), "time goes back")
}

// BenchmarkSixtyDays plays the paper's workload, about 19 million chunks.
func BenchmarkSixtyDays(b *testing.B) {
	tv, err := media.CatchUp(b.Context(), media.PaperCatchUp(), rand.New(rand.NewPCG(1, 2)))
	require.NoError(b, err)
	for i, policy := range []Policy{CC, HR, LRU, LFU, CC, HR, LRU, LFU} {
		for _, videos := range []int{2, 10, 50} {
			config := Defaults(policy, i < 4, units.Bytes(120*videos))
			config.Rate = func(object uint64, at units.Seconds) float64 { return tv.Demand[object].PerDay(at) }
			b.Run(fmt.Sprintf("%s/chunked=%v/L=%d", policy, config.Chunked, videos), func(b *testing.B) {
				for b.Loop() {
					cache := newCache(b, config)
					for _, r := range tv.Workload.Requests {
						if err := cache.Request(media.Viewing{Object: uint64(r.Clip), Time: r.Time, Size: 120, Length: 2 * units.Hour}); err != nil {
							b.Fatal(err)
						}
					}
					b.ReportMetric(cache.Stats().Slots().HitRatio(), "hit-ratio")
				}
			})
		}
	}
}

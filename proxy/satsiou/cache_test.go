package satsiou

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/media"
	"homenet/units"
)

// viewing asks for a video of one byte a block.
func viewing(id uint64, at units.Seconds, blocks int) media.Viewing {
	return media.Viewing{Object: id, Time: at, Size: units.Bytes(blocks), Length: 1.8 * units.Seconds(blocks)}
}

func newCache(t testing.TB, config Config) *Cache {
	cache, err := New(config)
	require.NoError(t, err)
	return cache
}

// served makes a request and returns the bytes that the cache supplied.
func served(t *testing.T, c *Cache, r media.Viewing) int {
	before := c.Stats().HitBytes
	require.NoError(t, c.Request(r))
	return int(c.Stats().HitBytes - before)
}

func TestAVideoGainsOneSegmentARequest(t *testing.T) {
	for segmentation, parts := range map[Segmentation][]int{
		Pyramid: {32, 32, 64, 128, 256, 512, 976},
		Fixed:   {32, 960, 960, 48},
	} {
		config := Defaults(LRLFU, 400_000)
		config.Segmentation = segmentation
		cache, held := newCache(t, config), 0
		for i, part := range parts {
			assert.Equal(t, held, served(t, cache, viewing(1, units.Seconds(i), 2000)))
			held += part
		}
		assert.Zero(t, cache.Stats().Hits)
		assert.Equal(t, 2000, served(t, cache, viewing(1, 10, 2000)))
		assert.EqualValues(t, 1, cache.Stats().Hits)
	}
}

func TestPaperArithmetic(t *testing.T) {
	config := Defaults(LRLFU, 400_000)
	assert.InDelta(t, 57.6, float64(config.Block)*float64(config.end(0)), 1e-9)
	assert.Equal(t, 6, config.number(1), "segments 0 to 5 are the prefix")
	cache := newCache(t, config)
	for id := range uint64(2000) {
		served(t, cache, viewing(id, units.Seconds(id)*units.Hour, 2000))
	}
	assert.Len(t, cache.videos, 1250)
}

func TestFrequencySavesAPrefixThatLRULoses(t *testing.T) {
	for policy, want := range map[Policy]int{LRLFU: 128, LRUi: 0} {
		cache := newCache(t, Defaults(policy, 640)) // two prefixes
		// At hour 10 video 1 is worth 3/8 an hour and video 2 is worth 1/5.
		for _, r := range [][2]int{{1, 0}, {1, 1}, {1, 2}, {2, 5}, {3, 10}} {
			served(t, cache, viewing(uint64(r[0]), units.Seconds(r[1])*units.Hour, 500))
		}
		assert.Equal(t, want, served(t, cache, viewing(1, 11*units.Hour, 500)), policy)
	}
}

func TestAPlayingVideoIsNoVictim(t *testing.T) {
	cache := newCache(t, Defaults(LRLFU, 320))
	served(t, cache, viewing(1, 0, 1000))
	served(t, cache, viewing(2, 1799, 1000))
	assert.Contains(t, cache.videos, uint64(1))
	served(t, cache, viewing(2, 1800, 1000))
	assert.NotContains(t, cache.videos, uint64(1))
}

func TestAChangedVideoReplacesItsCopy(t *testing.T) {
	cache := newCache(t, Defaults(LRLFU, 320))
	for i, want := range []int{0, 32, 64, 0, 32} {
		assert.Equal(t, want, served(t, cache, viewing(1, units.Seconds(i), 1000+i/3)))
	}
	assert.EqualValues(t, 288-32, cache.b.free)
}

func TestBadInputIsRefused(t *testing.T) {
	for _, spoil := range []func(*Config){
		func(c *Config) { c.Policy = "lru" }, func(c *Config) { c.Segmentation = "" },
		func(c *Config) { c.Capacity = -1 }, func(c *Config) { c.PrefixShare = math.NaN() },
		func(c *Config) { c.Block = 0 }, func(c *Config) { c.PrefixBlocks = 0 }, func(c *Config) { c.ScanDepth = 0 },
	} {
		config := Defaults(LRUiScan, 1)
		spoil(&config)
		_, err := New(config)
		assert.Error(t, err, "%+v", config)
	}
	cache := newCache(t, Defaults(LRLFU, 320))
	served(t, cache, viewing(1, 5, 10))
	assert.ErrorContains(t, cache.Request(viewing(1, 4, 10)), "time goes back")
	assert.EqualValues(t, 1, cache.Stats().Requests)
}

// steady plays n requests for equally long videos whose popularity never changes.
func steady(t testing.TB, cache *Cache, videos, n int) {
	rng := rand.New(rand.NewPCG(1, 2))
	picker, now := media.NewZipf(videos, 0.8, rng), units.Seconds(0)
	for range n {
		now += units.Seconds(60 * rng.ExpFloat64())
		if err := cache.Request(viewing(uint64(picker.Pick()), now, 2000)); err != nil {
			t.Fatal(err)
		}
	}
}

// cheMissRatio is Che's approximation for an LRU cache of the given number of objects.
func cheMissRatio(shares []float64, objects float64) (missed float64) {
	for low, high := 0.0, 1e7; high-low > 1e-3; {
		window, held := (low+high)/2, 0.0
		missed = 0
		for _, p := range shares {
			held += 1 - math.Exp(-p*window)
			missed += p * math.Exp(-p*window)
		}
		if held < objects {
			low = window
		} else {
			high = window
		}
	}
	return missed
}

func TestAnalyticOracles(t *testing.T) {
	shares := media.ZipfShares(2000, 0.8)
	top := func(n int) (total float64) {
		for _, p := range shares[:n] {
			total += p
		}
		return total
	}
	floor, che := 1-top(1250), cheMissRatio(shares, 1250)
	// Cache B holds the rest of 182 videos and 1,824 blocks of the next.
	ceiling := (32*top(1250) + 1968*top(182) + 1824*shares[182]) / 2000
	assert.InDelta(t, 0.1113, floor, 0.00005)
	assert.InDelta(t, 0.153, che, 0.0005)
	assert.InDelta(t, 0.542, top(200), 0.0005, "the bound for an undivided cache")
	assert.Less(t, ceiling, top(200))

	for _, policy := range []Policy{LRLFU, LRLFUi, LRUi, LRUiScan} {
		cache := newCache(t, Defaults(policy, 400_000))
		steady(t, cache, 2000, 200_000)
		stats := cache.Stats()
		assert.Greater(t, stats.DelayedShare(), floor, policy)
		assert.Less(t, stats.ByteHitRatio(), ceiling, policy)
		if policy == LRUi {
			assert.InDelta(t, che, stats.DelayedShare(), 0.005)
		}
	}
}

func BenchmarkRequest(b *testing.B) {
	for _, videos := range []int{2000, 200_000} {
		for _, policy := range []Policy{LRLFU, LRUi, LRUiScan} {
			b.Run(fmt.Sprint(policy, "/", videos), func(b *testing.B) {
				steady(b, newCache(b, Defaults(policy, units.Bytes(200*videos))), videos, b.N)
			})
		}
	}
}

package tu

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/units"
)

// steady returns a video of one-second GOPs, each of two 50-byte frames.
func steady(popularity ...float64) Video {
	return Video{Frames: slices.Repeat([]units.Bytes{50}, 2*len(popularity)), FrameRate: 2, GOP: 2, LinkRatio: 1, Popularity: popularity}
}

func library(t require.TestingT, prefix int, videos ...Video) *Library {
	l, err := NewLibrary(videos, prefix)
	require.NoError(t, err)
	return l
}

func cutAt(l *Library, gops ...int) *Layout {
	return l.newSegments(func(_, gop int) bool { return slices.Contains(gops, gop) }).layout()
}

func drawVideo(t *rapid.T, gops int) Video {
	v := Video{GOP: 2, FrameRate: rapid.SampledFrom([]float64{0.1, 2, 4}).Draw(t, "frame rate"), LinkRatio: rapid.Float64Range(0.2, 3).Draw(t, "link")}
	for range 2*gops - rapid.IntRange(0, 1).Draw(t, "short") {
		v.Frames = append(v.Frames, units.Bytes(rapid.IntRange(1, 200).Draw(t, "size")))
	}
	for range gops {
		v.Popularity = append(v.Popularity, float64(rapid.IntRange(1, 1000).Draw(t, "popularity")))
	}
	return v
}

func drawLibrary(t *rapid.T, mostGOPs int) (*Library, units.Bytes) {
	l := library(t, rapid.IntRange(1, 3).Draw(t, "prefix"),
		drawVideo(t, rapid.IntRange(1, mostGOPs).Draw(t, "a")), drawVideo(t, rapid.IntRange(1, mostGOPs).Draw(t, "b")))
	return l, units.Bytes(rapid.IntRange(0, int(l.Size())).Draw(t, "capacity"))
}

func TestPapersWorkedScores(t *testing.T) {
	assert.InDelta(t, 7.347, Score(1, 0), 1e-9)
	assert.InDelta(t, 7.726, Score(0, 2), 1e-9)
	assert.InDelta(t, 6.356, Score(0, 12), 1e-9)
	assert.Equal(t, serve(1, 0), better(1, 12))
	assert.Zero(t, Score(13, 0))
	// Equation 8's switching point.
	assert.Zero(t, better(1, 4.766).Wait)
	assert.Zero(t, better(1, 4.767).Early)
}

func TestMergingMakesTheFirstGOPThird(t *testing.T) {
	l := library(t, 1, steady(0, 0, 1, 0))
	assert.Equal(t, Service{Score: 8}, cutAt(l, 2).Serve(0, 2))
	assert.Equal(t, serve(0, 2), cutAt(l).Serve(0, 2))
	s := l.newSegments(func(_, gop int) bool { return gop == 2 })
	assert.InDelta(t, 0.274/100, s.mergeOffer(boundary{0, 2}).price, 1e-12)
}

func TestFifthGOPStartsEarlyByEquation5(t *testing.T) {
	y := cutAt(library(t, 1, steady(1, 1, 1, 1, 1, 1)))
	assert.InDelta(t, 7.452, y.Serve(0, 4).Score, 1e-9)
	assert.InDelta(t, 7.347, y.Serve(0, 5).Score, 1e-9)
}

func TestFigure13StartsAtTheSecondGOP(t *testing.T) {
	l := library(t, 2, steady(1, 1, 1, 1))
	assert.Equal(t, serve(0, 2), l.ImprovedPAPA(2)(300).Serve(0, 3))
	assert.Equal(t, serve(0, 3), l.PAPA(2)(300).Serve(0, 3))
	assert.InDelta(t, 8-2*0.653-3*0.137, l.PAPA(2)(0).Serve(0, 3).Score, 1e-9, "an empty PAPA waits and starts early")
}

func TestEvictionOrders(t *testing.T) {
	l := library(t, 1, steady(1, 2, 3, 9, 5, 4))
	held := func(y *Layout) []units.Bytes { return y.held[0] }
	assert.Equal(t, []units.Bytes{0, 0, 0, 100, 100, 0}, held(l.WGOP()(250)))
	assert.Equal(t, []units.Bytes{0, 50, 50, 50, 50, 50}, held(l.EGOP()(250)))
	assert.Equal(t, []units.Bytes{100, 0, 0, 100, 100, 0}, held(l.PAPA(2)(300)))
	assert.Equal(t, []units.Bytes{0, 0, 0, 100, 0, 0}, held(l.PAPA(2)(100)))
}

func TestDECADropsTheLeastPopularVideoFirst(t *testing.T) {
	y := library(t, 1, steady(1, 1), steady(3, 3), steady(2, 2)).DECA()(200)
	assert.Equal(t, [][]int{nil, {0}, {0}}, y.starts)
	assert.Equal(t, serve(1, 0), y.Serve(0, 1))
}

func TestEmptyCacheScores(t *testing.T) {
	v := Video{Frames: slices.Repeat([]units.Bytes{600}, 16*40), FrameRate: 30, GOP: 16, LinkRatio: 1, Popularity: make([]float64, 40)}
	v.Popularity[20] = 1
	for prefix, want := range map[int]float64{1: 7.652, 5: 6.259, 10: 4.517} {
		l := library(t, prefix, v)
		for _, scheme := range []Scheme{l.DECA(), l.WGOP(), l.EGOP()} {
			assert.InDelta(t, want, scheme(0).Mean().Score, 5e-4)
		}
	}
}

func TestSchemesFitAndAFullCacheScores8(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, capacity := drawLibrary(t, 30)
		previous := l.DECA()(units.Bytes(rapid.IntRange(0, int(l.Size())).Draw(t, "previous")))
		incremental := func(c units.Bytes) *Layout { return l.IncrementalDECA(previous, c) }
		for _, scheme := range []Scheme{l.DECA(), incremental, l.WGOP(), l.EGOP(), l.ImprovedPAPA(3)} {
			y := scheme(capacity)
			require.LessOrEqual(t, y.Size(), capacity)
			require.Equal(t, y.Size(), y.Fetched(l.emptyLayout(alwaysWait)))
			require.InDelta(t, 8, scheme(l.Size()).Mean().Score, 1e-6)
		}
		require.GreaterOrEqual(t, l.ImprovedPAPA(3)(capacity).Mean().Score, l.PAPA(3)(capacity).Mean().Score)
	})
}

func TestImprovedPAPAEqualsAScanBackwards(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, capacity := drawLibrary(t, 30)
		y := l.ImprovedPAPA(rapid.IntRange(0, 9).Draw(t, "suffix"))(capacity)
		for g := range y.held[0] {
			start, _ := y.segment(0, g)
			want := g
			for want > start && y.missing(0, want) > 0 {
				want--
			}
			require.Equal(t, want, y.closest(0, start, g))
		}
	})
}

// The reference prices a merge by scoring both whole layouts.
func TestEachMergeIsTheCheapest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, _ := drawLibrary(t, 12)
		all := func(_, _ int) bool { return true }
		s := l.newSegments(all)
		for _, chosen := range l.newSegments(all).mergeToFit(0) {
			now := s.layout()
			prices := map[boundary]float64{}
			s.each(func(b boundary) {
				if b.gop > 0 {
					merged := l.newSegments(func(v, g int) bool { return s.next[v][g] != 0 && b != boundary{v, g} }).layout()
					prices[b] = (now.Mean().Score - merged.Mean().Score) / float64(now.Size()-merged.Size())
				}
			})
			for _, price := range prices {
				require.LessOrEqual(t, prices[chosen], price+1e-12)
			}
			s.remove(chosen)
		}
	})
}

func TestDECANeverExceedsTheEnumeratedOptimum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		prefix, gops := rapid.IntRange(1, 2).Draw(t, "prefix"), rapid.IntRange(2, 8).Draw(t, "gops")
		l := library(t, prefix, drawVideo(t, gops))
		capacity := units.Bytes(rapid.IntRange(int(cutAt(l).Size()), int(l.Size())).Draw(t, "capacity"))
		optimum := 0.0
		for cuts := range 1 << gops {
			if y := l.newSegments(func(_, g int) bool { return cuts>>g&1 == 1 }).layout(); y.Size() <= capacity {
				optimum = max(optimum, y.Mean().Score)
			}
		}
		require.LessOrEqual(t, l.DECA()(capacity).Mean().Score, optimum+1e-12)
		require.LessOrEqual(t, l.IncrementalDECA(cutAt(l), capacity).Mean().Score, optimum+1e-12)
	})
}

func TestIncrementalDECAFollowsAMovedPeak(t *testing.T) {
	before := library(t, 1, steady(0, 9, 9, 0, 0, 0, 0, 0)).DECA()(300)
	require.Equal(t, []int{0, 1, 2}, before.starts[0])
	same := before.library.IncrementalDECA(before, 300)
	assert.Zero(t, same.Fetched(before))
	after := library(t, 1, steady(0, 0, 0, 0, 0, 9, 9, 0)).IncrementalDECA(before, 300)
	assert.Equal(t, []int{0, 5, 6}, after.starts[0])
	assert.EqualValues(t, 200, after.Fetched(before))
	assert.InDelta(t, 8-3.5*0.137, before.Under(after.library).Mean().Score, 1e-9)
}

func TestTwoLevelKeepsRecentSuffixGOPs(t *testing.T) {
	l := library(t, 1, steady(slices.Repeat([]float64{1}, 12)...))
	c := NewTwoLevel(cutAt(l), 200)
	for i, step := range []struct {
		gop     int
		want    Service
		fetched units.Bytes
	}{
		{7, serve(1, 0), 100}, {8, serve(1, 0), 100}, {7, serve(0, 0), 0},
		{9, serve(1, 0), 100}, {7, serve(0, 0), 0}, {8, serve(1, 0), 100},
		{0, serve(0, 0), 0}, {7, serve(0, 0), 0},
		{2, serve(0, 2), 100}, {1, serve(0, 0), 0}, // starting early played GOP 1 too
	} {
		got, fetched := c.Request(0, step.gop, 1)
		assert.Equal(t, step.want, got, "step %d", i)
		assert.Equal(t, step.fetched, fetched, "step %d", i)
	}
	assert.EqualValues(t, 100, c.Update(cutAt(l, 1)))
	assert.EqualValues(t, 100, c.used, "no GOP is in both levels")
}

func TestKTransformPeaksWhereItIsTold(t *testing.T) {
	// Ranks 1 to 4 weigh 2·5/(x+1) − 1: 4, 7/3, 3/2 and 1.
	k := KTransform{Alpha: 1, Kx: 2, Ky: 2}
	assert.InDeltaSlice(t, []float64{1, 7.0 / 3, 4, 1.5}, k.Popularity(4, 2, 53.0/6), 1e-9)
	assert.InDeltaSlice(t, []float64{4, 7.0 / 3, 1.5, 1}, k.Popularity(4, 0, 53.0/6), 1e-9)
}

func TestBadVideosAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(*Video){
		"no frames":      func(v *Video) { v.Frames = nil },
		"negative frame": func(v *Video) { v.Frames[0] = -1 },
		"no GOP":         func(v *Video) { v.GOP = 0 },
		"no link":        func(v *Video) { v.LinkRatio = math.NaN() },
		"short weights":  func(v *Video) { v.Popularity = v.Popularity[:1] },
		"NaN weight":     func(v *Video) { v.Popularity[1] = math.NaN() },
		"no demand":      func(v *Video) { v.Popularity = []float64{0, 0} },
	} {
		v := steady(1, 1)
		spoil(&v)
		_, err := NewLibrary([]Video{v}, 1)
		assert.Error(t, err, name)
	}
}

func BenchmarkDECA(b *testing.B) {
	const gops = 18_000
	v := Video{Frames: make([]units.Bytes, gops), FrameRate: 30.0 / 16, GOP: 1, LinkRatio: 1, Popularity: KTransform{0.8, 10, 400}.Popularity(gops, gops/2, 1)}
	for g := range v.Frames {
		v.Frames[g] = units.Bytes(5000 + g*7919%10000)
	}
	l := library(b, 1, v)
	for b.Loop() {
		l.DECA()(l.Size() / 10).Mean()
	}
}

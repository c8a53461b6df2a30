package nguyen

import (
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

type times = []units.Seconds

func drawTimes(t *rapid.T, most, latest int) times {
	var drawn times
	for _, at := range rapid.SliceOfN(rapid.IntRange(0, latest), 0, most).Draw(t, "times") {
		drawn = append(drawn, units.Seconds(at))
	}
	slices.Sort(drawn)
	return drawn
}

func TestFigure1NeedsOneStreamForFourRequests(t *testing.T) {
	requests := times{0, 3, 5, 9}
	plan, err := Chandelier([]times{requests}, 9, 0)
	require.NoError(t, err)
	assert.Equal(t, Plan{{Start: 0, Buffer: 9}}, plan)
	assert.Equal(t, plan, NewDMP(100, 9, FixedThreshold(10)).Play(requests))
}

func TestChandelierCutsTheWidestGaps(t *testing.T) {
	requests := []times{{0, 2, 9, 10}, {1, 5}}
	for space, want := range map[units.Seconds][2]int{14: {2, 14}, 7: {3, 7}, 6: {4, 3}, 0: {6, 0}} {
		plan, err := Chandelier(requests, space, 0)
		require.NoError(t, err)
		assert.Equal(t, want, [2]int{len(plan), int(plan.Buffer())}, "space %v", space)
	}
}

func TestChandelierKeepsToTheStreamLimit(t *testing.T) {
	requests := []times{{0, 2, 9, 10}, {1, 5}, nil}
	_, err := Chandelier(requests, 6, 3)
	require.ErrorIs(t, err, ErrTooFewStreams)
	_, err = Chandelier(requests, 100, 1)
	require.ErrorIs(t, err, ErrTooFewStreams, "two clips need two streams whatever the space")
	_, err = Chandelier(requests, 100, 2)
	require.NoError(t, err, "a clip that nobody wants needs none")
}

func TestChandelierEqualsEverySubsetOfCuts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		requests := []times{drawTimes(t, 5, 30), drawTimes(t, 4, 30), drawTimes(t, 4, 30)}
		space := units.Seconds(rapid.IntRange(0, 60).Draw(t, "space"))
		outcomes := [][2]int{{0, 0}} // streams and buffer
		for _, clip := range requests {
			for i := range clip {
				var next [][2]int
				for _, o := range outcomes {
					next = append(next, [2]int{o[0] + 1, o[1]})
					if i > 0 && o[1]+int(clip[i]-clip[i-1]) <= int(space) {
						next = append(next, [2]int{o[0], o[1] + int(clip[i]-clip[i-1])})
					}
				}
				outcomes = next
			}
		}
		best := slices.MinFunc(outcomes, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
		plan, err := Chandelier(requests, space, 0)
		require.NoError(t, err)
		assert.Equal(t, best, [2]int{len(plan), int(plan.Buffer())})
	})
}

func TestOfflineNeedsNoMoreStreamsWithinOneClipLength(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		requests := []times{drawTimes(t, 30, 99), drawTimes(t, 30, 99)}
		quotas := times{units.Seconds(rapid.IntRange(0, 60).Draw(t, "a")), units.Seconds(rapid.IntRange(0, 60).Draw(t, "b"))}
		expected := rapid.Float64Range(1, 40).Draw(t, "expected")
		whole, err := Chandelier(requests, quotas[0]+quotas[1], 0)
		require.NoError(t, err)
		parts := PartitionedChandelier(requests, quotas)
		online := 0
		for i, quota := range quotas {
			online += len(NewDMP(100, quota, AdaptiveThreshold(quota, expected)).Play(requests[i]))
		}
		assert.LessOrEqual(t, len(whole), len(parts))
		assert.LessOrEqual(t, len(parts), online)
	})
}

func TestLongerRunsReuseSpace(t *testing.T) {
	requests := times{0, 3, 200, 203}
	assert.Len(t, PartitionedChandelier([]times{requests}, times{3}), 3)
	assert.Len(t, NewDMP(100, 3, FixedThreshold(7)).Play(requests), 2)
}

func TestBufferIsHeldUntilItsLastViewerFinishes(t *testing.T) {
	assert.Len(t, NewDMP(100, 3, FixedThreshold(7)).Play(times{0, 3, 102, 104}), 3)
	assert.Len(t, NewDMP(100, 3, FixedThreshold(7)).Play(times{0, 3, 103, 105}), 2)
}

func TestRequestAtTheBuffersEndIsAdmitted(t *testing.T) {
	requests := times{0, 2, 9, 10}
	want := Plan{{Start: 0, Buffer: 2}, {Start: 9, Buffer: 1}}
	assert.Equal(t, want, NewDMP(100, 3, FixedThreshold(7)).Play(requests))
	assert.Equal(t, want, PartitionedChandelier([]times{requests}, times{3}))
}

func TestTiedGapsSeparateDMPFromChandelier(t *testing.T) {
	requests := times{0, 2, 4}
	assert.Len(t, PartitionedChandelier([]times{requests}, times{2}), 2)
	assert.Len(t, NewDMP(100, 2, FixedThreshold(2)).Play(requests), 3)
}

func TestEquation2ByHand(t *testing.T) {
	// Each batch earns 2 of the 20. At 3: 3 < 4. At 6: 3 ≥ 6−3. At 10: 4 < 8−3.
	// The repeat at 10 earns nothing, so at 13: 3 ≥ 10−7.
	got := NewDMP(100, 20, AdaptiveThreshold(20, 10)).Play(times{0, 3, 6, 10, 10, 13})
	assert.Equal(t, Plan{{Start: 0, Buffer: 3}, {Start: 6, Buffer: 4}, {Start: 13}}, got)
}

func TestDMPNeverExceedsItsQuota(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const length = 40
		requests := drawTimes(t, 120, 400)
		quota := units.Seconds(rapid.IntRange(0, 50).Draw(t, "quota"))
		plan := NewDMP(length, quota, AdaptiveThreshold(quota, rapid.Float64Range(1, 20).Draw(t, "expected"))).Play(requests)
		for _, now := range requests {
			var held units.Seconds
			served := false
			for _, s := range plan {
				if s.Start <= now && now < s.Start+s.Buffer+length {
					held += s.Buffer
				}
				served = served || (s.Start <= now && now <= s.Start+s.Buffer)
			}
			require.True(t, served)
			require.LessOrEqual(t, held, quota)
		}
	})
}

func TestTreeMergesItsChildrensStreams(t *testing.T) {
	tree := Node{Quota: 20, Children: []Node{
		{Quota: 10, Requests: times{0, 2}},
		{Quota: 0, Children: []Node{{Quota: 0, Requests: times{1, 4}}}},
	}}
	upstream, below := tree.Play(100, 100)
	assert.Equal(t, Plan{{Start: 0, Buffer: 4}}, upstream)
	assert.Equal(t, 1+2+2, below)
}

func TestEquations3And4(t *testing.T) {
	for rate, want := range map[float64]times{0.5: {5000, 5000, 4020}, 2: {20000, 10000, 8020}} {
		batches := PaperBatches(rate, 100, 1)
		assert.Equal(t, want, times{Cost(rate*100, 100, 0), Cost(batches, 100, 0), Cost(batches, 100, 20)})
	}
	assert.EqualValues(t, 100, Cost(50, 100, 130), "a whole clip is sent once")
	assert.Zero(t, Cost(0, 100, 20))
}

func TestEquation3OverstatesPoissonBatching(t *testing.T) {
	assert.InDelta(t, 0.37, 1-PoissonBatches(1, 100, 1)/PaperBatches(1, 100, 1), 0.005)
	rng := rand.New(rand.NewPCG(1, 2))
	var requests times
	for at := rng.ExpFloat64(); at < 1e5; at += rng.ExpFloat64() {
		requests = append(requests, units.Seconds(at))
	}
	assert.InEpsilon(t, PoissonBatches(1, 1e5, 1), len(Batch(requests, 1)), 0.01)
}

func TestQuotaRules(t *testing.T) {
	popularity := []float64{1, 6, 1, 1, 2, 1}
	lengths := times{10, 10, 10, 10, 20, 10}
	assert.Equal(t, times{10, 10, 10, 10, 10, 10}, Equal.Quotas(60, popularity, lengths))
	assert.Equal(t, times{0, 30, 0, 0, 30, 0}, Top20.Quotas(60, popularity, lengths))
	assert.Equal(t, times{0, 36, 0, 0, 24, 0}, Top20Pop.Quotas(60, popularity, lengths))
}

func TestTopTenShareUnderBothExponents(t *testing.T) {
	for exponent, want := range map[float64]float64{0.271: 29.3, 0.729: 51.0} {
		share := 0.0
		for _, p := range media.ZipfShares(50, exponent)[:10] {
			share += p
		}
		assert.InDelta(t, want, math.Round(share*1000)/10, 1e-9)
	}
}

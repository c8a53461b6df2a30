package scenarios_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSeeksFollowThePopularityOfPositions(t *testing.T) {
	// One clip of 30 minutes has 3,375 positions. The two middle minutes hold the best 225 ranks.
	weight := func(ranks int) (sum float64) {
		for rank := 1; rank <= ranks; rank++ {
			sum += 400*math.Pow(3384/float64(rank+9), 0.8) - 399
		}
		return sum
	}
	requests := build(t, "uk1x", "workload", "seek", "clips", "1").Workload.Requests
	byMinute := map[float64]float64{}
	for _, r := range requests {
		require.Zero(t, math.Mod(float64(r.Seek), 60), "a seek is to a block's start")
		require.Less(t, float64(r.Seek), 1800.0)
		byMinute[float64(r.Seek)/60] += 1 / float64(len(requests))
	}
	assert.InDelta(t, weight(225)/weight(3375), byMinute[14]+byMinute[15], 0.01)
	assert.InDelta(t, byMinute[14], byMinute[15], 0.02)
	assert.Positive(t, byMinute[0])
}

func TestSeekingChangesNoOtherDrawAndGoesOnLive(t *testing.T) {
	plain := build(t, "uk1x", "rounds", "12", "watch", "uniform").Workload.Requests
	long := build(t, "uk1x", "rounds", "12", "watch", "uniform", "workload", "seek").Workload.Requests
	live, err := build(t, "uk1x", "rounds", "10", "watch", "uniform", "workload", "seek", "live-rounds", "2").LiveWorkload()
	require.NoError(t, err)
	require.Len(t, live.Requests, 12)
	for i, r := range live.Requests {
		assert.Equal(t, long[60+i].Seek, r.Seek)
	}
	for i, r := range long {
		r.Seek = 0
		assert.Equal(t, plain[i], r)
	}
}

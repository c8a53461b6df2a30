package nguyen

import (
	"math"
	"slices"

	"homenet/units"
)

// BatchTime returns the first multiple of interval at or after t.
func BatchTime(t, interval units.Seconds) units.Seconds {
	return units.Seconds(math.Ceil(float64(t/interval))) * interval
}

// BatchesPerLength returns the mean number of batches in one clip length, given
// their number in a run. A run shorter than the clip counts as one length.
func BatchesPerLength(batches int64, length, duration units.Seconds) float64 {
	return float64(batches) * float64(length/max(duration, length))
}

// Batch holds each request until the next multiple of interval, and returns
// the distinct times that result.
func Batch(requests []units.Seconds, interval units.Seconds) []units.Seconds {
	batches := make([]units.Seconds, len(requests))
	for i, t := range requests {
		batches[i] = BatchTime(t, interval)
	}
	return slices.Compact(batches)
}

// Cost returns the playing time sent from upstream for some streams of a clip
// whose first prefix is kept at the node and so is sent only once. Unicast has a
// stream a request, batching one a batch; neither they nor DMP keep a prefix.
func Cost(streams float64, length, prefix units.Seconds) units.Seconds {
	if streams == 0 {
		return 0
	}
	prefix = min(prefix, length)
	return units.Seconds(streams)*(length-prefix) + prefix
}

// PaperBatches returns the batches in one clip length as the paper's equations
// 3 and 4 count them, given the mean number of requests in a batching interval.
// It overstates PoissonBatches.
func PaperBatches(perInterval float64, length, interval units.Seconds) float64 {
	return min(perInterval, 1) * float64(length/interval)
}

// PoissonBatches returns the expected batches in one clip length when requests
// are a Poisson process with the given mean in a batching interval.
func PoissonBatches(perInterval float64, length, interval units.Seconds) float64 {
	return -math.Expm1(-perInterval) * float64(length/interval)
}

package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/media"
	"homenet/results"
	"homenet/units"
)

func TestSpacesOfARunOfUnknownLengthAreFewAndEven(t *testing.T) {
	for _, samples := range []int{1, 2, 80, 81, 1000, 12_345} {
		h := newSpaceHistory(media.Workload{Timed: true})
		held := func(after int) []results.Holdings {
			return []results.Holdings{{Private: 1, Elite: units.Bytes(after)}, {Private: 2, Collaborative: 5}}
		}
		for after := 1; after <= samples; after++ {
			if h.due() {
				h.add(held(after))
			}
		}
		points := h.until(held(samples))
		assert.GreaterOrEqual(t, len(points), min(samples, mostPeriods))
		assert.LessOrEqual(t, len(points), 2*mostPeriods+1)
		for i, point := range points {
			after := min(1+i*h.stride, samples)
			assert.Equal(t, results.Spaces{After: after, Private: 3, Elite: units.Bytes(after), Collaborative: 5}, point)
		}
		assert.Equal(t, samples, points[len(points)-1].After)
	}
}

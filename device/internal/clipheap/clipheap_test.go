package clipheap

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/media"
)

func TestAgreesWithSorting(t *testing.T) {
	scores := []float64{math.Inf(-1), -2, -1e-300, math.Copysign(0, -1), 0, 1e-300, 1, math.Nextafter(1, 2), math.Inf(1)}
	rng := rand.New(rand.NewPCG(1, 2))
	for _, reversed := range []bool{false, true} {
		heap, keys := New(20, reversed), map[media.ClipID]Key{}
		for range 5000 {
			key := Key{Score: scores[rng.IntN(len(scores))], Clip: media.ClipID(rng.IntN(20)), Tier: rng.Int32N(3)}
			if rng.IntN(3) == 0 {
				heap.Remove(key.Clip)
				delete(keys, key.Clip)
			} else {
				heap.Set(key)
				keys[key.Clip] = key
			}
			sorted := slices.SortedFunc(maps.Values(keys), func(a, b Key) int {
				if a.Before(b) != reversed {
					return -1
				}
				return 1
			})
			require.Len(t, sorted, heap.Len())
			if second, ok := heap.Second(); len(sorted) > 1 {
				require.Equal(t, sorted[:2], []Key{heap.Top(), second})
			} else {
				require.False(t, ok)
			}
		}
	}
}

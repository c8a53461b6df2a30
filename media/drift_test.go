package media

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestDriftPermutesAndLimitsFalls(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, shift := rapid.IntRange(1, 40).Draw(t, "n"), rapid.IntRange(1, 50).Draw(t, "shift")
		d := NewDrift(n, 0.8, shift, 1, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)))
		for range 5 {
			before := slices.Clone(d.byRank)
			d.reshuffle()
			require.ElementsMatch(t, before, d.byRank)
			for rank, clip := range before {
				require.Less(t, slices.Index(d.byRank, clip), rank+shift)
			}
		}
	})
}

func TestDriftMakesEachAllowedRankingEquallyOften(t *testing.T) {
	rng, seen := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	for range 8000 {
		d := NewDrift(3, 0.8, 2, 1, rng)
		d.reshuffle()
		seen[fmt.Sprint(d.byRank)]++
	}
	require.Len(t, seen, 4)
	// The last is a rise of two places, which a shift of 2 allows.
	for _, ranking := range []string{"[0 1 2]", "[0 2 1]", "[1 0 2]", "[2 0 1]"} {
		assert.InDelta(t, 2000, seen[ranking], 160, ranking)
	}
}

func TestDriftIsZipfUntilTheFirstShift(t *testing.T) {
	agreeing := func(shift, every int) int {
		d := NewDrift(500, 0.8, shift, every, rand.New(rand.NewPCG(1, 2)))
		z := NewZipf(500, 0.8, rand.New(rand.NewPCG(1, 2)))
		n := 0
		for n < 1000 && d.Pick() == z.Pick() {
			n++
		}
		return n
	}
	assert.Equal(t, 200, agreeing(500, 200))
	assert.Equal(t, 1000, agreeing(1, 200))
	assert.Equal(t, 1000, agreeing(10, 0))
}

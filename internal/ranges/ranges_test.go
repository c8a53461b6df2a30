package ranges_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

const size = 40

// listed turns a flag for each byte into a set.
func listed(has [size]bool) (set ranges.Set) {
	for i := range units.Bytes(size) {
		switch {
		case !has[i]:
		case i > 0 && has[i-1]:
			set[len(set)-1].To++
		default:
			set = append(set, admission.Range{From: i, To: i + 1})
		}
	}
	return set
}

func TestASetAgreesWithAFlagForEachByte(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var set ranges.Set
	var has [size]bool
	for range 5000 {
		from := units.Bytes(rng.IntN(size))
		r := admission.Range{From: from, To: min(from+units.Bytes(rng.IntN(12)), size)}
		require.Equal(t, !slices.Contains(has[r.From:r.To], false), set.Covers(r))
		first := slices.Index(append(slices.Clone(has[r.From:r.To]), true), true)
		require.Equal(t, r.From+units.Bytes(first), set.First(r))

		add := rng.IntN(2) == 0
		for i := r.From; i < r.To; i++ {
			has[i] = add
		}
		if add {
			set = set.Add(r)
		} else {
			set = set.Remove(r)
		}
		require.True(t, slices.Equal(listed(has), set), "%v", set)
	}
}

func TestWholeBlocksLeavesOutThoseThatLackAByte(t *testing.T) {
	catalog, err := media.NewCatalog([]media.Clip{{Rate: 80, Length: 4.5}}, 1, 1) // blocks of 10 bytes, and a last of 5
	require.NoError(t, err)
	set := ranges.Of(admission.Range{From: 1, To: 29}, admission.Range{From: 40, To: 45})
	assert.Equal(t, media.BlockSet{{From: 1, To: 2}, {From: 4, To: 5}}, set.WholeBlocks(catalog, 0))
}

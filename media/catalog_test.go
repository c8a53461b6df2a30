package media_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/media"
	"homenet/units"
)

func TestPaperCatalogueSize(t *testing.T) {
	catalog, err := media.NewCatalog(media.PaperClips(864), 60, 1)
	require.NoError(t, err)
	assert.Equal(t, units.Bytes(1.3608e12), catalog.Size())
	assert.Equal(t, 120, catalog.Blocks(5))
	assert.Equal(t, 15, catalog.Watched(media.Request{Clip: 0, Watch: 0.5}))
	assert.Equal(t, 16, catalog.Watched(media.Request{Clip: 0, Watch: 0.51}))
}

func TestBlocksGrowAndTheLastIsShort(t *testing.T) {
	catalog, err := media.NewCatalog([]media.Clip{{Rate: 8, Length: 100}}, 10, 2)
	require.NoError(t, err)
	var sizes []units.Bytes
	for j := range catalog.Blocks(0) {
		sizes = append(sizes, catalog.SpanSize(0, media.Span{From: j, To: j + 1}))
	}
	assert.Equal(t, []units.Bytes{10, 20, 40, 30}, sizes)

	_, err = media.NewCatalog(media.PaperClips(1), 0.001, 1)
	assert.ErrorContains(t, err, "longer blocks")
}

func TestBlockSetEqualsAnArrayOfFlags(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var set media.BlockSet
		var flags [20]bool
		for range 30 {
			s := media.Span{From: rapid.IntRange(0, 20).Draw(t, "from"), To: rapid.IntRange(0, 20).Draw(t, "to")}
			add := rapid.Bool().Draw(t, "add")
			if add {
				set = set.Add(s)
			} else {
				set = set.Remove(s)
			}
			spans := 0
			for j := range flags {
				if j >= s.From && j < s.To {
					flags[j] = add
				}
				if flags[j] && (j == 0 || !flags[j-1]) {
					spans++
				}
				require.Equal(t, flags[j], set.Has(j))
			}
			require.Len(t, set, spans)
		}
	})
}

func TestRoundsRotateAndFollowZipf(t *testing.T) {
	work := media.Rounds(20000, 3, media.NewZipf(3, 1, rand.New(rand.NewPCG(1, 2))))
	assert.Equal(t, int32(1), work.Requests[3].Device)
	assert.Equal(t, int32(0), work.Requests[5].Device)
	shares := make([]float64, 3)
	for _, r := range work.Requests {
		shares[r.Clip] += 1.0 / 60000
	}
	assert.InDeltaSlice(t, []float64{6.0 / 11, 3.0 / 11, 2.0 / 11}, shares, 0.01)
}

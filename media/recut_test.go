package media_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/media"
	"homenet/units"
)

func blockEnds(c *media.Catalog, clip media.ClipID) (ends []units.Bytes) {
	for block := range c.Blocks(clip) {
		ends = append(ends, c.Offset(clip, block+1))
	}
	return ends
}

func twoEvenClips(t *testing.T) *media.Catalog {
	catalog, err := media.NewCatalog([]media.Clip{{Name: "a", Rate: 800, Length: 4}, {Name: "b", Rate: 800, Length: 4}}, 2, 1)
	require.NoError(t, err)
	return catalog
}

func TestRecutChangesOnlyItsOwnClipsAndItsOwnCopy(t *testing.T) {
	even := twoEvenClips(t)
	once, err := even.Recut(map[media.ClipID][]units.Bytes{0: {1, 250, 400}})
	require.NoError(t, err)
	twice, err := once.Recut(map[media.ClipID][]units.Bytes{1: {400}})
	require.NoError(t, err)
	for catalog, want := range map[*media.Catalog][][]units.Bytes{
		even: {{200, 400}, {200, 400}}, once: {{1, 250, 400}, {200, 400}}, twice: {{1, 250, 400}, {400}},
	} {
		assert.Equal(t, want, [][]units.Bytes{blockEnds(catalog, 0), blockEnds(catalog, 1)})
	}
}

func TestRecutRefusesBlocksThatDoNotMakeUpTheClip(t *testing.T) {
	catalog := twoEvenClips(t)
	for _, ends := range [][]units.Bytes{nil, {399}, {401}, {0, 400}, {-1, 400}, {200, 200, 400}, {300, 200, 400}, {400, 400}} {
		_, err := catalog.Recut(map[media.ClipID][]units.Bytes{1: ends})
		assert.ErrorContains(t, err, `clip "b"`, ends)
	}
	for _, clip := range []media.ClipID{media.NoClip, 2} {
		_, err := catalog.Recut(map[media.ClipID][]units.Bytes{clip: {400}})
		assert.ErrorContains(t, err, "there is no clip")
	}
}

func TestRecutKeepsEveryEdgeToTheByteAtAnyBitRate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		var ends []units.Bytes
		var size units.Bytes
		for range 1 + random.IntN(20) {
			size += 1 + units.Bytes(random.Int64N(1<<random.IntN(35)))
			ends = append(ends, size)
		}
		length := units.Seconds(0.1 + 7200*random.Float64())
		catalog, err := media.NewCatalog([]media.Clip{{Name: "a", Rate: size.Per(length), Length: length}}, 600, 1)
		require.NoError(t, err)
		catalog, err = catalog.Recut(map[media.ClipID][]units.Bytes{0: ends})
		require.NoError(t, err)
		require.Equal(t, ends, blockEnds(catalog, 0))
	}
}

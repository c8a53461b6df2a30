// Package seek draws the starting points of viewers who jump into their clips.
package seek

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sort"

	"homenet/media"
	"homenet/proxy/tu"
	"homenet/units"
)

// gopLength is the time between the positions that Tu and others rank: 16 frames at 30 a second.
const gopLength units.Seconds = 16.0 / 30

// Seeker draws where each viewer starts, by Tu and others' popularity of
// positions. That peaks in the middle of a clip and falls towards both ends.
type Seeker struct {
	catalog *media.Catalog
	rng     *rand.Rand
	pickers map[int]media.Picker // by the number of positions
}

// New returns a Seeker for the clips of a catalogue.
func New(catalog *media.Catalog, rng *rand.Rand) Seeker {
	return Seeker{catalog: catalog, rng: rng, pickers: map[int]media.Picker{}}
}

// Draw picks a position, and returns the start of the block that holds it.
// Ranking positions and not blocks keeps the demand the same at any block length.
func (s Seeker) Draw(clip media.ClipID) units.Seconds {
	length := s.catalog.Clip(clip).Length
	n := positionsIn(length)
	if s.pickers[n] == nil {
		law := tu.KTransform{Alpha: 0.8, Kx: 10, Ky: 400} // the paper's values
		s.pickers[n] = media.NewWeighted(law.Popularity(n, n/2, 1), s.rng)
	}
	at := length * units.Seconds(s.pickers[n].Pick()) / units.Seconds(n)
	block := sort.Search(s.catalog.Blocks(clip), func(b int) bool { return s.catalog.Start(clip, b+1) > at })
	return s.catalog.Start(clip, block)
}

// positionsIn counts a clip's groups of pictures. It keeps only the count's
// leading bits, so that a catalogue of many lengths needs few tables.
func positionsIn(length units.Seconds) int {
	const most, keptBits = 1 << 16, 6
	n := int(min(math.Ceil(float64(length/gopLength)), most))
	dropped := max(bits.Len(uint(n))-keptBits, 0)
	return n >> dropped << dropped
}

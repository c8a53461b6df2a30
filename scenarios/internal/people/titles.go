package people

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"homenet/media"
	"homenet/units"
)

// Clips returns n clips that are by turns a series and a film. These titles take the rates in turn.
func Clips(n int, rates []units.Rate) []media.Clip {
	const filmLength = 100 * units.Minute
	kinds := []struct {
		episodes int
		length   units.Seconds
	}{{10, 45 * units.Minute}, {20, 22 * units.Minute}, {8, 55 * units.Minute}, {13, 25 * units.Minute}, {12, 42 * units.Minute}}

	var clips []media.Clip
	for i := 0; len(clips) < n; i++ {
		kind, rate := kinds[i%len(kinds)], rates[i%len(rates)]
		for episode := range min(kind.episodes, n-len(clips)) {
			name := fmt.Sprintf("series %d episode %d", i+1, episode+1)
			if episode > 0 {
				clips[len(clips)-1].Next = name
			}
			clips = append(clips, media.Clip{Name: name, Rate: rate, Length: kind.length})
		}
		clips = append(clips, media.Clip{Name: fmt.Sprint("film ", i+1), Rate: rate, Length: filmLength})
	}
	return clips[:n]
}

// title is a series' episodes in order, or one film.
type title []media.ClipID

// titlesOf follows each clip's successors. Every clip that can be requested is in just one title.
func titlesOf(catalog *media.Catalog) (titles []title) {
	follows, taken := make([]bool, catalog.Len()), make([]bool, catalog.Len())
	for clip := range media.ClipID(catalog.Listed()) {
		if next := catalog.Next(clip); next != media.NoClip {
			follows[next] = true
		}
	}
	for _, inRing := range []bool{false, true} { // a ring of clips has no first one
		for first := range media.ClipID(catalog.Listed()) {
			if taken[first] || follows[first] && !inRing {
				continue
			}
			var episodes title
			for clip := first; clip != media.NoClip && !catalog.Invented(clip) && !taken[clip]; clip = catalog.Next(clip) {
				episodes, taken[clip] = append(episodes, clip), true
			}
			titles = append(titles, episodes)
		}
	}
	return titles
}

// inOrderOfDiscovery draws all the titles one after another, each with the Zipf share of its rank.
func inOrderOfDiscovery(titles []title, exponent float64, rng *rand.Rand) []title {
	found := map[media.ClipID]float64{} // when, by first episode
	for rank, share := range media.ZipfShares(len(titles), exponent) {
		found[titles[rank][0]] = rng.ExpFloat64() / share
	}
	slices.SortStableFunc(titles, func(a, b title) int { return cmp.Compare(found[a[0]], found[b[0]]) })
	return titles
}

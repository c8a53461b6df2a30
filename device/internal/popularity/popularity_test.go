package popularity_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device/internal/popularity"
	"homenet/media"
)

// plainCC is the paper's rule word for word: every request visits every score.
type plainCC struct {
	cached int // L
	scores map[media.ClipID]int
}

func (p *plainCC) request(clip media.ClipID) {
	bonus, limit := 2*p.cached, 60*p.cached
	score, seen := p.scores[clip]
	score += bonus
	if !seen {
		ranked := slices.Sorted(maps.Values(p.scores))
		best, sum := ranked[max(len(ranked)-p.cached, 0):], 0
		for _, s := range best {
			sum += s
		}
		score = max(bonus, sum/max(len(best), 1))
	}
	for other, s := range p.scores {
		p.scores[other] = max(s-1, -limit)
	}
	p.scores[clip] = min(score, limit)
}

func (p *plainCC) f(clip media.ClipID) float64 {
	score, seen := p.scores[clip]
	switch {
	case !seen:
		return 0
	case score < 1:
		return 1 / float64(2-score) / float64(2*p.cached)
	}
	return float64(score) / float64(2*p.cached)
}

func TestCCScoresAsThePlainRuleDoes(t *testing.T) {
	const clips = 40
	for cached := 1; cached <= 6; cached++ {
		rng := rand.New(rand.NewPCG(uint64(cached), 0))
		scores, plain := popularity.CC(clips, float64(cached)), plainCC{cached, map[media.ClipID]int{}}
		picker := media.NewZipf(10, 1.5, rng)
		for step := range 1500 {
			// The favourites move on, so old ones fall to the floor and newcomers keep arriving.
			clip := picker.Pick() + media.ClipID(step/50)
			scores.Request(clip)
			plain.request(clip)
			if step%100 == 0 {
				scores = scores.Clone()
			}
			for clip := range media.ClipID(clips) {
				if want, got := plain.f(clip), scores.Of(clip); want != got {
					require.Equal(t, want, got, "L = %d, clip %d after request %d", cached, clip, step)
				}
			}
		}
	}
}

func TestCCCatchesUpWithAnyNumberOfRequests(t *testing.T) {
	scores := popularity.CC(3, 5)
	scores.CatchUp(0, 4)
	scores.CatchUp(1, math.MaxInt64)
	assert.Equal(t, []float64{4, 30, 0}, []float64{scores.Of(0), scores.Of(1), scores.Of(2)}, "the ceiling, 60L, is 30 bonuses of 2L")
}

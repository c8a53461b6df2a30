package hong

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	proxy "homenet/proxy/hong"
	"homenet/results"
	"homenet/units"
)

// world invents a trial's hit ratio at each chunk, and the share of its evictions that had guaranteed hits.
type world func(t trial, chunk int) (hits, needed float64)

func (w world) claims() []results.Claim {
	e := plan(*New(), false)
	e.found = map[trial][]proxy.Stats{}
	for _, t := range e.trials {
		var stats proxy.Stats
		for chunk := range chunkCount {
			hits, needed := w(t, chunk)
			stats.ByChunk = append(stats.ByChunk, proxy.Tally{Played: 1e9, Hits: int64(1e9 * hits)})
			stats.Evictions = []int64{int64(1000 * (1 - needed)), int64(1000 * needed)}
		}
		stats.Requests, stats.Found = stats.Slots().Played, stats.Slots().Hits
		e.found[t] = []proxy.Stats{stats, stats}
	}
	return e.claims()
}

// asThePaperSays has every trend and margin that the paper reports.
func asThePaperSays(t trial, chunk int) (hits, needed float64) {
	hits = 0.96 * math.Pow(float64(t.videos)/100, 0.5)
	own := t.policy == proxy.CC || t.policy == proxy.HR
	switch t.policy {
	case proxy.LRU:
		hits, needed = hits/2.5, 0.5
	case proxy.LFU:
		hits, needed = hits/1.1*(1-0.02*math.Abs(math.Log2(float64(t.window/(12*units.Hour))))), 0.5
	}
	switch {
	case t.grain == chunks && own:
		hits *= 1 + 2/float64(t.videos)*(0.5+float64(chunk)/120)
	case t.grain == chunks:
		hits *= 1.001
	}
	return hits, needed
}

func TestEveryClaimHoldsOnThePapersOwnFindings(t *testing.T) {
	for _, claim := range world(asThePaperSays).claims() {
		assert.Equal(t, results.Holds, claim.Verdict, "%s: %s", claim.ID, claim.Measured)
	}
}

func TestNoClaimHoldsOnOppositeFindings(t *testing.T) {
	opposite := func(t trial, chunk int) (float64, float64) {
		hits, needed := asThePaperSays(t, chunk)
		if t.policy == proxy.HR || t.scoring != proxy.PaperScoring() {
			hits /= 2
		}
		return 0.01 / hits, 0.5 - needed
	}
	for _, claim := range world(opposite).claims() {
		assert.NotEqual(t, results.Holds, claim.Verdict, "%s: %s", claim.ID, claim.Measured)
	}
}

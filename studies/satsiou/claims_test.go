package satsiou

import (
	"testing"

	"github.com/stretchr/testify/assert"

	proxy "homenet/proxy/satsiou"
	"homenet/results"
	"homenet/units"
)

// world invents what a run measures.
type world func(setting, method) (bhr, delayed float64)

func (w world) verdicts() map[string]results.Verdict {
	e := plan(New().base, false)
	e.found = map[setting]*[methodCount][]proxy.Stats{}
	for _, s := range e.order {
		e.found[s] = new([methodCount][]proxy.Stats)
		for _, m := range e.methods[s] {
			bhr, delayed := w(s, m)
			stats := proxy.Stats{Requests: 1e9, DelayedStarts: int64(1e9 * delayed), Bytes: 1e9, HitBytes: units.Bytes(1e9 * bhr)}
			e.found[s][m] = []proxy.Stats{stats, stats}
		}
	}
	verdicts := map[string]results.Verdict{}
	for _, claim := range e.claims() {
		verdicts[claim.ID] = claim.Verdict
	}
	return verdicts
}

// asThePaperSays has every trend and margin that the paper reports.
func asThePaperSays(s setting, m method) (bhr, delayed float64) {
	margins := [methodCount]float64{1.08, 1.08, 1, 0.95, 1.08, 1.08, 0.97, 0.9, 0.97, 0.97}
	switch {
	case s.shift >= 200 && s.every == 200, s.prefixShare == smallShare:
		if margins[lruIFixed] = 1.02; s.shift >= 200 {
			margins[lruIFixed] = 1.2
		}
	case s.shift == 50:
		margins[lruI] = 1.07
	}
	held := float64(s.cache) / float64(s.videos*s.meanBlocks)
	bhr, delayed = (0.3+held)*(1-s.skew)*(1+float64(s.segment)/1e5)*margins[m], 0.1+s.skew/2
	if m.policy() == proxy.LRLFU {
		delayed *= 0.83
	}
	return bhr, delayed
}

func TestEveryClaimHoldsOnThePapersOwnFindings(t *testing.T) {
	for id, verdict := range world(asThePaperSays).verdicts() {
		assert.Equal(t, results.Holds, verdict, id)
	}
}

func TestNoClaimHoldsOnOppositeFindings(t *testing.T) {
	opposite := func(s setting, m method) (float64, float64) {
		bhr, delayed := asThePaperSays(s, m)
		apart := 1 - 0.03*float64(m%2) - 0.03*float64(m/4) // the methods that should tie
		return 0.01 / bhr * apart, 0.01 / delayed * apart
	}
	for id, verdict := range world(opposite).verdicts() {
		assert.NotEqual(t, results.Holds, verdict, id)
	}
}

func TestTheScanClaimNeedsALargerGainAndNotJustAGain(t *testing.T) {
	const noLarger, asQuoted, farLarger = 1.03, 0.97, 0.8
	for readings, want := range map[[3]float64]results.Verdict{
		{noLarger, noLarger, noLarger}: results.Fails, {asQuoted, asQuoted, asQuoted}: results.Holds,
		{farLarger, farLarger, farLarger}: results.Partly, {noLarger, asQuoted, asQuoted}: results.Partly,
		{asQuoted, asQuoted, noLarger}: results.Partly, {noLarger, noLarger, asQuoted}: results.Fails,
	} {
		verdicts := world(func(_ setting, m method) (float64, float64) {
			return 0.5 * [methodCount]float64{1.08, 1, 1, 1, 1, 1, readings[0], 1, readings[1], readings[2]}[m], 0.1
		}).verdicts()
		assert.Equal(t, want, verdicts["satsiou-1d"], readings)
	}
}

func TestRareDriftIsJudgedOverEveryKAndR(t *testing.T) {
	for leadsFrom, want := range map[int]results.Verdict{2000: results.Holds, 10_000: results.Partly, 20_000: results.Fails} {
		verdicts := world(func(s setting, m method) (float64, float64) {
			if m.policy() == proxy.LRLFU && s.every >= leadsFrom {
				return 0.6, 0.1
			}
			return 0.5, 0.1
		}).verdicts()
		assert.Equal(t, want, verdicts["satsiou-7b"], leadsFrom)
	}
}

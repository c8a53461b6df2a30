package satsiou

import (
	"fmt"
	"slices"

	"homenet/results"
	"homenet/studies/internal/sample"
)

// tie is the relative difference in byte-hit ratio within which two methods perform equally.
const tie = 0.02

func (e *experiments) claims() []results.Claim {
	claims := slices.Concat(e.headlines(), []results.Claim{
		e.equal("2a", "Under LRLFU the two segmentations perform equally.", "equal (§3.3.1, Fig. 2)", [2]method{lrlfuFixed, lrlfu}),
		e.pyramidSuitsLRU(), e.startsIgnoreSegments(), e.sizeTrends(), e.segmentTrend(), e.skewTrend(), e.convergence(), e.upheaval(),
		e.rareUpheavalSuitsLRLFU(),
		e.equal("8", "Dividing LRLFU's value by the segment number hardly changes the byte-hit ratio.", "no effect (§2.3.2)",
			[2]method{lrlfuI, lrlfu}, [2]method{lrlfuIFixed, lrlfuFixed}),
	})
	for i := range claims {
		claims[i].ID = "satsiou-" + claims[i].ID
	}
	return claims
}

// gains returns m's relative gain in byte-hit ratio at each of some settings.
func (e *experiments) gains(settings []setting, m, baseline method) (gains []sample.Ratio) {
	for _, s := range settings {
		gains = append(gains, e.bhr(s, m).Over(e.bhr(s, baseline)))
	}
	return gains
}

func (e *experiments) meanGain(m, baseline method) sample.Ratio {
	return sample.Average(e.gains(e.sizes, m, baseline))
}

// saving returns the share of LRU-i's delayed starts that LRLFU avoids.
func (e *experiments) saving(s setting) sample.Ratio {
	return e.delayed(s, lrlfu).Under(e.delayed(s, lruI))
}

func (e *experiments) savings() (savings []sample.Ratio) {
	for _, s := range e.sizes {
		savings = append(savings, e.saving(s))
	}
	return savings
}

func (e *experiments) meanSaving() sample.Ratio { return sample.Average(e.savings()) }

func (e *experiments) headlines() []results.Claim {
	quoted := func(id, claim string, figure float64, points []sample.Ratio) results.Claim {
		mean := sample.Average(points)
		return results.Claim{
			ID: id, Claim: claim, Paper: fmt.Sprintf("%.0f%% (§3.3.1)", 100*figure),
			Measured: fmt.Sprintf("%v on average, from %s", mean, sample.Range(points)),
			Verdict:  results.Judge(mean.Above(0), mean.Above(0) && mean.Near(figure)),
			Rule: "Averaged over the points of Figures 2 and 3: holds if the interval is above 0 and the " +
				"mean within a quarter of the paper's figure; partly if only above 0.",
		}
	}
	pyramid, fixed := e.meanGain(lrlfu, lruI), e.meanGain(lrlfuFixed, lruIFixed)
	return []results.Claim{
		quoted("1a", "With pyramid segments, LRLFU has a higher byte-hit ratio than LRU-i.", 0.08, e.gains(e.sizes, lrlfu, lruI)),
		quoted("1b", "LRLFU delays fewer starts than LRU-i.", 0.17, e.savings()),
		{
			ID: "1c", Claim: "LRLFU's gain in byte-hit ratio is larger with fixed segments.", Paper: "over 8% (§3.3.1)",
			Measured: fmt.Sprintf("%v with fixed segments, %v with pyramids", fixed, pyramid),
			Verdict:  results.Judge(fixed.Beats(pyramid)),
			Rule:     "Averaged over the points of Figure 2, the interval of the difference between the gains is above 0.",
		},
		e.gainsMoreOnAShortScan(),
	}
}

func (e *experiments) gainsMoreOnAShortScan() results.Claim {
	full := e.meanGain(lrlfu, lruI)
	var all sample.Tally
	reading := func(m method) string {
		gain := e.meanGain(lrlfu, m)
		checks := sample.Tally{gain.Beats(full), gain.Beats(full) && gain.Near(0.11)}
		all = append(all, checks...)
		return fmt.Sprintf("%v (%s)", gain, checks.Verdict())
	}
	measured := fmt.Sprintf("%s if %d videos are scanned again after each victim, %s if they are chosen once for each admission, "+
		"and %s if each may then lose only one segment; %v with a scan of all",
		reading(scan), e.base.scanDepth, reading(scanVideosOnce), reading(scanSegmentsOnce), full)
	return results.Claim{
		ID: "1d", Claim: "LRLFU gains more on the original LRU-i, which scans only a few videos.", Paper: "11% against 8% (§3.3.1)",
		Measured: measured, Verdict: all.Verdict(),
		Rule: "Two checks under each of three readings of the scan, averaged over the points of Figure 2: " +
			"the gain exceeds that on a scan of all, by the interval of the difference; and it is also within a quarter of 11%.",
	}
}

func (e *experiments) equal(id, claim, paper string, pairs ...[2]method) results.Claim {
	var checks sample.Tally
	var all []sample.Ratio
	for _, pair := range pairs {
		all = append(all, e.gains(e.sizes, pair[0], pair[1])...)
	}
	for _, gain := range all {
		checks.Add(gain.Within(tie))
	}
	return results.Claim{
		ID: id, Claim: claim, Paper: paper, Verdict: checks.Verdict(),
		Measured: fmt.Sprintf("equal in %v comparisons; byte-hit ratios differ by %s", checks, sample.Range(all)),
		Rule:     "At each point of Figure 2, the interval of the relative difference in byte-hit ratio is within ±2%.",
	}
}

func (e *experiments) pyramidSuitsLRU() results.Claim {
	small := e.share.settings[0]
	others := slices.DeleteFunc(slices.Clone(e.sizes), func(s setting) bool { return s.prefixShare == smallShare })
	gains, reversal := e.gains(others, lruI, lruIFixed), e.gains([]setting{small}, lruI, lruIFixed)[0]
	var checks sample.Tally
	for _, gain := range gains {
		checks.Add(gain.Above(0))
	}
	return results.Claim{
		ID: "2b", Claim: "Under LRU-i pyramids beat fixed segments, except when cache A gets 5%.", Paper: "§3.3.1, Fig. 2",
		Measured: fmt.Sprintf("pyramids ahead at %v points, by %s; by %v when A gets 5%%", checks, sample.Range(gains), reversal),
		Verdict:  append(checks, reversal.Below(0)).Verdict(),
		Rule:     "At each point of Figure 2 the interval of the pyramid's gain is above 0, but below 0 at a share of 5%.",
	}
}

func (e *experiments) startsIgnoreSegments() results.Claim {
	var checks sample.Tally
	for _, s := range e.sizes {
		checks.Add(slices.Equal(e.delayed(s, lrlfu), e.delayed(s, lrlfuFixed)))
		checks.Add(slices.Equal(e.delayed(s, lruI), e.delayed(s, lruIFixed)))
	}
	return results.Claim{
		ID: "3", Claim: "Segmentation does not affect delayed starts.", Paper: "identical (§3.3.1)",
		Measured: fmt.Sprintf("identical in %v comparisons", checks), Verdict: checks.Verdict(),
		Rule: "At each point of Figure 3 and under both policies, the counts are equal on every seed.",
	}
}

// steps checks that a metric rises, or falls, from each point of a sweep to the next.
func (w sweep) steps(measure metric, rises bool, methods ...method) (checks sample.Tally) {
	for _, m := range methods {
		for i := 1; i < len(w.settings); i++ {
			step := measure(w.settings[i], m).Minus(measure(w.settings[i-1], m))
			checks.Add(rises && step.Above(0) || !rises && step.Below(0))
		}
	}
	return checks
}

func (w sweep) ends() (first, last setting) { return w.settings[0], w.settings[len(w.settings)-1] }

func (e *experiments) sizeTrends() results.Claim {
	checks := slices.Concat(e.cache.steps(e.bhr, true, plotted()...), e.videos.steps(e.bhr, false, plotted()...),
		e.length.steps(e.bhr, false, plotted()...))
	least, most := e.cache.ends()
	return results.Claim{
		ID: "4a", Claim: "The byte-hit ratio rises with more cache, fewer videos and shorter videos.", Paper: "§3.3.1, Fig. 2",
		Measured: fmt.Sprintf("at %v steps; LRLFU goes from %v to %v over the cache sizes", checks, e.bhr(least, lrlfu),
			e.bhr(most, lrlfu)),
		Verdict: checks.Verdict(),
		Rule:    "For each of the four methods and each step of a sweep, the interval of the change is on the claimed side of 0.",
	}
}

func (e *experiments) segmentTrend() results.Claim {
	checks := e.blocks.steps(e.bhr, true, lrlfuFixed)
	least, most := e.blocks.ends()
	return results.Claim{
		ID: "4b", Claim: "Larger fixed segments raise LRLFU's byte-hit ratio.", Paper: "§3.3",
		Measured: fmt.Sprintf("at %v steps; %d blocks gain %v on %d", checks, most.segment,
			e.bhr(most, lrlfuFixed).Over(e.bhr(least, lrlfuFixed)), least.segment),
		Verdict: checks.Verdict(), Rule: "At each step of the sweep, the interval of the change is above 0.",
	}
}

func (e *experiments) skewTrend() results.Claim {
	worse := slices.Concat(e.skew.steps(e.bhr, false, plotted()...), e.skew.steps(e.delayed, true, lrlfu, lruI))
	var ahead sample.Tally
	for _, s := range e.skew.settings {
		ahead.Add(e.bhr(s, lrlfu).Beats(e.bhr(s, lruI)))
		ahead.Add(e.bhr(s, lrlfuFixed).Beats(e.bhr(s, lruIFixed)))
		ahead.Add(e.saving(s).Above(0))
	}
	return results.Claim{
		ID: "5", Claim: "Raising s worsens both metrics, and LRLFU stays ahead.", Paper: "§3.3.2, Fig. 4",
		Measured: fmt.Sprintf("worse at %v steps; ahead in %v comparisons; with pyramids it gains %s", worse, ahead,
			sample.Range(e.gains(e.skew.settings, lrlfu, lruI))),
		Verdict: slices.Concat(worse, ahead).Verdict(),
		Rule:    "Each step's change, and LRLFU's lead in both metrics at each s, has its interval on the claimed side of 0.",
	}
}

func (e *experiments) convergence() results.Claim {
	gains := e.gains(e.k.settings, lrlfu, lruI)
	first, last := gains[0], gains[len(gains)-1]
	_, far := e.k.ends()
	return results.Claim{
		ID: "6", Claim: "Towards k = 50 the byte-hit ratios converge, but LRLFU still delays fewer starts.",
		Paper: "almost identical at k = 50 (§3.3.2, Fig. 5)",
		Measured: fmt.Sprintf("LRLFU gains %v at k = 10 and %v at k = 50, where it avoids %v of the delayed starts", first, last,
			e.saving(far)),
		Verdict: results.Judge(first.Beats(last), last.Within(tie), e.saving(far).Above(0)),
		Rule: "With pyramids, by their intervals: the gain shrinks, it is within ±2% at k " +
			"= 50, and the saving in delayed starts there is above 0.",
	}
}

func (e *experiments) upheaval() results.Claim {
	var checks sample.Tally
	var leads []sample.Ratio
	for _, s := range e.upheavals {
		own, wins, best := e.bhr(s, lruIFixed), true, e.bhr(s, lrlfu)
		for _, rival := range []method{lrlfu, lrlfuFixed, lruI} {
			wins = wins && own.Beats(e.bhr(s, rival))
			if e.bhr(s, rival).Mean() > best.Mean() {
				best = e.bhr(s, rival)
			}
		}
		checks.Add(wins)
		leads = append(leads, own.Over(best))
	}
	return results.Claim{
		ID: "7a", Claim: "Under large, frequent drift, LRU-i with fixed segments is best.", Paper: "§3.3.2; no figures given",
		Measured: fmt.Sprintf("best in %v settings; its lead on the best rival is %s", checks, sample.Range(leads)),
		Verdict:  checks.Verdict(),
		Rule: "With k from a tenth of the library to all of it, the interval of its lead in " +
			"byte-hit ratio on each of the other three is above 0.",
	}
}

func (e *experiments) rareUpheavalSuitsLRLFU() results.Claim {
	pyramid, fixed := e.gains(e.rareUpheavals, lrlfu, lruI), e.gains(e.rareUpheavals, lrlfuFixed, lruIFixed)
	ahead := func(gains []sample.Ratio) (checks sample.Tally) {
		for _, gain := range gains {
			checks.Add(gain.Above(0))
		}
		return checks
	}
	first, last := e.rareUpheavals[0], e.rareUpheavals[len(e.rareUpheavals)-1]
	return results.Claim{
		ID: "7b", Claim: "Under large but rare drift, LRLFU is still preferable.", Paper: "§3.3.2; no figures, k or R given",
		Measured: fmt.Sprintf("with pyramids it is ahead in %v settings and gains %s; with fixed segments, in %v and %s",
			ahead(pyramid), sample.Range(pyramid), ahead(fixed), sample.Range(fixed)),
		Verdict: ahead(slices.Concat(pyramid, fixed)).Verdict(),
		Rule: fmt.Sprintf("For each k from %d to %d, each R from %d to %d and each "+
			"segmentation, the interval of its gain in byte-hit ratio is above 0.",
			first.shift, last.shift, first.every, last.every),
	}
}

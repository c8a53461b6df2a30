package nguyen

import (
	"fmt"
	"math"
	"slices"

	"homenet/internal/stats"
	"homenet/proxy/nguyen"
	"homenet/results"
	"homenet/studies/internal/sample"
)

// muchMore is the percentage by which one saving must exceed another to be
// "much more". Anything between 0 and this is "slightly more".
const muchMore = 20

func agreed(found runs, name string) stats.Interval {
	return found.Mean(curve{experiment: agreement, method: name}, 0)
}

// percentOf expresses a paired difference as a percentage of a mean.
func percentOf(difference, base stats.Interval) stats.Interval {
	if base.Mean == 0 {
		return difference // nothing was sent, so nothing was saved
	}
	return difference.Scale(100 / base.Mean)
}

func optimalityClaim(found runs) results.Claim {
	streams, buffer := agreed(found, fewestStreams), agreed(found, leastBuffer)
	return results.Claim{
		ID:    "nguyen-1",
		Claim: "chandelier uses the fewest streams, and then the least buffer",
		Paper: "Theorem 1",
		Measured: fmt.Sprintf("Of %d small random cases, the streams match enumeration in %s%% and the buffer in %s%%.",
			smallCases*len(found), streams.Text(1), buffer.Text(1)),
		Verdict: results.Judge(streams.Mean == 100, buffer.Mean == 100),
		Rule:    "Two checks: the streams, and the buffer, equal the best of every subset of cut gaps in every case.",
	}
}

// dmpSaving returns how much less than batch-prefix dmp sends, as a percentage.
func (s *Study) dmpSaving(found runs, experiment int, method string) sample.Sweep {
	var saving sample.Sweep
	for _, rate := range s.rates {
		c := curve{experiment: experiment, rate: rate}
		for _, x := range s.quotas()[1:10] {
			saving.Add(percentOf(found.Lead(c.of(batchPrefix), c.of(method), x), found.Mean(c.of(batchPrefix), x)), "λ=%v, S=%v", rate, x)
		}
	}
	return saving
}

// exception names the first setting that did not pass, if there is one.
func exception(saving sample.Sweep, passed sample.Tally) string {
	if i := slices.Index(passed, false); i >= 0 {
		return fmt.Sprintf(" The first setting without a clear saving has %s.", saving[i].Text(1))
	}
	return ""
}

func (s *Study) prefixClaim(found runs) results.Claim {
	saving := s.dmpSaving(found, onePeriod, dmp)
	wins := saving.Test(sample.Above, 0)
	return results.Claim{
		ID:    "nguyen-2",
		Claim: "dmp sends less than batch-prefix at every arrival rate and buffer size, unless the buffer nearly holds the clip",
		Paper: "Figure 4",
		Measured: fmt.Sprintf("dmp sends less at %v settings and more at %d. Its saving, in %%, runs from %s.%s Over %d clip lengths "+
			"it sends less at %v. With equation 2 given the rate of requests and not of batches, it sends less at %v.",
			wins, saving.Test(sample.Below, 0).Passed(), saving.Range(1), exception(saving, wins), s.periods,
			s.dmpSaving(found, longRun, dmp).Test(sample.Above, 0), s.dmpSaving(found, onePeriod, dmpRequestRate).Test(sample.Above, 0)),
		Verdict: results.Judge(wins...),
		Rule: "One check for each rate and each buffer from 10% to 90% of the clip: " +
			"over one clip length, the paired interval of the saving is above 0.",
	}
}

func (s *Study) linearityClaim(found runs) results.Claim {
	var departure sample.Sweep
	length := float64(s.length)
	for _, rate := range s.rates {
		c := curve{experiment: onePeriod, method: batchPrefix, rate: rate}
		departure.Add(found.Of(func(r run) float64 {
			worst := 0.0
			for _, x := range s.quotas() {
				line := r.At(c, 0) + (r.At(c, length)-r.At(c, 0))*x/length
				worst = max(worst, math.Abs(r.At(c, x)-line))
			}
			return worst
		}), "λ=%v", rate)
	}
	return results.Claim{
		ID:       "nguyen-3",
		Claim:    "The cost of batch-prefix is linear in the prefix's size",
		Paper:    "Figure 4",
		Measured: fmt.Sprintf("The largest departure from a straight line is %s clip-minutes.", departure.Most().Value.Text(2)),
		Verdict:  results.Judge(departure.Test(sample.Below, 1)...),
		Rule: "One check for each rate: the departure is under one clip-minute. " +
			"This follows from the method's definition, so it tests the arithmetic and is not evidence.",
	}
}

// extraSaving returns how much more rule saves than base, as a percentage of
// what base saves over batching alone.
func (s *Study) extraSaving(found runs, zipf float64, rule, base nguyen.QuotaRule) sample.Sweep {
	var extra sample.Sweep
	for _, rate := range s.libraryRates {
		c := curve{experiment: library, rate: rate, zipf: zipf}
		for _, x := range s.spaces {
			if saved := found.Lead(c.of(batch), c.of(string(base)), x); saved.Mean > 0 {
				extra.Add(percentOf(found.Lead(c.of(string(base)), c.of(string(rule)), x), saved), "λ=%v, S=%v", rate, x)
			}
		}
	}
	return extra
}

func (s *Study) quotaClaim(found runs) results.Claim {
	measure := func(zipf float64) (top, pop sample.Sweep, much, slightly sample.Tally) {
		top = s.extraSaving(found, zipf, nguyen.Top20, nguyen.Equal)
		pop = s.extraSaving(found, zipf, nguyen.Top20Pop, nguyen.Top20)
		slightly = pop.Test(func(i stats.Interval, bound float64) bool { return sample.Above(i, 0) && sample.Below(i, bound) }, muchMore)
		return top, pop, top.Test(sample.Above, muchMore), slightly
	}
	top, pop, much, slightly := measure(s.zipf)
	_, _, otherMuch, otherSlightly := measure(1 - s.zipf)
	return results.Claim{
		ID:    "nguyen-4",
		Claim: "top20 saves much more than equal, and top20-pop slightly more again",
		Paper: "Figure 5",
		Measured: fmt.Sprintf("top20 saves much more than equal at %v settings; its extra saving, in %%, runs from %s. "+
			"top20-pop saves slightly more again at %v; its own runs from %s. With exponent %.3g the counts are %v and %v.",
			much, top.Range(0), slightly, pop.Range(1), 1-s.zipf, otherMuch, otherSlightly),
		Verdict: results.Judge(slices.Concat(much, slightly)...),
		Rule: fmt.Sprintf("Two checks for each rate and space at exponent %v, on the saving over batching alone: "+
			"top20's exceeds equal's by over %d%%, and top20-pop's exceeds top20's by between 0 and %[2]d%%. "+
			"Settings where the rule compared with saves nothing are left out.",
			s.zipf, muchMore),
	}
}

func thresholdClaim(found runs) results.Claim {
	exact, batched := agreed(found, exactTimes), agreed(found, batchedTimes)
	return results.Claim{
		ID:    "nguyen-5",
		Claim: "Within one clip length, dmp with its threshold at the smallest cut gap reproduces chandelier-part",
		Paper: "Section 3",
		Measured: fmt.Sprintf("The plans are the same in %s%% of cases with exact request times, "+
			"and in %s%% with one-minute batches, whose gaps often tie.",
			exact.Text(1), batched.Text(1)),
		Verdict: results.Judge(exact.Mean == 100, batched.Mean == 100),
		Rule: "Two checks: the plans are the same in every case with exact times, and " +
			"in every case with the paper's one-minute batches.",
	}
}

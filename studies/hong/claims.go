package hong

import (
	"fmt"
	"math"
	"slices"
	"strings"

	proxy "homenet/proxy/hong"
	"homenet/results"
	"homenet/studies/internal/sample"
)

// little is what the paper's "almost", "flat", "rarely" and "second order" are taken to mean.
const little = 0.05

func (e *experiments) claims() []results.Claim {
	claims := []results.Claim{
		e.doublesLRU(), e.leadsLFU(), e.nearsOracle("2a", whole, "Fig. 5"), e.nearsOracle("2b", chunks, "Fig. 7"), e.leadWidens(),
		e.chunkingHelps(), e.chunkingHelpsCCMost(), e.saturates(), e.winsEveryChunk(), e.favoursLateChunks(), e.sparesNeededChunks(),
		e.windowIsBest(), e.scoringMattersLittle(),
	}
	for i := range claims {
		claims[i].ID = "hong-" + claims[i].ID
	}
	return claims
}

func (e *experiments) smallSizes() []int { return e.sizes[:slices.Index(e.sizes, small)+1] }
func (e *experiments) largeSizes() []int { return e.sizes[slices.Index(e.sizes, large):] }

func each(sizes []int, measure func(videos int) sample.Ratio) (samples []sample.Ratio) {
	for _, videos := range sizes {
		samples = append(samples, measure(videos))
	}
	return samples
}

func (e *experiments) leads(sizes []int, rival proxy.Policy, g grain) []sample.Ratio {
	return each(sizes, func(videos int) sample.Ratio { return e.lead(rival, g, videos) })
}

func listed(sizes []int, samples []sample.Ratio) string {
	var parts []string
	for i, videos := range sizes {
		parts = append(parts, fmt.Sprintf("%v at L = %d", samples[i], videos))
	}
	return strings.Join(parts, ", ")
}

func (e *experiments) doublesLRU() results.Claim {
	leads := e.leads(e.smallSizes(), proxy.LRU, whole)
	var checks sample.Tally
	for _, lead := range leads {
		checks.Add(lead.Above(1))
	}
	return results.Claim{
		ID: "1a", Claim: "On whole videos, CC more than doubles LRU's hit ratio in small caches.", Paper: "over 100% (Fig. 6)",
		Measured: listed(e.smallSizes(), leads), Verdict: checks.Verdict(),
		Rule: "At each size up to 5, the interval of the gain is above 100%.",
	}
}

func (e *experiments) leadsLFU() results.Claim {
	leads := e.leads(e.sizes, proxy.LFU, whole)
	mean := sample.Average(leads)
	return results.Claim{
		ID: "1b", Claim: "On whole videos, CC gains about a tenth on LFU.", Paper: "about 10% (Fig. 6)",
		Measured: fmt.Sprintf("%v on average, from %s", mean, sample.Range(leads)),
		Verdict:  results.Judge(mean.Above(0), mean.Above(0) && mean.Near(0.1)),
		Rule: "Averaged over the sizes: holds if the interval is above 0 and the mean within a quarter of the paper's figure; " +
			"partly if only above 0.",
	}
}

func (e *experiments) nearsOracle(id string, g grain, figure string) results.Claim {
	leads := e.leads(e.sizes, proxy.HR, g)
	var checks sample.Tally
	for _, lead := range leads {
		checks.Add(lead.Above(-little))
	}
	return results.Claim{
		ID: id, Claim: fmt.Sprintf("%s nearly matches %s, which knows the true request rates.", name(proxy.CC, g), name(proxy.HR, g)),
		Paper: "almost equal (" + figure + ")", Verdict: checks.Verdict(),
		Measured: fmt.Sprintf("at %v sizes; CC differs by %s", checks, sample.Range(leads)),
		Rule:     "At each size, the interval of the relative difference is above −5%.",
	}
}

func (e *experiments) leadWidens() results.Claim {
	var checks sample.Tally
	var measured []string
	for _, rival := range baselines() {
		widening := func(videos int) sample.Ratio {
			return e.lead(rival, chunks, videos).Minus(e.lead(rival, whole, videos))
		}
		var wider sample.Tally
		for _, w := range each(e.sizes, widening) {
			wider.Add(w.Above(0))
		}
		inSmall, inLarge := sample.Average(each(e.smallSizes(), widening)), sample.Average(each(e.largeSizes(), widening))
		checks = append(append(checks, wider...), inSmall.Above(0) && inSmall.Beats(inLarge))
		measured = append(measured, fmt.Sprintf("over %s: wider at %v sizes, going from %v to %v at L = %d",
			strings.ToUpper(string(rival)), wider, e.lead(rival, whole, small), e.lead(rival, chunks, small), small))
	}
	return results.Claim{
		ID: "3", Claim: "Chunking widens CC's lead on LRU and LFU, especially in small caches.", Paper: "Figs. 7 and 8",
		Measured: strings.Join(measured, "; "), Verdict: checks.Verdict(),
		Rule: "For each rival, by the intervals: CC's gain is greater on chunks at each " +
			"size, and grows more in small caches than in large.",
	}
}

func (e *experiments) chunkingHelps() results.Claim {
	var checks sample.Tally
	var measured []string
	for _, policy := range policies()[:3] {
		var helped sample.Tally
		for _, videos := range e.sizes {
			helped.Add(e.hits(policy, chunks, videos).Beats(e.hits(policy, whole, videos)))
		}
		checks = append(checks, helped...)
		measured = append(measured, fmt.Sprintf("%s at %v sizes (%v at L = %d)", strings.ToUpper(string(policy)), helped,
			e.chunking(policy, medium), medium))
	}
	return results.Claim{
		ID: "4a", Claim: "Chunking helps CC, LRU and LFU.", Paper: "Fig. 9", Measured: strings.Join(measured, ", "),
		Verdict: checks.Verdict(),
		Rule:    "For each policy and size, the interval of the change in hit ratio is above 0.",
	}
}

func (e *experiments) chunkingHelpsCCMost() results.Claim {
	var checks sample.Tally
	for _, videos := range e.smallSizes() {
		own := e.chunking(proxy.CC, videos)
		checks.Add(own.Beats(e.chunking(proxy.LRU, videos)) && own.Beats(e.chunking(proxy.LFU, videos)))
	}
	return results.Claim{
		ID: "4b", Claim: "In small caches, chunking helps CC most.", Paper: "Fig. 9", Verdict: checks.Verdict(),
		Measured: fmt.Sprintf("at %v sizes; at L = %d CC gains %v, LRU %v and LFU %v", checks, small,
			e.chunking(proxy.CC, small), e.chunking(proxy.LRU, small), e.chunking(proxy.LFU, small)),
		Rule: "At each size up to 5, CC's relative gain exceeds both others', by the intervals of the differences.",
	}
}

func (e *experiments) saturates() results.Claim {
	largest := e.sizes[len(e.sizes)-1]
	hits := e.hits(proxy.CC, whole, largest)
	return results.Claim{
		ID: "4c", Claim: "In large caches cc-120 already nears a hit ratio of 100%.", Paper: "Fig. 5",
		Measured: fmt.Sprintf("%v at L = %d, where chunking gains %v", hits, largest, e.chunking(proxy.CC, largest)),
		Verdict:  results.Judge(hits.Above(1 - little)), Rule: "At the largest size, the interval is above 95%.",
	}
}

func (e *experiments) winsEveryChunk() results.Claim {
	var checks sample.Tally
	var measured []string
	for _, videos := range detailed() {
		var wins sample.Tally
		for m := range chunkCount {
			own := e.chunkHits(proxy.CC, videos, m, m+1)
			wins.Add(own.Beats(e.chunkHits(proxy.LRU, videos, m, m+1)) && own.Beats(e.chunkHits(proxy.LFU, videos, m, m+1)))
		}
		checks = append(checks, wins...)
		measured = append(measured, fmt.Sprintf("%v at L = %d", wins, videos))
	}
	return results.Claim{
		ID: "5a", Claim: "cc-1 beats LRU and LFU at every chunk number.", Paper: "all 120, at L = 5, 10 and 50 (Fig. 10)",
		Measured: fmt.Sprintf("%s; on the first chunk at L = %d it gains %v on LFU", strings.Join(measured, ", "), small,
			e.chunkHits(proxy.CC, small, 0, 1).Over(e.chunkHits(proxy.LFU, small, 0, 1))),
		Verdict: checks.Verdict(), Rule: "At each size and chunk number, the intervals of both differences are above 0.",
	}
}

func (e *experiments) favoursLateChunks() results.Claim {
	tilts := each(detailed(), func(videos int) sample.Ratio {
		return e.chunkHits(proxy.CC, videos, chunkCount*3/4, chunkCount).Over(e.chunkHits(proxy.CC, videos, 0, chunkCount/4))
	})
	return results.Claim{
		ID: "5b", Claim: "cc-1 favours late chunks at L = 5 and is flat at L = 50.", Paper: "Fig. 10",
		Measured: "the last quarter's hit ratio exceeds the first's by " + listed(detailed(), tilts),
		Verdict:  results.Judge(tilts[0].Above(little), tilts[2].Within(little)),
		Rule:     "The interval of the relative difference is above 5% at L = 5 and within ±5% at L = 50.",
	}
}

func (e *experiments) sparesNeededChunks() results.Claim {
	needed := func(policy proxy.Policy) []sample.Ratio {
		return each(detailed(), func(videos int) sample.Ratio { return e.evicted(policy, videos, 1, math.MaxInt) })
	}
	cc, lru, lfu := needed(proxy.CC), needed(proxy.LRU), needed(proxy.LFU)
	var checks sample.Tally
	for i := range cc {
		checks.Add(cc[i].Below(little) && lru[i].Beats(cc[i]) && lfu[i].Beats(cc[i]))
	}
	return results.Claim{
		ID: "6", Claim: "cc-1 rarely evicts a chunk with guaranteed hits, unlike LRU and LFU.",
		Paper:    "very rarely (Fig. 11; size not stated in the text)",
		Measured: fmt.Sprintf("CC: %s; LRU: %s; LFU: %s", listed(detailed(), cc), sample.Range(lru), sample.Range(lfu)),
		Verdict:  checks.Verdict(),
		Rule:     "At L = 5, 10 and 50, by the intervals: such chunks are under 5% of CC's evictions, and a greater share of each rival's.",
	}
}

func (e *experiments) windowIsBest() results.Claim {
	var checks sample.Tally
	var measured []string
	for _, probe := range e.probes {
		var changes []sample.Ratio
		best := 2
		for _, w := range e.windows {
			changes = append(changes, e.windowChange(probe, w))
		}
		for i, change := range changes {
			if change.Mean() > changes[best].Mean() {
				best = i
			}
		}
		checks.Add(changes[best].Below(0.01))
		checks.Add(changes[1].Within(little) && changes[3].Within(little))
		measured = append(measured, fmt.Sprintf("%g h (%s; gain %v)", float64(e.windows[best])/3600, probe.probeName(), changes[best]))
	}
	return results.Claim{
		ID: "7a", Claim: fmt.Sprintf("A window of %g hours is LFU's optimum, and a broad one.", e.window.Hours()),
		Paper:    "12 hours (§IV-B)",
		Measured: "best at " + strings.Join(measured, ", "), Verdict: checks.Verdict(),
		Rule: "In each of three caches, by the intervals: the best window from a quarter to four times " +
			"as long gains under 1%, and halving or doubling it changes under 5%.",
	}
}

func (e *experiments) scoringMattersLittle() results.Claim {
	var checks sample.Tally
	var changes []sample.Ratio
	for _, probe := range e.probes {
		for _, v := range e.variants {
			changes = append(changes, e.sensitivity(probe, v))
			checks.Add(e.sensitivity(probe, v).Within(little))
		}
	}
	return results.Claim{
		ID: "7b", Claim: "CC's parameters A, B and C matter little.", Paper: "a second-order effect (§IV-A)",
		Measured: fmt.Sprintf("in %v trials; the hit ratio changes by %s", checks, sample.Range(changes)), Verdict: checks.Verdict(),
		Rule: "In each of three caches, halving or doubling one parameter gives a relative change whose interval is within ±5%.",
	}
}

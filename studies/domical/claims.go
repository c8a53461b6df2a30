package domical

import (
	"fmt"
	"slices"
	"strings"

	"homenet/internal/stats"
	"homenet/studies/internal/sample"
)

const (
	// The paper claims a gain of approximately this many per cent. The checks allow five points more each way.
	claimedLeast, claimedMost = 40, 50
	leastGain, mostGain       = claimedLeast - 5, claimedMost + 5
	// crossover is the α under which the paper finds Domical's availability higher.
	crossover = 0.6
	// margin is the least difference in availability or hit ratio that counts, in
	// points. A home with one run has no interval for either.
	margin = 1
)

// finding is a claim's fate in one home.
type finding struct {
	checks   sample.Tally
	measured string
	// inSeconds says that some comparison was between latencies under a second.
	inSeconds bool
}

// note adds a labelled gain to the text.
func (f *finding) note(g gain, format string, args ...any) {
	f.inSeconds = f.inSeconds || g.inSeconds()
	f.list(g.String(), format, args...)
}

func (f *finding) list(value, format string, args ...any) {
	if !strings.HasSuffix(f.measured, ": ") {
		f.measured += ", "
	}
	f.measured += value + " " + fmt.Sprintf(format, args...)
}

// claim is a statement of the paper, with the one rule that judges it in any home.
type claim struct {
	short, text, paper, rule string
	judge                    func(*home) finding
}

func claims() []claim {
	const sooner = "the paired interval of the seconds saved is above 0"
	const orders = " The checks are made with the elite space ordered by each of " +
		"f/size, LRU and DYNSimple, and the verdict counts them all."
	size := fmt.Sprintf("%s, and the mean gain is from %d%% to %d%%. Latencies under a second have no "+
		"percentage, and miss the second check.", sooner, leastGain, mostGain)
	return []claim{{
		"Gain at α = 0", "Fully cooperative, Domical starts clips 40% to 50% sooner than DCOORD",
		"About 40% to 50% (Figure 1a)", "Two checks at α = 0: " + size,
		func(h *home) finding { return gainOverAlpha(h, h.headline(), byWorth, h.alphas[:1]) },
	}, {
		"Gain at α > 0", "Domical keeps that gain as the elite share α grows",
		"About 40% to 50% over the range of α (Figure 1a)", "Two checks at each α above 0: " + size + orders,
		byElite(func(h *home, order elite) finding { return gainOverAlpha(h, h.base, order, h.alphas[1:]) }),
	}, {
		"Availability, α < 0.6", "Domical keeps more clips in the home while α is under 0.6",
		"Higher availability than DCOORD (Figure 1b)",
		fmt.Sprintf("One check at each α under %v: the paired interval of Domical's lead is above %d point.", crossover, margin) + orders,
		byElite(func(h *home, order elite) finding {
			under := slices.DeleteFunc(slices.Clone(h.alphas), func(alpha float64) bool { return alpha >= crossover })
			return availabilityLead(h, domicalClip, dcoord, order, under)
		}),
	}, {
		"Availability, α = 1", "DCOORD keeps more clips in the home at α = 1",
		"Higher availability than Domical (Figure 1b)",
		fmt.Sprintf("One check: the paired interval of DCOORD's lead is above %d point.", margin) + orders,
		byElite(func(h *home, order elite) finding {
			return availabilityLead(h, dcoord, domicalClip, order, []float64{1})
		}),
	}, {
		"Every cache ratio", "Domical beats DCOORD whatever the size of the caches",
		"In almost all experiments (Figure 2a, μ = 0.73)", "One check at each cache ratio: " + sooner + ".",
		func(h *home) finding { return gainOverRatio(h, h.base) },
	}, {
		"Flat popularity", "Domical wins even when popularity is nearly uniform",
		"Still ahead at μ = 0.25 (Figure 2a)", "One check at each cache ratio: " + sooner + ".",
		func(h *home) finding { return gainOverRatio(h, h.base.atZipf(h.flatZipf)) },
	}, {
		"Slower links", "Domical's gain drops as the links get slower",
		"Less in UK0.5X and UK0.25X than in UK1X (Figure 2b)",
		"One check for each slower household at each cache ratio: the paired interval of the gain at full speed less its own is " +
			"above 0. Gains are in per cent, or both in seconds if either is between latencies under a second.",
		slowerLinks,
	}, {
		"Blocks when plentiful", "With ample storage and bandwidth, blocks beat whole clips",
		"Blocks lower Domical's latency (Figure 3)", "One check at the cache ratio of Figure 1 and at each above it: " + sooner + ".",
		func(h *home) finding { return blocks(h, h.plentiful(), gain.sooner) },
	}, {
		"Clips when scarce", "With little storage and slow links, whole clips beat blocks",
		"At low cache ratios in UK0.25X (Figure 3a)",
		"One check in the slowest household at each cache ratio under that of Figure 1: " +
			"the paired interval of the seconds that blocks save is below 0.",
		func(h *home) finding { return blocks(h, h.scarce(), gain.later) },
	}, {
		"Popular clips", "Domical puts the popular clips on the device with the fastest outgoing links",
		"Its reason for the gain (Section 5.1)",
		fmt.Sprintf("One check at α = 0: the hit ratio of the device with the greatest total outgoing rate leads every "+
			"other's by an interval above %d point. This depends on our formula for the ranking.", margin),
		popularClips,
	}, {
		"Relaying", "Relaying beats sending everything through one access point",
		"It avoids slow links, such as 1 Mbit/s from device 5 to 0 (Section 1)",
		"One check for each device as the access point, under domical-clip: it makes requests fail, which relaying never does, or " +
			sooner + ".",
		relaying,
	}}
}

// byElite judges a claim under each of a home's orders of the elite space, and pools the checks.
func byElite(judge func(*home, elite) finding) func(*home) finding {
	return func(h *home) finding {
		var all finding
		var texts []string
		for _, order := range h.elites {
			f := judge(h, order)
			all.checks = append(all.checks, f.checks...)
			all.inSeconds = all.inSeconds || f.inSeconds
			texts = append(texts, fmt.Sprintf("By %v (%s, %v checks). %s", order, f.checks.Verdict(), f.checks, f.measured))
		}
		all.measured = strings.Join(texts, ". ")
		return all
	}
}

func gainOverAlpha(h *home, t trial, order elite, alphas []float64) finding {
	f := finding{measured: "Domical's gain: "}
	for _, alpha := range alphas {
		g := h.overDCOORD(t.atAlpha(alpha).orderedBy(order))
		f.checks.Add(g.sooner())
		f.checks.Add(!g.inSeconds() && g.percent().Mean >= leastGain && g.percent().Mean <= mostGain)
		f.note(g, "at α = %v", alpha)
		if alpha == 0 {
			f.measured += fmt.Sprintf(", from %s s to %s s", secondsText(stats.Mean(g.baseline)), secondsText(stats.Mean(g.latency)))
		}
	}
	return f
}

func availabilityLead(h *home, leader, other string, order elite, alphas []float64) finding {
	f := finding{measured: "Its lead, in points of the share of clips: "}
	for _, alpha := range alphas {
		t := h.base.atAlpha(alpha).orderedBy(order)
		lead := stats.Paired(h.at(t.under(leader)).availability, h.at(t.under(other)).availability)
		f.checks.Add(sample.Above(lead, margin))
		f.list(lead.Text(1), "at α = %v", alpha)
	}
	return f
}

func gainOverRatio(h *home, t trial) finding {
	f := finding{measured: "Domical's gain by cache ratio: "}
	for _, ratio := range h.ratios {
		g := h.overDCOORD(t.atRatio(ratio))
		f.checks.Add(g.sooner())
		f.note(g, "at %v", ratio)
	}
	return f
}

func slowerLinks(h *home) finding {
	var f finding
	at := func(scale, ratio float64) gain { return h.overDCOORD(h.base.atScale(scale).atRatio(ratio)) }
	for _, ratio := range h.ratios {
		for _, scale := range h.scales[1:] {
			fast, slow := at(1, ratio), at(scale, ratio)
			f.checks.Add(fast.exceeds(slow))
			f.inSeconds = f.inSeconds || fast.inSeconds() || slow.inSeconds()
		}
	}
	f.measured = fmt.Sprintf("Domical's gain at cache ratio %v: ", h.base.ratio)
	for _, scale := range h.scales {
		f.note(at(scale, h.base.ratio), "in %s", h.household(scale))
	}
	return f
}

func blocks(h *home, trials []trial, passes func(gain) bool) finding {
	f := finding{measured: fmt.Sprintf("The gain of blocks in %s by cache ratio: ", h.household(trials[0].scale))}
	for _, t := range trials {
		g := h.ofBlocks(t)
		f.checks.Add(passes(g))
		f.note(g, "at %v", t.ratio)
	}
	return f
}

func popularClips(h *home) finding {
	lead := stats.Mean(h.at(h.base).senderLead)
	return finding{
		checks:   sample.Tally{sample.Above(lead, margin)},
		measured: fmt.Sprintf("Its hit ratio leads the next best by %s points", lead.Text(1)),
	}
}

func relaying(h *home) finding {
	f := finding{measured: "By access point: "}
	for device, name := range h.devices {
		t := h.base.through(device)
		// Failed requests have no latency, so cutting off a slow device would look like a gain.
		if failed := stats.Mean(h.at(t).failed); failed.Mean > 0 {
			f.checks.Add(true)
			f.list(failed.Text(1)+"%", "of requests fail through %s", name)
			continue
		}
		g := h.gain(h.base, t)
		f.checks.Add(g.sooner())
		f.note(g, "gain by relaying over %s", name)
	}
	return f
}

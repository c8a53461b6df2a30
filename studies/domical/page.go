package domical

import (
	"fmt"
	"math"
	"slices"

	"homenet/internal/stats"
	"homenet/results"
	"homenet/studies"
	"homenet/studies/internal/param"
	"homenet/studies/internal/sample"
)

func (d *design) page(options studies.Options) *results.Study {
	judgements := d.judge()
	limited, unlimited := fmt.Sprintf("%v Mbit/s line", d.broadband), "unlimited line"
	page := &results.Study{
		Name:   d.Name(),
		Title:  d.Title(),
		Source: "S. Ghandeharizadeh, S. Shayandeh and Y. Altowim, “An Analysis of Two Cooperative Caching Techniques for Streaming Media in Residential Neighborhoods”",
		Answer: d.answer(),
		Quick:  options.Quick,
		Figures: slices.Concat(
			d.first.paperFigures("", limited), d.secondSlower.paperFigures("-unlimited", unlimited),
			d.controlFigures(), d.dependenceFigures(judgements)),
		Tables: []results.Table{
			d.dependenceTable(judgements), d.secondReadingTable(judgements),
			d.first.alphaTable(), d.second.alphaTable(), d.secondSlower.alphaTable(),
			d.first.ratioTable(limited), d.second.ratioTable(unlimited), d.accessPointTable(), d.controlTable(),
		},
		Parameters: d.parameters().Echo(options.Seed),
		Notes:      slices.Concat(d.notes, d.method(options.Quick)),
	}
	page.Parameters["gateway"] = d.firstGateway()
	for _, j := range judgements {
		page.Claims = append(page.Claims, j.result())
	}
	page.Claims = append(page.Claims, d.controlClaim(len(judgements)+1))
	return page
}

func (d *design) answer() string {
	where := "the given household"
	if d.links == nil {
		where = "our reconstruction of the paper's household"
	}
	var ahead sample.Tally
	for _, h := range slices.Concat(d.generatedFirst, d.generatedSlow) {
		ahead.Add(h.overDCOORD(h.headline()).seconds().Mean > 0)
	}
	cooperative, greedy := d.first.overDCOORD(d.first.base), d.first.overDCOORD(d.first.base.atAlpha(1))
	wait := func(latency []float64) string {
		return secondsText(stats.Interval{Mean: mean(latency), Half: math.NaN()})
	}
	return fmt.Sprintf("In %s, viewers wait %s s under Domical and %s s under DCOORD when the caches cooperate fully (a gain of %v), and %s s against %s s at α = 1. With full cooperation, Domical's mean wait is the shorter in %v generated households.",
		where, wait(cooperative.latency), wait(cooperative.baseline), cooperative, wait(greedy.latency), wait(greedy.baseline), ahead)
}

func (d *design) firstGateway() string { return d.matrix.Name(d.first.replications[0][0].gateway) }

func (d *design) method(quick bool) []string {
	survey := d.generatedFirst[0]
	var notes []string
	if d.links == nil {
		notes = append(notes, "The paper does not print its link matrix. UK1X is our reconstruction from what its text says, so no latency here can be set beside the paper's in seconds.")
	}
	length := "Claim 1 and the figures of the gain have runs of the full length in those homes too."
	if quick {
		length = "In a quick study the first reading has short runs too."
	}
	return append(notes,
		fmt.Sprintf("The paper gives neither the broadband rate nor the gateway. The verdicts use our first reading, %v Mbit/s into device %s, with Student's 95%% intervals over %d seeds. Every policy gets the same requests, so differences are paired.",
			d.broadband, d.firstGateway(), d.replications),
		fmt.Sprintf("The second reading has an unlimited line into each device in turn, each with its own seed and a short run of %d rounds. It is judged at %s and at %s, and drawn at the latter, where the links matter more. Its intervals come from %d batches of rounds, averaged over the gateways.",
			d.second.replications[0][0].rounds, d.second.household(1), d.second.household(d.slower[0]), batches),
		fmt.Sprintf("Each cell of the map and each generated household has one short run, the same %d rounds of requests, at α = %s and cache ratios %s only, with intervals from its batches. They are wider, so fewer checks pass. %s",
			d.shortRounds, param.Text(survey.alphas), param.Text(survey.ratios), length),
		fmt.Sprintf("The map's last row is the second reading at %s, gateway by gateway. The generated households take the two readings in turn. Most have much faster links than the UK household and nobody in them would wait for an unlimited line, so for that reading their links are scaled to the total rate of %s.",
			d.first.household(d.slower[0]), d.first.household(slices.Min(d.slower))),
		fmt.Sprintf("A short run estimates the mean latency of %d rounds: its first third, in which the caches leave their common start, counts once, and the rest stands for all later rounds. Its other figures cover only the rounds played.",
			d.rounds),
		"A gain is the fall in mean startup latency as a percentage of the baseline's, with an interval by the delta method. Where both latencies are under a second it is given in seconds.",
		"A claim holds if all its checks pass, holds partly if at least half do, and otherwise fails. Intervals are not widened for the number of checks.",
		"The paper names its ranking, the bandwidth contention ratio, without a formula, and outlines admission and DCOORD's choice of victim. Those details are ours.",
	)
}

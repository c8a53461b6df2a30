package domical

import (
	"fmt"
	"math"
	"slices"
	"strings"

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
		Name:  d.Name(),
		Title: d.Title(),
		Source: "S. Ghandeharizadeh, S. Shayandeh and Y. Altowim, “An Analysis of Two Cooperative " +
			"Caching Techniques for Streaming Media in Residential Neighborhoods”",
		Answer:   d.answer(),
		Quick:    options.Quick,
		Findings: []string{d.orderFinding(), d.ruleFinding(judgements), d.collisionFinding(), d.eliteFinding(), d.householdFinding()},
		Figures: slices.Concat(
			d.readingFigures(limited, unlimited), d.orderFigures(), folded("The cost of a collision", []results.Figure{d.collisionFigure()}),
			folded("Control traffic", d.controlFigures()), d.dependenceFigures(judgements)),
		Tables: []results.Table{
			d.orderTable(), d.ruleTable(judgements), d.collisionTable(),
			d.dependenceTable(judgements), d.secondReadingTable(judgements),
			d.first.alphaTable(), d.second.alphaTable(), d.secondSlower.alphaTable(), d.radio.alphaTable(), d.firstOwned.alphaTable(),
			d.first.ratioTable(limited), d.second.ratioTable(unlimited), d.radio.ratioTable(oneChannel),
			d.accessPointTable(), d.controlTable(),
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

const oneChannel = "one channel"

// readingFigures leads with the paper's figures under the first reading, and Figure 1a on one channel.
func (d *design) readingFigures(limited, unlimited string) []results.Figure {
	radio := d.radio.paperFigures("-radio", oneChannel)
	lead := append(d.first.paperFigures("", limited), radio[0])
	for i := range lead {
		lead[i].Lead = true
	}
	return slices.Concat(lead,
		folded("The paper's other figures on one channel", radio[1:]),
		folded("The paper's figures with unlimited broadband", d.secondSlower.paperFigures("-unlimited", unlimited)),
		folded("Relaying against one access point", []results.Figure{
			d.first.accessPointFigure("", limited), d.radio.accessPointFigure("-radio", oneChannel),
			d.secondSlower.accessPointFigure("-unlimited", unlimited),
		}))
}

// wait prints a trial's mean latency.
func (h *home) wait(t trial) string { return waitText(h.at(t).latency) }

func waitText(latency []float64) string {
	return secondsText(stats.Interval{Mean: mean(latency), Half: math.NaN()}) + " s"
}

func (d *design) answer() string {
	where := "the given household"
	if d.links == nil {
		where = "our reconstruction of the paper's household"
	}
	t := d.first.base
	return fmt.Sprintf("In %s, behind a line of %v Mbit/s and with fully cooperating caches, "+
		"viewers wait %s under Domical and %s under DCOORD: a gain of %v. "+
		"With its devices in a random order, and not ranked by their links, Domical waits %s. "+
		"That is if each link has its own spectrum, as in the paper. "+
		"On one radio channel they wait %s and %s, a gain of %v, and %s if the caches do not cooperate at all.",
		where, d.broadband, d.first.wait(t), d.first.wait(t.under(dcoord)), d.first.overDCOORD(t), waitText(d.ordered[0][0].byOrder().random),
		d.radio.wait(t), d.radio.wait(t.under(dcoord)), d.radio.overDCOORD(t), d.radio.wait(t.atAlpha(1)))
}

// eliteFinding gives the waits at the middle α and at α = 1.
func (d *design) eliteFinding() string {
	h := d.first
	text := "The elite share α is the part of each cache that a device fills for its own viewer, in some order of merit."
	for _, alpha := range ordered(nil, h.alphas[max((len(h.alphas)-1)/2, 1)], 1) {
		t := h.base.atAlpha(alpha)
		var waits []string
		for _, order := range h.elites {
			waits = append(waits, fmt.Sprintf("%s by %v", h.wait(t.orderedBy(order)), order))
		}
		text += fmt.Sprintf(" At α = %v, Domical waits %s, against DCOORD's %s.", alpha, strings.Join(waits, ", "), h.wait(t.under(dcoord)))
	}
	return text
}

func (d *design) householdFinding() string {
	var ahead sample.Tally
	for _, h := range slices.Concat(d.generatedFirst, d.generatedSlow) {
		ahead.Add(h.overDCOORD(h.headline()).seconds().Mean > 0)
	}
	return fmt.Sprintf("With full cooperation and independent links, Domical's mean wait is the shorter in %v generated households.", ahead)
}

func (d *design) firstGateway() string { return d.matrix.Name(d.first.replications[0][0].gateway) }

func (d *design) method(quick bool) []string {
	survey := d.generatedFirst[0]
	var notes []string
	if d.links == nil {
		notes = append(notes, "The paper does not print its link matrix. "+
			"UK1X is our reconstruction from what its text says, so no latency here can be set beside the paper's in seconds.")
	}
	length := "Claim 1 and the figures of the gain have runs of the full length in those homes too."
	if quick {
		length = "In a quick study the first reading has short runs too."
	}
	return append(notes,
		fmt.Sprintf("The paper gives neither the broadband rate nor the gateway. The verdicts use our first reading, %v Mbit/s into "+
			"device %s, with Student's 95%% intervals over %d seeds. Every policy gets the same requests, so differences are paired.",
			d.broadband, d.firstGateway(), d.replications),
		"“One channel” repeats the first reading with --medium radio, on which links within earshot take turns. "+
			"Every other home has the paper's independent links. Control traffic is not measured again on one channel.",
		fmt.Sprintf("The second reading has an unlimited line into each device in turn, each with its own seed and a short run of %d "+
			"rounds. It is judged at %s and at %s, and drawn at the latter, where the links matter more. "+
			"Its intervals come from %d batches of rounds, averaged over the gateways.",
			d.second.replications[0][0].rounds, d.second.household(1), d.second.household(d.slower[0]), batches),
		fmt.Sprintf("Each cell of the map and each generated household has one short run, the same "+
			"%d rounds of requests, at α = %s and cache ratios %s only, "+
			"with the elite space by f/size alone. Its intervals come from its batches. They are wider, so fewer checks pass. %s",
			d.shortRounds, param.Text(survey.alphas), param.Text(survey.ratios), length),
		fmt.Sprintf("The map's last row is the second reading at %s, gateway by gateway. The generated households take the two "+
			"readings in turn. Most have much faster links than the UK household and nobody in them would wait for an "+
			"unlimited line, so for that reading their links are scaled to the total rate of %s.",
			d.first.household(d.slower[0]), d.first.household(slices.Min(d.slower))),
		fmt.Sprintf("A short run estimates the mean latency of %d rounds: its first third, in which the caches leave their common "+
			"start, counts once, and the rest stands for all later rounds. Its other figures cover only the rounds played.",
			d.rounds),
		d.orderMethod(),
		"A gain is the fall in mean startup latency as a percentage of the baseline's, with an interval by the delta method. "+
			"Where both latencies are under a second it is given in seconds.",
		"A claim holds if all its checks pass, holds partly if at least half do, and otherwise fails. "+
			"Intervals are not widened for the number of checks.",
		"The paper names its ranking, the bandwidth contention ratio, without a formula, and outlines "+
			"admission and DCOORD's choice of victim. Those details are ours.",
	)
}

package domical

import (
	"cmp"
	"fmt"
	"strings"

	"homenet/internal/stats"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/studies/internal/param"
	"homenet/studies/internal/sample"
)

// The cost of a collision is the radio's one fitted number, and it does not carry from home to home.
// So each part of the answer on one channel is checked at other costs.

func (d *design) addCollisionCosts() {
	for _, cost := range ordered(d.collisionCosts, linkmodel.CollisionFactor) {
		h := d.radio.with(fmt.Sprint(cost), func(at *site) {
			if cost != linkmodel.CollisionFactor { // whose runs are the radio's own
				at.collisionCost = cost
			}
		})
		h.only = []trial{h.base.under(dcoord), h.base, h.base.atAlpha(1)}
		d.colliding = append(d.colliding, h)
	}
}

func (h *home) collisionCost() float64 {
	return cmp.Or(h.replications[0][0].collisionCost, linkmodel.CollisionFactor)
}

// fallsShort reports whether Domical's gain is clearly under the least that claim 1 accepts.
func (h *home) fallsShort() bool {
	g := h.overDCOORD(h.base)
	return !g.inSeconds() && sample.Below(g.percent(), leastGain)
}

// aloneWins reports whether caches that do not cooperate clearly beat both policies.
func (h *home) aloneWins() bool {
	alone := h.base.atAlpha(1)
	return h.gain(alone, h.base).sooner() && h.gain(alone, h.base.under(dcoord)).sooner()
}

func (d *design) collisionFinding() string {
	where := func(holds func(*home) bool) string {
		var costs []float64
		for _, h := range d.colliding {
			if holds(h) {
				costs = append(costs, h.collisionCost())
			}
		}
		switch len(costs) {
		case 0:
			return "at none of them"
		case len(d.colliding):
			return "at all of them"
		}
		return "only at " + strings.ReplaceAll(param.Text(costs), ",", ", ")
	}
	least, most := d.colliding[0], d.colliding[len(d.colliding)-1]
	return fmt.Sprintf("The answer on one channel takes a collision to cost %v times the airtime, which is uncertain, so %d costs are tried. "+
		"Domical gains %v at %s and %v at %s. Its gain is clearly under %d%% %s. Caches that do not cooperate clearly beat both policies %s.",
		linkmodel.CollisionFactor, len(d.colliding), least.overDCOORD(least.base), least.name, most.overDCOORD(most.base), most.name,
		leastGain, where((*home).fallsShort), where((*home).aloneWins))
}

func (d *design) collisionTable() results.Table {
	table := results.Table{
		Title:   "The answer on one channel, by the cost of a collision",
		Caption: "At a cost of 1, hidden senders do no harm. No cooperation is domical-clip at α = 1. A yes needs the whole paired interval.",
		Header: []string{
			"Cost", "dcoord (s)", "domical-clip (s)", "No cooperation (s)", "Gain",
			fmt.Sprintf("Gain under %d%%", leastGain), "No cooperation beats both",
		},
	}
	answer := map[bool]string{true: "yes", false: "no"}
	for _, h := range d.colliding {
		row := []string{h.name}
		for _, t := range h.only {
			row = append(row, h.at(t).latencyText())
		}
		table.Rows = append(table.Rows, append(row, h.overDCOORD(h.base).String(), answer[h.fallsShort()], answer[h.aloneWins()]))
	}
	return table
}

func (d *design) collisionFigure() results.Figure {
	figure := results.Figure{
		ID: "domical-collision-cost", Kind: results.Lines, Title: "One channel, by the cost of a collision",
		XLabel: "Factor on a colliding link's airtime", YLabel: latencyLabel,
		Caption: fmt.Sprintf("%s. The other results on one channel use %v.", d.first.name, linkmodel.CollisionFactor),
		Series:  []results.Series{{Name: dcoord}, {Name: domicalClip}, {Name: "no cooperation", Muted: true}},
	}
	for _, h := range d.colliding {
		for s, t := range h.only {
			figure.Series[s].Points = append(figure.Series[s].Points, sample.Point(h.collisionCost(), stats.Mean(h.at(t).latency)))
		}
	}
	return figure
}

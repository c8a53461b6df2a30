package domical

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"homenet/internal/hash"
	"homenet/internal/stats"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/studies/internal/sample"
)

// Domical does two things. It lines the devices up, so that each can drop what an earlier one holds,
// and it puts the best senders first. A random order does only the first, so it splits the gain in two.

func (t trial) ranked(order linkmodel.Order, draw int) trial {
	t.ranking, t.draw = order, draw
	return t
}

// addOrders tries the orders on both media, with both lines, in each household.
func (d *design) addOrders() {
	unlimited := *d.second
	unlimited.replications = nil
	for _, sites := range d.first.replications {
		turns := slices.Clone(d.second.replications[0])
		for gateway := range turns {
			turns[gateway].seed = sites[0].seed
		}
		unlimited.replications = append(unlimited.replications, turns)
	}
	limited := fmt.Sprintf("%v Mbit/s line", d.broadband)
	for _, setting := range []*home{
		d.first.with("independent links, "+limited, func(*site) {}),
		unlimited.with("independent links, unlimited line", func(*site) {}),
		d.radio.with(oneChannel+", "+limited, func(*site) {}),
		unlimited.with(oneChannel+", unlimited line", func(at *site) { at.radio, at.rounds = true, d.shortRounds }),
	} {
		var row []*home
		for _, scale := range setting.scales {
			h := *setting
			h.base.scale = scale
			h.only = []trial{h.base.under(dcoord), h.base, h.base.ranked(linkmodel.Reversed, 0)}
			for draw := range d.draws(&h) {
				h.only = append(h.only, h.base.ranked(linkmodel.AtRandom, draw))
			}
			row = append(row, &h)
		}
		d.ordered = append(d.ordered, row)
	}
}

// draws returns how many random orders each site has, when a replication's sites share them out.
func (d *design) draws(h *home) int {
	sites, orders := h.replications[0], float64(d.orders)
	if sites[0].radio {
		orders /= 2 // a radio is slower to simulate, and its waits vary less
	}
	return int(math.Ceil(orders / float64(len(sites))))
}

// orderSeed returns the seed of a simulation's random order. Who comes first matters most, so the devices
// take turns at that, from draw to draw and from gateway to gateway. Every order stays equally likely.
func orderSeed(links *linkmodel.Matrix, s simulation) uint64 {
	turn := hash.Mix(s.seed)%uint64(links.Len()) + uint64(s.gateway+s.draw)
	network := linkmodel.Network{Links: links, Order: linkmodel.AtRandom}
	network.OrderSeed = hash.Mix(hash.Mix(s.seed) ^ uint64(s.gateway)<<32 ^ uint64(s.draw))
	for network.OrderSeed == 0 || network.Rank()[0].Device != int(turn%uint64(links.Len())) {
		network.OrderSeed++
	}
	return network.OrderSeed
}

// byOrder is a home's latencies, replication by replication.
type byOrder struct{ dcoord, random, ranked, reversed []float64 }

func (h *home) byOrder() byOrder {
	var random []measurement
	for _, t := range h.only {
		if t.ranking == linkmodel.AtRandom {
			random = append(random, h.at(t))
		}
	}
	return byOrder{
		dcoord: h.at(h.base.under(dcoord)).latency, random: average(random).latency,
		ranked: h.at(h.base).latency, reversed: h.at(h.base.ranked(linkmodel.Reversed, 0)).latency,
	}
}

func (o byOrder) whole() gain      { return gain{baseline: o.dcoord, latency: o.ranked} }
func (o byOrder) ofAnyOrder() gain { return gain{baseline: o.dcoord, latency: o.random} }
func (o byOrder) ofRanking() gain  { return gain{baseline: o.random, latency: o.ranked} }

func (d *design) orderFinding() string {
	var parts []string
	for _, h := range d.ordered[0] {
		o := h.byOrder()
		parts = append(parts, fmt.Sprintf("In %s, it waits %s in a random order and %s when ranked, against DCOORD's %s.",
			h.household(h.base.scale), waitText(o.random), waitText(o.ranked), waitText(o.dcoord)))
	}
	var helps sample.Tally
	for _, h := range slices.Concat(d.ordered...) {
		helps.Add(h.byOrder().ofRanking().sooner())
	}
	return fmt.Sprintf("Domical's gain has two parts: what it saves on DCOORD with the devices in a random order, "+
		"and what ranking them by their links adds. These figures are for %s. %s "+
		"Over both media and both lines, the ranking clearly beats a random order in %v settings.",
		d.ordered[0][0].name, strings.Join(parts, " "), helps)
}

func (d *design) orderTable() results.Table {
	table := results.Table{
		Title: "What Domical's gain is made of",
		Caption: "Mean waits of dcoord, and of domical-clip under three orders of the devices, at α = 0. " +
			"The two savings add up to the seconds that Domical gains; a negative one is a loss.",
		Header: []string{
			"Setting", "Household", "dcoord (s)", "Random order (s)", "Ranked (s)", "Reversed (s)",
			"A random order saves (s)", "The ranking adds (s)", "Gain",
		},
	}
	for _, h := range slices.Concat(d.ordered...) {
		o, row := h.byOrder(), []string{h.name, h.household(h.base.scale)}
		for _, latency := range [][]float64{o.dcoord, o.random, o.ranked, o.reversed} {
			row = append(row, secondsText(stats.Mean(latency)))
		}
		row = append(row, secondsText(o.ofAnyOrder().seconds()), secondsText(o.ofRanking().seconds()), o.whole().String())
		table.Rows = append(table.Rows, row)
	}
	return table
}

// orderFigures leads with those of the first reading's line.
func (d *design) orderFigures() []results.Figure {
	var figures []results.Figure
	for i, row := range d.ordered {
		figure := results.Figure{
			ID: fmt.Sprint("domical-orders-", i+1), Kind: results.Bars, YLabel: latencyLabel, NonNegative: true,
			Title:   "What the ranking is worth: " + row[0].name,
			Caption: fmt.Sprintf("α = 0, cache ratio %v. The last three bars of each household differ only in the order of the devices.", d.ratio),
			Series: []results.Series{
				{Name: dcoord}, {Name: domicalClip}, {Name: domicalClip + ", random order"}, {Name: domicalClip + ", reversed"},
			},
		}
		for x, h := range row {
			figure.XNames = append(figure.XNames, h.household(h.base.scale))
			o := h.byOrder()
			for s, latency := range [][]float64{o.dcoord, o.ranked, o.random, o.reversed} {
				figure.Series[s].Points = append(figure.Series[s].Points, sample.Point(float64(x), stats.Mean(latency)))
			}
		}
		figure.Lead = row[0].replications[0][0].broadband == d.broadband
		if !figure.Lead {
			figure.Topic = "What the ranking is worth with an unlimited line"
		}
		figures = append(figures, figure)
	}
	return figures
}

func (d *design) orderMethod() string {
	return fmt.Sprintf("A random order's wait is the mean over %d orders for each of the %d seeds, or half as many on one channel. "+
		"The devices take turns at coming first. Its interval is over the seeds, so it covers the choice of orders too. "+
		"With an unlimited line, each seed has a short run for each gateway, of %d rounds or %d on one channel, "+
		"and the gateways share out its orders, rounded up.",
		d.orders, d.replications, d.second.replications[0][0].rounds, d.shortRounds)
}

package domical

import (
	"fmt"

	"homenet/internal/stats"
	"homenet/results"
)

func (m measurement) latencyText() string { return secondsText(stats.Mean(m.latency)) }

// alphaTable gives Figure 1 in numbers, with what the waiting is for.
func (h *home) alphaTable() results.Table {
	table := results.Table{
		Title:   "Figure 1 in numbers. " + h.name,
		Caption: "Pairs are dcoord / domical-clip. The line's share is that of the waiting for which it was in the minimum cut.",
		Header: []string{
			"α", "Elite order", "dcoord (s)", "domical-clip (s)", "Gain",
			"Availability (%)", "From the origin (GB a request)", "Broadband line's share (%)",
		},
	}
	lineShare := func(m measurement) float64 {
		if mean(m.latency) == 0 {
			return 0
		}
		return 100 * mean(m.lineWait) / mean(m.latency)
	}
	addRow := func(t trial) {
		a, b := h.at(t.under(dcoord)), h.at(t)
		table.Rows = append(table.Rows, []string{
			fmt.Sprint(t.alpha), t.elite.String(), a.latencyText(), b.latencyText(), h.overDCOORD(t).String(),
			fmt.Sprintf("%.1f / %.1f", mean(a.availability), mean(b.availability)),
			fmt.Sprintf("%.2f / %.2f", mean(a.originGB), mean(b.originGB)),
			fmt.Sprintf("%.0f / %.0f", lineShare(a), lineShare(b)),
		})
	}
	addRow(h.base)
	for _, order := range h.elites {
		for _, alpha := range h.alphas[1:] {
			addRow(h.base.atAlpha(alpha).orderedBy(order))
		}
	}
	return table
}

// ratioTable gives Figures 2b and 3 in numbers.
func (h *home) ratioTable(reading string) results.Table {
	table := results.Table{
		Title:   "Figures 2b and 3 in numbers, " + reading,
		Caption: "A gain is in seconds where both latencies are under a second. The origin's bytes are for domical-clip / domical-block.",
		Header: []string{"Household", "Cache ratio", "dcoord (s)", "domical-clip (s)", "domical-block (s)", "Clips over dcoord",
			"Blocks over clips", "From the origin (GB a request)"},
	}
	for _, scale := range h.scales {
		for _, ratio := range h.ratios {
			t := h.base.atScale(scale).atRatio(ratio)
			clip, block := h.at(t), h.at(t.under(domicalBlock))
			table.Rows = append(table.Rows, []string{
				h.household(scale), fmt.Sprint(ratio), h.at(t.under(dcoord)).latencyText(), clip.latencyText(), block.latencyText(),
				h.overDCOORD(t).String(), h.ofBlocks(t).String(), fmt.Sprintf("%.2f / %.2f", mean(clip.originGB), mean(block.originGB)),
			})
		}
	}
	return table
}

func (d *design) accessPointTable() results.Table {
	table := results.Table{
		Title:   "Relaying against each device as the access point",
		Caption: "Latency is of the requests that played, so it flatters an access point under which some fail.",
		Header:  []string{"Routing"},
	}
	homes := append(d.readings(), d.radio)
	for _, h := range homes {
		table.Header = append(table.Header, h.name+": latency (s)", "Failed (%)")
	}
	for device := relayed; device < d.matrix.Len(); device++ {
		row := []string{d.first.routing(device)}
		for _, h := range homes {
			m := h.at(h.base.through(device))
			row = append(row, m.latencyText(), fmt.Sprintf("%.1f", mean(m.failed)))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

package nguyen

import (
	"fmt"

	"homenet/internal/stats"
	"homenet/proxy/nguyen"
	"homenet/results"
	"homenet/units"
)

const costLabel = "Upstream clip-minutes a period"

func lines(found runs, c curve, xs []float64, methods ...string) []results.Series {
	series := make([]results.Series, len(methods))
	for i, method := range methods {
		series[i] = found.Line(method, c.of(method), xs)
	}
	return series
}

func (s *Study) figures(found runs) []results.Figure {
	var figures []results.Figure
	add := func(id, title, caption, xLabel, yLabel string, series []results.Series) {
		figures = append(figures, results.Figure{
			ID: "nguyen-" + id, Kind: results.Lines, Title: title, Caption: caption, XLabel: xLabel, YLabel: yLabel, Series: series,
		})
	}
	for i, rate := range s.rates {
		add(fmt.Sprint("fig4-", i+1), fmt.Sprintf("Figure 4: one clip at λ = %v a minute", rate),
			fmt.Sprintf("One period of %d minutes from an empty node. chandelier-part knows the requests in advance, and bounds dmp.",
				s.length),
			"Buffer (minutes)", costLabel,
			lines(found, curve{experiment: onePeriod, rate: rate}, s.quotas(), unicast, batch, batchPrefix, dmp, chandelierPart))
	}
	for i, rate := range s.rates {
		add(fmt.Sprint("long-", i+1), fmt.Sprintf("Figure 4 over %d periods, λ = %v", s.periods, rate),
			"A buffer stays taken until its last viewer finishes, while a prefix is fetched once for the whole run.",
			"Buffer (minutes)", costLabel,
			lines(found, curve{experiment: longRun, rate: rate}, s.quotas(), unicast, batch, batchPrefix, dmp))
	}
	for e, zipf := range s.exponents() {
		for i, rate := range s.libraryRates {
			add(fmt.Sprintf("fig5-%d-%d", e+1, i+1), fmt.Sprintf("Figure 5: quota rules at λ = %v, exponent %.3g", rate, zipf),
				fmt.Sprintf("dmp on %d clips. batch has no buffer; chandelier knows the requests in advance and needs no quotas.", s.clips),
				"Buffer for all clips (minutes)", costLabel,
				lines(found, curve{experiment: library, rate: rate, zipf: zipf}, s.spaces,
					batch, string(nguyen.Equal), string(nguyen.Top20), string(nguyen.Top20Pop), chandelier))
		}
	}
	caption := fmt.Sprintf("A root and %d leaves that share λ = %v, over %d periods.", s.leaves, s.treeRate(), s.periods)
	add("tree-server", "The tree: load on the server", caption, "Buffer of all nodes (minutes)", costLabel,
		lines(found, curve{experiment: tree}, s.quotas(), rootOnly, bothLevels, leavesOnly))
	add("tree-links", "The tree: traffic from the root to the leaves", caption, "Buffer of all nodes (minutes)", "Clip-minutes a period",
		lines(found, curve{experiment: treeLinks}, s.quotas(), rootOnly, bothLevels, leavesOnly))
	return figures
}

// costTable sets the paper's formulas beside the measurements, and gives its
// metric in both of the ways that it describes.
func (s *Study) costTable(found runs) results.Table {
	x := s.quotas()[2]
	length := s.clipLength()
	table := results.Table{
		Title: fmt.Sprintf("Cost over one clip length with %v minutes of buffer", x),
		Caption: "Equations 3 and 4 assume that every batch is filled once λ reaches 1, which overstates Poisson batching. " +
			"Clips a client is the total divided by the clip's length and by the number of requests.",
		Header: []string{"λ", "Method", "Paper's formula (clip-minutes)", "Measured (clip-minutes)", "Clips a client"},
	}
	for _, rate := range s.rates {
		c := curve{experiment: onePeriod, rate: rate}
		batches := nguyen.PaperBatches(rate, length, units.Minute)
		formulas := map[string]units.Seconds{
			unicast:     nguyen.Cost(rate*float64(s.length), length, 0),
			batch:       nguyen.Cost(batches, length, 0),
			batchPrefix: nguyen.Cost(batches, length, minutes(x)),
		}
		for _, method := range []string{unicast, batch, batchPrefix, dmp, chandelierPart} {
			formula := "none"
			if sent, given := formulas[method]; given {
				formula = fmt.Sprintf("%.0f", float64(sent/units.Minute))
			}
			var perClient []float64
			for _, r := range found {
				if asked := r.At(c.of(unicast), x); asked > 0 {
					perClient = append(perClient, r.At(c.of(method), x)/asked)
				}
			}
			table.Rows = append(table.Rows, []string{fmt.Sprint(rate), method, formula, found.Mean(c.of(method), x).Text(0),
				stats.Mean(perClient).Text(3)})
		}
	}
	return table
}

package satsiou

import (
	"fmt"

	"homenet/internal/stats"
	proxy "homenet/proxy/satsiou"
	"homenet/results"
	"homenet/studies/internal/sample"
)

const bhrLabel = "Byte-hit ratio (%)"

func (w sweep) figure(id, title, yLabel string, measure metric, methods ...method) results.Figure {
	f := results.Figure{ID: "satsiou-" + id, Kind: results.Lines, Title: title, XLabel: w.label, YLabel: yLabel}
	for _, m := range methods {
		series := results.Series{Name: m.String()}
		for i, s := range w.settings {
			series.Points = append(series.Points, measure(s, m).At(w.xs[i]))
		}
		f.Series = append(f.Series, series)
	}
	return f
}

func (e *experiments) figures() (figures []results.Figure) {
	for _, panel := range []struct {
		sweep                 sweep
		hits, delays, against string
	}{
		{e.cache, "2a", "3a", "cache size"},
		{e.share, "2b", "3b", "cache A's share"},
		{e.videos, "2c", "3c", "library size"},
		{e.length, "2d", "3d", "video length"},
		{e.skew, "4a", "4b", "skew"},
		{e.k, "5a", "5b", "drift"},
	} {
		figures = append(figures,
			panel.sweep.figure("fig"+panel.hits, fmt.Sprintf("Figure %s: byte-hit ratio against %s", panel.hits, panel.against),
				bhrLabel, e.bhr, plotted()...),
			panel.sweep.figure("fig"+panel.delays, fmt.Sprintf("Figure %s: delayed starts against %s", panel.delays, panel.against),
				"Delayed starts (%)", e.delayed, lrlfu, lruI))
	}
	segments := e.blocks.figure("segment-size", "Byte-hit ratio against fixed segment size", bhrLabel, e.bhr, lrlfuFixed, lruIFixed)
	segments.LogX = true

	drift := sweep{label: "Drift", settings: e.upheavals}
	var names []string
	for i, s := range drift.settings {
		drift.xs, names = append(drift.xs, float64(i)), append(names, fmt.Sprintf("k = %d, R = %d", s.shift, s.every))
	}
	bars := drift.figure("large-drift", "Byte-hit ratio under large, frequent drift", bhrLabel, e.bhr, plotted()...)
	bars.Kind, bars.XNames = results.Bars, names
	const undrawn = "The paper describes this experiment without drawing it."
	segments.Caption, bars.Caption = undrawn, "Every R requests, a video may fall up to k − 1 ranks. "+undrawn
	return append(figures, segments, bars, e.depthFigure())
}

func (e *experiments) depthFigure() results.Figure {
	f := e.depth.figure("scan-depth", "Byte-hit ratio against LRU-i's scan depth", bhrLabel, e.bhr, scans()...)
	level := func(_ setting, m method) sample.Ratio { return e.bhr(e.base, m) }
	f.Series = append(e.depth.figure("", "", "", level, lrlfu, lruI).Series, f.Series...)
	f.LogX, f.Caption = true, "The paper gives no depth. lrlfu and lru-i examine every video, and are drawn for comparison."
	return f
}

func (e *experiments) baseTable() results.Table {
	table := results.Table{
		Title:   "Every method at the base parameters",
		Caption: "Replacements are segments evicted from cache B, those lost with their prefix included.",
		Header:  []string{"Method", "Byte-hit ratio", "Delayed starts", "Replacements per 100 requests"},
	}
	for m := range methodCount {
		replaced := sample.Measure(e.found[e.base][m],
			func(s proxy.Stats) float64 { return 100 * float64(s.Replacements) / float64(s.Requests) })
		table.Rows = append(table.Rows, []string{m.String(), e.bhr(e.base, m).String(), e.delayed(e.base, m).String(),
			stats.Mean(replaced).Text(1)})
	}
	return table
}

func (e *experiments) rareDriftTable() results.Table {
	table := results.Table{
		Title:   "LRLFU's gain on LRU-i in byte-hit ratio, under large but rare drift",
		Caption: "Every R requests, a video may fall up to k − 1 ranks. The paper gives neither number.",
		Header:  []string{"k", "R", "Pyramids", "Fixed segments"},
	}
	pyramid, fixed := e.gains(e.rareUpheavals, lrlfu, lruI), e.gains(e.rareUpheavals, lrlfuFixed, lruIFixed)
	for i, s := range e.rareUpheavals {
		table.Rows = append(table.Rows, []string{fmt.Sprint(s.shift), fmt.Sprint(s.every), pyramid[i].String(), fixed[i].String()})
	}
	return table
}

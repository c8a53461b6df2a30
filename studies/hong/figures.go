package hong

import (
	"fmt"
	"math"

	proxy "homenet/proxy/hong"
	"homenet/results"
	"homenet/studies/internal/sample"
	"homenet/units"
)

const hitLabel, gainLabel = "Hit ratio (%)", "Relative gain (%)"

func name(policy proxy.Policy, g grain) string { return fmt.Sprintf("%s-%d", policy, g) }

func (t trial) probeName() string {
	if t.grain == whole {
		return fmt.Sprintf("whole videos, L = %d", t.videos)
	}
	return fmt.Sprintf("chunks, L = %d", t.videos)
}

// bySize draws one line a policy against the cache's size.
func (e *experiments) bySize(id, title, yLabel string, policies []proxy.Policy, label func(proxy.Policy) string, y func(proxy.Policy, int) sample.Ratio) results.Figure {
	f := results.Figure{ID: "hong-" + id, Kind: results.Lines, Title: title, XLabel: "Cache size L (videos)", YLabel: yLabel, LogX: true}
	for _, policy := range policies {
		series := results.Series{Name: label(policy)}
		for _, videos := range e.sizes {
			series.Points = append(series.Points, y(policy, videos).At(float64(videos)))
		}
		f.Series = append(f.Series, series)
	}
	return f
}

func (e *experiments) figures() (figures []results.Figure) {
	for i, g := range []grain{whole, chunks} {
		number, on := 5+2*i, [...]string{"whole videos", "one-minute chunks"}[i]
		label := func(p proxy.Policy) string { return name(p, g) }
		figures = append(figures,
			e.bySize(fmt.Sprint("fig", number), fmt.Sprintf("Figure %d: hit ratio on %s", number, on), hitLabel, policies(), label,
				func(p proxy.Policy, videos int) sample.Ratio { return e.hits(p, g, videos) }),
			e.bySize(fmt.Sprint("fig", number+1), fmt.Sprintf("Figure %d: CC's gain on %s", number+1, on), gainLabel, baselines(),
				func(p proxy.Policy) string { return "over " + label(p) },
				func(p proxy.Policy, videos int) sample.Ratio { return e.lead(p, g, videos) }))
	}
	figures = append(figures, e.bySize("fig9", "Figure 9: the gain from chunking", gainLabel, policies()[:3],
		func(p proxy.Policy) string { return string(p) }, e.chunking))
	for _, videos := range detailed() {
		figures = append(figures, e.chunkFigure(videos))
	}
	for _, videos := range detailed() {
		figures = append(figures, e.evictionFigure(videos))
	}
	if !e.gradual {
		f := e.bySize("gradual", "Figure 5 if evicted videos are overwritten gradually", hitLabel, policies(),
			func(p proxy.Policy) string { return name(p, whole) },
			func(p proxy.Policy, videos int) sample.Ratio {
				return sample.Measure(e.found[e.trial(p, whole, videos)], foundRatio)
			})
		f.Caption = "The other reading of the paper: a viewer who finds a video cached keeps it to the end. --gradual-overwrite judges the claims on it."
		figures = append(figures, f)
	}
	return append(figures, e.windowFigure())
}

func (e *experiments) chunkFigure(videos int) results.Figure {
	f := results.Figure{
		ID: fmt.Sprint("hong-fig10-", videos), Kind: results.Lines, XLabel: "Chunk number", YLabel: hitLabel,
		Title: fmt.Sprintf("Figure 10: hit ratio by chunk number, L = %d", videos), Caption: "Every seventh chunk is drawn.",
	}
	for _, policy := range policies()[:3] {
		series := results.Series{Name: name(policy, chunks)}
		for m := 0; m < chunkCount; m += 7 {
			series.Points = append(series.Points, e.chunkHits(policy, videos, m, m+1).At(float64(m)))
		}
		f.Series = append(f.Series, series)
	}
	return f
}

func (e *experiments) evictionFigure(videos int) results.Figure {
	f := results.Figure{
		ID: fmt.Sprint("hong-fig11-", videos), Kind: results.Bars, XLabel: "Guaranteed hits N", YLabel: "Evicted chunks (%)",
		Title:  fmt.Sprintf("Figure 11: evictions by guaranteed hits, L = %d", videos),
		XNames: []string{"0", "1", "2", "3", "4", "5 or more"},
	}
	edges := []int{0, 1, 2, 3, 4, 5, math.MaxInt}
	for _, policy := range policies()[:3] {
		series := results.Series{Name: name(policy, chunks)}
		for i := range f.XNames {
			series.Points = append(series.Points, e.evicted(policy, videos, edges[i], edges[i+1]).At(float64(i)))
		}
		f.Series = append(f.Series, series)
	}
	return f
}

func (e *experiments) windowFigure() results.Figure {
	f := results.Figure{
		ID: "hong-window", Kind: results.Lines, Title: "LFU against its window", LogX: true,
		XLabel: "Window (hours)", YLabel: "Relative change in hit ratio (%)",
		Caption: fmt.Sprintf("Against a window of %g hours. The paper describes this experiment without drawing it.", e.window.Hours()),
	}
	for _, probe := range e.probes {
		series := results.Series{Name: probe.probeName()}
		for _, w := range e.windows {
			series.Points = append(series.Points, e.windowChange(probe, w).At(float64(w/units.Hour)))
		}
		f.Series = append(f.Series, series)
	}
	return f
}

func (e *experiments) hitTable() results.Table {
	table := results.Table{Title: "Hit ratio by cache size", Header: []string{"Method"}}
	for _, videos := range e.sizes {
		table.Header = append(table.Header, fmt.Sprint("L = ", videos))
	}
	for _, g := range []grain{whole, chunks} {
		for _, policy := range policies() {
			row := []string{name(policy, g)}
			for _, videos := range e.sizes {
				row = append(row, e.hits(policy, g, videos).String())
			}
			table.Rows = append(table.Rows, row)
		}
	}
	return table
}

func (e *experiments) scoringTable() results.Table {
	table := results.Table{Title: "CC against its parameters", Caption: "Relative change in hit ratio.", Header: []string{"Change"}}
	for _, probe := range e.probes {
		table.Header = append(table.Header, probe.probeName())
	}
	for _, v := range e.variants {
		row := []string{v.name}
		for _, probe := range e.probes {
			row = append(row, e.sensitivity(probe, v).String())
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

package hong

import (
	"fmt"
	"math"
	"slices"
	"strings"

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
func (e *experiments) bySize(
	id, title, yLabel string, policies []proxy.Policy, label func(proxy.Policy) string, y func(proxy.Policy, int) sample.Ratio,
) results.Figure {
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

func named(g grain) func(proxy.Policy) string {
	return func(p proxy.Policy) string { return name(p, g) }
}

func (g grain) String() string {
	if g == whole {
		return "whole videos"
	}
	return "one-minute chunks"
}

func (e *experiments) figures() []results.Figure {
	other := e.otherReading()
	overwriting := other.hitFigure("other-reading", "Figure 5 with "+other.overwriting(), whole)
	overwriting.Caption = "The other reading of how a whole video is evicted. A table below judges the claims on both."
	figures := slices.Concat(
		[]results.Figure{
			e.hitFigure("fig5", "Figure 5: hit ratio on whole videos", whole),
			e.hitFigure("fig7", "Figure 7: hit ratio on one-minute chunks", chunks),
		},
		e.gainFigures(6, whole), e.gainFigures(8, chunks), []results.Figure{e.chunkingFigure(), overwriting})
	for _, videos := range detailed() {
		figures = append(figures, e.chunkFigure(videos), e.evictionFigure(videos))
	}
	return append(figures, e.windowFigure())
}

func (e *experiments) hitFigure(id, title string, g grain) results.Figure {
	return e.bySize(id, title, hitLabel, policies(), named(g),
		func(p proxy.Policy, videos int) sample.Ratio { return e.hits(p, g, videos) })
}

// gainFigures gives each rival a panel, as the gains on LRU would flatten those on LFU.
func (e *experiments) gainFigures(number int, g grain) (figures []results.Figure) {
	for i, rival := range baselines() {
		panel := fmt.Sprintf("%d%c", number, 'a'+i)
		figures = append(figures, e.bySize("fig"+panel,
			fmt.Sprintf("Figure %s: CC's gain on %s, %v", panel, strings.ToUpper(string(rival)), g), gainLabel,
			[]proxy.Policy{rival}, func(proxy.Policy) string { return name(proxy.CC, g) + " over " + name(rival, g) },
			func(p proxy.Policy, videos int) sample.Ratio { return e.lead(p, g, videos) }))
	}
	return figures
}

func (e *experiments) chunkingFigure() results.Figure {
	f := e.bySize("fig9", "Figure 9: the gain from chunking", "Factor on the hit ratio", policies()[:3],
		func(p proxy.Policy) string { return string(p) }, e.chunking)
	// A logarithmic axis needs factors, as a gain can be 0 or less.
	for _, series := range f.Series {
		for i := range series.Points {
			p := &series.Points[i]
			p.Y, p.CI95 = 1+p.Y/100, p.CI95/100
		}
	}
	f.LogY, f.Caption = true, "The hit ratio on chunks over that on whole videos; 1 is no gain."
	return f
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
		ID: fmt.Sprint("hong-fig11-", videos), Kind: results.Lines, XLabel: "Guaranteed hits N", YLabel: "Evicted chunks (%)",
		Title:   fmt.Sprintf("Figure 11: evictions by guaranteed hits, L = %d", videos),
		Caption: "The last point is N = 5 or more.",
	}
	edges := []int{0, 1, 2, 3, 4, 5, math.MaxInt}
	for _, policy := range policies()[:3] {
		series := results.Series{Name: name(policy, chunks)}
		for i := range len(edges) - 1 {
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

// readingTable lists the claims whose measurements depend on how a whole video is evicted.
func (e *experiments) readingTable() results.Table {
	other := e.otherReading()
	table := results.Table{
		Title: "The claims under the other reading of eviction",
		Caption: "The paper describes gradual overwriting, in which an evicted video's viewers keep it to the end. " +
			"Claims on chunks alone are not affected.",
		Header: []string{"Claim", "With " + e.overwriting(), "With " + other.overwriting(), "Measured with " + other.overwriting()},
	}
	own := e.claims()
	for i, claim := range other.claims() {
		if claim.Measured != own[i].Measured {
			table.Rows = append(table.Rows, []string{claim.ID, string(own[i].Verdict), string(claim.Verdict), claim.Measured})
		}
	}
	return table
}

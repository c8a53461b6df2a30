package domical

import (
	"fmt"

	"homenet/internal/stats"
	"homenet/results"
	"homenet/studies/internal/sample"
)

const (
	gainLabel    = "Gain in startup latency (%)"
	latencyLabel = "Mean startup latency (s)"
	alphaLabel   = "Elite share α"
	ratioLabel   = "Cache ratio"
)

func line(name string, xs []float64, at func(x float64) results.Point) results.Series {
	series := results.Series{Name: name}
	for _, x := range xs {
		series.Points = append(series.Points, at(x))
	}
	return series
}

// folded puts figures under one topic of the page.
func folded(topic string, figures []results.Figure) []results.Figure {
	for i := range figures {
		figures[i].Topic = topic
	}
	return figures
}

// overAlpha has a curve for DCOORD, and one for Domical under each order of its elite space.
func (h *home) overAlpha(values func(measurement) []float64) []results.Series {
	curve := func(name, policy string, order elite) results.Series {
		return line(name, h.alphas, func(alpha float64) results.Point {
			return sample.Point(alpha, stats.Mean(values(h.at(h.base.under(policy).atAlpha(alpha).orderedBy(order)))))
		})
	}
	lines := []results.Series{curve(dcoord, dcoord, byWorth)}
	for _, order := range h.elites {
		name := domicalClip
		if order != byWorth {
			name += ", " + order.String()
		}
		lines = append(lines, curve(name, domicalClip, order))
	}
	return lines
}

// claimedLatency marks where Domical's latency would be if it gained on DCOORD at α = 0 as the paper says.
func (h *home) claimedLatency() results.Band {
	baseline := mean(h.at(h.base.under(dcoord)).latency)
	return results.Band{
		From: baseline * (1 - claimedMost/100.0), To: baseline * (1 - claimedLeast/100.0),
		Label: fmt.Sprintf("claimed: %d–%d%% under dcoord", claimedLeast, claimedMost),
	}
}

func (h *home) overRatio(name string, t trial, of func(trial) gain) results.Series {
	return line(name, h.ratios, func(ratio float64) results.Point { return of(t.atRatio(ratio)).point(ratio) })
}

func (h *home) byHousehold(of func(trial) gain) []results.Series {
	var lines []results.Series
	for _, scale := range h.scales {
		lines = append(lines, h.overRatio(h.household(scale), h.base.atScale(scale), of))
	}
	return lines
}

// paperFigures redraws the paper's Figures 1a, 1b, 2a, 2b and 3 under one reading.
func (h *home) paperFigures(suffix, reading string) []results.Figure {
	var figures []results.Figure
	add := func(number, title, caption, xLabel, yLabel string, series []results.Series, bands ...results.Band) {
		undrawn := ""
		for _, s := range series {
			for _, point := range s.Points {
				if !point.Y.Defined() {
					undrawn = " Where both latencies are under a second no percentage is drawn; the tables give the seconds."
				}
			}
		}
		figures = append(figures, results.Figure{
			ID: "domical-fig" + number + suffix, Kind: results.Lines, Title: fmt.Sprintf("Figure %s, %s: %s", number, reading, title),
			Caption: caption + undrawn, XLabel: xLabel, YLabel: yLabel, Series: series, Bands: bands,
		})
	}
	household := h.household(h.base.scale)
	one := fmt.Sprintf("%s, μ = %v, cache ratio %v. Domical's elite space is ordered by f/size unless another order is named.",
		household, h.base.zipf, h.base.ratio)
	claimed := results.Band{From: claimedLeast, To: claimedMost, Label: fmt.Sprintf("claimed: %d–%d%%", claimedLeast, claimedMost)}
	add("1a", "latency", one+" The band is measured from dcoord at α = 0.", alphaLabel, latencyLabel,
		h.overAlpha(func(m measurement) []float64 { return m.latency }), h.claimedLatency())
	add("1b", "availability", one, alphaLabel, "Clips somewhere in the home (%)",
		h.overAlpha(func(m measurement) []float64 { return m.availability }))
	var byZipf []results.Series
	for _, zipf := range []float64{h.base.zipf, h.flatZipf} {
		byZipf = append(byZipf, h.overRatio(fmt.Sprint("μ = ", zipf), h.base.atZipf(zipf), h.overDCOORD))
	}
	add("2a", "gain by popularity", fmt.Sprintf("domical-clip over dcoord in %s, α = 0.", household), ratioLabel, gainLabel, byZipf,
		claimed)
	add("2b", "gain by household", fmt.Sprintf("domical-clip over dcoord, μ = %v, α = 0.", h.base.zipf),
		ratioLabel, gainLabel, h.byHousehold(h.overDCOORD), claimed)
	add("3", "blocks against clips", fmt.Sprintf("domical-block over domical-clip, μ = %v, α = 0. Under 0, whole clips are better.",
		h.base.zipf),
		ratioLabel, gainLabel, h.byHousehold(h.ofBlocks))
	return figures
}

// accessPointFigure has no latency for an access point that makes requests fail, since it would leave them out.
func (h *home) accessPointFigure(suffix, reading string) results.Figure {
	figure := results.Figure{
		ID: "domical-access-point" + suffix, Kind: results.Bars, YLabel: latencyLabel,
		Title: "Relaying against one access point, " + reading,
		Caption: fmt.Sprintf("domical-clip in %s, α = 0, cache ratio %v. An access point that leaves devices unserved has no bar.",
			h.household(h.base.scale), h.base.ratio),
	}
	series := results.Series{Name: domicalClip}
	for device := relayed; device < len(h.devices); device++ {
		m := h.at(h.base.through(device))
		point := sample.Point(float64(len(figure.XNames)), stats.Mean(m.latency))
		if failed := mean(m.failed); failed > 0 {
			point = results.Point{X: point.X, Label: fmt.Sprintf("%.1f%% of requests fail", failed)}
		}
		figure.XNames, series.Points = append(figure.XNames, h.routing(device)), append(series.Points, point)
	}
	figure.Series = []results.Series{series}
	return figure
}

func (h *home) routing(accessPoint int) string {
	if accessPoint == relayed {
		return "Relaying"
	}
	return "Through " + h.devices[accessPoint]
}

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

func (h *home) overAlpha(values func(measurement) []float64) []results.Series {
	var lines []results.Series
	for _, policy := range []string{dcoord, domicalClip} {
		lines = append(lines, line(policy, h.alphas, func(alpha float64) results.Point {
			return sample.Point(alpha, stats.Mean(values(h.at(h.base.under(policy).atAlpha(alpha)))))
		}))
	}
	return lines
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

// paperFigures redraws the paper's figures under one reading.
func (h *home) paperFigures(suffix, reading string) []results.Figure {
	var figures []results.Figure
	add := func(number, title, caption, xLabel, yLabel string, series []results.Series) {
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
			Caption: caption + undrawn, XLabel: xLabel, YLabel: yLabel, Series: series,
		})
	}
	household := h.household(h.base.scale)
	one := fmt.Sprintf("%s, μ = %v, cache ratio %v.", household, h.base.zipf, h.base.ratio)
	add("1a", "latency", one, alphaLabel, latencyLabel, h.overAlpha(func(m measurement) []float64 { return m.latency }))
	add("1b", "availability", one, alphaLabel, "Clips somewhere in the home (%)", h.overAlpha(func(m measurement) []float64 { return m.availability }))
	var byZipf []results.Series
	for _, zipf := range []float64{h.base.zipf, h.flatZipf} {
		byZipf = append(byZipf, h.overRatio(fmt.Sprint("μ = ", zipf), h.base.atZipf(zipf), h.overDCOORD))
	}
	add("2a", "gain by popularity", fmt.Sprintf("domical-clip over dcoord in %s, α = 0.", household), ratioLabel, gainLabel, byZipf)
	add("2b", "gain by household", fmt.Sprintf("domical-clip over dcoord, μ = %v, α = 0.", h.base.zipf), ratioLabel, gainLabel, h.byHousehold(h.overDCOORD))
	add("3", "blocks against clips", fmt.Sprintf("domical-block over domical-clip, μ = %v, α = 0. Under 0, whole clips are better.", h.base.zipf),
		ratioLabel, gainLabel, h.byHousehold(h.ofBlocks))
	return append(figures, h.accessPointFigure(suffix, reading))
}

// accessPointFigure has no latency for an access point that makes requests fail, since it would leave them out.
func (h *home) accessPointFigure(suffix, reading string) results.Figure {
	figure := results.Figure{
		ID: "domical-access-point" + suffix, Kind: results.Bars, Title: "Relaying against one access point, " + reading, YLabel: latencyLabel,
		Caption: fmt.Sprintf("domical-clip in %s, α = 0, cache ratio %v. An access point that leaves devices unserved has no bar.", h.household(h.base.scale), h.base.ratio),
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

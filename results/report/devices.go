package report

import (
	"slices"

	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/results"
)

// mostDeviceBars is the most bars, over all devices and policies, before a heat map takes their place.
const mostDeviceBars = 24

// devices shows how each device's viewer was served.
func (r *runReport) devices() section {
	waited := slices.ContainsFunc(r.main.Entries, func(e wording.Entry) bool { return e.Wait.Mean > 0 })
	if !r.ShowsMeans(r.main) || !waited {
		return section{}
	}
	return section{
		Title: "Each device", Text: []string{r.main.WorstServed()}, Figures: []figure{r.drawWaitByDevice()}, Tables: r.main.DeviceTables(),
	}
}

func (r *runReport) drawWaitByDevice() figure {
	f := results.Figure{
		ID: "latency-by-device", Kind: results.Bars, NonNegative: true, Title: "Mean wait by device",
		XLabel: "Viewer", YLabel: "Mean wait (s)", Caption: "With 95% intervals.",
	}
	var viewers []int
	for i, device := range r.Home.Devices {
		if !device.Box {
			viewers, f.XNames = append(viewers, i), append(f.XNames, device.Name)
		}
	}
	for _, e := range r.main.Entries {
		series := policySeries(e)
		for place, i := range viewers {
			if i < len(e.Devices) {
				series.Points = append(series.Points, results.Point{X: float64(place), Y: e.Devices[i].Wait.Mean, CI95: e.Devices[i].Wait.CI95})
			}
		}
		f.Series = append(f.Series, series)
	}
	if len(f.Series)*len(f.XNames) <= mostDeviceBars {
		return r.draw(f)
	}
	f.Kind, f.ValueLabel, f.YLabel, f.Caption = results.Heat, f.YLabel, "", "Darker is slower. The table has the figures."
	return r.drawWith(f, chart.Extras{Meanings: []chart.Meaning{chart.Waiting}})
}

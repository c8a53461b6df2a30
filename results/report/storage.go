package report

import (
	"slices"

	"homenet/internal/format"
	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/results"
	"homenet/units"
)

func (r *runReport) storage() section {
	if len(r.main.Entries) == 0 {
		return section{}
	}
	s := section{Title: "What the devices hold", Text: []string{
		"Each device's storage when the run ended. The elite space keeps what the device itself values most, " +
			"the collaborative space what the policy keeps for the home, and the private space never holds video.",
	}}
	if !slices.ContainsFunc(r.main.Entries, holdsElite) {
		s.Text[0] += " Here no device has anything in its elite space, whose share --alpha sets."
	}
	parts := chart.Extras{Meanings: []chart.Meaning{chart.Elite, chart.Collaborative, chart.Unused}}
	r.addByPolicy(&s, func(e wording.Entry) []figure { return []figure{r.drawWith(holdings(e), parts)} })
	total := func(count func(results.Holdings) int) func(wording.Entry) string {
		return func(e wording.Entry) string {
			sum := 0
			for _, device := range e.Devices {
				sum += count(device.Holdings)
			}
			return format.Count(sum)
		}
	}
	table := r.main.Table("In all the caches",
		wording.Column{Header: "whole clips", Cell: total(func(h results.Holdings) int { return h.WholeClips })},
		wording.Column{Header: "partial clips", Cell: total(func(h results.Holdings) int { return h.PartClips })},
		wording.Column{Header: "unused space", Cell: func(e wording.Entry) string { return format.Size(e.UnusedCacheBytes) }},
		wording.Column{Header: "byte-hit ratio", Cell: func(e wording.Entry) string { return format.Percent(e.ByteHitRatio) }},
	)
	table.Caption = "A clip counts once on each device that has it. Unused space and the byte-hit ratio are over the whole run."
	s.Figures = append(s.Figures, inGrid(table))
	return s
}

func holdsElite(e wording.Entry) bool {
	return slices.ContainsFunc(e.Devices, func(d results.DeviceMetrics) bool { return d.Holdings.Elite > 0 })
}

func holdings(e wording.Entry) results.Figure {
	f := results.Figure{
		ID: "storage-" + e.Name, Kind: results.Bars, Stacked: true, Title: "Storage: " + e.Label(), XLabel: "Device",
		YLabel: "Storage (GB)",
		Series: []results.Series{{Name: "elite"}, {Name: "collaborative"}, {Name: "unused"}, {Name: "private", Muted: true}},
	}
	unit := units.GB
	if !slices.ContainsFunc(e.Devices, func(d results.DeviceMetrics) bool {
		return d.Holdings.Elite+d.Holdings.Collaborative+d.Holdings.Free >= unit
	}) {
		unit, f.YLabel = units.MB, "Storage (MB)"
	}
	for i, device := range e.Devices {
		h := device.Holdings
		f.XNames = append(f.XNames, device.Name)
		for part, size := range []units.Bytes{h.Elite, h.Collaborative, h.Free, h.Private} {
			f.Series[part].Points = append(f.Series[part].Points,
				results.Point{X: float64(i), Y: results.Number(size) / results.Number(unit), Label: size.String()})
		}
	}
	return f
}

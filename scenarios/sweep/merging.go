package sweep

import (
	"slices"

	"homenet/results"
	"homenet/units"
)

// The columns that the tables gain if the gateway merges fetches at some point.
const (
	mergeColumns     = ",merge_saved_bytes,merge_buffer_peak_bytes"
	mergeMeanColumns = ",merge_saved_bytes,merge_saved_bytes_ci95,merge_buffer_peak_bytes,merge_buffer_peak_bytes_ci95"
)

// MergingMeans are the figures of results.Merging over the replications. They are 0 where merging is off.
type MergingMeans struct {
	Saved      Estimate `json:"saved_bytes"`
	BufferPeak Estimate `json:"buffer_peak_bytes"`
}

func (r *Record) merges() bool {
	return slices.ContainsFunc(r.Points, func(p Point) bool {
		return slices.ContainsFunc(p.Policies, func(m Measures) bool { return m.Merging != nil })
	})
}

func (m Measures) saved() results.Number {
	if m.Merging == nil {
		return 0
	}
	return results.Number(m.Merging.SavedBytes)
}

func (m Measures) bufferPeak() results.Number {
	if m.Merging == nil {
		return 0
	}
	return results.Number(m.Merging.BufferPeakBytes)
}

func (p panel) mergingFigures() []results.Figure {
	const inGB = 1 / results.Number(units.GB)
	return []results.Figure{
		p.policyFigure("saved", "Bytes saved", "Video kept off the line (GB)", inGB,
			func(m Means) Estimate { return m.Merging.Saved }),
		p.policyFigure("buffer-peak", "The delay buffer's peak", "Taken from the gateway's cache (GB)", inGB,
			func(m Means) Estimate { return m.Merging.BufferPeak }),
	}
}

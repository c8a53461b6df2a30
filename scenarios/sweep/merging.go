package sweep

import (
	"homenet/results"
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

func (r *Record) merges() bool { return r.has(func(m Measures) bool { return m.Merging != nil }) }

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

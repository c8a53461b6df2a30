package sweep

import (
	"homenet/results"
)

// The columns that the tables gain if devices fetch ahead at some point.
const (
	aheadColumns     = ",ahead_fetched_bytes,ahead_used_bytes"
	aheadMeanColumns = ",ahead_fetched_bytes,ahead_fetched_bytes_ci95,ahead_used_bytes,ahead_used_bytes_ci95"
)

// AheadMeans are the figures of results.Ahead over the replications. They are 0 where nothing is fetched ahead.
type AheadMeans struct {
	Fetched Estimate `json:"fetched_bytes"`
	Used    Estimate `json:"used_bytes"`
	// NeverPlayed is the difference of the two.
	NeverPlayed Estimate `json:"never_played_bytes"`
}

func (r *Record) fetchesAhead() bool { return r.has(func(m Measures) bool { return m.Ahead != nil }) }

func (m Measures) fetchedAhead() results.Number {
	if m.Ahead == nil {
		return 0
	}
	return results.Number(m.Ahead.FetchedBytes)
}

func (m Measures) usedAhead() results.Number {
	if m.Ahead == nil {
		return 0
	}
	return results.Number(m.Ahead.UsedBytes)
}

func (m Measures) neverPlayed() results.Number { return m.fetchedAhead() - m.usedAhead() }

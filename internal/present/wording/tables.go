package wording

import (
	"fmt"
	"slices"

	"homenet/internal/format"
	"homenet/results"
	"homenet/units"
)

// Column is one figure of a policy, as a table shows it.
type Column struct {
	Header string
	Cell   func(Entry) string
}

// Table returns a row for each policy.
func (s Side) Table(title string, columns ...Column) results.Table {
	table := results.Table{Title: title, Header: []string{"policy"}}
	for _, column := range columns {
		table.Header = append(table.Header, column.Header)
	}
	for _, e := range s.Entries {
		row := []string{e.Label()}
		for _, column := range columns {
			row = append(row, column.Cell(e))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// Label is the policy's name in a table or a chart.
func (e Entry) Label() string {
	if e.Name == Yardstick {
		return e.Name + " (yardstick)"
	}
	return e.Name
}

// Title says which engine the side is, and how it ran.
func (s Side) Title() string {
	requests := s.requests("request")
	if len(s.Entries) > 0 && s.Entries[0].WarmUp != nil {
		requests += ", after a warm-up of " + format.Counted(s.Entries[0].WarmUp.Rounds, "round")
	}
	switch {
	case s.Engine == results.SimEngine:
		return "Simulated, " + requests
	case len(s.Entries) == 0 || s.Entries[0].Clock == "virtual":
		return "Live on libp2p peers, virtual clock, " + requests
	case s.Entries[0].Speed <= 1:
		return "Live on libp2p peers, in real time, " + requests
	}
	return fmt.Sprintf("Live on libp2p peers, wall clock at %g× speed, %s", s.Entries[0].Speed, requests)
}

// LatencyTable is the side's main table. It is of the whole wait or, if only
// the mean of that was saved, of the startup latency.
func (s Side) LatencyTable() results.Table {
	columns := latencyColumns("mean wait, s", func(e Entry) results.Latency { return e.Wait })
	if s.has(Entry.stallsUnpaired) {
		columns = latencyColumns("mean startup, s", func(e Entry) results.Latency { return e.Startup })
		columns = append(columns, Column{"mean wait, s", func(e Entry) string { return format.Figure(e.Wait.Mean) }})
	}
	return s.Table(s.Title(), slices.Concat(s.gaveUpColumn(), columns, s.startColumns(), []Column{
		{"requests", func(e Entry) string { return format.Count(e.Requests) }}, failedColumn(),
	})...)
}

// BriefTable has the few figures that stand behind the answer, and fits a terminal.
func (s Side) BriefTable() results.Table {
	if s.has(Entry.stallsUnpaired) { // the wait's percentiles are unknown
		return s.LatencyTable()
	}
	waits := latencyColumns("mean wait, s", func(e Entry) results.Latency { return e.Wait })
	mean, median, p99 := waits[0], waits[1], waits[3]
	columns := append(s.gaveUpColumn(), mean)
	if s.gaveUpColumn() == nil && !s.FetchesAhead() && !s.Failures() { // otherwise there is no room
		columns = append(columns, median, p99)
	}
	columns = append(append(columns, s.startColumns()...), s.sizeColumn("over the line", func(e Entry) units.Bytes { return e.OriginBytes }))
	if s.FetchesAhead() {
		columns = append(columns, s.sizeColumn("ahead, never played", Entry.neverPlayed))
	}
	if s.Failures() {
		columns = append(columns, failedColumn())
	}
	return s.Table(s.Title(), columns...)
}

// gaveUpColumn is empty if nobody could give up.
func (s Side) gaveUpColumn() []Column {
	if !s.GaveUp() && !s.impatient {
		return nil
	}
	return []Column{{"gave up", func(e Entry) string { return format.Percent(e.GaveUpShare()) }}}
}

func failedColumn() Column {
	return Column{"failed", func(e Entry) string { return format.Count(e.Failed) }}
}

// startColumns are the shares of requests that started well.
func (s Side) startColumns() (columns []Column) {
	if s.has(func(e Entry) bool { return e.StartedWithin2s.Defined() }) {
		columns = append(columns, Column{"within 2 s", func(e Entry) string { return format.Percent(e.StartedWithin2s) }})
	}
	localStart := func(e Entry) string {
		if !e.LocalStartRatio.Defined() && e.Requests > 0 {
			return format.Unknown
		}
		return format.Percent(e.LocalStartRatio)
	}
	return append(columns, Column{"local start", localStart}, Column{"hit ratio", func(e Entry) string { return format.Percent(e.HitRatio) }})
}

func latencyColumns(header string, of func(Entry) results.Latency) []Column {
	return []Column{
		{header, func(e Entry) string { return format.Interval(of(e).Mean, of(e).CI95) }},
		{"median", func(e Entry) string { return format.Figure(of(e).P50) }},
		{"p95", func(e Entry) string { return format.Figure(of(e).P95) }},
		{"p99", func(e Entry) string { return format.Figure(of(e).P99) }},
		{"max", func(e Entry) string { return format.Figure(of(e).Max) }},
	}
}

// CostTable shows what each policy pays for its latency.
func (s Side) CostTable() results.Table {
	return s.Table("Costs, "+s.Adjective(),
		Column{"availability", func(e Entry) string { return format.Percent(e.Availability) }},
		s.sizeColumn("from the origin", func(e Entry) units.Bytes { return e.OriginBytes }),
		s.sizeColumn("over wireless", func(e Entry) units.Bytes { return e.WirelessBytes }),
		Column{"p99 wait, s", func(e Entry) string { return format.Figure(e.Wait.P99) }},
	)
}

// sizeColumn prints sizes in one unit, so that they can be compared by eye.
func (s Side) sizeColumn(header string, size func(Entry) units.Bytes) Column {
	unit, name := units.MB, "MB"
	for _, e := range s.Entries {
		if size(e) >= 10*units.TB {
			unit, name = units.TB, "TB"
		} else if size(e) >= units.GB && unit < units.GB {
			unit, name = units.GB, "GB"
		}
	}
	return Column{header, func(e Entry) string { return format.Figure(float64(size(e))/float64(unit)) + " " + name }}
}

// Seeks reports whether any request started inside a clip.
func (s Side) Seeks() bool {
	return slices.ContainsFunc(s.Entries, func(e Entry) bool { return e.Seeks > 0 })
}

// SeekTable sets the wait after a jump into a clip apart from that at a clip's start.
func (s Side) SeekTable() results.Table {
	return s.Table("At a clip's start and after a jump, "+s.Adjective(),
		Column{"wait at the start, s", func(e Entry) string { return format.Interval(e.OpeningWait.Mean, e.OpeningWait.CI95) }},
		Column{"p95", func(e Entry) string { return format.Figure(e.OpeningWait.P95) }},
		Column{"wait after a jump, s", func(e Entry) string { return format.Interval(e.SeekWait.Mean, e.SeekWait.CI95) }},
		Column{"p95", func(e Entry) string { return format.Figure(e.SeekWait.P95) }},
		Column{"jumps", func(e Entry) string { return format.Count(e.Seeks) }},
	)
}

// Merges reports whether the gateway merged fetches.
func (s Side) Merges() bool {
	return len(s.Entries) > 0 && !slices.ContainsFunc(s.Entries, func(e Entry) bool { return e.Merging == nil })
}

// MergeTable shows what merging kept off the broadband line, and what it took from the gateway's cache.
func (s Side) MergeTable() results.Table {
	share := func(e Entry) string {
		saved := results.Number(e.Merging.SavedBytes)
		return format.Percent(saved / (saved + results.Number(e.OriginBytes)))
	}
	return s.Table("Merging at the gateway, "+s.Adjective(),
		s.sizeColumn("crossed the line", func(e Entry) units.Bytes { return e.OriginBytes }),
		s.sizeColumn("saved", func(e Entry) units.Bytes { return e.Merging.SavedBytes }),
		Column{"share saved", share},
		s.sizeColumn("buffer's peak", func(e Entry) units.Bytes { return e.Merging.BufferPeakBytes }),
	)
}

// FetchesAhead reports whether devices fetched ahead under any policy.
func (s Side) FetchesAhead() bool { return s.has(func(e Entry) bool { return e.Ahead != nil }) }

// ahead is all 0 for a policy that fetched nothing ahead.
func (e Entry) ahead() results.Ahead {
	if e.Ahead == nil {
		return results.Ahead{}
	}
	return *e.Ahead
}

func (e Entry) neverPlayed() units.Bytes { return e.ahead().FetchedBytes - e.ahead().UsedBytes }

// AheadTable shows what fetching ahead cost, and what came of it.
func (s Side) AheadTable() results.Table {
	table := s.Table("Fetching ahead, "+s.Adjective(),
		s.sizeColumn("fetched ahead", func(e Entry) units.Bytes { return e.ahead().FetchedBytes }),
		s.sizeColumn("later played", func(e Entry) units.Bytes { return e.ahead().UsedBytes }),
		s.sizeColumn("never played", Entry.neverPlayed),
		Column{"share never played", func(e Entry) string {
			return format.Percent(results.Number(e.neverPlayed()) / results.Number(e.ahead().FetchedBytes))
		}},
	)
	table.Caption = "What was fetched ahead counts in the traffic of the line and the links, whether or not anyone played it."
	return table
}

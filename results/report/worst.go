package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/results"
	"homenet/units"
)

// How many requests of a round are shown, and how many routes of each.
const (
	mostStreams = 12
	mostRoutes  = 3
)

func (r *runReport) worstRounds() section {
	rounds, shared := r.hardRounds()
	if len(rounds) == 0 {
		return section{}
	}
	title, what := "The worst round", "the round with the most waiting"
	if r.Home.Timed {
		title, what = "The worst wait", "the request that waited longest, and some that overlapped it"
	}
	lead := "For each policy, " + what
	if shared {
		lead = "Over all the policies together, this is " + what + ". The start of a long run, before the caches settle, is passed over"
	}
	s := section{Title: title, Text: []string{lead + ". The charts show who streamed from whom and who waited, on one scale."}}

	start := units.Seconds(math.Inf(1))
	for _, round := range rounds {
		start = min(start, round.Time)
	}
	timelines, end := map[string]chart.Timeline{}, 0.0
	for policy, round := range rounds {
		if shared {
			timelines[policy] = r.timeline(round, start)
		} else {
			timelines[policy] = r.timeline(round, round.Time)
		}
		_, to := timelines[policy].Span()
		end = max(end, to)
	}
	r.addByPolicy(&s, func(e wording.Entry) []figure {
		round := rounds[e.Name]
		if round == nil {
			return nil
		}
		timeline := timelines[e.Name]
		timeline.Title, timeline.To = e.Label()+": "+timeline.Title, end
		caption := "Below each viewer's bar are the streams that fed it, named after their servers."
		if round.RoutesUnknown {
			caption = "This was not among the policy's own longest waits, so its streams were not kept."
		}
		if all := len(round.Streams); len(timeline.Rows) < all {
			caption += fmt.Sprintf(" These are the %d of its %d requests that waited longest.", len(timeline.Rows), all)
		}
		return []figure{r.keep("worst-"+e.Name, timeline.Title, caption, timeline.Draw()), inGrid(routeTable(e, round))}
	})
	return s
}

// hardRounds returns the round to draw for each policy, by name. They are all
// one round if the summary has such a one, and otherwise each policy's own worst.
func (r *runReport) hardRounds() (rounds map[string]*results.Round, shared bool) {
	rounds = map[string]*results.Round{}
	for _, policy := range r.Policies {
		if policy.SharedRound != nil {
			rounds[policy.Name] = policy.SharedRound
		}
	}
	if len(rounds) > 0 {
		return rounds, true
	}
	for _, e := range r.main.Entries {
		if e.WorstRound != nil && e.Wait.Mean.Defined() {
			rounds[e.Name] = e.WorstRound
		}
	}
	return rounds, false
}

// longestWaits returns at most mostStreams of a round's streams, in their own order.
func longestWaits(round *results.Round) []results.Stream {
	return wording.Largest(round.Streams, mostStreams, func(stream results.Stream) units.Seconds {
		if stream.Failed {
			return 0
		}
		return stream.Startup + stream.Stalled
	})
}

// timeline lays out a round. In a timed trace, its times count from start.
func (r *runReport) timeline(round *results.Round, start units.Seconds) chart.Timeline {
	t := chart.Timeline{Title: fmt.Sprintf("round %d", round.Round), XLabel: "Time since the round began (s)", YLabel: "Viewer"}
	if r.Home.Timed {
		t.Title, t.XLabel = format.Seconds(start)+" into the trace", "Time since then (s)"
	}
	for _, stream := range longestWaits(round) {
		row := viewing(stream, round.Time-start)
		if row.Note == "" && len(stream.Transfers) == 0 && !round.RoutesUnknown {
			row.Note = "own cache"
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// viewing returns a stream as a row of a timeline, with shift added to its times.
func viewing(stream results.Stream, shift units.Seconds) chart.Viewing {
	asked := float64(stream.Arrival + shift)
	started := asked + float64(stream.Startup)
	row := chart.Viewing{Name: stream.Viewer, Asked: asked, Started: started, Ended: started + float64(stream.Length+stream.Stalled)}
	switch {
	case stream.Failed:
		row.Started, row.Ended, row.Note = asked, asked, "failed"
	case stream.GaveUp:
		row.Ended, row.Note = started, "gave up after "+format.Seconds(stream.Startup)
	case stream.Stalled > 0 && stream.Startup == 0:
		row.Note = "stalled for " + format.Seconds(stream.Stalled)
	case stream.Stalled > 0:
		row.Note = fmt.Sprintf("%s, then stalled for %s", format.Seconds(stream.Startup), format.Seconds(stream.Stalled))
	case stream.Startup > 0:
		row.Note = format.Seconds(stream.Startup)
	}
	for _, transfer := range stream.Transfers {
		source := transfer.Server
		if transfer.Merged {
			source = mergedSource
		}
		row.Streams = append(row.Streams, chart.Stream{
			From: float64(transfer.Start + shift), To: float64(transfer.End + shift),
			Origin: transfer.Server == results.OriginName, Label: source,
		})
	}
	return row
}

// mergedSource names the gateway's delay buffer where a server's name is expected.
const mergedSource = "delay buffer"

func routeTable(e wording.Entry, round *results.Round) results.Table {
	table := results.Table{Title: "Routes: " + e.Label(), Header: []string{"viewer", "clip", "wait, s", "routes, from server to viewer"}}
	for _, stream := range longestWaits(round) {
		wait, ways := format.Figure(stream.Startup+stream.Stalled), routes(stream)
		if round.RoutesUnknown {
			ways = "not kept"
		}
		if stream.GaveUp {
			ways = "gave up"
		}
		if stream.Failed {
			wait = format.Missing
		}
		table.Rows = append(table.Rows, []string{stream.Viewer, stream.Clip, wait, ways})
	}
	return table
}

// routes lists, a line each, the routes that brought a viewer the most bytes.
func routes(stream results.Stream) string {
	carried := map[string]float64{}
	for _, transfer := range stream.Transfers {
		total := 0.0
		for _, path := range transfer.Paths {
			total += path.Mbps
		}
		for _, path := range transfer.Paths {
			route := strings.Join(path.Nodes, " → ")
			if transfer.Merged {
				route = mergedSource + " → " + route
			}
			if total > 0 {
				carried[route] += float64(transfer.Bytes) * path.Mbps / total
			}
		}
	}
	order := slices.SortedFunc(maps.Keys(carried), func(a, b string) int {
		return cmp.Or(cmp.Compare(carried[b], carried[a]), cmp.Compare(a, b))
	})
	var lines []string
	for _, route := range order[:min(len(order), mostRoutes)] {
		lines = append(lines, fmt.Sprintf("%s (%v)", route, units.Bytes(carried[route]+0.5)))
	}
	switch {
	case len(order) > mostRoutes:
		lines = append(lines, fmt.Sprintf("and %d more", len(order)-mostRoutes))
	case len(lines) == 0 && !stream.Failed:
		lines = append(lines, "its own cache")
	}
	if stream.Failed {
		lines = append(lines, "failed")
	}
	return strings.Join(lines, "\n")
}

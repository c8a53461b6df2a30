package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"homenet/internal/chart"
	"homenet/internal/digest"
	"homenet/results"
	"homenet/units"
)

// How many requests of a round are shown, and how many routes of each.
const (
	mostStreams = 12
	mostRoutes  = 3
)

func (r *runReport) worstRounds() section {
	s := section{Title: "The worst round", Text: []string{"For each policy, the round with the most waiting: who streamed from whom, over which links, and who waited."}}
	if r.Home.Timed {
		s = section{Title: "The worst wait", Text: []string{"For each policy, the request that waited longest and some that overlapped it: who streamed from whom, over which links, and who waited."}}
	}
	r.addByPolicy(&s, func(e digest.Entry) []figure {
		if e.WorstRound == nil || !e.Startup.Mean.Defined() {
			return nil
		}
		streams := longestWaits(e.WorstRound.Streams)
		timeline := r.timeline(e, streams)
		caption := "Below each viewer's bar are the streams that fed it, named after their servers."
		if all := len(e.WorstRound.Streams); len(streams) < all {
			caption += fmt.Sprintf(" These are the %d of its %d requests that waited longest.", len(streams), all)
		}
		return []figure{r.keep("worst-"+e.Name, timeline.Title, caption, timeline.Draw()), inGrid(routeTable(e, streams))}
	})
	if len(s.Figures) == 0 {
		return section{}
	}
	return s
}

// longestWaits returns at most mostStreams streams, in their own order.
func longestWaits(streams []results.Stream) []results.Stream {
	wait := func(i int) units.Seconds {
		if streams[i].Failed {
			return 0
		}
		return streams[i].Startup + streams[i].Stalled
	}
	order := make([]int, len(streams))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(wait(b), wait(a)) })
	var kept []results.Stream
	for _, i := range slices.Sorted(slices.Values(order[:min(len(order), mostStreams)])) {
		kept = append(kept, streams[i])
	}
	return kept
}

func (r *runReport) timeline(e digest.Entry, streams []results.Stream) chart.Timeline {
	t := chart.Timeline{Title: fmt.Sprintf("%s: round %d", e.Label(), e.WorstRound.Round), XLabel: "Time since the round began (s)", YLabel: "Viewer"}
	if r.Home.Timed {
		t.Title, t.XLabel = fmt.Sprintf("%s: %s into the trace", e.Label(), digest.Seconds(e.WorstRound.Time)), "Time since the first of these requests (s)"
	}
	for _, stream := range streams {
		started := float64(stream.Arrival + stream.Startup)
		row := chart.Viewing{Name: stream.Viewer, Asked: float64(stream.Arrival), Started: started, Ended: started + float64(stream.Length+stream.Stalled)}
		switch {
		case stream.Failed:
			row.Started, row.Ended, row.Note = row.Asked, row.Asked, "failed"
		case stream.Stalled > 0:
			row.Note = fmt.Sprintf("%s, then stalled for %s", digest.Seconds(stream.Startup), digest.Seconds(stream.Stalled))
		case stream.Startup > 0:
			row.Note = digest.Seconds(stream.Startup)
		case len(stream.Transfers) == 0:
			row.Note = "own cache"
		}
		for _, transfer := range stream.Transfers {
			row.Streams = append(row.Streams, chart.Stream{
				From: float64(transfer.Start), To: float64(transfer.End), Origin: transfer.Server == results.OriginName, Label: transfer.Server,
			})
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func routeTable(e digest.Entry, streams []results.Stream) results.Table {
	table := results.Table{Title: "Routes: " + e.Label(), Header: []string{"viewer", "clip", "wait, s", "routes, from server to viewer"}}
	for _, stream := range streams {
		wait := digest.Figure(stream.Startup)
		if stream.Failed {
			wait = digest.Missing
		}
		table.Rows = append(table.Rows, []string{stream.Viewer, stream.Clip, wait, routes(stream)})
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
			if total > 0 {
				carried[strings.Join(path.Nodes, " → ")] += float64(transfer.Bytes) * path.Mbps / total
			}
		}
	}
	order := slices.SortedFunc(maps.Keys(carried), func(a, b string) int { return cmp.Or(cmp.Compare(carried[b], carried[a]), cmp.Compare(a, b)) })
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

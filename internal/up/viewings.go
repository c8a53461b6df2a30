package up

import (
	"slices"

	"homenet/internal/daemon/records"
	"homenet/internal/peer/viewer"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/units"
)

// This file is the viewings' part of a Snapshot.

// ViewingState is one open viewing.
type ViewingState struct {
	Device  string        `json:"device"`
	Clip    string        `json:"clip"`
	Token   string        `json:"token"`
	BuiltIn bool          `json:"built_in"`
	Time    units.Seconds `json:"time_s"`
	Active  bool          `json:"active"` // its player has a request open

	Outcome  viewer.Outcome `json:"outcome"`  // as it stands
	Cause    string         `json:"cause"`    // why it failed or gave up
	Admitted bool           `json:"admitted"` // until then there is no promise
	Promised units.Seconds  `json:"promised_s"`
	Startup  units.Seconds  `json:"startup_s"`
	Stalls   int32          `json:"stalls"`
	Stalled  units.Seconds  `json:"stalled_s"`
	Failed   bool           `json:"failed"`
	Waiting  bool           `json:"waiting"` // nobody can serve it at the moment
	Cuts     int            `json:"cuts"`
	Wait     *WaitState     `json:"wait"` // nil unless it has yet to start, or has stalled

	Own     units.Bytes            `json:"own_bytes"` // played from the device's own cache
	Sources map[string]units.Bytes `json:"sources"`
	Routes  [][]string             `json:"routes"` // on which video is flowing now
}

// WaitState is what a viewing waits for.
type WaitState struct {
	For    viewer.Awaited `json:"for"`
	Since  units.Seconds  `json:"since_s"` // how long it has waited
	Left   units.Seconds  `json:"left_s"`  // until its booking begins
	Link   *LinkEnds      `json:"link"`    // that holds it up, if one is known to
	Behind []ViewingName  `json:"behind"`  // the others that use that link
}

// LinkEnds names a link.
type LinkEnds struct {
	From string `json:"from"`
	To   string `json:"to"`
}

// ViewingName names a viewing.
type ViewingName struct {
	Device string `json:"device"`
	Clip   string `json:"clip"`
}

// Totals sums up all the viewings so far, the open ones as they stand.
type Totals struct {
	Viewings int `json:"viewings"` // the sum of the next five
	Starting int `json:"starting"`
	Hits     int `json:"hits"`
	Streamed int `json:"streamed"`
	Failed   int `json:"failed"`
	GaveUp   int `json:"gave_up"`
	Stalls   int `json:"stalls"`
	Cuts     int `json:"cuts"`
	// The means are over all that have not failed, with what they have waited so far. A wait includes the stalls.
	MeanStartup results.Number `json:"mean_startup_s"`
	MeanWait    results.Number `json:"mean_wait_s"`
	OriginBytes units.Bytes    `json:"origin_bytes"`
}

func (h *Home) totals(open []*openViewing) Totals {
	sum := h.closed.Clone()
	var notStarted units.Seconds
	for _, v := range open {
		progress := v.asItStands()
		sum.Add(progress)
		if progress.Sort() == viewer.Starting {
			notStarted += progress.Outcome.Startup
		}
	}
	count := sum.Outcomes
	totals := Totals{
		Starting: count[viewer.Starting], Hits: count[viewer.Hit], Streamed: count[viewer.Streamed], Failed: count[viewer.Failed],
		GaveUp: count[viewer.GaveUp], Stalls: sum.Stalls, Cuts: sum.Cuts, MeanStartup: results.Undefined(), MeanWait: results.Undefined(),
		OriginBytes: h.node(linkmodel.Origin).log.Counters().Video(),
	}
	totals.Viewings = sum.Timed + totals.Starting + totals.Failed
	if timed := units.Seconds(sum.Timed + totals.Starting); timed > 0 {
		startup := sum.Startup + notStarted
		totals.MeanStartup, totals.MeanWait = results.Number(startup/timed), results.Number((startup+sum.Stalled)/timed)
	}
	return totals
}

func (h *Home) viewingStates(open []*openViewing) []ViewingState {
	states := []ViewingState{}
	for _, v := range open {
		p, name := v.asItStands(), h.viewingName(v)
		state := ViewingState{
			Device: name.Device, Clip: name.Clip, Token: p.Token, BuiltIn: isBuiltIn(p.Token), Time: p.Request.Time, Active: p.Active,
			Outcome: p.Sort(), Admitted: p.Admitted, Promised: p.Outcome.Promised,
			Startup: p.Outcome.Startup, Stalls: p.Outcome.Stalls, Stalled: p.Outcome.Stalled,
			Failed: p.Outcome.Failed, Waiting: p.Unserved, Cuts: p.Cuts, Wait: h.waitState(v, open),
			Own: p.Own(), Sources: map[string]units.Bytes{}, Routes: h.routeNames(p.Routes),
		}
		if state.Outcome != viewer.Starting {
			state.Cause = p.Why()
		}
		for server, size := range p.Sources {
			state.Sources[h.setup.Name(server)] = size
		}
		states = append(states, state)
	}
	return states
}

func (h *Home) viewingName(v *openViewing) ViewingName {
	return ViewingName{h.setup.Name(int(v.Request.Device)), h.setup.Catalog.Clip(v.Request.Clip).Name}
}

func (h *Home) waitState(v *openViewing, open []*openViewing) *WaitState {
	if v.Wait == nil {
		return nil
	}
	state := &WaitState{For: v.Wait.For, Since: v.Wait.SoFar, Left: v.Wait.Left, Behind: []ViewingName{}}
	from, to, known := h.bottleneck(v)
	if !known {
		return state
	}
	state.Link = &LinkEnds{h.setup.Name(from), h.setup.Name(to)}
	crosses := func(route []int) bool { return records.Crosses(route, from, to) }
	for _, other := range open {
		// One that is itself queued is ahead only if its turn comes first.
		queuedAhead := (other.Wait == nil || other.Wait.Left < v.Wait.Left) && slices.ContainsFunc(other.Booked, crosses)
		if other != v && (queuedAhead || slices.ContainsFunc(other.Routes, crosses)) {
			state.Behind = append(state.Behind, h.viewingName(other))
		}
	}
	return state
}

// bottleneck returns the link that admission blames for a wait, or else the slowest on the viewing's routes.
func (h *Home) bottleneck(v *openViewing) (from, to int, known bool) {
	if blame := v.Wait.Blame; blame != nil {
		return blame.From, blame.To, true
	}
	network := h.network()
	for _, route := range v.Booked {
		for hop, next := range route[1:] {
			if !known || network.Rate(route[hop], next) < network.Rate(from, to) {
				from, to, known = route[hop], next, true
			}
		}
	}
	return from, to, known
}

// Package weakholder finds viewers who waited for a device on a slow link,
// when the origin could have served them sooner.
package weakholder

import (
	"maps"
	"slices"

	"homenet/linkmodel"
	"homenet/results"
	"homenet/units"
)

// longWait is the least wait for a holder that is worth a note.
const longWait = units.Minute

// Find reports whether, in a run's hardest rounds, over half of the waiting was for holders on links
// so slow that the broadband line would have been much quicker. It returns the stream that lost most.
func Find(network linkmodel.Network, run *results.Run) (worst results.Stream, found bool) {
	rates := sourceRates{network: network, names: network.Links.Names(), routes: map[int][][]int{}}
	var waited, avoidable, most units.Seconds
	for _, key := range slices.Sorted(maps.Keys(run.HardRounds)) {
		for _, stream := range run.HardRounds[key].Streams {
			if stream.Failed {
				continue
			}
			saved := rates.savedByLine(stream)
			waited = waited + stream.Startup + stream.Stalled
			avoidable += saved
			if saved > most {
				most, worst = saved, stream
			}
		}
	}
	return worst, most >= longWait && 2*avoidable > waited
}

// sourceRates says how fast a viewer could be served in an idle home.
type sourceRates struct {
	network linkmodel.Network
	names   []string
	routes  map[int][][]int // by sender and then receiver, as they are needed
}

// savedByLine returns how much of a stream's wait the line would have spared in
// an idle home, or 0 if that is not even half of it. Only the part of the wait
// that the holders' slow routes explain can be spared.
func (r sourceRates) savedByLine(stream results.Stream) units.Seconds {
	viewer, wait := slices.Index(r.names, stream.Viewer), stream.Startup+stream.Stalled
	line := min(r.network.Broadband, r.between(r.network.Gateway, viewer))
	if wait == 0 || line == 0 {
		return 0
	}
	var fromHolders units.Seconds
	var size units.Bytes
	for _, transfer := range stream.Transfers {
		size += transfer.Bytes
		if holder := slices.Index(r.names, transfer.Server); holder >= 0 && !transfer.Merged && r.between(holder, viewer) > 0 {
			fromHolders += transfer.Bytes.At(r.between(holder, viewer))
		}
	}
	saved := min(wait, fromHolders-stream.Length) - max(size.At(line)-stream.Length, 0)
	if 2*saved < wait {
		return 0
	}
	return saved
}

// between returns the rate of the best single route if its hops take turns.
func (r sourceRates) between(from, to int) units.Rate {
	if from == to {
		return units.Unlimited()
	}
	if r.routes[from] == nil {
		r.routes[from] = r.network.LeastAirtime(from)
	}
	route := r.routes[from][to]
	if route == nil {
		return 0
	}
	if r.network.Channels != nil { // only the hops on one channel take turns
		rate, _ := r.network.Capacity([]linkmodel.Flow{{Path: route, Share: 1}})
		return rate
	}
	var airtime units.Rate
	for hop, next := range route[1:] {
		airtime += 1 / r.network.Links.Rate(route[hop], next)
	}
	return 1 / airtime
}

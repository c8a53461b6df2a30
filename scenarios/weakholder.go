package scenarios

import (
	"fmt"
	"maps"
	"slices"

	"homenet/admission"
	"homenet/internal/digest"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/units"
)

// longWait is the least wait for a holder that is worth a note.
const longWait = units.Minute

// weakHolderNote names --sources quickest if, in some policy's hardest rounds,
// over half of the waiting was for holders on links so slow that the broadband
// line would have been much quicker. Otherwise it is "".
func (e *Experiment) weakHolderNote(runs []*results.Run) string {
	if e.Setup.Sources == admission.Quickest {
		return ""
	}
	rates := sourceRates{
		network: e.Network, fromDevice: map[int][]units.Rate{}, gatewayPaths: e.Network.Links.LeastAirtime(e.Network.Gateway),
	}
	for i, run := range runs {
		if run == nil {
			continue
		}
		var waited, avoidable, most units.Seconds
		var example results.Stream
		for _, key := range slices.Sorted(maps.Keys(run.HardRounds)) {
			for _, stream := range run.HardRounds[key].Streams {
				if stream.Failed {
					continue
				}
				saved := rates.savedByLine(stream)
				waited, avoidable = waited+stream.Startup+stream.Stalled, avoidable+saved
				if saved > most {
					most, example = saved, stream
				}
			}
		}
		if most >= longWait && 2*avoidable > waited {
			return fmt.Sprintf("Viewers waited long for holders on slow links, since the origin serves only what no device holds. "+
				"Under %s, device %s waited %s for %s, which the broadband line could have brought sooner. "+
				"With --sources quickest the origin competes with the holders.",
				e.Strategies[i].Name, example.Viewer, digest.Seconds(example.Startup+example.Stalled), example.Clip)
		}
	}
	return ""
}

// sourceRates says how fast a viewer could be served in an idle home.
type sourceRates struct {
	network      linkmodel.Network
	fromDevice   map[int][]units.Rate // by holder and then viewer, as they are needed
	gatewayPaths [][]int
}

// savedByLine returns how much of a stream's wait the line would have spared in
// an idle home, or 0 if that is not even half of it. Holders get the most that
// they could send and the line only one path, so as not to flatter the line.
func (r sourceRates) savedByLine(stream results.Stream) units.Seconds {
	names := r.network.Links.Names()
	viewer := slices.Index(names, stream.Viewer)
	line := r.fromOrigin(viewer)
	var fromHolders units.Seconds
	var size units.Bytes
	for _, transfer := range stream.Transfers {
		size += transfer.Bytes
		holder := slices.Index(names, transfer.Server)
		if holder < 0 {
			continue
		}
		if r.fromDevice[holder] == nil {
			r.fromDevice[holder] = r.network.MostFrom(holder)
		}
		if rate := r.fromDevice[holder][viewer]; rate > 0 {
			fromHolders += transfer.Bytes.At(rate)
		}
	}
	if !(line > 0) {
		return 0
	}
	wait := stream.Startup + stream.Stalled
	saved := min(wait, fromHolders-stream.Length) - max(size.At(line)-stream.Length, 0)
	if 2*saved < wait {
		return 0
	}
	return saved
}

// fromOrigin returns the rate of the line and one path from the gateway, whose hops take turns.
func (r sourceRates) fromOrigin(viewer int) units.Rate {
	if viewer == r.network.Gateway {
		return r.network.Broadband
	}
	path := r.gatewayPaths[viewer]
	if len(path) < 2 {
		return 0
	}
	var airtime units.Rate
	for hop, to := range path[1:] {
		airtime += 1 / r.network.Links.Rate(path[hop], to)
	}
	return min(r.network.Broadband, 1/airtime)
}

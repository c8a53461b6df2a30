package marginal

import (
	"cmp"
	"slices"

	"homenet/device"
	"homenet/media"
	"homenet/units"
)

// company is how much one viewer's request meets another viewer's. In rounds
// both shares are 1. In a household most viewings meet no other.
type company struct {
	watching float64 // the chance that the other's stream is under way with it
	starting float64 // the chance that the two fill their buffers together
}

func allAtOnce() company { return company{watching: 1, starting: 1} }

// sitting is the time for which a request was watched.
type sitting struct{ from, to units.Seconds }

// sittingOf returns that of the request that a home has just counted.
func sittingOf(home *device.Home, clip media.ClipID) sitting {
	seen, catalog := home.Latest(), home.Catalog()
	if seen.Clip != clip {
		return sitting{} // it was counted without its details
	}
	return sitting{seen.Time, seen.Time + catalog.Start(clip, seen.Blocks.To) - catalog.Start(clip, seen.Blocks.From)}
}

// companyOf counts the pairs of requests that met, as a share of those that
// would in rounds. One more round is added, so that a few requests prove little.
func companyOf(requests []request, viewers int, buffer units.Seconds) company {
	sittings := make([]sitting, len(requests))
	for i := range requests {
		sittings[i] = requests[i].sitting
	}
	slices.SortFunc(sittings, func(a, b sitting) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) })
	if viewers < 2 || len(sittings) == 0 || sittings[len(sittings)-1].from == 0 {
		return allAtOnce() // rounds have no times
	}
	// meetings counts the later requests that begin before a time.
	meetings := func(i int, until units.Seconds) float64 {
		count, _ := slices.BinarySearchFunc(sittings[i+1:], until, func(s sitting, t units.Seconds) int { return cmp.Compare(s.from, t) })
		return float64(count)
	}
	perRound := float64(viewers*(viewers-1)) / 2
	watching, starting := perRound, perRound
	for i, s := range sittings {
		watching += meetings(i, s.to)
		starting += meetings(i, s.from+buffer)
	}
	inRounds := perRound * (float64(len(sittings))/float64(viewers) + 1)
	return company{watching: min(watching/inRounds, 1), starting: min(starting/inRounds, 1)}
}

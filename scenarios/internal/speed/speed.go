// Package speed chooses how many times faster than life real peers should play.
// A slower run measures more finely, so short clips get one.
package speed

import (
	"homenet/engine/emu"
	"homenet/media"
	"homenet/results"
	"homenet/scenarios/internal/round"
	"homenet/units"
)

const (
	// liveSeconds is how long the usual number of live requests should take on the host.
	liveSeconds = 25
	// clipSeconds is the longest that an average clip should take there.
	clipSeconds = 3
	// fastestUnasked is the speed beyond which the host's noise drowns most latencies.
	fastestUnasked = 20_000
)

// Sample is some simulated requests that stand for the live ones.
type Sample struct {
	Catalog  *media.Catalog
	Workload media.Workload
	From, To int     // the range of the workload's requests
	Share    float64 // how many live requests there are for each of these
}

// ForVirtualClock returns a speed that measures the sample's clips finely enough.
func (s Sample) ForVirtualClock() float64 {
	speed := s.forClips()
	if speed >= emu.FineSpeed {
		return emu.DefaultVirtualSpeed // as fine, with fewer bytes
	}
	return round.Up(speed)
}

// ForWallClock returns a speed at which the slowest of the simulated runs would end in good time,
// on links that deliver derate times their rate.
func (s Sample) ForWallClock(simulated []*results.Run, derate float64) float64 {
	var streaming units.Seconds
	for _, run := range simulated {
		streaming = max(streaming, s.streamingTime(run))
	}
	forStreams := s.Share * float64(streaming) / min(derate, 1) / liveSeconds
	return round.Up(min(max(s.forClips(), forStreams), fastestUnasked))
}

// forClips returns the speed at which an average clip takes clipSeconds.
func (s Sample) forClips() float64 {
	var watched units.Seconds
	for _, r := range s.Workload.Requests[s.From:s.To] {
		watched += s.watched(r)
	}
	return float64(watched) / float64(s.To-s.From) / clipSeconds
}

func (s Sample) watched(r media.Request) units.Seconds {
	return s.Catalog.Start(r.Clip, s.Catalog.Watched(r)) - r.Seek
}

// streamingTime returns for how long any of the requests was waiting or playing.
func (s Sample) streamingTime(run *results.Run) (total units.Seconds) {
	var until units.Seconds
	for i := s.From; i < s.To; i++ {
		r, outcome := run.Requests[i], run.Outcomes[i]
		if !s.Workload.Timed {
			r.Time = 0
		}
		if i > s.From && r.Round != run.Requests[i-1].Round {
			until = 0
		}
		if !outcome.Failed {
			end := r.Time + outcome.Startup + outcome.Stalled + s.watched(r)
			total += max(end-max(r.Time, until), 0)
			until = max(until, end)
		}
	}
	return total
}

package scenarios

import (
	"math"

	"homenet/engine/emu"
	"homenet/results"
	"homenet/units"
)

const (
	// liveSeconds is how long the usual number of live requests should take on the host.
	liveSeconds = 25
	// clipSeconds is the longest that an average clip should take there.
	clipSeconds = 3
	// fastestUnasked is the speed beyond which the host's noise drowns most latencies.
	fastestUnasked = 20_000
	// speedSample is how many of the simulator's last requests stand for the live ones.
	speedSample = 1200
)

// suitableSpeed returns a speed for the home, from how long the simulator's
// streams took. A slower run measures more finely, so short clips get one.
func (e *Experiment) suitableSpeed(simulated []*results.Run) float64 {
	all, devices := len(e.Workload.Requests), e.Setup.Devices()
	from, to := 0, min(all, e.Scenario.LiveRequests, Default().LiveRequests)
	share := 1.0
	if e.Continues() {
		from, to = max(all-speedSample/devices*devices, 0), all
		share = float64(e.defaultLiveRounds()*devices) / float64(to-from)
	}
	var watched, streaming units.Seconds
	for _, r := range e.Workload.Requests[from:to] {
		watched += e.Setup.Catalog.Start(r.Clip, e.Setup.Catalog.Watched(r))
	}
	speed := float64(watched) / float64(to-from) / clipSeconds
	if emu.Clock(e.Scenario.Clock) == emu.Virtual {
		if speed >= emu.FineSpeed {
			return emu.DefaultVirtualSpeed // as fine, with fewer bytes
		}
		return roundUp(speed)
	}
	for _, run := range simulated {
		streaming = max(streaming, e.streamingTime(run, from, to))
	}
	return roundUp(min(max(speed, share*float64(streaming)/min(e.Scenario.Derate, 1)/liveSeconds), fastestUnasked))
}

// streamingTime returns for how long any of some requests was waiting or playing.
func (e *Experiment) streamingTime(run *results.Run, from, to int) (total units.Seconds) {
	var until units.Seconds
	for i := from; i < to; i++ {
		r, outcome := run.Requests[i], run.Outcomes[i]
		if !e.Workload.Timed {
			r.Time = 0
		}
		if i > from && r.Round != run.Requests[i-1].Round {
			until = 0
		}
		if !outcome.Failed {
			end := r.Time + outcome.Startup + outcome.Stalled + e.Setup.Catalog.Start(r.Clip, e.Setup.Catalog.Watched(r))
			total, until = total+max(end-max(r.Time, until), 0), max(until, end)
		}
	}
	return total
}

// roundUp returns the least of 1, 1.5, 2, 3, 5, 7, 10, 15 and so on that is not below x.
func roundUp(x float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(max(x, 1))))
	for _, step := range []float64{1, 1.5, 2, 3, 5, 7} {
		if step*decade >= x {
			return step * decade
		}
	}
	return 10 * decade
}

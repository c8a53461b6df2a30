package scenarios

import (
	"cmp"

	"homenet/engine/emu"
	"homenet/media"
)

// How many requests the default live rounds make: enough to check the model on
// the wall clock, and to rank policies on the virtual one.
const (
	wallLiveRequests    = 24
	virtualLiveRequests = 3000
)

func (e *Experiment) defaultLiveRounds() int {
	requests := wallLiveRequests
	if emu.Clock(e.Scenario.Clock) == emu.Virtual {
		requests = virtualLiveRequests
	}
	return (requests + e.Setup.Watchers() - 1) / e.Setup.Watchers()
}

// checkLiveRounds needs no default, since that is always within the limit.
func (e *Experiment) checkLiveRounds() error {
	if !e.Continues() {
		return nil
	}
	return e.checkRounds("live-rounds", e.Scenario.LiveRounds)
}

// Continues reports whether real peers take over the simulator's caches and
// play further rounds. If not, they replay the first requests from the start.
func (e *Experiment) Continues() bool {
	return e.Scenario.generatesRounds()
}

func (s *Scenario) generatesRounds() bool {
	return s.RequestFile == "" && s.Workload != CatchUp && s.Workload != People
}

// LiveWorkload returns the requests for real peers. Their rounds count from 0.
func (e *Experiment) LiveWorkload() (media.Workload, error) {
	s := e.Scenario
	if !e.Continues() {
		played := min(s.LiveRequests, len(e.Workload.Requests))
		return media.Workload{Requests: e.Workload.Requests[:played], Timed: e.Workload.Timed}, nil
	}
	if err := e.checkLiveRounds(); err != nil {
		return media.Workload{}, err
	}
	picker := e.picker()
	for range e.Workload.Requests {
		picker.Pick()
	}
	live := e.rounds(cmp.Or(s.LiveRounds, e.defaultLiveRounds()), picker)
	e.drawWatched(live.Requests, len(e.Workload.Requests))
	e.drawSeeks(live.Requests, e.Workload.Requests)
	return live, nil
}

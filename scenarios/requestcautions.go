package scenarios

import (
	"fmt"
	"slices"

	"homenet/internal/table"
	"homenet/media"
	"homenet/results"
	"homenet/scenarios/internal/people"
	"homenet/units"
)

// allAtTheGateway warns if a log never tries the links. A short file that names the gateway means to.
func (e *Experiment) allAtTheGateway(runs []*results.Run) string {
	s, gateway, requests := e.Scenario, e.Network.Gateway, e.Workload.Requests
	switch {
	case s.RequestFile == "" || e.Setup.Devices() == 1 || !s.trace.dealt && len(requests) < leastJudged:
		return ""
	case slices.ContainsFunc(requests, func(r media.Request) bool { return int(r.Device) != gateway }):
		return ""
	}
	carries := "nothing"
	if slices.ContainsFunc(runs, func(run *results.Run) bool { return run != nil && run.Metrics.WirelessBytes > 0 }) {
		carries = "nothing from the origin to a viewer"
	}
	return fmt.Sprintf("All viewers are on the gateway: Wi-Fi carries %s, since every request is made at %s. "+
		"To move them, give it watches: false in a scenario file, or give another --gateway.", carries, e.Setup.Name(gateway))
}

// viewersWhoAreOut warns if repeating events take devices out while a workload that knows nothing of them asks there.
func (e *Experiment) viewersWhoAreOut() string {
	if !slices.ContainsFunc(e.Scenario.Events, func(event Event) bool { return event.Every > 0 }) {
		return ""
	}
	out, count := absences(e.Setup.Events), 0
	for _, r := range e.Workload.Requests {
		if people.NextAbsence(out[int(r.Device)], r.Time).From <= r.Time {
			count++
		}
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf("Some viewers are out when they ask: %d of the %d requests come from a device that an event has taken out of the home. "+
		"Only --workload household keeps to the events, and a file's time 0 is its first request.", count, len(e.Workload.Requests))
}

// fewMakeTheMean warns if one or two requests are over half of some policy's waiting.
func (e *Experiment) fewMakeTheMean(runs []*results.Run) string {
	leastRequests := 20 // among fewer, that is no surprise
	if e.Scenario.RequestFile == "" {
		leastRequests = leastJudged // nor in a trial of a few rounds
	}
	var policies []string
	example := ""
	for i, run := range runs {
		if run == nil {
			continue
		}
		measured := run.Outcomes[min(run.Metrics.WarmUpRequests, len(run.Outcomes)):]
		longest, second, all := longestWaits(measured)
		if len(measured) < leastRequests || 2*(longest+second) <= all || all < units.Seconds(1) {
			continue
		}
		policies = append(policies, e.Strategies[i].Name)
		if example != "" {
			continue
		}
		few, waited := "one request", longest
		if 2*longest <= all {
			few, waited = "two requests", longest+second
		}
		example = fmt.Sprintf("under %s, %.0f%% of all the waiting comes from %s of %d",
			policies[0], 100*float64(waited/all), few, len(measured))
	}
	if policies == nil {
		return ""
	}
	if len(policies) > 1 {
		example += ", and it is over half under " + table.List(policies[1:]) + " too"
	}
	return "One or two requests make most of a mean: " + example + ". Go by the median and the 95th percentile as well."
}

func longestWaits(outcomes []results.Outcome) (longest, second, all units.Seconds) {
	for _, outcome := range outcomes {
		if wait := outcome.Wait(); !outcome.Failed {
			longest, second, all = max(longest, wait), max(second, min(longest, wait)), all+wait
		}
	}
	return longest, second, all
}

// noSuccessors warns that fetching ahead has little to go by.
func (e *Experiment) noSuccessors() string {
	if _, idle := e.Scenario.Idle("ahead"); idle || e.Scenario.Ahead == 0 || e.Setup.Catalog.HasSeries() {
		return ""
	}
	return "No clip has a known successor: with --ahead, only resuming gains. " +
		"Give the catalogue a column next, or the log the columns series, season and episode."
}

// noRoomAhead warns if no device could hold even the first block of most clips, once it had fetched that ahead.
func (e *Experiment) noRoomAhead() string {
	if _, idle := e.Scenario.Idle("ahead"); idle || e.Scenario.Ahead == 0 {
		return ""
	}
	var room units.Bytes
	for _, storage := range e.Setup.Storage {
		room = max(room, units.Bytes(e.Setup.AheadSpace*float64(storage.Cache())))
	}
	catalog, unfit := e.Setup.Catalog, 0
	for clip := range media.ClipID(catalog.Listed()) {
		if catalog.Offset(clip, 1) > room {
			unfit++
		}
	}
	if 2*unfit < catalog.Listed() {
		return ""
	}
	return fmt.Sprintf("There is too little room to fetch ahead: no device has more than %v for it, which is less than one block of %d of the %d clips. "+
		"Give a larger --ahead-space or --cache-size.", room, unfit, catalog.Listed())
}

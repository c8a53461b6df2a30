package up

import (
	"fmt"

	"homenet/results"
	"homenet/scenarios"
)

// Results returns the figures of a home that has stopped, and the files with which the simulator replays it.
func (h *Home) Results() (*results.Summary, *results.Run, []scenarios.File) {
	h.mu.Lock()
	defer h.mu.Unlock()
	run, cutShort := h.records.finish()
	run.Metrics.Derate = h.config.Experiment.Scenario.Derate
	for _, n := range h.nodes[1:] {
		run.Metrics.Peers = append(run.Metrics.Peers, n.hello.Address.ID.String())
	}
	notes := []string{"This was a standing home, in real time. Its streams also used capacity that nobody had booked, " +
		"so they could start sooner than admission promised, and than a replay in the simulator does."}
	if size := h.records.startedWith; size > 0 {
		notes = append(notes, fmt.Sprintf("The caches began with %v from the state folder; a replay in the simulator begins with empty ones.", size))
	}
	if cutShort > 0 {
		notes = append(notes, fmt.Sprintf("The figures leave out the built-in viewers' requests that were still being fetched at the end: %d.", cutShort))
	}
	summary, files := h.config.Experiment.Finish(run, h.records.events, notes)
	return summary, run, files
}

package emu

import "homenet/results"

// results returns the run so far. The peers must have stopped.
func (h *home) results() *results.Run {
	all, startup := h.census(), h.startup
	if startup == nil {
		startup = all // interrupted before the first request
	}
	if h.warmUp != nil {
		all.RecordLinks(h.recorder, h.warmUp)
	}
	live := &results.Live{
		Clock: string(h.options.Clock), Speed: h.options.Speed, Derate: h.options.Derate,
		Check: h.recorder.Check(), Links: all.Links(h.setup), Control: all.Control(startup),
	}
	for id := range h.devices {
		live.Peers = append(live.Peers, h.node(id).address.ID.String())
	}
	if h.options.Clock == Wall {
		live.Lag = measureLag(h.clock.Lag(), h.hitches)
		live.Warnings = lagWarnings(*live.Lag, h.options.Speed)
	}
	run := h.recorder.Run(h.devices)
	run.Metrics.Live = live
	return run
}

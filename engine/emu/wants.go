package emu

import (
	"sync"

	"homenet/engine"
	"homenet/units"
)

// endedWants are the streams that peers have fetched ahead, until the driver records them.
type endedWants struct {
	mu      sync.Mutex
	streams []engine.Viewing
}

func (e *endedWants) add(v engine.Viewing) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.streams = append(e.streams, v)
}

func (h *home) recordWants() {
	h.fetched.mu.Lock()
	defer h.fetched.mu.Unlock()
	for i := range h.fetched.streams {
		h.recorder.FetchedAhead(&h.fetched.streams[i])
	}
	h.fetched.streams = nil
}

// finishWants lets time pass after the last request until every want has arrived, so that their cost is counted.
func (h *home) finishWants() error {
	for h.anyWanting() {
		if err := h.skipTo(h.clock.Now() + units.Hour); err != nil {
			return err
		}
	}
	h.recordWants()
	return nil
}

func (h *home) anyWanting() (wanting bool) {
	for _, n := range h.nodes {
		wanting = wanting || n.State().Wanting
	}
	return wanting
}

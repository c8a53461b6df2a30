package emu

import (
	"slices"

	"homenet/internal/clock"
)

// playTrace lets reservations carry over, caches a clip at its last byte, and
// skips the gaps in which nothing streams. At one instant streams end first,
// then events take place, then requests arrive.
func (h *home) playTrace() (err error) {
	requests := h.workload.Requests
	for next := 0; err == nil && (next < len(requests) || len(h.open) > 0); {
		arrival, event := clock.Forever, h.events.NextTime()
		if next < len(requests) {
			arrival = requests[next].Time
		}
		ended := slices.IndexFunc(h.open, func(v *stream) bool { return !v.running() })
		switch due := min(arrival, event); {
		case ended >= 0:
			v := h.open[ended]
			h.open = slices.Delete(h.open, ended, ended+1)
			if err = h.settle(v); err == nil {
				h.recorder.Sample(h.census.home, h.devices)
			}
		case h.clock.Now() < due && len(h.open) > 0:
			err = h.watch(due)
		case h.clock.Now() < due:
			err = h.clock.Skip(h.ctx, due)
		case event <= arrival:
			err = h.nextEvent(event)
		default:
			err = h.request(next)
			next++
		}
	}
	return err
}

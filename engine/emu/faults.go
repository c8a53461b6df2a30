package emu

import (
	"slices"

	"homenet/engine"
	"homenet/units"
)

// nextEvent makes the next event take place, and admits again, in request
// order, the streams that it breaks.
func (h *home) nextEvent(now units.Seconds) error {
	event := h.events.Take()
	leaves := event.Kind == engine.Leave && h.conditions.Present(event.Device)
	returns := event.Kind == engine.Return && !h.conditions.Present(event.Device)
	record := h.conditions.Apply(event)
	switch {
	case leaves:
		_ = h.mesh.Stop(event.Device) // it is gone, whatever it says of its last connections
	case returns:
		if err := h.peer(event.Device).Listen(); err != nil {
			return err
		}
	}
	if err := h.layOut(); err != nil {
		return err
	}
	if event.Kind == engine.Private {
		h.peer(event.Device).SetPrivate(event.Size)
		if err := h.quiet(); err != nil {
			return err
		}
	}
	broken, err := h.restoreTickets()
	if err != nil {
		return err
	}
	for _, v := range broken {
		// The bytes that would have settled the wait never came. The viewer was
		// going to start when it had been told to, or later if any had been late.
		v.Delay(max(v.Ticket.Wait, h.measure(v)))
		v.Break(now, v.fetch.Received)
		if err := h.abandon(v); err != nil {
			return err
		}
	}
	for _, v := range broken {
		if err := h.admit(v, now); err != nil {
			return err
		}
	}
	record.Interrupted = len(broken)
	h.recorder.Event(record, h.conditions.Layout().Network)
	return nil
}

// restoreTickets has viewers show their tickets to the admission node, which
// may be new and has an empty calendar; the oldest has the first claim. It
// returns, in request order, the streams that were reset or no longer fit.
func (h *home) restoreTickets() (broken []*stream, err error) {
	running := h.running()
	slices.SortFunc(running, func(a, b *stream) int { return a.booked - b.booked })
	for _, v := range running {
		if v.fetch.Fault() != nil {
			broken = append(broken, v)
			continue
		}
		h.viewer(v).Restore(v.fetch)
		if err := h.awaitAnswer(v); err != nil {
			return nil, err
		}
		if _, fits := v.fetch.Ticket(); !fits {
			broken = append(broken, v)
		}
	}
	slices.SortFunc(broken, func(a, b *stream) int { return a.Index - b.Index })
	return broken, nil
}

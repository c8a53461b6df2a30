package emu

import "homenet/internal/clock"

// playRounds starts each round on idle links, and changes the caches at its end.
func (h *home) playRounds() error {
	requests := h.workload.Requests
	for first, end := 0, 0; first < len(requests); first = end {
		for end < len(requests) && requests[end].Round == requests[first].Round {
			end++
		}
		if err := h.playRound(int(requests[first].Round), first, end); err != nil {
			return err
		}
	}
	return nil
}

// playRound plays the requests from first up to end.
func (h *home) playRound(round, first, end int) error {
	h.epoch = h.clock.Now()
	for _, p := range h.nodes {
		p.StartRound(h.epoch)
	}
	if err := h.quiet(); err != nil {
		return err
	}
	for h.events.DueAtStart(round) {
		if err := h.nextEvent(0); err != nil {
			return err
		}
	}
	for index := first; index < end; index++ {
		if err := h.request(index); err != nil {
			return err
		}
	}
	if err := h.streamRound(round); err != nil {
		return err
	}
	for _, v := range h.open {
		if err := h.settle(v); err != nil {
			return err
		}
	}
	h.open = nil
	h.recorder.Sample(h.census.home, h.devices)
	for h.events.DueIn(round) {
		if err := h.nextEvent(0); err != nil {
			return err
		}
	}
	return nil
}

// streamRound lets time pass, and the round's events take place, until the last byte.
func (h *home) streamRound(round int) (err error) {
	for err == nil && h.streaming() {
		switch {
		case !h.events.DueIn(round):
			err = h.watch(clock.Forever)
		case h.clock.Now() < h.epoch+h.events.NextTime():
			err = h.watch(h.epoch + h.events.NextTime())
		default:
			err = h.nextEvent(h.events.NextTime())
		}
	}
	return err
}

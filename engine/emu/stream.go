package emu

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"homenet/engine"
	"homenet/engine/emu/internal/peer"
	"homenet/internal/clock"
	"homenet/units"
)

// stream is a request in progress.
type stream struct {
	engine.Viewing
	fetch    *peer.Fetch // nil once it has failed
	attempts int
	hitch    time.Duration // the latest that the host was while it ran
	waited   units.Seconds // what the viewer had accepted when it last asked
	booked   int           // its ticket's place among all that were given
}

// running reports whether some of the stream's bytes are still to come.
func (v *stream) running() bool { return v.fetch != nil && !v.fetch.Arrived() }

func (h *home) viewer(v *stream) *peer.Peer { return h.peer(int(v.Device)) }

func (h *home) describe(v *stream) string {
	return fmt.Sprintf("%s, watching clip %q", h.mesh.Name(int(v.Device)), h.setup.Catalog.Clip(v.Clip).Name)
}

// request makes the request at an index of the workload.
func (h *home) request(index int) error {
	v := &stream{Viewing: engine.NewViewing(h.setup.Catalog, h.workload, index)}
	h.open = append(h.open, v)
	return h.admit(v, v.Time)
}

// admit has a viewer ask for what it still needs. Its request fails if it is
// away or refused; trouble on the host is an error instead.
func (h *home) admit(v *stream, now units.Seconds) error {
	if v.Failed = !h.conditions.Present(int(v.Device)); v.Failed {
		return nil
	}
	request := v.Ask(nil, now)
	v.fetch, v.waited = h.viewer(v).Fetch(request, v.attempts), request.Waited
	v.attempts++
	if err := h.awaitAnswer(v); err != nil {
		return err
	}
	ticket, booked := v.fetch.Ticket()
	if v.Failed = !booked; v.Failed {
		return h.abandon(v)
	}
	v.Booked(ticket)
	h.admissions++
	v.booked = h.admissions
	return nil
}

func (h *home) awaitAnswer(v *stream) error {
	if err := h.quiet(); err != nil {
		return err
	}
	if !v.fetch.Answered() {
		return fmt.Errorf("%s, got no answer", h.describe(v))
	}
	return nil
}

func (h *home) abandon(v *stream) error {
	h.viewer(v).Abandon(v.fetch)
	v.fetch = nil
	return h.quiet()
}

func (h *home) streaming() bool { return slices.ContainsFunc(h.open, (*stream).running) }

// running returns the open streams that still wait for bytes.
func (h *home) running() []*stream {
	return slices.DeleteFunc(slices.Clone(h.open), func(v *stream) bool { return !v.running() })
}

// watch lets time pass until a stream has its last byte, or until a time on the clock.
func (h *home) watch(until units.Seconds) error {
	running := h.running()
	err := h.clock.Run(h.ctx, until)
	for _, v := range running {
		v.hitch = max(v.hitch, h.clock.Hitch())
	}
	if err == nil {
		err = h.quiet()
	}
	if err != nil && !errors.Is(err, clock.ErrIdle) {
		return err
	}
	// Only an event may break a stream, and that has it admitted again at once.
	for _, v := range h.open {
		if v.fetch != nil && v.fetch.Fault() != nil && v.running() {
			return fmt.Errorf("%s: %w", h.describe(v), v.fetch.Fault())
		}
	}
	if stuck := slices.IndexFunc(h.open, (*stream).running); err != nil && stuck >= 0 {
		return fmt.Errorf("%s, is missing bytes that nobody is sending", h.describe(h.open[stuck]))
	}
	return nil
}

// measure returns the wait that the arrivals of a stream's chunks call for. A
// stream that was resumed in time does not stall for less than can be measured.
func (h *home) measure(v *stream) units.Seconds {
	wait := v.fetch.Wait()
	if v.Interrupted() && v.Ticket.Wait <= v.waited && wait < v.waited+h.options.resolution() {
		return v.waited
	}
	return wait
}

// settle records a request that has ended, and lets the caches change. Each
// step has spread through the home before the next, as in the simulator.
func (h *home) settle(v *stream) error {
	if !v.Failed {
		v.Delay(h.measure(v))
	}
	h.recorder.Finished(&v.Viewing)
	if len(v.Transfers()) > 0 {
		h.hitches.Add(v.hitch)
	}
	if h.options.Observe != nil {
		h.options.Observe(&v.Viewing)
	}
	if h.ended++; h.options.Progress != nil {
		h.options.Progress(h.ended, len(h.workload.Requests))
	}
	if v.Failed {
		return nil
	}
	viewer := h.viewer(v)
	if !h.conditions.Present(int(v.Device)) {
		viewer.Finish(v.fetch, nil)
		return h.quiet()
	}
	for _, step := range []func(){
		func() { viewer.Announce(v.Clip) },
		func() { viewer.Finish(v.fetch, v.Servers(nil)) },
		func() { viewer.Played(v.Clip, v.Blocks) },
	} {
		step()
		if err := h.quiet(); err != nil {
			return err
		}
	}
	return nil
}

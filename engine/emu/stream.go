package emu

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"homenet/admission"
	"homenet/internal/clock"
	"homenet/internal/peer"
	"homenet/internal/peer/core"
	"homenet/internal/playback"
	"homenet/units"
)

// margin is more than rounding can add to the end of a booking.
const margin units.Seconds = 1e-3

// stream is a request as its peer last reported it.
type stream struct {
	core.Status
	viewer    *node
	ticket    admission.TicketID
	open      bool          // it has not been handed to the sequencer as ended
	forgotten bool          // by its peer
	hitch     time.Duration // the latest that the host was while it ran
}

func (v *stream) Playback() *playback.Viewing { return &v.Viewing }

func (v *stream) Open() bool { return v.open }

func (h *home) refresh(v *stream) {
	status, known := v.viewer.Status(v.ticket)
	if known {
		v.Status = status
	}
	v.forgotten = !known
}

// hasEnded asks a stream's peer, and takes its full report only once.
func (h *home) hasEnded(v *stream) bool {
	ended := v.Ended
	if !ended {
		ended = v.viewer.Ended(v.ticket)
		if ended {
			h.refresh(v)
		}
	}
	return ended
}

// StartRound waits out the last round's bookings, which a stream's last chunk may have run ahead of.
func (h *home) StartRound() error {
	err := h.skipTo(h.bookedUntil + margin)
	h.epoch = h.clock.Now()
	h.hangUpIdleConnections()
	return err
}

// Request has a viewer press play.
func (h *home) Request(index int) (*stream, error) {
	request := h.workload.Requests[index]
	if !h.workload.Timed {
		request.Time = 0
	}
	h.round = int(request.Round)
	if h.warmUp == nil && !h.recorder.LeavesOut(index) {
		h.warmUp = h.census()
		h.node(h.setup.Network.Gateway).RestartBufferPeak()
	}
	v := &stream{viewer: h.node(int(request.Device)), open: true}
	err := v.viewer.command(func(p *peer.Peer) {
		v.ticket = p.Watch(core.Watch{Request: request, Index: index, Base: h.epoch, Patience: h.setup.Patience})
	})
	if err != nil {
		return nil, err
	}
	h.streams = append(h.streams, v)
	return v, nil
}

// Await lets time pass until every stream of the round has ended, or until a time.
func (h *home) Await(until units.Seconds) (bool, error) {
	for slices.ContainsFunc(h.streams, func(v *stream) bool { return !h.hasEnded(v) }) {
		if h.clock.Now() >= h.epoch+until {
			for _, v := range h.streams {
				h.refresh(v)
			}
			return false, nil
		}
		if err := h.watch(h.epoch + until); err != nil {
			return false, err
		}
	}
	return true, nil
}

// Next lets time pass until a stream of a timed trace ends. It skips the gaps in which nothing streams.
func (h *home) Next(until units.Seconds) (*stream, bool, error) {
	for {
		streaming := false
		for _, v := range h.streams {
			if v.open && h.hasEnded(v) {
				v.open = false
				return v, true, nil
			}
			streaming = streaming || v.open
		}
		if !streaming || h.clock.Now() >= until {
			return nil, false, h.skipTo(until)
		}
		if err := h.watch(until); err != nil {
			return nil, false, err
		}
	}
}

// watch lets time pass until some viewing changes, or until a time on the clock.
func (h *home) watch(until units.Seconds) error {
	err := h.clock.Run(h.ctx, min(until, clock.Forever))
	for _, v := range h.streams {
		if !v.Ended {
			v.hitch = max(v.hitch, h.clock.Hitch())
		}
	}
	if err == nil {
		return h.quiet()
	}
	if !errors.Is(err, clock.ErrIdle) {
		return err
	}
	for _, v := range h.streams {
		if !h.hasEnded(v) {
			h.refresh(v)
			return fmt.Errorf("%s, watching clip %q, is missing bytes that nobody is sending", v.viewer.name, h.setup.Catalog.Clip(v.Clip).Name)
		}
	}
	return nil
}

// Record writes down what a stream's peer measured and counted.
func (h *home) Record(v *stream) {
	h.recorder.Finished(&v.Viewing.Viewing)
	if v.Counted.Arrived > 0 {
		h.hitches.Add(v.hitch)
	}
	if h.options.Observe != nil {
		h.options.Observe(&v.Viewing.Viewing)
	}
	h.ended++
	if h.options.Progress != nil {
		h.options.Progress(h.ended, len(h.workload.Requests))
	}
}

// Commit lets a stream change the caches. That spreads through the home before the next does, as in the simulator.
func (h *home) Commit(v *stream) error {
	h.bookedUntil = max(h.bookedUntil, h.epoch+v.Ticket.End())
	return v.viewer.command(func(p *peer.Peer) { p.Commit(v.ticket) })
}

// Sample looks at the caches, and forgets the streams that their peers have.
func (h *home) Sample() {
	h.recordWants()
	h.recorder.Sample(h.caches.home, h.devices)
	h.streams = slices.DeleteFunc(h.streams, func(v *stream) bool {
		if !h.workload.Timed {
			return true
		}
		if !v.open {
			h.refresh(v)
		}
		return !v.open && v.forgotten
	})
}

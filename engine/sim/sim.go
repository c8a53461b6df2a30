// Package sim is the simulator. It calls the policies and admission directly,
// in model time, so it is exact and repeatable.
package sim

import (
	"context"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/internal/input"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// progressStep is how many requests pass between looks at the context.
const progressStep = 64

// MaxBacklog is the most streams that may be booked at once. Admission tries
// every gap in its calendar, so an endless queue would take quadratic time.
const MaxBacklog = 10_000

// Options are the optional parts of a run.
type Options struct {
	// Progress, if set, hears how many requests have been made.
	Progress func(done, total int)
	// Observe, if set, sees each request as it ends. It must not keep or change it.
	Observe func(*engine.Viewing)
	// Handover, if set, gets the devices at the end, all present and with their
	// first private spaces, so that the emulator can take over their caches.
	Handover func([]*device.Device)
}

// simulator is one home under one policy.
type simulator struct {
	setup      *engine.Setup
	workload   media.Workload
	options    Options
	conditions *engine.Conditions
	home       *device.Home
	devices    []*device.Device
	controller *admission.Controller
	recorder   *engine.Recorder
	events     engine.Schedule

	open    []*stream // admitted and not yet settled
	servers []int
}

// stream is a request in progress, with the blocks that it keeps from eviction.
type stream struct {
	engine.Viewing
	pins []pin
	end  units.Seconds
}

// Run plays a workload in a home whose devices all run one strategy. If ctx
// ends, it returns what had finished as well as the context's error.
func Run(ctx context.Context, setup *engine.Setup, strategy device.Strategy, workload media.Workload, options Options) (*results.Run, error) {
	if err := setup.Check(workload); err != nil {
		return nil, err
	}
	s := &simulator{
		setup: setup, workload: workload, options: options, events: setup.Events,
		conditions: engine.NewConditions(setup), recorder: engine.NewRecorder(setup, workload),
		controller: admission.New(setup.Network, setup.Catalog),
	}
	firstLayout := s.conditions.Layout()
	s.home = device.NewHome(setup.Catalog, firstLayout)
	s.home.UsePopularity(setup.Popularity)
	for id := range setup.Devices() {
		s.devices = append(s.devices, device.New(setup.Config(id), s.home, strategy))
	}
	play := s.playRounds
	if workload.Timed {
		play = s.playTrace
	}
	err := play(ctx)
	run := s.recorder.Run(s.devices)
	if err != nil {
		return run, err
	}
	if options.Handover != nil {
		s.restore(firstLayout)
		options.Handover(s.devices)
	}
	return run, s.progress(context.WithoutCancel(ctx), len(workload.Requests))
}

func (s *simulator) progress(ctx context.Context, done int) error {
	if s.options.Progress != nil {
		s.options.Progress(done, len(s.workload.Requests))
	}
	if s.controller.Backlog() > MaxBacklog && done < len(s.workload.Requests) {
		return input.Errorf("", 0, "the home cannot keep up: by request %d, more than the limit of %d streams are queued; "+
			"raise --broadband or --link-scale, give the clips' true sizes, or use fewer requests", done, MaxBacklog)
	}
	return ctx.Err()
}

// admit books what a stream still needs, or fails it.
func (s *simulator) admit(v *stream, now units.Seconds) {
	if v.Failed = !s.home.Present(int(v.Device)); !v.Failed {
		request := v.Ask(s.home.Holders(v.Clip), now)
		request.Buffer, request.Sources = s.setup.Buffer, s.setup.Sources
		ticket, ok := s.controller.Admit(request)
		if v.Failed = !ok; ok {
			v.Booked(ticket)
			v.Delay(ticket.Wait)
		}
	}
	v.end = v.End()
	if s.workload.Timed && !v.Failed {
		s.pin(v)
	}
}

// settle records a request that has ended, and lets the caches change.
func (s *simulator) settle(v *stream) {
	s.recorder.Finished(&v.Viewing)
	if s.options.Observe != nil {
		s.options.Observe(&v.Viewing)
	}
	if v.Failed || !s.home.Present(int(v.Device)) {
		return
	}
	seen := v.Seen(s.setup.Catalog)
	s.home.See(seen)
	s.servers = v.Servers(s.servers[:0])
	for _, server := range s.servers {
		if s.home.Present(server) {
			s.devices[server].Sent(v.Clip)
		}
	}
	s.devices[v.Device].PlayedBlocks(v.Clip, media.BlockSet{seen.Blocks})
}

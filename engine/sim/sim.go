// Package sim is the simulator. It calls the policies and admission directly,
// in model time, so it is exact and repeatable.
package sim

import (
	"cmp"
	"context"

	"homenet/device"
	"homenet/engine"
	"homenet/internal/booking"
	"homenet/internal/heap"
	"homenet/internal/input"
	"homenet/internal/playback"
	"homenet/internal/sequencer"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// progressStep is how many requests pass between looks at the context.
const progressStep = 64

// MaxQueued is the most streams that may be booked at once. A home with more cannot keep up with its viewers.
const MaxQueued = 100_000

// MaxBacklog limits nothing.
//
// Deprecated: the limit is MaxQueued.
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

	observeWant func(*engine.Viewing) // for tests: it sees each want as it ends
}

// simulator is one home under one policy.
type simulator struct {
	ctx        context.Context
	setup      *engine.Setup
	workload   media.Workload
	options    Options
	rules      *playback.Rules
	conditions *engine.Conditions
	home       *device.Home
	devices    []*device.Device
	desk       *booking.Desk
	recorder   *engine.Recorder
	merger     merger
	ahead      wanting

	now     units.Seconds       // in a timed trace
	round   []*stream           // the streams of this round; those past its length are spare
	open    *heap.Heap[*stream] // in a timed trace, those that have not ended, by their ends
	playing *heap.Heap[*stream] // those that have, and are still playing from their own caches

	servers []int // scratch space
}

// Run plays a workload in a home whose devices all run one strategy. If ctx
// ends, it returns what had finished as well as the context's error.
func Run(ctx context.Context, setup *engine.Setup, strategy device.Strategy, workload media.Workload, options Options) (*results.Run, error) {
	if err := setup.Check(workload); err != nil {
		return nil, err
	}
	s := newSimulator(ctx, setup, strategy, workload, options, nil)
	return s.play(s)
}

// newSimulator takes over warm devices, as Options.Handover gives them; nil gives the setup's first caches.
func newSimulator(
	ctx context.Context, setup *engine.Setup, strategy device.Strategy, workload media.Workload, options Options, warm []*device.Device,
) *simulator {
	s := &simulator{
		ctx: ctx, setup: setup, workload: workload, options: options, rules: playback.NewRules(setup, strategy),
		conditions: engine.NewConditions(setup), recorder: engine.NewRecorder(setup, workload),
		desk: booking.New(setup.Network, setup.Catalog, setup.Merge), open: heap.New(endsFirst), playing: heap.New(endsFirst),
	}
	if warm != nil {
		s.devices, s.home = warm, warm[0].Home()
	} else {
		s.home = setup.NewHome(s.conditions.Layout())
		for id := range setup.Devices() {
			s.devices = append(s.devices, device.New(setup.Config(id), s.home, strategy))
		}
	}
	s.merger = newMerger(s.devices[setup.Network.Gateway])
	s.startWanting()
	return s
}

// play runs the workload in a home, which is the simulator or wraps it.
func (s *simulator) play(home sequencer.Home[*stream]) (*results.Run, error) {
	firstLayout := s.conditions.Layout()
	err := sequencer.Play(home, s.workload, s.setup.Events)
	if err == nil {
		s.fetchAheadUntil(sequencer.Never)
	}
	s.merger.drain(sequencer.Never)
	s.finishPlaying(sequencer.Never)
	run := s.recorder.Run(s.devices)
	if err = cmp.Or(err, s.policyFailure()); err != nil {
		return run, err
	}
	if s.options.Handover != nil {
		s.restore(firstLayout)
		s.options.Handover(s.devices)
	}
	s.report(len(s.workload.Requests))
	return run, nil
}

func (s *simulator) report(done int) {
	if s.options.Progress != nil {
		s.options.Progress(done, len(s.workload.Requests))
	}
}

// checkIn reports progress, and says why the run must stop if it must.
func (s *simulator) checkIn(done int) error {
	s.report(done)
	if s.desk.Backlog() > MaxQueued {
		return input.Errorf("", 0, "the home cannot keep up: by request %d, more than the limit of %d streams are queued; "+
			"raise --broadband or --link-scale, give the clips' true sizes, or use fewer requests", done, MaxQueued)
	}
	return cmp.Or(s.policyFailure(), s.ctx.Err())
}

func (s *simulator) policyFailure() error {
	for _, d := range s.devices {
		if err := d.Err(); err != nil {
			return err
		}
	}
	return nil
}

// restore undoes what the events did to the home, except to its caches' contents.
func (s *simulator) restore(layout device.Layout) {
	s.home.SetLayout(layout)
	for id, d := range s.devices {
		d.Join(s.home)
		d.SetPrivate(s.setup.Storage[id].Private)
	}
}

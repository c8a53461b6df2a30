package sim

import (
	"context"
	"errors"
	"fmt"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// Story is what happened to one request.
type Story struct {
	Viewing engine.Viewing // as it ended
	// Steps are its arrival, and then each event that changed its ticket.
	Steps []Step
}

// Step is one moment of a Story.
type Step struct {
	Time  units.Seconds
	Event string          // empty at the arrival
	Plan  *admission.Plan // nil if admission was not asked, because the viewer's device was away
}

// errFollowed ends a run whose one request of interest has ended.
var errFollowed = errors.New("the request has been followed to its end")

// Follow plays a workload as Run does, until the request at an index has ended.
// It takes over any warm devices, as Options.Handover gives them. It calls
// arriving with the devices just before that request is made.
func Follow(
	ctx context.Context, setup *engine.Setup, strategy device.Strategy, warm []*device.Device, workload media.Workload,
	index int, arriving func([]*device.Device),
) (*Story, error) {
	if err := setup.Check(workload); err != nil {
		return nil, err
	}
	if index < 0 || index >= len(workload.Requests) {
		return nil, fmt.Errorf("there is no request %d among %d", index+1, len(workload.Requests))
	}
	f := &follower{simulator: newSimulator(ctx, setup, strategy, workload, Options{}, warm), index: index, arriving: arriving}
	f.desk.Watch(admission.TicketID(index), func(plan admission.Plan) { f.latest = &plan })
	run, err := f.play(f)
	if err != nil && !errors.Is(err, errFollowed) {
		return nil, err
	}
	return f.tell(run.Metrics.Events), nil
}

// follower is a simulator that keeps an eye on one request. It wraps the
// simulator's steps, so a run that follows nobody pays nothing for it.
type follower struct {
	*simulator
	index    int
	arriving func([]*device.Device)

	stream *stream         // nil before the request is made
	latest *admission.Plan // of this step; admission books the last that it makes
	ended  bool
	story  Story
	events int   // how many have taken place
	causes []int // for each step after the first, its event's place among them
}

func (f *follower) Request(index int) (*stream, error) {
	if f.ended {
		return nil, errFollowed
	}
	if index != f.index {
		return f.simulator.Request(index)
	}
	f.arriving(f.devices)
	v, err := f.simulator.Request(index)
	if err == nil {
		f.stream, f.story.Steps = v, []Step{{Time: v.Time, Plan: f.latest}}
	}
	return v, err
}

func (f *follower) Apply(event engine.Event, now units.Seconds) error {
	f.events++
	if f.stream == nil || f.ended {
		return f.simulator.Apply(event, now)
	}
	before := f.stream.standing()
	f.latest = nil
	err := f.simulator.Apply(event, now)
	if f.stream.standing() != before {
		f.story.Steps, f.causes = append(f.story.Steps, Step{Time: now, Plan: f.latest}), append(f.causes, f.events-1)
	}
	return err
}

func (f *follower) Record(v *stream) {
	f.simulator.Record(v)
	if v == f.stream && !f.ended {
		f.story.Viewing, f.ended = v.Viewing.Viewing, true
	}
}

func (f *follower) tell(events []results.Event) *Story {
	for i, cause := range f.causes {
		f.story.Steps[i+1].Event = events[cause].What
	}
	return &f.story
}

// standing tells one ticket of a stream from the next, and from having none.
type standing struct {
	transfers        *admission.Transfer
	stranded, played bool
}

func (v *stream) standing() standing {
	s := standing{stranded: v.Stranded(), played: v.Played()}
	if len(v.Ticket.Transfers) > 0 {
		s.transfers = &v.Ticket.Transfers[0]
	}
	return s
}

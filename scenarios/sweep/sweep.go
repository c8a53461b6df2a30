package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/internal/version"
	"homenet/scenarios"
)

// severalHomes is the name of a sweep whose links vary.
const severalHomes = "several homes"

// Sweep is a checked plan, ready to run.
type Sweep struct {
	Plan
	base *scenarios.Scenario
}

// Options are the optional parts of checking or running a sweep. They never change its figures.
type Options struct {
	Jobs int // points at a time; 0 means one a core
	// Progress, if set, hears how much of the work is done, from any goroutine.
	Progress func(done, total int)
}

func (o Options) jobs() int { return cmp.Or(max(o.Jobs, 0), runtime.GOMAXPROCS(0)) }

func (o Options) report(done, total int) {
	if o.Progress != nil {
		o.Progress(done, total)
	}
}

// New plans a sweep whose replications take the seeds from the scenario's up.
// An axis of policies gives the policies to compare, and one of seeds gives the
// replications. It builds every combination, so that a bad one is found now.
func New(ctx context.Context, base *scenarios.Scenario, axes []Axis, replications int, options Options) (*Sweep, error) {
	s := &Sweep{base: base.Clone(), Plan: Plan{Version: version.String(), Grid: Grid{Axes: []Axis{}}, Inputs: []Input{}}}
	if err := s.layOut(axes, replications); err != nil {
		return nil, err
	}
	if err := s.refuseIdleAxes(); err != nil {
		return nil, err
	}
	if err := s.findInputs(); err != nil {
		return nil, err
	}
	if err := s.buildAll(ctx, options); err != nil {
		return nil, err
	}
	s.ID = s.digest()
	return s, nil
}

func (s *Sweep) layOut(axes []Axis, replications int) error {
	if replications < 1 || replications > MaxPoints {
		return input.Errorf("--replications", 0, "%d is not a whole number from 1 to %d", replications, MaxPoints)
	}
	size := float64(replications)
	for _, axis := range axes {
		if axis.Flag != "policy" {
			size *= float64(len(axis.Values))
		}
	}
	if size > MaxPoints {
		return input.Errorf("--vary", 0, "the combinations and replications make %.0f points, over the limit of %d; "+
			"split the study into several sweeps", size, MaxPoints)
	}
	for i, axis := range axes {
		if slices.ContainsFunc(axes[:i], func(other Axis) bool { return strings.EqualFold(other.Flag, axis.Flag) }) {
			return axis.errorf("it is varied twice; give all its values in one --vary")
		}
		if err := s.addAxis(axis, replications); err != nil {
			return err
		}
	}
	s.Policies, s.Scripts = s.base.Policies, scriptsOf(s.base)
	if s.Seeds != nil {
		return nil
	}
	if s.base.Seed > math.MaxUint64-uint64(replications-1) {
		return input.Errorf("--seed", 0, "%d leaves no room for %d replications", s.base.Seed, replications)
	}
	for i := range uint64(replications) {
		s.Seeds = append(s.Seeds, s.base.Seed+i)
	}
	return nil
}

func (s *Sweep) addAxis(axis Axis, replications int) error {
	switch {
	case len(axis.Values) == 0:
		return axis.errorf("it has no values")
	case isLive(axis.Flag):
		return axis.errorf("only real peers read this flag, and a sweep runs the simulator; repeat homenet run instead")
	case axis.Flag == "policy":
		return axis.set(s.base, strings.Join(axis.Values, ","))
	case axis.Flag == "seed" && replications > 1:
		return axis.errorf("these seeds are the replications; give either this or --replications, not both")
	}
	spellings := map[string]string{}
	for _, value := range axis.Values {
		variant := s.base.Clone()
		if err := axis.set(variant, value); err != nil {
			return err
		}
		meaning := variant.Get(axis.Flag)
		if first, repeated := spellings[meaning]; repeated {
			return axis.errorf("%s and %s are the same value", table.Quote(first), table.Quote(value))
		}
		spellings[meaning] = value
		if axis.Flag == "seed" {
			s.Seeds = append(s.Seeds, variant.Seed)
		}
	}
	if axis.Flag != "seed" {
		s.Axes = append(s.Axes, axis)
	}
	return nil
}

func isLive(flag string) bool {
	return slices.ContainsFunc(scenarios.Keys(), func(key scenarios.Key) bool { return key.Name == flag && key.Live })
}

// set gives a scenario one of the axis's values, and blames --vary for a bad one. A fault in a file keeps its place.
func (a Axis) set(s *scenarios.Scenario, value string) error {
	err := s.Set(a.Flag, value)
	if bad, ok := errors.AsType[*input.Error](err); ok && slices.Contains([]string{"", a.Flag, "--" + a.Flag}, bad.Source) {
		return a.errorf("%w", bad.Cause)
	}
	return err
}

// scenario returns the scenario of one point.
func (s *Sweep) scenario(point int) (*scenarios.Scenario, error) {
	scenario := s.base.Clone()
	values := s.values(s.combinationOf(point))
	// One device's keys go last, since a flag for the whole home would override them.
	for _, devicesTurn := range []bool{false, true} {
		for a, axis := range s.Axes {
			if _, _, ofDevice := scenarios.DeviceKey(axis.Flag); ofDevice != devicesTurn {
				continue
			}
			if err := axis.set(scenario, values[a]); err != nil {
				return nil, err
			}
		}
	}
	scenario.Seed = s.seedOf(point)
	return scenario, nil
}

// build reads a point's files and draws its requests.
func (s *Sweep) build(ctx context.Context, point int) (*scenarios.Experiment, error) {
	scenario, err := s.scenario(point)
	if err != nil {
		return nil, err
	}
	experiment, err := scenario.Build(ctx)
	if err != nil && len(s.Axes) > 0 {
		err = fmt.Errorf("with %s: %w", s.label(s.combinationOf(point)), err)
	}
	// The check comes after the reading, to catch a change made during it.
	return experiment, cmp.Or(s.checkInputs(scenario), err)
}

// buildAll builds each combination with its first seed, and keeps what the plan says of them.
func (s *Sweep) buildAll(ctx context.Context, options Options) error {
	count := s.Combinations()
	notes, errs := make([][]string, count), make([]error, count)
	var done atomic.Int64
	group, failed := errgroup.WithContext(ctx)
	group.SetLimit(options.jobs())
	for combination := 0; combination < count && failed.Err() == nil; combination++ {
		group.Go(func() error {
			experiment, err := s.build(ctx, combination*len(s.Seeds))
			errs[combination] = err
			if err != nil {
				return err
			}
			notes[combination] = s.notesOf(experiment)
			if combination == 0 {
				s.Name, s.Scenario = experiment.Name, experiment.Summary(&scenarios.Result{}).Scenario
			}
			options.report(int(done.Add(1)), count)
			return nil
		})
	}
	_ = group.Wait() // the first error in the grid's order is the same on every run
	if err := cmp.Or(ctx.Err(), cmp.Or(errs...)); err != nil {
		return err
	}
	if slices.Contains(s.flags(), "links") || slices.Contains(s.flags(), "devices") {
		s.Name = severalHomes
	}
	s.Notes = append(s.joinNotes(notes), s.idleNotes()...)
	return nil
}

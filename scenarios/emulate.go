package scenarios

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"homenet/device"
	"homenet/engine/emu"
	"homenet/internal/input"
	"homenet/media"
	"homenet/results"
	"homenet/scenarios/internal/speed"
)

// Run plays every policy in the simulator and then on real peers, as `homenet
// run` does. To try a policy of your own, add it to Strategies first. If ctx
// ends or the peers fail, it returns what had finished as well as the error.
func (e *Experiment) Run(ctx context.Context, options Options) (*Result, error) {
	if err := e.CheckLive(); err != nil {
		return nil, err
	}
	result, err := e.Simulate(ctx, options)
	if err != nil {
		return result, err
	}
	return result, e.Emulate(ctx, result, options)
}

// CheckLive refuses, before any work, what real peers could not play.
func (e *Experiment) CheckLive() error {
	if err := emu.Check(e.Setup, e.liveOptions(), len(e.Strategies)); err != nil {
		return &input.Error{Cause: err}
	}
	return e.checkLiveRounds()
}

func (e *Experiment) liveOptions() emu.Options {
	options := emu.Options{Clock: emu.Clock(e.Scenario.Clock), Speed: e.Scenario.Speed, Derate: e.Scenario.Derate}
	for link, trace := range e.Traces {
		options.Traces = append(options.Traces, emu.LinkTrace{From: link.From, To: link.To, Trace: trace})
	}
	return options
}

// Emulate adds the runs on real peers to what Simulate returned. The policies'
// homes play side by side, all at once unless options.Jobs says otherwise.
func (e *Experiment) Emulate(ctx context.Context, result *Result, options Options) error {
	if !result.Complete || result.Live != nil || len(result.warm) != len(e.Strategies) {
		return errors.New("real peers need a fresh, complete simulation of the same policies")
	}
	workload, err := e.LiveWorkload()
	if err != nil {
		return err
	}
	live := e.liveOptions()
	if live.Speed == 0 {
		live.Speed = e.suitableSpeed(result.Sim)
	}
	warm, setup := result.warm, *e.Setup
	if e.Continues() {
		setup.WarmUp = 0 // the simulator has warmed the caches
	} else {
		warm = make([][]*device.Device, len(warm))
	}
	result.Live, result.warm, result.notes = make([]*results.Run, len(warm)), nil, e.liveNotes(workload)

	progress := sumProgress(len(e.Strategies), options.Progress)
	group, ctx := errgroup.WithContext(ctx)
	if options.Jobs > 0 {
		group.SetLimit(options.Jobs)
	}
	for i, strategy := range e.Strategies {
		own := live
		own.Progress = progress(i)
		group.Go(func() (err error) {
			result.Live[i], err = emu.Run(ctx, &setup, strategy, warm[i], workload, own)
			if err != nil {
				return fmt.Errorf("%s on real peers: %w", strategy.Name, err)
			}
			return nil
		})
	}
	err = group.Wait()
	result.Complete = err == nil
	shareWarnings(result.Live)
	return err
}

// speedSample is how many of the simulator's last requests stand for the live ones.
const speedSample = 1200

// suitableSpeed returns a speed for the home, from how long the simulator's streams took.
func (e *Experiment) suitableSpeed(simulated []*results.Run) float64 {
	all, devices := len(e.Workload.Requests), e.Setup.Watchers()
	sample := speed.Sample{Catalog: e.Setup.Catalog, Workload: e.Workload}
	if e.Continues() {
		sample.From, sample.To = max(all-speedSample/devices*devices, 0), all
		sample.Share = float64(e.defaultLiveRounds()*devices) / float64(sample.To-sample.From)
	} else {
		sample.To = min(all, e.Scenario.LiveRequests, Default().LiveRequests)
		sample.Share = 1
	}
	if emu.Clock(e.Scenario.Clock) == emu.Virtual {
		return sample.ForVirtualClock()
	}
	return sample.ForWallClock(simulated, e.Scenario.Derate)
}

func (e *Experiment) liveNotes(workload media.Workload) (notes []string) {
	if e.Continues() {
		return nil
	}
	if played, all := len(workload.Requests), len(e.Workload.Requests); played < all {
		notes = append(notes, fmt.Sprintf("Real peers play the first %d of the %d requests, from the same caches as the simulator; "+
			"--live-requests changes that.", played, all))
	}
	return notes
}

// shareWarnings gives every home the warnings of the one that was most often
// late, since they ran on one host.
func shareWarnings(runs []*results.Run) {
	var worst *results.Live
	for _, run := range runs {
		if run != nil && run.Metrics.Warnings != nil && (worst == nil || run.Metrics.Lag.Hitch > worst.Lag.Hitch) {
			worst = run.Metrics.Live
		}
	}
	for _, run := range runs {
		if run != nil && worst != nil {
			run.Metrics.Warnings = worst.Warnings
		}
	}
}

package scenarios

import (
	"context"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"homenet/device"
	"homenet/engine/sim"
	"homenet/results"
)

// Options are the optional parts of playing an experiment. They never change its figures.
type Options struct {
	Jobs int // policies at a time; 0 means one a core
	// Progress, if set, hears how many requests have been made, over all policies.
	Progress func(done, total int)
}

// Result is what the engines made of an experiment. Each list is in the order
// of its Strategies, or nil if that engine did not run.
type Result struct {
	Sim, Live []*results.Run
	// Complete is false if an engine was stopped; the runs then have what had finished.
	Complete bool

	warm  [][]*device.Device // the simulator's last caches, for real peers to take over
	notes []string           // on the live runs
}

// Simulate plays every policy in the simulator. If ctx ends, it returns what
// had finished as well as the context's error.
func (e *Experiment) Simulate(ctx context.Context, options Options) (*Result, error) {
	result := &Result{Sim: make([]*results.Run, len(e.Strategies)), warm: make([][]*device.Device, len(e.Strategies))}
	progress := sumProgress(len(e.Strategies), options.Progress)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	if options.Jobs > 0 {
		group.SetLimit(options.Jobs)
	}
	for i, strategy := range e.Strategies {
		group.Go(func() (err error) {
			result.Sim[i], err = sim.Run(ctx, e.Setup, strategy, e.Workload, sim.Options{
				Progress: progress(i), Handover: func(devices []*device.Device) { result.warm[i] = devices },
			})
			return err
		})
	}
	err := group.Wait()
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	result.Complete = err == nil
	return result, err
}

// sumProgress joins the progress of several runs of equal length.
func sumProgress(runs int, report func(done, total int)) func(run int) func(done, total int) {
	var mu sync.Mutex
	each, sum := make([]int, runs), 0
	return func(run int) func(done, total int) {
		if report == nil {
			return nil
		}
		return func(done, total int) {
			mu.Lock()
			defer mu.Unlock()
			sum += done - each[run]
			each[run] = done
			report(sum, total*runs)
		}
	}
}

// Package studies defines what rerunning a paper involves. Each paper's
// experiments and claims are in a package below this one.
package studies

import (
	"context"
	"runtime"
	"sync"

	"github.com/spf13/pflag"
	"golang.org/x/sync/errgroup"

	"homenet/results"
)

// Study reruns one paper and judges its claims.
type Study interface {
	// Name is the word that follows "homenet reproduce".
	Name() string
	// Title says in a few words what the paper is about.
	Title() string
	// Bind declares the parameters that a user may change, with the paper's values as defaults.
	Bind(flags *pflag.FlagSet)
	// Run checks the parameters and runs the experiments. The result depends on
	// the parameters, Quick and Seed alone.
	Run(ctx context.Context, options Options) (*results.Study, error)
}

// Options are the settings that every study takes.
type Options struct {
	Quick bool   // a smaller run, with wider intervals
	Seed  uint64 // replication i uses Seed+i
	Jobs  int    // experiments at a time; 0 means one a core
	// Progress, if set, hears how many experiments of a batch are done.
	Progress func(done, total int)
}

// Map runs experiments 0 to n−1, options.Jobs at a time, and returns their
// results in that order. It stops at the first error or when ctx ends.
func Map[T any](ctx context.Context, options Options, n int, experiment func(ctx context.Context, i int) (T, error)) ([]T, error) {
	group, groupCtx := errgroup.WithContext(ctx)
	if options.Jobs > 0 {
		group.SetLimit(options.Jobs)
	} else {
		group.SetLimit(runtime.GOMAXPROCS(0))
	}
	found := make([]T, n)
	var mu sync.Mutex
	done := 0
	for i := 0; i < n && groupCtx.Err() == nil; i++ {
		group.Go(func() (err error) {
			if found[i], err = experiment(groupCtx, i); err != nil || options.Progress == nil {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			done++
			options.Progress(done, n)
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return found, ctx.Err()
}

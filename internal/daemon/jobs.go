package daemon

import (
	"context"
	"sync"
)

// jobs runs functions one at a time and in order, on a goroutine of its own.
type jobs struct {
	mu    sync.Mutex
	queue []func()
	more  chan struct{}
	ended bool // any more jobs are run by a goroutine each
}

func startJobs(ctx context.Context) *jobs {
	j := &jobs{more: make(chan struct{}, 1)}
	go func() {
		for ended := false; !ended; {
			select {
			case <-j.more:
			case <-ctx.Done():
				ended = true
			}
			for _, job := range j.take(ended) {
				job()
			}
		}
	}()
	return j
}

// add does not wait.
func (j *jobs) add(job func()) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.ended {
		go job() // somebody may be waiting for it
		return
	}
	j.queue = append(j.queue, job)
	select {
	case j.more <- struct{}{}:
	default:
	}
}

func (j *jobs) take(last bool) []func() {
	j.mu.Lock()
	defer j.mu.Unlock()
	batch := j.queue
	j.queue, j.ended = nil, last
	return batch
}

// await returns when all that has been added so far is done.
func (j *jobs) await() {
	done := make(chan struct{})
	j.add(func() { close(done) })
	<-done
}

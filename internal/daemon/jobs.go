package daemon

import (
	"sync"
)

// jobs runs functions one at a time and in order, on a goroutine that lasts while there are any. Its zero value is ready.
type jobs struct {
	mu      sync.Mutex
	queue   []func()
	running bool
}

// add does not wait.
func (j *jobs) add(job func()) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.queue = append(j.queue, job)
	if !j.running {
		j.running = true
		go j.run()
	}
}

func (j *jobs) run() {
	for batch := j.take(); len(batch) > 0; batch = j.take() {
		for _, job := range batch {
			job()
		}
	}
}

func (j *jobs) take() []func() {
	j.mu.Lock()
	defer j.mu.Unlock()
	batch := j.queue
	j.queue, j.running = nil, len(batch) > 0
	return batch
}

// await returns when all that has been added so far is done.
func (j *jobs) await() {
	done := make(chan struct{})
	j.add(func() { close(done) })
	<-done
}

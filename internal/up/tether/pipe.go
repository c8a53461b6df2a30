package tether

import (
	"bufio"
	"encoding/gob"
	"io"
	"iter"
	"sync"
)

// Sender writes messages of one type without ever making its caller wait, so
// that a process which is frozen holds up no other.
type Sender[T Command | Report] struct {
	mu     sync.Mutex
	more   sync.Cond
	queue  []T
	closed bool
	done   chan struct{}
}

// NewSender starts a sender. It closes w when it has been closed and has written everything, or when a write fails.
func NewSender[T Command | Report](w io.WriteCloser) *Sender[T] {
	s := &Sender[T]{done: make(chan struct{})}
	s.more.L = &s.mu
	go s.write(w)
	return s
}

// Send queues a message, which must not change afterwards.
func (s *Sender[T]) Send(message T) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		s.queue = append(s.queue, message)
		s.more.Signal()
	}
}

// Close ends the sender after what is queued. The channel is closed when that has been written.
func (s *Sender[T]) Close() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.more.Signal()
	return s.done
}

func (s *Sender[T]) write(w io.WriteCloser) {
	defer close(s.done)
	defer w.Close() //nolint:errcheck // The reader learns all it needs from the end of the pipe.
	defer s.Close()
	buffer := bufio.NewWriter(w)
	encoder := gob.NewEncoder(buffer)
	for batch := s.take(); len(batch) > 0; batch = s.take() {
		for _, message := range batch {
			if encoder.Encode(message) != nil {
				return
			}
		}
		if buffer.Flush() != nil {
			return
		}
	}
}

// take waits for messages. It returns none once the sender is closed and empty.
func (s *Sender[T]) take() []T {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.queue) == 0 && !s.closed {
		s.more.Wait()
	}
	batch := s.queue
	s.queue = nil
	return batch
}

// Receive returns the messages that a Sender writes, until it ends.
func Receive[T Command | Report](r io.Reader) iter.Seq[T] {
	return func(yield func(T) bool) {
		decoder := gob.NewDecoder(r)
		for {
			var message T
			if decoder.Decode(&message) != nil || !yield(message) {
				return
			}
		}
	}
}

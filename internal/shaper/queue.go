package shaper

import (
	"slices"

	"homenet/internal/heap"
	"homenet/units"
)

const (
	// soon is how near its time video must be for nothing to go ahead of it.
	soon units.Seconds = 1
	// longestPassedOver is how long a stream that is playing waits for spare capacity before it has some out of turn.
	longestPassedOver units.Seconds = 0.25
)

// Queue is the video that waits for a link. What is due first goes first, which keeps every booking. But that alone
// would stop a stream that is ahead until all the others had caught up. So while nothing is due soon, video
// that is Playing and has waited long goes out of turn. It is not safe for concurrent use.
type Queue[T any] struct {
	byDue   *heap.Heap[queued[T]]
	playing []*arrival // oldest first; some may have left
}

// Place is what decides when some video leaves a Queue.
type Place struct {
	Due     units.Seconds
	Serial  uint64 // orders those that are due together
	Since   units.Seconds
	Playing bool // its stream's booking has begun, and a real player is waiting for it
}

type queued[T any] struct {
	item    T
	due     units.Seconds
	serial  uint64
	arrival *arrival // nil unless it is playing
}

type arrival struct {
	at    units.Seconds
	index int // in the heap
}

// NewQueue returns an empty queue.
func NewQueue[T any]() *Queue[T] {
	dueFirst := func(a, b queued[T]) bool { return a.due < b.due || a.due == b.due && a.serial < b.serial }
	moved := func(q queued[T], index int) {
		if q.arrival != nil {
			q.arrival.index = index
		}
	}
	return &Queue[T]{byDue: heap.NewTracked(dueFirst, moved)}
}

// Len returns how many items wait.
func (q *Queue[T]) Len() int { return q.byDue.Len() }

// Push adds an item.
func (q *Queue[T]) Push(item T, place Place) {
	entry := queued[T]{item: item, due: place.Due, serial: place.Serial}
	if place.Playing {
		entry.arrival = &arrival{at: place.Since}
		q.playing = append(q.playing, entry.arrival)
	}
	q.byDue.Push(entry)
}

// Pop takes the next item from a queue that is not empty.
func (q *Queue[T]) Pop(now units.Seconds) (item T, outOfTurn bool) {
	for len(q.playing) > 0 && q.playing[0].index == heap.Gone {
		q.playing = q.playing[1:]
	}
	if len(q.playing) > 0 && now >= q.playing[0].at+longestPassedOver && q.byDue.Top().due > now+soon {
		return q.byDue.Remove(q.playing[0].index).item, true
	}
	return q.byDue.Pop().item, false
}

// Delete removes the chosen items.
func (q *Queue[T]) Delete(chosen func(T) bool) {
	q.byDue.Reset(slices.DeleteFunc(q.byDue.Items(), func(entry queued[T]) bool {
		gone := chosen(entry.item)
		if gone && entry.arrival != nil {
			entry.arrival.index = heap.Gone
		}
		return gone
	}))
}

// Package sequencer plays a workload's rounds or timed trace, and its events,
// in any kind of home: simulated, emulated or standing.
package sequencer

import (
	"math"
	"slices"

	"homenet/engine"
	"homenet/internal/playback"
	"homenet/media"
	"homenet/units"
)

// Never is a time that does not come.
var Never = units.Seconds(math.Inf(1))

// Stream is one request in a Home.
type Stream interface {
	// Playback returns the request as it stands.
	Playback() *playback.Viewing
	// Open reports whether, in a timed trace, Next has yet to return the stream.
	Open() bool
}

// Home is where requests are played. Its times count from the start of the round, or of the trace.
// A stream ends when it has its last byte or fails.
type Home[S Stream] interface {
	// StartRound makes the time 0 and the links idle.
	StartRound() error
	// Request makes the request at an index of the workload, now.
	Request(index int) (S, error)
	// Await lets time pass until every stream of the round has ended, or until
	// a time. It reports whether they all have.
	Await(until units.Seconds) (ended bool, err error)
	// Next lets time pass until a stream of a timed trace ends, and returns it.
	// It reports false if the given time comes first.
	Next(until units.Seconds) (stream S, ended bool, err error)
	// Apply makes an event take place at a time. It may open again a stream
	// that has ended, if that is still playing from a cache that shrinks.
	Apply(event engine.Event, now units.Seconds) error
	// Record writes down what became of a stream.
	Record(S)
	// Commit counts a stream that has ended, and lets the caches change.
	Commit(S) error
	// Sample looks at the caches.
	Sample()
}

type sequencer[S Stream] struct {
	home     Home[S]
	requests []media.Request
	events   engine.Schedule
}

// Play plays a workload and its events, which are in order, to the end or the first error.
func Play[S Stream](home Home[S], workload media.Workload, events []engine.Event) error {
	s := &sequencer[S]{home: home, requests: workload.Requests, events: events}
	if workload.Timed {
		return s.playTrace()
	}
	return s.playRounds()
}

// threatened reports whether an event to come will resize the cache from which a stream is then playing.
func (s *sequencer[S]) threatened(stream S) bool {
	if len(s.events) == 0 {
		return false
	}
	v := stream.Playback()
	over := v.Reaches(v.Wanted().To)
	for _, event := range s.events {
		if event.Round != int(v.Round) || event.Time >= over {
			return false
		}
		if event.Kind == engine.Private && event.Device == int(v.Device) {
			return len(v.OwnAhead(event.Time)) > 0
		}
	}
	return false
}

func (s *sequencer[S]) anyThreatened(streams []S) bool {
	return slices.ContainsFunc(streams, s.threatened)
}

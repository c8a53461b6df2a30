package sequencer

import "slices"

// trace is the state of a timed trace.
type trace[S Stream] struct {
	*sequencer[S]
	next int // the next request
	open int // how many streams have not ended
	// threatenedStreams have ended, but are not recorded while an event may open them again.
	threatenedStreams []S
}

// playTrace lets reservations carry over, and caches a clip at its last byte.
// At one instant streams end first, then events take place, then requests arrive.
func (s *sequencer[S]) playTrace() error {
	t := &trace[S]{sequencer: s}
	for t.next < len(s.requests) || t.open > 0 || len(t.threatenedStreams) > 0 {
		if err := t.step(); err != nil {
			return err
		}
	}
	return nil
}

func (t *trace[S]) step() error {
	arrival, event := Never, t.events.NextTime()
	if t.next < len(t.requests) {
		arrival = t.requests[t.next].Time
	}
	stream, ended, err := t.home.Next(min(arrival, event))
	switch {
	case err != nil:
		return err
	case ended:
		return t.end(stream)
	case event <= arrival:
		err = t.home.Apply(t.events.Take(), event)
		t.threatenedStreams = slices.DeleteFunc(t.threatenedStreams, t.resolve)
		return err
	}
	_, err = t.home.Request(t.next)
	t.next++
	t.open++
	return err
}

func (t *trace[S]) end(stream S) error {
	t.open--
	if t.threatened(stream) {
		t.threatenedStreams = append(t.threatenedStreams, stream)
	} else {
		t.home.Record(stream)
	}
	err := t.home.Commit(stream)
	t.home.Sample()
	return err
}

// resolve reports whether a threatened stream is so no longer: it is open again, or safe and now recorded.
func (t *trace[S]) resolve(stream S) bool {
	switch {
	case stream.Open():
		t.open++
	case t.threatened(stream):
		return false
	default:
		t.home.Record(stream)
	}
	return true
}

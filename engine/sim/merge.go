package sim

import (
	"slices"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/internal/booking"
	"homenet/internal/delaybuffer"
	"homenet/internal/heap"
	"homenet/media"
	"homenet/units"
)

// merger is the gateway's delay buffer, and the times at which its holds end.
type merger struct {
	*delaybuffer.Buffer
	ends   *heap.Heap[holdEnd]
	counts bool // the warm-up is over
}

type holdEnd struct {
	hold *delaybuffer.Hold
	at   units.Seconds
}

func newMerger(gateway *device.Device) merger {
	return merger{
		Buffer: delaybuffer.New(gateway, func([]media.ClipID) {}), // the devices share a Home, so nobody needs telling
		ends:   heap.New(func(a, b holdEnd) bool { return a.at < b.at }),
	}
}

// drain gives back the room of the merged transfers that are over by a time.
func (m merger) drain(now units.Seconds) {
	for m.ends.Len() > 0 && m.ends.Top().at <= now+instant {
		m.Release(m.ends.Pop().hold)
	}
}

func (v *stream) lostBuffer() bool { return slices.ContainsFunc(v.holds, (*delaybuffer.Hold).Lost) }

// holdBuffer takes the room that a stream's new ticket needs, if any, and reports whether the gateway had it.
func (s *simulator) holdBuffer(v *stream) (ok bool) {
	if v.holds != nil || !v.Ticket.Merged() {
		return true
	}
	// A round has no pins, but the buffer must not push out what its streams rely on.
	for _, other := range s.round {
		s.pin(other)
	}
	v.holds, ok = s.merger.Hold(v.Ticket.Transfers)
	for _, other := range s.round {
		s.unpin(other)
	}
	merged := slices.DeleteFunc(slices.Clone(v.Ticket.Transfers), func(t admission.Transfer) bool { return t.Feed == nil })
	for i, hold := range v.holds {
		s.merger.ends.Push(holdEnd{hold, merged[i].End})
	}
	return ok
}

// mergeOrBookAlone follows the booking of a new request. If the gateway has no room for it, it is booked again unmerged.
func (s *simulator) mergeOrBookAlone(v *stream) {
	if !s.holdBuffer(v) {
		s.unpin(v)
		s.desk.Release(v.Ticket.ID, v.Time)
		claim := v.Claim(s.home.Holders(v.Clip), v.Time)
		claim.Number, claim.Alone = v.number, true
		ruling := s.desk.Book(&claim)
		v.Ticket, v.Failed = admission.Ticket{}, ruling.Outcome == booking.Refused
		s.follow(v, ruling)
	}
	s.merger.counts = !s.recorder.LeavesOut(v.Index)
	s.noteBuffer()
}

// mergeAfterReview takes room for the tickets of a review. A stream that finds
// none loses its ticket, and others may have followed that, so all are reviewed again.
func (s *simulator) mergeAfterReview(now units.Seconds) error {
	streams := s.streams()
	slices.SortFunc(streams, func(a, b *stream) int { return a.Index - b.Index })
	for {
		refused := false
		for _, v := range streams {
			if !s.holdBuffer(v) {
				s.giveUpTicket(v, now)
				v.alone, refused = true, true
				s.follow(v, booking.Ruling{Outcome: booking.Refused})
			}
		}
		s.noteBuffer()
		if !refused {
			break
		}
		if _, err := s.review(s.gather(engine.Event{}, now, false), now); err != nil {
			return err
		}
	}
	for _, v := range streams {
		v.alone = false
	}
	return nil
}

func (s *simulator) noteBuffer() {
	if s.merger.counts {
		s.recorder.Buffered(s.merger.Size())
	}
}

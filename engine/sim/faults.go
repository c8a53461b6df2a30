package sim

import (
	"errors"
	"slices"

	"homenet/admission"
	"homenet/engine"
	"homenet/internal/booking"
	"homenet/internal/input"
	"homenet/internal/ranges"
	"homenet/units"
)

// Apply makes an event take place, and has admission review the open streams.
// A new admission node rebuilds the same calendar, so its takeover changes nothing here.
func (s *simulator) Apply(event engine.Event, now units.Seconds) error {
	before := s.conditions.Layout()
	record := s.conditions.Apply(event)
	layout := s.conditions.Layout()
	s.home.SetLayout(layout)
	switch event.Kind {
	case engine.Leave:
		if s.ahead.lists != nil {
			s.ahead.lists[event.Device].Clear()
		}
	case engine.Return:
		s.devices[event.Device].Join(s.home)
	case engine.Private:
		if event.Device == s.setup.Network.Gateway {
			s.merger.GiveWay(event.Size)
		}
		s.devices[event.Device].SetPrivate(event.Size)
	}
	s.desk.Clear(layout.Network, now)
	interrupted, err := s.review(s.gather(event, now, booking.Better(before.Network, layout.Network)), now)
	if _, tooMany := errors.AsType[*booking.OffersError](err); tooMany {
		return input.Errorf("", 0, "the home cannot keep up: when %s, at %v, %w; "+
			"raise --broadband or --link-scale, give the clips' true sizes, or use fewer requests", record.What, now, err)
	}
	if err == nil && s.setup.Merge > 0 {
		err = s.mergeAfterReview(now)
	}
	if err != nil {
		return err
	}
	record.Interrupted = interrupted
	s.recorder.Event(record, layout.Network)
	if s.workload.Timed {
		s.regroup()
	}
	return nil
}

func (s *simulator) streams() []*stream {
	return slices.Concat(s.round, s.open.Items(), s.playing.Items(), s.ahead.streams)
}

// openStreams are the streams that still need bytes after an event, with their claims.
type openStreams struct {
	streams     []*stream
	claims      []booking.Claim
	interrupted int // how many the event itself has cost their tickets
}

func (s *simulator) gather(event engine.Event, now units.Seconds, better bool) (open openStreams) {
	for _, v := range s.streams() {
		var lost ranges.Set
		if event.Kind == engine.Private && event.Device == int(v.Device) {
			lost = v.Squeezed(s.devices[v.Device].Stored(v.Clip), now)
		}
		if !v.Played() || len(lost) == 0 && v.End() <= now+instant && !v.Stranded() {
			continue
		}
		v.open = true
		away := !s.home.Present(int(v.Device))
		if away || len(lost) > 0 || v.Stranded() || v.lostBuffer() || s.serverLacksBlocks(v, event, now) {
			if !v.Stranded() && !v.Want {
				open.interrupted++
			}
			s.giveUpTicket(v, now)
			v.Lose(lost)
		}
		if away {
			v.Failed, v.SwitchedOff, v.end = true, true, now
			continue
		}
		open.claims, open.streams = append(open.claims, s.claim(v, now, better)), append(open.streams, v)
	}
	return open
}

// review puts the open streams before admission, and returns how many have lost their tickets.
func (s *simulator) review(open openStreams, now units.Seconds) (interrupted int, err error) {
	interrupted = open.interrupted
	rulings, err := s.desk.ReviewWithin(s.ctx, open.claims, now)
	for i, ruling := range rulings {
		v := open.streams[i]
		if ruling.Outcome == booking.Kept {
			continue
		}
		if !v.Stranded() && !v.Want && ruling.Outcome != booking.Improved {
			interrupted++
		}
		s.giveUpTicket(v, now)
		s.follow(v, ruling)
	}
	return interrupted, err
}

func (s *simulator) claim(v *stream, now units.Seconds, better bool) booking.Claim {
	broken := v.Viewing
	broken.Break(now, sentBy(now))
	claim := broken.Claim(s.home.Holders(v.Clip), now)
	claim.Number, claim.Hopeful, claim.Alone = v.number, better, v.alone
	if !v.Stranded() {
		claim.Ticket = &v.Ticket
	}
	return claim
}

func (s *simulator) giveUpTicket(v *stream, now units.Seconds) {
	s.unpin(v)
	s.merger.Release(v.holds...)
	v.holds = nil
	v.Break(now, sentBy(now))
}

func sentBy(now units.Seconds) func(admission.Transfer) units.Bytes {
	return func(t admission.Transfer) units.Bytes { return t.SentBy(now) }
}

// serverLacksBlocks reports whether an event has taken from a server some of what it has yet to send for a stream.
func (s *simulator) serverLacksBlocks(v *stream, event engine.Event, now units.Seconds) bool {
	return event.Kind == engine.Private && slices.ContainsFunc(v.Ticket.Transfers, func(t admission.Transfer) bool {
		rest := admission.Range{From: t.Bytes.From + t.SentBy(now), To: t.Bytes.To}
		if !t.FromCache() || t.Server != event.Device || rest.Size() == 0 {
			return false
		}
		return !s.devices[t.Server].Stored(v.Clip).Covers(engine.BlocksOf(s.setup.Catalog, v.Clip, rest))
	})
}

// regroup sorts the streams of a timed trace again, as an event has moved their ends and may have opened some.
func (s *simulator) regroup() {
	var open, playing []*stream
	for _, v := range slices.Concat(s.open.Items(), s.playing.Items()) {
		if v.open {
			open = append(open, v)
		} else {
			playing = append(playing, v)
		}
	}
	s.open.Reset(open)
	s.playing.Reset(playing)
}

package sim

import (
	"homenet/engine"
	"homenet/internal/booking"
	"homenet/internal/delaybuffer"
	"homenet/internal/playback"
	"homenet/units"
)

// instant is the largest difference of times that is put down to rounding.
const instant units.Seconds = 1e-5

// stream is a request in progress.
type stream struct {
	playback.Viewing
	number booking.Number
	pins   []pin
	end    units.Seconds // when it has its last byte or fails; after that, when its pins go
	open   bool
	holds  []*delaybuffer.Hold // on the gateway's delay buffer
	alone  bool                // the gateway has just refused to merge it
}

func (v *stream) Playback() *playback.Viewing { return &v.Viewing }

func (v *stream) Open() bool { return v.open }

func endsFirst(a, b *stream) bool { return a.end < b.end || a.end == b.end && a.Index < b.Index }

// expire fails a stream that nobody has served in time.
func (v *stream) expire(now units.Seconds) {
	if v.Stranded() && v.end <= now+instant {
		v.Failed = true
	}
}

func (s *simulator) StartRound() error {
	s.desk.Reset()
	return nil
}

func (s *simulator) Request(index int) (*stream, error) {
	if index%progressStep == 0 {
		if err := s.checkIn(index); err != nil {
			return nil, err
		}
	}
	v := s.newStream()
	*v = stream{open: true}
	v.Viewing.Viewing, v.Rules = engine.NewViewing(s.setup.Catalog, s.workload, index), s.rules
	v.Patience, v.LocalStart = s.setup.Patience, v.StartsLocally(s.devices[v.Device])
	ruling := booking.Ruling{Outcome: booking.Refused}
	if s.home.Present(int(v.Device)) {
		claim := v.Claim(s.home.Holders(v.Clip), v.Time)
		ruling = s.desk.Book(&claim)
	}
	v.Failed, v.SwitchedOff = ruling.Outcome == booking.Refused, !s.home.Present(int(v.Device))
	s.follow(v, ruling)
	if s.setup.Merge > 0 {
		s.mergeOrBookAlone(v)
	}
	if s.workload.Timed {
		s.open.Push(v)
	}
	if s.ahead.lists != nil {
		s.began(v)
	}
	return v, nil
}

// newStream uses the streams of earlier rounds again, since rounds are the simulator's inner loop.
func (s *simulator) newStream() *stream {
	if s.workload.Timed {
		return &stream{}
	}
	last := len(s.round)
	if last == cap(s.round) {
		s.round = append(s.round, nil)
	}
	s.round = s.round[:last+1]
	if s.round[last] == nil {
		s.round[last] = &stream{}
	}
	return s.round[last]
}

// follow puts a stream on the ticket that it was given, or leaves it to wait for one.
func (s *simulator) follow(v *stream, ruling booking.Ruling) {
	switch {
	case v.Failed || v.Want && ruling.Outcome == booking.Refused:
		v.Failed, v.end = true, v.End()
		return
	case ruling.Outcome == booking.TooLate:
		v.GiveUp(v.Patience, ruling.Ticket)
		v.end = v.End()
		return
	case ruling.Outcome == booking.Refused:
		v.end = v.GivesUpAt()
	default:
		v.number = ruling.Number
		v.Booked(ruling.Ticket)
		v.Delay(ruling.Ticket.Wait)
		v.end = v.End()
	}
	if s.workload.Timed {
		s.pin(v)
	}
}

func (s *simulator) Await(until units.Seconds) (bool, error) {
	s.merger.drain(until)
	ended := true
	for _, v := range s.round {
		v.expire(until)
		ended = ended && v.end <= until
	}
	return ended, nil
}

func (s *simulator) Next(until units.Seconds) (*stream, bool, error) {
	if s.open.Len() > 0 {
		s.fetchAheadUntil(min(until, s.open.Top().end))
	} else {
		s.fetchAheadUntil(until)
	}
	if s.open.Len() == 0 || s.open.Top().end > until+instant {
		s.finishPlaying(until)
		s.merger.drain(until)
		return nil, false, nil
	}
	v := s.open.Pop()
	v.open, s.now = false, v.end
	v.expire(s.now)
	s.finishPlaying(s.now)
	s.merger.drain(s.now)
	return v, true, nil
}

func (s *simulator) Record(v *stream) {
	s.recorder.Finished(&v.Viewing.Viewing)
	if s.options.Observe != nil {
		s.options.Observe(&v.Viewing.Viewing)
	}
}

func (s *simulator) Commit(v *stream) error {
	if s.workload.Timed {
		s.keepPlaying(v)
	}
	if !v.Played() || !s.home.Present(int(v.Device)) {
		return nil
	}
	if !v.Committed {
		v.Committed = true
		s.home.See(v.Seen())
		if s.ahead.lists != nil {
			s.markPlayed(v)
			s.expectStop(v)
		}
	}
	s.servers = v.Servers(s.servers[:0])
	for _, server := range s.servers {
		if s.home.Present(server) {
			s.devices[server].Sent(v.Clip)
		}
	}
	if s.offerRelays(v) {
		v.Offer(s.devices[v.Device])
	}
	return nil
}

// offerRelays offers relays what they may keep of a stream, and reports whether its viewer is offered it too.
func (s *simulator) offerRelays(v *stream) (viewerKeeps bool) {
	relays, viewerKeeps := v.Keepers()
	for _, relay := range relays {
		if s.home.Present(relay.Device) {
			s.devices[relay.Device].PlayedBlocks(v.Clip, relay.Blocks)
		}
	}
	return viewerKeeps
}

func (s *simulator) Sample() {
	s.round = s.round[:0]
	s.recorder.Sample(s.home, s.devices)
}

package sim

import (
	"slices"

	"homenet/internal/heap"
	"homenet/internal/playback"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// wanting is the state of fetching ahead. It is empty in a home that does none.
type wanting struct {
	lists   []*playback.Wishlist // by device
	streams []*stream            // at most one for each device, oldest first
	stops   *heap.Heap[stop]
	begun   int // how many streams there have been
}

// stop is a viewer leaving a clip at some time to come.
type stop struct {
	media.Request
	position, at units.Seconds
}

func (s *simulator) startWanting() {
	if !s.workload.Timed || !s.rules.FetchesAhead || s.rules.Ahead == 0 && !s.devices[0].HasWants() {
		return
	}
	s.ahead.stops = heap.New(func(a, b stop) bool { return a.at < b.at })
	for _, d := range s.devices {
		s.ahead.lists = append(s.ahead.lists, playback.NewWishlist(s.rules, d))
	}
}

// began follows the admission of a request. Wants make way for it, and new ones may follow from it.
func (s *simulator) began(v *stream) {
	s.rebookDisplaced(v.Time)
	if !v.Played() {
		return
	}
	if own := s.wantAt(int(v.Device)); own != nil && own.Clip == v.Clip {
		s.desk.Release(own.Ticket.ID, v.Time)
		s.giveUpTicket(own, v.Time)
		own.Failed = true
		s.endWant(own)
	}
	for id, list := range s.ahead.lists {
		if s.home.Present(id) {
			list.Began(v.Began())
			s.nextWant(id, v.Time)
		}
	}
}

func (s *simulator) wantAt(device int) *stream {
	if i := slices.IndexFunc(s.ahead.streams, func(v *stream) bool { return int(v.Device) == device }); i >= 0 {
		return s.ahead.streams[i]
	}
	return nil
}

// nextWant starts a device's next want, unless it is fetching one.
func (s *simulator) nextWant(device int, now units.Seconds) {
	if !s.home.Present(device) || s.wantAt(device) != nil {
		return
	}
	want, ok := s.ahead.lists[device].Next(now)
	if !ok {
		return
	}
	s.ahead.begun++
	v := &stream{Viewing: want}
	v.Index = -s.ahead.begun // its ticket's id must be no request's
	s.ahead.streams = append(s.ahead.streams, v)
	s.bookWant(v, now)
}

func (s *simulator) bookWant(v *stream, now units.Seconds) {
	claim := v.Claim(s.home.Holders(v.Clip), now)
	s.follow(v, s.desk.Book(&claim))
}

func (s *simulator) rebookDisplaced(now units.Seconds) {
	for _, displaced := range s.desk.Displaced() {
		v := s.wantAt(displaced.Device)
		s.giveUpTicket(v, now)
		s.bookWant(v, now)
	}
}

// expectStop notes when the viewer of a stream that has ended will leave its clip.
func (s *simulator) expectStop(v *stream) {
	position, at := v.Stop()
	s.ahead.stops.Push(stop{v.Viewing.Viewing.Request, position, max(at, s.now)})
}

// fetchAheadUntil lets wants end and viewers stop, in order, up to a time.
func (s *simulator) fetchAheadUntil(until units.Seconds) {
	for s.ahead.lists != nil {
		var first *stream
		for _, v := range s.ahead.streams {
			if v.end <= until && (first == nil || v.end < first.end) {
				first = v
			}
		}
		stops := s.ahead.stops
		switch {
		case stops.Len() > 0 && stops.Top().at <= until && (first == nil || stops.Top().at < first.end):
			s.viewerStops(stops.Pop())
		case first != nil:
			s.finishPlaying(first.end)
			s.merger.drain(first.end)
			s.endWant(first)
			s.nextWant(int(first.Device), first.end)
		default:
			return
		}
	}
}

func (s *simulator) viewerStops(stop stop) {
	if device := int(stop.Device); s.home.Present(device) {
		s.ahead.lists[device].Stopped(stop.Clip, stop.Time, stop.position)
		s.nextWant(device, stop.at)
	}
}

// endWant stores the blocks that have arrived whole.
func (s *simulator) endWant(v *stream) {
	s.unpin(v)
	s.ahead.streams = slices.DeleteFunc(s.ahead.streams, func(other *stream) bool { return other == v })
	s.recorder.FetchedAhead(&v.Viewing.Viewing)
	if s.options.observeWant != nil {
		s.options.observeWant(&v.Viewing.Viewing)
	}
	if !v.Failed {
		s.offerRelays(v)
	}
	v.Store(s.devices[v.Device])
}

// markPlayed tells the viewer and its servers which of their blocks a request has played.
func (s *simulator) markPlayed(v *stream) {
	v.MarkPlayed(s.devices[v.Device])
	for _, t := range v.Transfers() {
		if t.FromCache() {
			s.devices[t.Server].MarkPlayed(v.Clip, v.BlocksOf(ranges.Of(t.Bytes)))
		}
	}
}

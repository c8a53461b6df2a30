package sim

import (
	"homenet/engine"
	"homenet/media"
	"homenet/units"
)

// pin keeps some blocks of a stream's clip from eviction. Only a timed trace
// needs pins, as the caches of a round change when every stream has ended.
type pin struct {
	device int
	blocks media.Span
}

// pin keeps what a stream is booked to be sent, and what its viewer already holds.
func (s *simulator) pin(v *stream) {
	for _, t := range v.Ticket.Transfers {
		if t.FromCache() {
			s.addPin(v, t.Server, engine.BlocksOf(s.setup.Catalog, v.Clip, t.Bytes))
		}
	}
	for _, held := range s.devices[v.Device].Stored(v.Clip) {
		s.addPin(v, int(v.Device), held)
	}
}

func (s *simulator) addPin(v *stream, device int, blocks media.Span) {
	v.pins = append(v.pins, pin{device, blocks})
	s.devices[device].Pin(v.Clip, blocks)
}

func (s *simulator) unpin(v *stream) {
	for _, p := range v.pins {
		s.devices[p.device].Unpin(v.Clip, p.blocks)
	}
	v.pins = nil
}

// keepPlaying leaves a stream that has ended only the pins on what it has yet to play from its own cache.
func (s *simulator) keepPlaying(v *stream) {
	s.unpin(v)
	if len(s.devices[v.Device].Stored(v.Clip)) == 0 {
		return
	}
	ahead := v.OwnAhead(s.now)
	if len(ahead) == 0 {
		return
	}
	for _, blocks := range v.BlocksOf(ahead) {
		s.addPin(v, int(v.Device), blocks)
	}
	v.end = v.Reaches(ahead[len(ahead)-1].To)
	s.playing.Push(v)
}

// finishPlaying lifts the pins of the viewers that have played the last of their own blocks.
func (s *simulator) finishPlaying(now units.Seconds) {
	for s.playing.Len() > 0 && s.playing.Top().end <= now+instant {
		s.unpin(s.playing.Pop())
	}
}

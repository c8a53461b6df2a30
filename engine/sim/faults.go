package sim

import (
	"slices"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/units"
)

// nextEvent makes the next event take place, and admits again, in request
// order, the streams that it breaks. A new admission node gets the same
// calendar, so its takeover changes nothing here.
func (s *simulator) nextEvent(now units.Seconds) {
	event := s.events.Take()
	record := s.conditions.Apply(event)
	layout := s.conditions.Layout()
	s.home.SetLayout(layout)
	switch event.Kind {
	case engine.Return:
		s.devices[event.Device].Join(s.home)
	case engine.Private:
		s.devices[event.Device].SetPrivate(event.Size)
	}

	misfits := s.controller.Reroute(layout.Network, now)
	var broken []*stream
	for _, v := range s.open {
		id := admission.TicketID(v.Index)
		if slices.Contains(misfits, id) || event.Kind == engine.Private && s.lostBlocks(v, event.Device, now) {
			s.controller.Release(id, now)
			s.unpin(v)
			v.Break(now, func(t admission.Transfer) units.Bytes { return t.SentBy(now) })
			broken = append(broken, v)
		}
	}
	slices.SortFunc(broken, func(a, b *stream) int { return a.Index - b.Index })
	for _, v := range broken {
		s.admit(v, now)
	}
	record.Interrupted = len(broken)
	s.recorder.Event(record, layout.Network)
}

// lostBlocks reports whether a server no longer holds all that it has yet to send for a stream.
func (s *simulator) lostBlocks(v *stream, server int, now units.Seconds) bool {
	return slices.ContainsFunc(v.Ticket.Transfers, func(t admission.Transfer) bool {
		rest := admission.Range{From: t.Bytes.From + t.SentBy(now), To: t.Bytes.To}
		return t.Server == server && rest.Size() > 0 &&
			!s.devices[server].Held(v.Clip).Covers(engine.BlocksOf(s.setup.Catalog, v.Clip, rest))
	})
}

// restore undoes what the events did to the home, except to its caches' contents.
func (s *simulator) restore(layout device.Layout) {
	s.home.SetLayout(layout)
	for id, d := range s.devices {
		d.Join(s.home)
		d.SetPrivate(s.setup.Storage[id].Private)
	}
}

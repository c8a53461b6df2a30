package admission

import (
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// TicketID names a request to the controller. The caller keeps them distinct.
type TicketID int64

// Range is the bytes of a clip from From up to but not including To.
type Range struct{ From, To units.Bytes }

// Size returns the number of bytes in r.
func (r Range) Size() units.Bytes { return r.To - r.From }

// Sources says whether the origin competes with the home's holders.
type Sources string

// The two rules. The empty value means Holders.
const (
	// Holders uses the origin only for what no device within reach holds.
	Holders Sources = "holders"
	// Quickest makes the origin a candidate for every run. It loses ties.
	Quickest Sources = "quickest"
)

// Request asks for the first blocks of a clip to be brought to a viewer.
type Request struct {
	ID      TicketID
	Viewer  int
	Clip    media.ClipID
	Blocks  int
	Holders []media.Holding // by ascending device, the viewer included
	Arrival units.Seconds   // when the viewer asked; waiting counts from here
	Now     units.Seconds   // when transfers may start; later than Arrival on resuming

	// Start is the display time at which playback begins. Deadlines count from
	// there, and nothing before it is sent.
	Start units.Seconds
	// Buffer is the video, from Start, that must have arrived before playback begins.
	Buffer  units.Seconds
	Sources Sources
	OnePath bool // no transfer may be spread over several paths
	// Feeds are other streams' fetches of the clip. The gateway passes on what they
	// bring in place of the origin, unless that makes the viewer wait longer.
	Feeds []Feed

	// The rest is for resuming a stream that broke.
	Missing []Range       // the bytes still to come, in order; nil means all
	Waited  units.Seconds // the wait that the viewer has already accepted
}

// Ticket is what was booked for a request.
type Ticket struct {
	ID      TicketID
	Arrival units.Seconds
	// Wait is the shortest delay from Arrival after which the start-up buffer is
	// full and playback never stalls.
	Wait      units.Seconds
	Transfers []Transfer // in display order; none if the viewer holds everything
	Blame     []Blame    // the links that made Wait grow
}

// End returns when the ticket's last byte arrives.
func (t Ticket) End() units.Seconds {
	end := t.Arrival
	for i := range t.Transfers {
		end = max(end, t.Transfers[i].End)
	}
	return end
}

// Transfer is one server sending one range at a constant rate.
type Transfer struct {
	Server     int // a device, or linkmodel.Origin
	Bytes      Range
	Start, End units.Seconds
	Rate       units.Rate // the sum over Paths
	Paths      []Path
	// Feed is nil unless the transfer is merged. Server is then the gateway, which
	// sends from its delay buffer; if it is the viewer too, the path has one node.
	Feed *Feed
}

// FromCache reports whether the transfer is sent from a device's cache.
func (t Transfer) FromCache() bool { return t.Server != linkmodel.Origin && t.Feed == nil }

// SentBy returns how many bytes have arrived at a given time.
func (t Transfer) SentBy(now units.Seconds) units.Bytes {
	if now >= t.End-instant {
		return t.Bytes.Size()
	}
	return min(t.Rate.Over(max(now-t.Start, 0)), t.Bytes.Size())
}

// Path is one route of a transfer.
type Path struct {
	Nodes []int // the server, any relays, the viewer
	Rate  units.Rate
}

// Blame is the part of a wait that is due to one link.
type Blame struct {
	From, To int // From is linkmodel.Origin for the broadband line
	Wait     units.Seconds
}

// slab hands out small slices from large allocations, as tickets are many and short-lived.
type slab[T any] struct{ free []T }

func (s *slab[T]) clone(items []T) []T {
	if len(items) == 0 {
		return nil
	}
	if len(s.free) < len(items) {
		s.free = make([]T, max(len(items), 256))
	}
	kept := s.free[:len(items):len(items)]
	s.free = s.free[len(items):]
	copy(kept, items)
	return kept
}

package viewer

import (
	"maps"
	"slices"

	"homenet/admission"
	"homenet/engine"
	"homenet/internal/peer/core"
	"homenet/internal/ranges"
	"homenet/units"
)

// leastStretch is how much a reader may fetch at a time when others have taken all the room.
const leastStretch = 256 * units.KiB

// keptTransfers is how many of a viewing's transfers its record shows. HLS has one for each segment.
const keptTransfers = 32

// lately is for how long after its last piece a stream counts as flowing.
const lately units.Seconds = 1

// fetch is one stretch of a clip that the core brings under one ticket.
type fetch struct {
	viewing   *viewing
	ticket    admission.TicketID
	bytes     admission.Range
	room      units.Bytes // that it takes in the spool
	status    core.Status
	blame     []admission.Blame // of its first ticket
	arrivedAt units.Seconds     // its last piece; 0 before the first
	committed bool
}

// fetch has the core bring the first of some bytes, in whole pieces. It takes at most half of the room that is left.
func (v *viewing) fetch(wanted admission.Range) *fetch {
	w, spool := v.viewer, v.viewer.config.Spool
	room := spool.Room()
	for _, other := range w.fetches {
		room -= other.room
	}
	end := min(wanted.From+max(room/2, leastStretch), wanted.To)
	f := &fetch{viewing: v, bytes: admission.Range{From: wanted.From, To: spool.At(v.clip, end-1).To}}

	// What another viewing has spooled is not at hand, or the spool would be a cache that no policy runs.
	atHand, _ := spool.AtHand(v.clip)
	v.spooled = v.spooled.Within(atHand)
	held := v.held().Within(ranges.Of(f.bytes))
	v.cached = v.cached.With(held.Without(v.awaited))
	f.room = f.bytes.Size() - held.Size()

	f.ticket = w.core.WatchPart(w.now, core.Part{Clip: v.clip, Bytes: f.bytes, AtHand: v.spooled, Base: w.config.Base})
	w.fetches[f.ticket] = f
	w.tellNeeds(v.clip)
	f.refresh()
	return f
}

// refresh asks the core how the fetch stands, and commits one that has ended.
func (f *fetch) refresh() {
	f.look()
	if f.status.Ended {
		f.commit()
	}
}

func (f *fetch) look() {
	v, wasBooked := f.viewing, f.status.Booked
	f.status, _ = v.viewer.core.Status(f.ticket)
	if f.status.Booked && !wasBooked {
		f.blame = f.status.Ticket.Blame
		if !v.sums.admitted {
			v.sums.admitted, v.sums.promised = true, f.status.Promised
		}
	}
}

// commit offers the policy the whole blocks that the viewing has had, and counts the
// viewing as a request once it has some video. A probe changes no cache and no count.
func (f *fetch) commit() {
	v, w := f.viewing, f.viewing.viewer
	f.committed = true
	v.sums.add(f)
	hasVideo := len(v.delivered)+len(v.streamed) > 0 || f.status.Ended
	if v.isProbe() || !hasVideo {
		return
	}
	_, whole := w.config.Spool.AtHand(v.clip)
	own := ranges.OfBlocks(w.config.Catalog, v.clip, whole).Within(v.spooled.With(v.held()))
	w.core.CommitPart(w.now, f.ticket, own.WholeBlocks(w.config.Catalog, v.clip), !v.counted)
	v.counted = v.counted || !f.status.Failed
}

// drop ends a fetch. One that is under way gives up its booking at once.
func (f *fetch) drop() {
	w := f.viewing.viewer
	if !f.committed {
		f.look()
		f.commit()
	}
	w.core.Close(w.now, f.ticket)
	delete(w.fetches, f.ticket)
	w.tellNeeds(f.viewing.clip)
}

// unfinished returns the transfers of the present ticket from which video is still to come.
func (f *fetch) unfinished() []admission.Transfer {
	if f.committed {
		return nil
	}
	done := func(t admission.Transfer) bool { return f.viewing.streamed.Covers(t.Bytes) }
	return slices.DeleteFunc(slices.Clone(f.status.Ticket.Transfers), done)
}

// untilTurn returns how long it is until the next video is booked to leave, or 0 if video is coming.
func (f *fetch) untilTurn() units.Seconds {
	w, transfers := f.viewing.viewer, f.unfinished()
	if len(transfers) == 0 || f.arrivedAt > 0 && w.now < f.arrivedAt+lately {
		return 0
	}
	return max(transfers[0].Start+w.config.Base-w.now, 0)
}

// sums are the figures of some fetches of one viewing. Their times count from its beginning.
type sums struct {
	admitted  bool
	promised  units.Seconds // by its first ticket
	traffic   engine.Traffic
	sources   map[int]units.Bytes
	cuts      int
	transfers []admission.Transfer
	blame     []admission.Blame // one for each link
}

func (s sums) clone() sums {
	s.sources, s.transfers, s.blame = maps.Clone(s.sources), slices.Clone(s.transfers), slices.Clone(s.blame)
	return s
}

func (s *sums) add(f *fetch) {
	began := f.viewing.began - f.viewing.viewer.config.Base
	s.cuts += f.status.Cuts
	if got := f.status.Counted; got != nil {
		s.traffic.Arrived += got.Arrived
		s.traffic.Wireless += got.Wireless
		s.traffic.Origin += got.Origin
		s.traffic.Merged += got.Merged
		s.traffic.LastByte = max(s.traffic.LastByte, got.LastByte-began)
	}
	s.sources = addSources(s.sources, f.status.Sources)
	for _, t := range f.status.Transfers() {
		if len(s.transfers) < keptTransfers {
			t.Start, t.End = t.Start-began, t.End-began
			s.transfers = append(s.transfers, t)
		}
	}
	for _, cause := range f.blame {
		known := slices.IndexFunc(s.blame, func(b admission.Blame) bool { return b.From == cause.From && b.To == cause.To })
		if known < 0 {
			s.blame = append(s.blame, cause)
		} else {
			s.blame[known].Wait += cause.Wait
		}
	}
}

func addSources(sum, more map[int]units.Bytes) map[int]units.Bytes {
	for server, size := range more {
		if sum == nil {
			sum = map[int]units.Bytes{}
		}
		sum[server] += size
	}
	return sum
}

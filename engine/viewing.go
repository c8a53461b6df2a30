package engine

import (
	"slices"
	"sort"

	"homenet/admission"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// shortestStall is the shortest pause that counts as one; less is rounding.
const shortestStall units.Seconds = 1e-3

// Viewing follows one request from its arrival to its last byte. An engine
// calls Booked with each ticket and Delay with the wait that it led to; a fault
// adds a Break before the next ticket.
type Viewing struct {
	media.Request
	Index  int // in the workload
	Blocks int // the block after the last that is watched
	results.Outcome

	// Ticket is the booking in force, or an empty one.
	Ticket admission.Ticket
	// Counted is what a live viewer counted. The simulator leaves it nil, and its tickets stand in.
	Counted *Traffic

	bitRate  units.Rate
	cutAt    units.Bytes          // where the video ends, if its screen goes on to another within its last block; else 0
	earlier  []admission.Transfer // what broken tickets had delivered
	blame    []admission.Blame    // of broken tickets
	pauses   []pause
	missing  []admission.Range // nil before the first Break
	brokeAt  units.Seconds
	breaks   []units.Seconds // each time that it gave up a ticket
	waited   units.Seconds
	playing  bool // playback had begun at a Break
	stranded bool // no ticket has followed the last Break
}

// Traffic is where the bytes of one viewing came from.
type Traffic struct {
	Wanted   units.Bytes // all that was to be played
	Streamed units.Bytes // the part of that which came over the network
	Arrived  units.Bytes // all that came, which after a fault may include some bytes twice
	Wireless units.Bytes // what arrived, counted at each wireless hop
	Origin   units.Bytes // what arrived over the broadband line
	Merged   units.Bytes // what arrived from the gateway's delay buffer
	LastByte units.Seconds
}

type pause struct{ at, length units.Seconds }

// NewViewing starts the request at an index of the workload.
func NewViewing(catalog *media.Catalog, workload media.Workload, index int) Viewing {
	r := workload.Requests[index]
	if !workload.Timed {
		r.Time = 0
	}
	v := Viewing{Request: r, Index: index, Blocks: catalog.Watched(r), bitRate: catalog.Clip(r.Clip).Rate}
	if r.ReplacedAfter > 0 {
		end := max(v.bitRate.Over(r.Seek+r.ReplacedAfter), v.bitRate.Over(r.Seek)+1)
		if end < catalog.Offset(v.Clip, v.Blocks) {
			v.cutAt = end
		}
	}
	return v
}

// Bytes returns the bytes that are played: from where the viewer starts, to the end of its last block or until it is replaced.
func (v *Viewing) Bytes(catalog *media.Catalog) admission.Range {
	played := admission.Range{From: v.bitRate.Over(v.Seek), To: v.cutAt}
	if v.cutAt == 0 {
		played.To = catalog.Offset(v.Clip, v.Blocks)
	}
	return played
}

// Ask returns the request to admit: for the whole at first, and for what is
// missing after a Break. Its ticket's id is the Index.
func (v *Viewing) Ask(holders []media.Holding, now units.Seconds) admission.Request {
	missing := v.missing
	if missing == nil && v.cutAt > 0 {
		missing = []admission.Range{{From: v.bitRate.Over(v.Seek), To: v.cutAt}}
	}
	return admission.Request{
		ID: admission.TicketID(v.Index), Viewer: int(v.Device), Clip: v.Clip, Blocks: v.Blocks, Start: v.Seek,
		Holders: holders, Arrival: v.Time, Now: now, Missing: missing, Waited: v.waited,
	}
}

// Booked records a ticket.
func (v *Viewing) Booked(ticket admission.Ticket) {
	v.Ticket, v.stranded = ticket, false
	if !v.Interrupted() {
		v.Promised = ticket.Wait
	}
}

// GiveUp ends a viewing whose viewer will not wait as long as a ticket needs. It has waited for its patience.
func (v *Viewing) GiveUp(patience units.Seconds, declined admission.Ticket) {
	if !v.Interrupted() {
		v.Promised = declined.Wait
	}
	v.GaveUp, v.Startup, v.stranded = true, patience, false
	v.blame = slices.Clone(declined.Blame)
	for i := range v.blame {
		v.blame[i].Wait *= patience / declined.Wait
	}
}

// Interrupted reports whether the stream has given up a ticket.
func (v *Viewing) Interrupted() bool { return v.missing != nil }

// Stranded reports whether the stream has given up its ticket and has no other yet.
func (v *Viewing) Stranded() bool { return v.stranded }

// Started reports whether playback had begun when the stream last gave up a ticket.
func (v *Viewing) Started() bool { return v.playing }

// Delay records the whole wait, from the arrival, that the present ticket
// needs. Before playback begins that is the startup latency; afterwards any
// increase is a stall.
func (v *Viewing) Delay(total units.Seconds) {
	if !v.playing {
		v.Startup = max(total, v.waited)
		return
	}
	length := total - v.Wait()
	if length < shortestStall {
		return
	}
	at := min(v.brokeAt, v.StarvesAt())
	v.Stalled += length
	if last := len(v.pauses) - 1; last >= 0 && v.pauses[last].at+v.pauses[last].length > at-shortestStall {
		v.setLastPause(v.pauses[last].length + length)
		return
	}
	v.pauses = append(slices.Clip(v.pauses), pause{at, length})
	v.Stalls++
}

// setLastPause copies the list, so that a copy of a Viewing can change on its own.
func (v *Viewing) setLastPause(length units.Seconds) {
	v.pauses = slices.Clone(v.pauses)
	v.pauses[len(v.pauses)-1].length = length
}

// WaitedBy returns how much of the whole wait lies before a time.
func (v *Viewing) WaitedBy(now units.Seconds) units.Seconds {
	if len(v.pauses) == 0 {
		return min(v.Startup, now-v.Time)
	}
	last := v.pauses[len(v.pauses)-1]
	return v.Wait() - min(max(last.at+last.length-now, 0), last.length)
}

// StarvesAt returns when playback reaches the first byte that was missing at the last Break.
func (v *Viewing) StarvesAt() units.Seconds {
	if len(v.missing) == 0 {
		return v.brokeAt
	}
	return v.Time + v.Wait() + v.missing[0].From.At(v.bitRate) - v.Seek
}

// Break gives up the ticket, and the part of the wait that is still to come.
// Received says how many of the first bytes of each of its transfers have arrived.
func (v *Viewing) Break(now units.Seconds, received func(admission.Transfer) units.Bytes) {
	if !v.stranded {
		v.missing, v.breaks = []admission.Range{}, append(slices.Clip(v.breaks), now)
	}
	v.earlier = slices.Clip(v.earlier)
	for _, t := range v.Ticket.Transfers {
		stop := t.Bytes.From + received(t)
		if stop < t.Bytes.To {
			v.missing = append(v.missing, admission.Range{From: stop, To: t.Bytes.To})
		}
		if stop > t.Bytes.From {
			t.Bytes.To, t.End = stop, min(t.End, now)
			v.earlier = append(v.earlier, t)
		}
	}
	v.blame = slices.Concat(v.blame, v.Ticket.Blame)
	v.Ticket, v.brokeAt, v.stranded = admission.Ticket{Arrival: now}, now, true
	v.playing = v.playing || now-v.Time >= v.Startup
	v.waited = v.WaitedBy(now)
	if len(v.pauses) > 0 {
		v.cutPauseShort(v.Wait() - v.waited)
	}
}

func (v *Viewing) cutPauseShort(by units.Seconds) {
	last := len(v.pauses) - 1
	v.Stalled -= by
	v.setLastPause(v.pauses[last].length - by)
	if left := v.pauses[last].length; left < shortestStall {
		v.Stalled = max(v.Stalled-left, 0)
		v.pauses = v.pauses[:last]
		v.Stalls--
	}
}

// Lose adds to what is missing, after a Break, some bytes that the viewer's own cache no longer holds.
func (v *Viewing) Lose(lost []admission.Range) {
	if len(lost) > 0 {
		v.missing = ranges.Of(v.missing...).With(lost)
	}
}

// End returns when the last byte came, or is due.
func (v *Viewing) End() units.Seconds {
	if v.Counted != nil {
		return max(v.Counted.LastByte, v.brokeAt, v.Time)
	}
	return max(v.Ticket.End(), v.brokeAt, v.Time)
}

// Transfers returns all that was sent, or is booked to be. It is read-only.
func (v *Viewing) Transfers() []admission.Transfer {
	if len(v.earlier) == 0 {
		return v.Ticket.Transfers
	}
	return slices.Concat(v.earlier, v.Ticket.Transfers)
}

// Servers appends to a list each device that has sent some of the clip from its cache, once.
func (v *Viewing) Servers(list []int) []int {
	for _, t := range v.Transfers() {
		if t.FromCache() && !slices.Contains(list, t.Server) {
			list = append(list, t.Server)
		}
	}
	return list
}

// BlocksOf returns the blocks of a clip that some bytes fall in.
func BlocksOf(catalog *media.Catalog, clip media.ClipID, bytes admission.Range) media.Span {
	blocks := catalog.Blocks(clip)
	return media.Span{
		From: sort.Search(blocks, func(b int) bool { return catalog.Offset(clip, b+1) > bytes.From }),
		To:   sort.Search(blocks, func(b int) bool { return catalog.Offset(clip, b) >= bytes.To }),
	}
}

package engine

import (
	"slices"
	"sort"

	"homenet/admission"
	"homenet/device"
	"homenet/linkmodel"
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
	Blocks int // how many of the clip's first blocks are watched
	results.Outcome

	// Ticket is the booking in force, or an empty one.
	Ticket admission.Ticket

	earlier []admission.Transfer // what broken tickets had delivered
	blame   []admission.Blame    // of broken tickets
	pauses  []pause
	missing []admission.Range // nil before the first Break
	brokeAt units.Seconds
	playing bool // playback had begun at a Break
	waited  units.Seconds
}

type pause struct{ at, length units.Seconds }

// NewViewing starts the request at an index of the workload.
func NewViewing(catalog *media.Catalog, workload media.Workload, index int) Viewing {
	r := workload.Requests[index]
	if !workload.Timed {
		r.Time = 0
	}
	return Viewing{Request: r, Index: index, Blocks: catalog.Watched(r)}
}

// Seen returns the request as the home counts it.
func (v *Viewing) Seen(catalog *media.Catalog) device.Seen {
	first := sort.Search(v.Blocks, func(b int) bool { return catalog.Start(v.Clip, b+1) > v.Seek })
	return device.Seen{Clip: v.Clip, Blocks: media.Span{From: first, To: v.Blocks}, Round: v.Round, Time: v.Time}
}

// Ask returns the request to admit: for the whole at first, and for what is
// missing after a Break. Its ticket's id is the Index.
func (v *Viewing) Ask(holders []media.Holding, now units.Seconds) admission.Request {
	return admission.Request{
		ID: admission.TicketID(v.Index), Viewer: int(v.Device), Clip: v.Clip, Blocks: v.Blocks,
		Holders: holders, Arrival: v.Time, Now: now, Missing: v.missing, Waited: v.waited, Start: v.Seek,
	}
}

// Booked records a ticket.
func (v *Viewing) Booked(ticket admission.Ticket) {
	if v.Ticket = ticket; !v.Interrupted() {
		v.Promised = ticket.Wait
	}
}

// Interrupted reports whether a fault has broken the stream.
func (v *Viewing) Interrupted() bool { return v.missing != nil }

// Delay records the whole wait, from the arrival, that the present ticket
// needs. Before playback begins that is the startup latency; afterwards any
// increase is a stall.
func (v *Viewing) Delay(total units.Seconds) {
	if !v.playing {
		v.Startup = max(total, v.waited)
	} else if length := total - v.Startup - v.Stalled; length >= shortestStall {
		v.pauses = append(v.pauses, pause{v.brokeAt, length})
		v.Stalls++
		v.Stalled += length
	}
}

// Break gives up the ticket at a fault. Received says how many of the first
// bytes of each of its transfers have arrived.
func (v *Viewing) Break(now units.Seconds, received func(admission.Transfer) units.Bytes) {
	v.missing = []admission.Range{}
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
	v.blame = append(v.blame, v.Ticket.Blame...)
	v.Ticket, v.brokeAt = admission.Ticket{Arrival: now}, now
	if v.playing = v.playing || now-v.Time >= v.Startup; v.playing {
		v.waited = v.Startup + v.Stalled
	} else {
		v.waited = now - v.Time
	}
}

// End returns when the last byte is due.
func (v *Viewing) End() units.Seconds { return max(v.Ticket.End(), v.brokeAt, v.Time) }

// Transfers returns all that was sent, or is booked to be. It is read-only.
func (v *Viewing) Transfers() []admission.Transfer {
	if len(v.earlier) == 0 {
		return v.Ticket.Transfers
	}
	return slices.Concat(v.earlier, v.Ticket.Transfers)
}

// Servers appends to a list each device that has sent some of the clip, once.
func (v *Viewing) Servers(list []int) []int {
	for _, t := range v.Transfers() {
		if t.Server != linkmodel.Origin && !slices.Contains(list, t.Server) {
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

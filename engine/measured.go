package engine

import (
	"slices"

	"homenet/admission"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// Measured is a real player's viewing, as its device saw it. Such a viewing may
// take many tickets, and its waits are timed, not worked out from them. All its
// times but the request's own count from the request.
type Measured struct {
	Request media.Request
	Outcome results.Outcome
	Traffic Traffic
	Stalls  []Stall `json:",omitempty"`
	Cuts    int     // how often its stream lost a ticket

	Transfers []admission.Transfer `json:",omitempty"` // as they were booked
	Blame     []admission.Blame    `json:",omitempty"`
}

// Stall is a pause in playback.
type Stall struct{ At, Length units.Seconds }

// Measured is Finished for the request at an index of the workload.
func (r *Recorder) Measured(index int, m Measured) {
	v := NewViewing(r.setup.Catalog, r.workload, index)
	m.Traffic.LastByte += v.Time
	v.Outcome, v.Counted = m.Outcome, &m.Traffic
	v.Ticket = admission.Ticket{Arrival: v.Time, Wait: m.Outcome.Promised, Transfers: slices.Clone(m.Transfers), Blame: m.Blame}
	for i := range v.Ticket.Transfers {
		v.Ticket.Transfers[i].Start += v.Time
		v.Ticket.Transfers[i].End += v.Time
	}
	for _, stall := range m.Stalls {
		v.pauses = append(v.pauses, pause{v.Time + stall.At, stall.Length})
	}
	if m.Cuts > 0 {
		v.missing = []admission.Range{}
	}
	r.Finished(&v)
}

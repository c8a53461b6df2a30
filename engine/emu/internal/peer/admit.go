package peer

import (
	"homenet/admission"
	"homenet/engine/emu/internal/wire"
	"homenet/units"
)

// calendar returns the peer's state as an admission node. After a change of
// layout it starts empty, and viewers Restore their tickets, oldest first.
func (p *Peer) calendar() *admission.Controller {
	if p.controller == nil {
		p.controller = admission.New(p.topology.Load().Network, p.Catalog)
	}
	return p.controller
}

// now returns the time since the start of the round.
func (p *Peer) now() units.Seconds { return p.Clock.Now() - p.epoch }

func (p *Peer) onAdmit(viewer int, m *wire.Admit) {
	verdict := &wire.Verdict{Booking: wire.Booking{Clip: m.Clip}}
	if m.Viewer == viewer && p.topology.Load().leader(viewer) == p.node {
		verdict.Ticket, verdict.Booked = p.calendar().Admit(m.Request)
	}
	verdict.ID = m.ID
	p.send(viewer, verdict)
}

func (p *Peer) onRestore(viewer int, m *wire.Restore) {
	verdict := &wire.Verdict{Booking: wire.Booking{Clip: m.Clip, Ticket: admission.Ticket{ID: m.ID}}}
	verdict.Booked = p.topology.Load().leader(viewer) == p.node && p.calendar().Restore(m.Ticket, p.now())
	p.send(viewer, verdict)
}

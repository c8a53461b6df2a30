package peer

import (
	"homenet/admission"
	"homenet/internal/peer/core"
	"homenet/internal/peer/topology"
	"homenet/media"
	"homenet/units"
)

// This file is what the world around a peer may tell it and ask of it. Each is the core's method of that name, at the clock's time.

// SetTopology tells a peer that has no detector what the home is now.
func (p *Peer) SetTopology(t *topology.Topology) {
	p.do(func(now units.Seconds) { p.setTopology(now, t) })
}

func (p *Peer) setTopology(now units.Seconds, t *topology.Topology) {
	p.forgetBrokenPassages(t)
	p.core.SetTopology(now, t)
}

// Watch begins the stream of a whole request.
func (p *Peer) Watch(w core.Watch) (id admission.TicketID) {
	p.do(func(now units.Seconds) { id = p.core.Watch(now, w) })
	return id
}

// Status reports on a stream, if the peer still knows it.
func (p *Peer) Status(id admission.TicketID) (status core.Status, known bool) {
	p.Inspect(func() { status, known = p.core.Status(id) })
	return status, known
}

// Ended reports whether a stream has its last byte, has failed, or is forgotten.
func (p *Peer) Ended(id admission.TicketID) (ended bool) {
	p.Inspect(func() { ended = p.core.Ended(id) })
	return ended
}

// Commit lets a stream that has ended change the caches.
func (p *Peer) Commit(id admission.TicketID) {
	p.do(func(now units.Seconds) { p.core.Commit(now, id) })
}

// SetPrivate resizes the device's private space.
func (p *Peer) SetPrivate(size units.Bytes) {
	p.do(func(now units.Seconds) { p.core.SetPrivate(now, size) })
}

// Resign ends admission on this device, if it runs here.
func (p *Peer) Resign() { p.do(p.core.Resign) }

// RestartBufferPeak forgets the delay buffer's past sizes.
func (p *Peer) RestartBufferPeak() { p.do(func(units.Seconds) { p.core.RestartBufferPeak() }) }

// State is how a peer stands in its home.
type State struct {
	Fingerprint topology.Fingerprint // of the topology that its detector last gave it; 0 before the first
	Settled     bool                 // it has done all that follows from that
	Leader      int                  // the device that it takes for the admission node
	Term        uint64
	Wanting     bool         // it is fetching ahead, or may yet without another request
	Want        media.ClipID // what it is fetching ahead, or media.NoClip
}

// State returns how the peer stands.
func (p *Peer) State() State {
	state := State{Leader: topology.Nowhere, Want: media.NoClip}
	p.Inspect(func() {
		c := p.core
		state = State{Fingerprint: p.fingerprint, Settled: c.Settled(), Leader: c.Leader(), Term: c.Term(), Wanting: c.Wanting(), Want: c.Want()}
	})
	return state
}

// Inspect runs a function while the peer's device may be read, unless the peer has stopped.
func (p *Peer) Inspect(look func()) { p.do(func(units.Seconds) { look() }) }

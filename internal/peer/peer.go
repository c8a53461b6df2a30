// Package peer is one node of a live home, device or origin, in `run` and in
// `up` alike. It is the shell around package core: it owns the store, the
// timers and the links, gives the core each input, and carries out its effects.
// A peer that is a process of its own also has a failure detector, and a viewer for real players.
// It needs nothing but its configuration, a clock, a store and its messages.
package peer

import (
	"sync"
	"sync/atomic"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/internal/peer/core"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/pulse"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/viewer"
	"homenet/internal/peer/wire"
	"homenet/internal/shaper"
	"homenet/media"
	"homenet/units"
)

// Transport carries frames to neighbours, as a mesh.Host does. It must not wait for one.
type Transport interface {
	Send(to int, protocol mesh.Protocol, frame []byte)
}

// Links holds video to the rates of the node's own links, as a shaper.Shaper does.
type Links interface {
	Send(shaper.Parcel) error
	Withdraw(from int, tag shaper.Tag)
}

// Store has a node's video. A body is what a chunk carries for some bytes of a clip.
type Store interface {
	// Read returns the body of some bytes that the node holds.
	Read(clip media.ClipID, bytes admission.Range) ([]byte, error)
	// Take checks a body that has arrived, and keeps it at hand for a player or for Keep.
	Take(clip media.ClipID, bytes admission.Range, body []byte) error
	// Keep makes some blocks the cached ones of a clip. It returns those that it could not keep.
	Keep(clip media.ClipID, blocks media.BlockSet) (lacking media.BlockSet)
}

// Delay has the video that the gateway keeps for merged streams, by the inflow that brought it.
type Delay interface {
	// Take checks a body that is passing, and keeps it.
	Take(inflow core.Inflow, clip media.ClipID, bytes admission.Range, body []byte) error
	// Read returns the body of some bytes that were taken.
	Read(inflow core.Inflow, clip media.ClipID, bytes admission.Range) ([]byte, error)
	// Drop frees what comes before a byte, which may be core.AllBytes.
	Drop(inflow core.Inflow, before units.Bytes)
}

// Config is a peer's configuration and its surroundings.
type Config struct {
	core.Config
	Devices   int
	Device    *device.Device // with a Home of its own; nil at the origin
	Clock     shaper.Clock
	Transport Transport
	Links     Links
	Store     Store
	Delay     Delay // needed by a device of a home that merges fetches

	// Detector, if set, has the peer find out the topology from heartbeats. Otherwise it must be told.
	Detector *pulse.Config
	// Viewer, if set, lets the peer serve real players.
	Viewer *viewer.Config
	// Disk, if set, runs the store's jobs elsewhere, one at a time and in order, so that no
	// input waits for them. It must not wait itself. Without it they are done on the spot.
	Disk func(job func())
	// Full, if set, reports whether the transport has enough video for a neighbour. The peer then holds the rest until Room.
	Full func(to int) bool

	// Changed, if set, is told when a stream has a ticket, is refused one, or ends. It must not call the peer.
	Changed func(admission.TicketID)
	// Fetched, if set, is told of each want that has ended. It must not call the peer.
	Fetched func(engine.Viewing)
	// Trouble is told of what should not happen in a sound home. The peer carries on.
	// A *device.PolicyError comes only once, and should end the run.
	Trouble func(error)
}

// Peer is safe for concurrent use.
type Peer struct {
	config Config
	bounds wire.Bounds

	mu          sync.Mutex // guards the core and all down to the fingerprint
	core        *core.Core
	viewer      *viewer.Viewer
	passages    map[passageKey]*passage
	owed        []input // what the effects so far have left for the core to hear
	fingerprint topology.Fingerprint

	detector *detector
	gate     *gate
	stopped  atomic.Bool
	failed   sync.Once // reports a policy's failure

	countersMu sync.Mutex
	counters   Counters
}

// input is something to be done with the core, at the time that it is given.
type input func(now units.Seconds)

// New returns a peer that does nothing until it has a topology.
func New(config Config) *Peer {
	p := &Peer{
		config: config, bounds: wire.Bounds{Devices: config.Devices, Catalog: config.Rules.Catalog},
		core: core.New(config.Config, config.Device), passages: map[passageKey]*passage{}, counters: newCounters(),
	}
	if config.Detector != nil {
		p.detector = &detector{}
	}
	if config.Full != nil {
		p.gate = &gate{queues: map[int]*gateQueue{}}
	}
	if config.Viewer != nil {
		p.viewer = viewer.New(*config.Viewer, p.core)
	}
	return p
}

// do gives the core an input, and carries out the effects.
func (p *Peer) do(f input) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stopped.Load() {
		return
	}
	now := p.config.Clock.Now()
	f(now)
	p.carryOut(now)
	if d := p.config.Device; d != nil && d.Err() != nil {
		p.failed.Do(func() { p.config.Trouble(d.Err()) })
	}
	if p.config.Rules.Merge > 0 {
		p.count(func(c *Counters) { c.BufferPeak = p.core.BufferPeak() })
	}
}

// Stop makes the peer ignore all further input. It reports whether the peer has
// finished with the last, after which its device may be read.
func (p *Peer) Stop() bool {
	p.stopped.Store(true)
	if !p.mu.TryLock() {
		return false
	}
	defer p.mu.Unlock()
	return true
}

// Receive takes the body of a frame from a neighbour. An error means that it was malformed.
func (p *Peer) Receive(from int, protocol mesh.Protocol, body []byte) error {
	if protocol == mesh.Pulse {
		return p.receivePulse(from, body)
	}
	p.heard(from, protocol)
	if protocol == mesh.Video {
		return p.receiveChunk(from, body)
	}
	envelope, err := p.bounds.ReadEnvelope(body)
	if err != nil {
		return err
	}
	p.do(func(now units.Seconds) { p.core.Receive(now, from, envelope) })
	return nil
}

// carryOut works until the core wants nothing more.
func (p *Peer) carryOut(now units.Seconds) {
	for {
		for _, effect := range p.core.Effects() {
			p.apply(effect, now)
		}
		owed := p.owed
		if len(owed) == 0 {
			return
		}
		p.owed = nil
		for _, f := range owed {
			f(now)
		}
	}
}

// apply carries out one effect. It may not call the core, whose list of effects is in use.
func (p *Peer) apply(effect core.Effect, now units.Seconds) {
	switch e := effect.(type) {
	case core.Send:
		p.send(e)
	case core.Serve:
		p.onDisk(func() input { return p.serve(e, now) })
	case core.Unbuffer:
		p.onDisk(func() input {
			p.config.Delay.Drop(e.Inflow, e.Before)
			return nil
		})
	case core.Withdraw:
		p.withdraw(shaper.Tag{Stream: int64(e.Ticket), Attempt: e.Attempt})
	case core.Cache:
		p.onDisk(func() input { return p.keep(e) })
	case core.SetAlarm:
		// Rounding in the clock must not make an alarm early.
		p.at(e.At, func(now units.Seconds) { p.core.Ring(max(now, e.At), e.Alarm) })
	case core.Changed:
		if p.config.Changed != nil {
			p.config.Changed(e.Ticket)
		}
		if p.viewer != nil {
			p.owed = append(p.owed, func(now units.Seconds) { p.viewer.Changed(now, e.Ticket) })
		}
	case core.Fetched:
		if p.config.Fetched != nil {
			p.config.Fetched(e.Stream)
		}
	}
}

// onDisk has a job of the store's done in its turn. What the job returns, if anything, goes back to the core.
func (p *Peer) onDisk(job func() input) {
	if p.config.Disk == nil {
		if answer := job(); answer != nil {
			p.owed = append(p.owed, answer)
		}
		return
	}
	p.config.Disk(func() {
		if answer := job(); answer != nil {
			p.do(answer)
		}
	})
}

func (p *Peer) keep(e core.Cache) input {
	lacking := p.config.Store.Keep(e.Clip, e.Blocks)
	if len(lacking) == 0 {
		return nil
	}
	return func(now units.Seconds) { p.core.Lose(now, e.Clip, lacking) }
}

func (p *Peer) at(t units.Seconds, f input) { p.config.Clock.At(t, func() { p.do(f) }) }

func (p *Peer) send(e core.Send) {
	frame, err := wire.Frame(e.Envelope, wire.MaxControl)
	if err != nil {
		p.config.Trouble(err)
		return
	}
	p.countControl(e, units.Bytes(len(frame)))
	for _, to := range e.To {
		p.config.Transport.Send(to, mesh.Control, frame)
	}
}

// Package peer is one node of a live home, device or origin, in `run` and in
// `up` alike. It is the shell around package core: it owns the store, the
// timers and the links, gives the core each input, and carries out its effects.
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
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/internal/shaper"
	"homenet/media"
	"homenet/units"
)

// Transport carries frames to neighbours, as a mesh.Host does. It must not wait for one.
type Transport interface {
	Send(to int, protocol mesh.Protocol, frame []byte)
}

// Links holds video to the rates of the node's own links, as an shaper.Shaper does.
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

	// Changed is told when a viewing has a ticket, is refused one, or ends. It must not call the peer.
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

	mu       sync.Mutex // guards the core and the passages
	core     *core.Core
	passages map[passageKey]*passage
	stopped  atomic.Bool
	failed   sync.Once // reports a policy's failure

	countersMu sync.Mutex
	counters   Counters
}

// New returns a peer that does nothing until it has a view.
func New(config Config) *Peer {
	return &Peer{
		config: config, bounds: wire.Bounds{Devices: config.Devices, Catalog: config.Rules.Catalog},
		core: core.New(config.Config, config.Device), passages: map[passageKey]*passage{}, counters: newCounters(),
	}
}

// Do runs a function with the core and the time, and carries out the effects. It must not keep the core.
func (p *Peer) Do(f func(c *core.Core, now units.Seconds)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stopped.Load() {
		return
	}
	now := p.config.Clock.Now()
	f(p.core, now)
	p.carryOut(now)
	if d := p.config.Device; d != nil && d.Err() != nil {
		p.failed.Do(func() { p.config.Trouble(d.Err()) })
	}
	if p.config.Rules.Merge > 0 {
		p.countBuffer(p.core.BufferPeak())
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

// SetTopology gives the peer what its failure detector now believes.
func (p *Peer) SetTopology(v *topology.Topology) {
	p.Do(func(c *core.Core, now units.Seconds) {
		p.forgetBrokenPassages(v)
		c.SetTopology(now, v)
	})
}

// Receive takes the body of a control or video frame from a neighbour. An error means that it was malformed.
func (p *Peer) Receive(from int, protocol mesh.Protocol, body []byte) error {
	if protocol == mesh.Video {
		return p.receiveChunk(from, body)
	}
	envelope, err := p.bounds.ReadEnvelope(body)
	if err != nil {
		return err
	}
	p.Do(func(c *core.Core, now units.Seconds) { c.Receive(now, from, envelope) })
	return nil
}

// carryOut works until the core wants nothing more. What the store could not do goes back to the core.
func (p *Peer) carryOut(now units.Seconds) {
	for {
		var lacking []core.Cache
		var unreadable []*wire.Chunk
		for _, effect := range p.core.Effects() {
			switch e := effect.(type) {
			case core.Send:
				p.send(e)
			case core.Serve:
				if !p.serve(e, now) {
					unreadable = append(unreadable, e.Chunk)
				}
			case core.Unbuffer:
				p.config.Delay.Drop(e.Inflow, e.Before)
			case core.Withdraw:
				tag := shaper.Tag{Stream: int64(e.Ticket), Attempt: e.Attempt}
				p.forgetPassages(tag)
				p.config.Links.Withdraw(p.config.Node, tag)
			case core.Cache:
				if blocks := p.config.Store.Keep(e.Clip, e.Blocks); len(blocks) > 0 {
					lacking = append(lacking, core.Cache{Clip: e.Clip, Blocks: blocks})
				}
			case core.SetAlarm:
				p.setAlarm(e)
			case core.Changed:
				p.config.Changed(e.Ticket)
			case core.Fetched:
				if p.config.Fetched != nil {
					p.config.Fetched(e.Stream)
				}
			}
		}
		if len(lacking)+len(unreadable) == 0 {
			return
		}
		for _, lost := range lacking {
			p.core.Lose(now, lost.Clip, lost.Blocks)
		}
		for _, chunk := range unreadable {
			p.core.Unreadable(now, chunk)
		}
	}
}

func (p *Peer) setAlarm(e core.SetAlarm) {
	p.config.Clock.At(e.At, func() {
		// Rounding in the clock must not make an alarm early.
		p.Do(func(c *core.Core, now units.Seconds) { c.Ring(max(now, e.At), e.Alarm) })
	})
}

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

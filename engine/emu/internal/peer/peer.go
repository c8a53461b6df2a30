// Package peer is one node of a live home: a device or the origin, as a libp2p
// host. A peer knows its own cache, the layout, and what messages told it.
//
// A peer's state belongs to one goroutine, which works through a queue of
// tasks. The exported methods only add to that queue; their effects can be
// read once the clock has settled. Video bypasses the queue.
package peer

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/libp2p/go-libp2p/core/protocol"

	"homenet/admission"
	"homenet/device"
	"homenet/engine/emu/internal/mesh"
	"homenet/engine/emu/internal/video"
	"homenet/engine/emu/internal/wire"
	"homenet/internal/clock"
	"homenet/linkmodel/shaper"
	"homenet/media"
	"homenet/units"
)

// Config is what the peers of one home have in common.
type Config struct {
	wire.Bounds
	Strategy device.Strategy
	Mesh     *mesh.Mesh
	Clock    *clock.Clock
	Scale    video.Scale
	// Grain is the longest that a chunk takes to cross an idle route. It sets the
	// resolution of a measured latency; halving it doubles the work.
	Grain units.Seconds
	// Pins keeps blocks from eviction while they are sent or watched. Rounds
	// need none, as their caches change only when every stream has ended.
	Pins bool

	// Shape puts a video stream behind the shaper.
	Shape func(shaper.Link, shaper.Stream) shaper.Stream
	// Fail ends the run, for a failure of the host and not of the emulated home.
	Fail func(error)
	// Cached is told of every change to a cache, for the run's records.
	Cached func(device int, clip media.ClipID, blocks media.BlockSet)
	// Arrived is called when a Fetch has its last byte.
	Arrived func()
}

// Peer is a device or the origin.
type Peer struct {
	*Config
	ctx     context.Context
	node    int
	device  *device.Device // nil at the origin
	account *clock.Account

	host     atomic.Pointer[mesh.Host]
	topology atomic.Pointer[Topology]

	mu      sync.Mutex
	queue   []func()
	fetches map[admission.TicketID]*Fetch
	wake    chan struct{}
	stopped chan struct{}

	epoch      units.Seconds // the clock's time at the start of the round
	outbound   map[channel]shaper.Stream
	traffic    Traffic
	controller *admission.Controller // nil until it is asked to admit
	sendings   map[admission.TicketID]*sending
	owed       catchUp
}

// New returns a peer, with no host yet, that works until ctx ends. The device
// must have a Home of its own; the origin has no device.
func New(ctx context.Context, config *Config, node int, d *device.Device) *Peer {
	p := &Peer{
		Config: config, ctx: ctx, node: node, device: d, account: config.Mesh.Account(node),
		fetches: map[admission.TicketID]*Fetch{}, wake: make(chan struct{}, 1), stopped: make(chan struct{}),
		outbound: map[channel]shaper.Stream{}, sendings: map[admission.TicketID]*sending{},
		traffic: Traffic{ByNeighbour: map[int]units.Bytes{}, ByProtocol: map[wire.Protocol]Volume{}},
	}
	go p.work()
	return p
}

// Listen starts the peer's host. Mesh.Stop closes it.
func (p *Peer) Listen() error {
	host, err := p.Mesh.Start(p.node)
	if err != nil {
		return err
	}
	p.host.Store(host)
	for _, name := range wire.ControlProtocols() {
		host.Handle(protocol.ID(name.ID()), func(r *mesh.Reader) error { return p.readControl(name, r) })
	}
	host.Handle(protocol.ID(wire.Video.ID()), p.readVideo)
	return nil
}

// Stopped is closed when the peer's context has ended and its last task has returned.
func (p *Peer) Stopped() <-chan struct{} { return p.stopped }

// StartRound makes the peer count time from now, with idle links.
func (p *Peer) StartRound(now units.Seconds) {
	p.do(func() {
		if p.epoch = now; p.controller != nil {
			p.controller.Reset()
		}
	})
}

func (p *Peer) do(task func()) {
	p.account.Begin()
	p.mu.Lock()
	p.queue = append(p.queue, task)
	p.mu.Unlock()
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

func (p *Peer) work() {
	defer close(p.stopped)
	var tasks []func()
	for {
		select {
		case <-p.wake:
		case <-p.ctx.Done():
			return
		}
		p.mu.Lock()
		tasks, p.queue = p.queue, tasks[:0]
		p.mu.Unlock()
		for _, task := range tasks {
			if p.ctx.Err() != nil {
				return
			}
			task()
			p.account.End()
		}
		clear(tasks)
	}
}

func (p *Peer) open(to int, name wire.Protocol) (shaper.Stream, error) {
	return p.host.Load().Open(p.ctx, to, protocol.ID(name.ID()))
}

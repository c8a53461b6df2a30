package emu

import (
	"context"
	"errors"
	"sync"
	"time"

	"homenet/device"
	"homenet/engine"
	"homenet/engine/emu/internal/mesh"
	"homenet/engine/emu/internal/peer"
	"homenet/engine/emu/internal/video"
	"homenet/engine/emu/internal/wire"
	"homenet/internal/clock"
	"homenet/linkmodel"
	"homenet/linkmodel/shaper"
	"homenet/media"
	"homenet/units"
)

// stopWait is how long a run that has ended waits for a policy that is still at work.
const stopWait = time.Second

var errStuck = errors.New("a peer did not stop")

// home is one live home under one policy. One goroutine drives it, and reads
// the peers only while they are quiet.
type home struct {
	ctx      context.Context
	setup    *engine.Setup
	workload media.Workload
	options  Options

	clock   *clock.Clock
	mesh    *mesh.Mesh
	shaper  *shaper.Shaper
	nodes   []*peer.Peer // the origin, then the devices
	devices []*device.Device

	conditions *engine.Conditions
	events     engine.Schedule
	epoch      units.Seconds // the clock's time at the start of the round
	open       []*stream     // made and not yet settled, in request order
	admissions int
	ended      int // requests
	played     bool

	recorder *engine.Recorder
	census   census
	hitches  clock.Lag                     // one for each stream
	startup  map[wire.Protocol]peer.Volume // the control traffic before the first request
}

// census is every cache's contents, for the records. No peer reads it.
type census struct {
	mu   sync.Mutex
	home *device.Home
}

func (c *census) cached(id int, clip media.ClipID, blocks media.BlockSet) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.home.Present(id) {
		c.home.SetHolding(id, clip, blocks)
	}
}

func newHome(ctx context.Context, fail func(error), setup *engine.Setup, strategy device.Strategy, warm []*device.Device, workload media.Workload, options Options) (*home, error) {
	h := &home{
		ctx: ctx, setup: setup, workload: workload, options: options, events: setup.Events,
		conditions: engine.NewConditions(setup), recorder: engine.NewRecorder(setup, workload),
		clock: clock.Wall(options.Speed, options.Patience),
	}
	if options.Clock == Virtual {
		h.clock = clock.Virtual(options.Patience)
	}
	var err error
	h.mesh, err = mesh.New(mesh.Config{
		Names: setup.Network.Links.Names(), Clock: h.clock, InMemory: options.inMemory, Timeout: max(options.Patience, defaultPatience),
	})
	if err != nil {
		return nil, err
	}
	traces := map[shaper.Link]shaper.Trace{}
	for _, t := range options.Traces {
		traces[shaper.Link{From: t.From, To: t.To}] = t.Trace
	}
	h.shaper = shaper.New(shaper.Config{
		Network: setup.Network, Clock: h.clock, Scale: options.Speed, Derate: options.Derate, Traces: traces, Payload: wire.Payload,
	})
	layout := h.conditions.Layout()
	h.census.home = device.NewHome(setup.Catalog, layout)
	h.devices = takeOver(setup, layout, strategy, warm)

	config := &peer.Config{
		Bounds: wire.Bounds{Devices: setup.Devices(), Catalog: setup.Catalog}, Strategy: strategy,
		Mesh: h.mesh, Clock: h.clock, Scale: video.Scale(options.Speed), Grain: options.grain(), Pins: workload.Timed,
		Shape: h.shaper.Wrap, Fail: fail, Cached: h.census.cached, Arrived: h.clock.Interrupt,
	}
	h.nodes = append(h.nodes, peer.New(ctx, config, linkmodel.Origin, nil))
	for id, d := range h.devices {
		h.nodes = append(h.nodes, peer.New(ctx, config, id, d))
	}
	return h, nil
}

// takeOver gives each device a Home of its own, which knows the request counts
// so far and nothing of the other caches.
func takeOver(setup *engine.Setup, layout device.Layout, strategy device.Strategy, devices []*device.Device) []*device.Device {
	if devices == nil {
		shared := device.NewHome(setup.Catalog, layout)
		for id := range setup.Devices() {
			devices = append(devices, device.New(setup.Config(id), shared, strategy))
		}
	}
	for _, d := range devices {
		own := device.NewHome(setup.Catalog, layout)
		for clip := range media.ClipID(setup.Catalog.Len()) {
			own.SetRequests(clip, d.Home().Requests(clip))
		}
		d.Join(own)
	}
	return devices
}

// peer returns the peer of a device, or of linkmodel.Origin.
func (h *home) peer(node int) *peer.Peer { return h.nodes[node-linkmodel.Origin] }

// quiet waits until every message has been dealt with. No model time passes.
func (h *home) quiet() error { return h.clock.Settle(h.ctx) }

func (h *home) play() error {
	for _, p := range h.nodes {
		if err := p.Listen(); err != nil {
			return err
		}
	}
	if err := h.layOut(); err != nil {
		return err
	}
	h.startup = h.controlTraffic()
	play := h.playRounds
	if h.workload.Timed {
		play = h.playTrace
	}
	err := play()
	h.played = err == nil
	return err
}

// layOut puts the present conditions into effect, and lets the peers tell each
// other what they have missed.
func (h *home) layOut() error {
	layout := h.conditions.Layout()
	topology := peer.NewTopology(layout, h.conditions.Admission())
	h.census.home.SetLayout(layout)
	h.shaper.SetNetwork(layout.Network)
	h.mesh.SetLinks(topology.Linked)
	for _, p := range h.nodes {
		p.SetTopology(topology)
	}
	if err := h.quiet(); err != nil {
		return err
	}
	for _, p := range h.nodes {
		p.CatchUp()
	}
	return h.quiet()
}

// close ends every host once the context has ended, and reports whether every peer stopped.
func (h *home) close() bool {
	_ = h.mesh.Close() // a host whose neighbour hung up first may complain, and is closed all the same
	late := time.NewTimer(stopWait)
	defer late.Stop()
	for _, p := range h.nodes {
		select {
		case <-p.Stopped():
		case <-late.C:
			return false
		}
	}
	return true
}

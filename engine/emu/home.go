package emu

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/internal/clock"
	"homenet/internal/peer"
	"homenet/internal/peer/census"
	"homenet/internal/peer/core"
	"homenet/internal/peer/mesh"
	"homenet/internal/playback"
	"homenet/internal/ranges"
	"homenet/internal/sequencer"
	"homenet/internal/shaper"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// stopWait is how long a run that has ended waits for a policy that is still at work.
const stopWait = 5 * time.Second

// queuedWindows is how many routes' windows may wait for one link.
const queuedWindows = 64

var errStuck = errors.New("a peer did not stop")

// home is one live home under one policy. One goroutine drives it, and looks at
// the peers only while they are quiet.
type home struct {
	ctx      context.Context
	fail     func(error)
	setup    *engine.Setup
	workload media.Workload
	options  Options

	clock      *clock.Clock
	board      *mesh.Switchboard // nil over TCP
	shaper     *shaper.Shaper
	nodes      []*node // the origin, then the devices
	devices    []*device.Device
	conditions *engine.Conditions

	// These change only while the home is quiet.
	events      engine.Schedule // those still to come
	round       int
	epoch       units.Seconds // the clock's time at the start of the round
	bookedUntil units.Seconds // on the clock
	streams     []*stream     // those that their peers still know, in request order
	ended       int           // requests

	// While the driver tells a quiet home of a change, the frames that peers send wait here.
	holding bool
	held    []func()

	recorder *engine.Recorder
	caches   cacheRecords
	fetched  endedWants
	hitches  clock.Lag     // one for each stream
	startup  census.Census // before the first request
	warmUp   census.Census // before the first request that counts
}

// cacheRecords is every cache's contents, for the records. No peer reads it.
type cacheRecords struct {
	mu   sync.Mutex
	home *device.Home
}

func (c *cacheRecords) set(id int, clip media.ClipID, blocks media.BlockSet) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.home.Present(id) {
		c.home.SetHolding(id, clip, blocks)
	}
}

func newHome(ctx context.Context, fail func(error), setup *engine.Setup, workload media.Workload, options Options) *home {
	h := &home{
		ctx: ctx, fail: fail, setup: setup, workload: workload, options: options, events: setup.Events,
		conditions: engine.NewConditions(setup), recorder: engine.NewRecorder(setup, workload),
		clock: clock.Wall(options.Speed, options.Patience),
	}
	if options.Clock == Virtual {
		h.clock = clock.Virtual(options.Patience)
	}
	if options.inMemory {
		h.board = mesh.NewSwitchboard()
	}
	traces := map[shaper.Link]shaper.Trace{}
	for _, t := range options.Traces {
		traces[shaper.Link{From: t.From, To: t.To}] = t.Trace
	}
	h.shaper = shaper.New(shaper.Config{
		Network: setup.Network, Clock: h.clock, Derate: options.Derate, Traces: traces,
		Limit: units.Bytes(float64(queuedWindows*window) * options.Speed),
	})
	h.caches.home = device.NewHome(setup.Catalog, h.conditions.Layout())
	return h
}

// moveIn makes the peers. Each device gets a Home of its own, which knows the
// requests so far and nothing of the other caches.
func (h *home) moveIn(strategy device.Strategy, warm []*device.Device) error {
	setup, layout := h.setup, h.conditions.Layout()
	h.devices = warm
	if warm == nil {
		shared := setup.NewHome(layout)
		for id := range setup.Devices() {
			h.devices = append(h.devices, device.New(setup.Config(id), shared, strategy))
		}
	}
	for _, d := range h.devices {
		own := device.NewHome(setup.Catalog, layout)
		own.CopyDemand(d.Home())
		d.Join(own)
	}
	rules := playback.NewRules(setup, strategy)
	rules.FetchesAhead = rules.FetchesAhead && h.workload.Timed
	for id := linkmodel.Origin; id < setup.Devices(); id++ {
		if err := h.addNode(id, strategy, rules); err != nil {
			return err
		}
	}
	h.recorder.Guard(func(id int, look func()) { h.node(id).Inspect(look) })
	return nil
}

func (h *home) addNode(id int, strategy device.Strategy, rules *playback.Rules) (err error) {
	n := &node{home: h, id: id, name: "the origin"}
	video := madeUpVideo{
		scale: h.options.Speed, shortest: h.options.grain() / 5, longest: h.longestStripe(), nextEvent: h.nextEvent,
		cached: func(clip media.ClipID, blocks media.BlockSet) { h.caches.set(id, clip, blocks) },
	}
	config := peer.Config{
		Config: core.Config{
			Node: id, Admission: h.setup.Admission, Rules: rules, Strategy: strategy, Flow: core.Fluid{}, Chunks: video,
			Timing: core.Timing{Resolution: h.options.resolution(), Noise: h.options.noise()}, Pins: h.workload.Timed,
		},
		Devices: h.setup.Devices(), Clock: h.clock, Transport: n, Links: h.shaper, Store: video,
		Delay:   madeUpDelay{video, map[core.Inflow]ranges.Set{}},
		Changed: func(admission.TicketID) { h.clock.Interrupt() }, Trouble: n.trouble, Fetched: h.fetched.add,
	}
	if id != linkmodel.Origin {
		n.name, config.Device = fmt.Sprintf("device %q", h.setup.Name(id)), h.devices[id]
	}
	n.Peer, n.account = peer.New(config), h.clock.Account(n.name)
	h.nodes = append(h.nodes, n)
	n.key, err = mesh.NewKey()
	return err
}

// longestStripe is shorter where links do not deliver what was booked, since a stream can then be at its latest in mid-transfer.
func (h *home) longestStripe() units.Seconds {
	grain, derated := h.options.grain(), h.options.Derate != 1
	switch {
	case h.setup.Merge > 0:
		return grain // the gateway must have all of a stripe before it feeds a follower any
	case len(h.options.Traces) > 0 || derated && len(h.setup.Events) > 0:
		return 2 * grain
	case derated:
		return 8 * grain
	case h.options.Clock == Virtual:
		return 180 * grain // its time goes on frames, so fewer are quicker
	}
	return 60 * grain
}

// nextEvent returns the clock's time at the next event, if that is in this round or trace.
func (h *home) nextEvent() units.Seconds {
	if !h.events.DueIn(h.round) {
		return sequencer.Never
	}
	return h.epoch + h.events.NextTime()
}

// node returns a device's node, or that of linkmodel.Origin.
func (h *home) node(id int) *node { return h.nodes[id-linkmodel.Origin] }

// quiet waits until every message has been dealt with. No model time passes.
func (h *home) quiet() error { return h.clock.Settle(h.ctx) }

// skipTo lets the clock jump to a time, ringing the alarms on the way one by one.
func (h *home) skipTo(t units.Seconds) error { return h.clock.SkipAll(h.ctx, t) }

func (h *home) play() error {
	for _, n := range h.nodes {
		if err := n.listen(); err != nil {
			return err
		}
	}
	if err := h.layOut(); err != nil {
		return err
	}
	for id := range h.devices {
		h.recordCache(id)
	}
	if err := h.skipTo(0); err != nil {
		return err
	}
	h.startup = h.census()
	if err := sequencer.Play(h, h.workload, h.setup.Events); err != nil {
		return err
	}
	return h.finishWants()
}

func (h *home) recordCache(id int) {
	for _, clip := range h.devices[id].StoredClips() {
		h.caches.set(id, clip, h.devices[id].Stored(clip))
	}
}

func (h *home) census() (all census.Census) {
	for _, n := range h.nodes {
		all = append(all, n.Counters())
	}
	return all
}

// close stops every peer and ends every host. It reports false if a peer is stuck in its policy.
func (h *home) close() bool {
	stopped := h.stopPeers()
	for deadline := time.Now().Add(stopWait); !stopped && time.Now().Before(deadline); stopped = h.stopPeers() {
		time.Sleep(time.Millisecond)
	}
	var closing sync.WaitGroup
	for _, n := range h.nodes {
		if n.host != nil {
			closing.Go(func() { _ = n.host.Close() }) // one whose neighbour hung up first may complain, and is closed all the same
		}
	}
	closing.Wait()
	return stopped
}

func (h *home) stopPeers() bool {
	all := true
	for _, n := range h.nodes {
		all = n.Stop() && all
	}
	return all
}

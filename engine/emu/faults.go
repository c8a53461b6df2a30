package emu

import (
	"slices"

	"homenet/engine"
	"homenet/internal/peer"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/topology"
	"homenet/linkmodel"
	"homenet/units"
)

// Apply makes an event take place. The peers recover by themselves, and no model time passes while they do.
func (h *home) Apply(event engine.Event, now units.Seconds) error {
	if err := h.skipTo(h.epoch + now); err != nil {
		return err
	}
	h.events.Take()
	cuts := h.cuts()
	returns := event.Kind == engine.Return && !h.conditions.Present(event.Device)
	record := h.conditions.Apply(event)
	if returns {
		if err := h.node(event.Device).listen(); err != nil {
			return err
		}
	}
	if err := h.layOut(); err != nil {
		return err
	}
	if err := h.affectDevice(event); err != nil {
		return err
	}
	if err := h.skipTo(h.clock.Now()); err != nil {
		return err
	}
	record.Interrupted = h.cuts() - cuts
	h.recorder.Event(record, h.conditions.Layout().Network)
	return nil
}

func (h *home) affectDevice(event engine.Event) error {
	switch event.Kind {
	case engine.Leave:
		h.node(event.Device).hangUp()
	case engine.Return:
		h.recordCache(event.Device)
	case engine.Private:
		return h.node(event.Device).command(func(p *peer.Peer) { p.SetPrivate(event.Size) })
	case engine.AdmissionFails:
		if leader := slices.IndexFunc(h.nodes, (*node).leads); leader >= 0 {
			return h.nodes[leader].command((*peer.Peer).Resign)
		}
	}
	return nil
}

func (n *node) leads() bool { return n.host != nil && n.State().Leader == n.id }

// cuts looks at every stream, and returns how many tickets faults have taken from them.
func (h *home) cuts() (cuts int) {
	for _, v := range h.streams {
		h.refresh(v)
		v.open = v.open || !v.Ended
		cuts += v.Cuts
	}
	return cuts
}

// layOut puts the present conditions into effect. It also plays the failure
// detector, as one that hears of every change at once.
func (h *home) layOut() error {
	layout := h.conditions.Layout()
	h.caches.home.SetLayout(layout)
	h.shaper.SetNetwork(layout.Network)
	now := topology.New(layout, nil)
	h.connect(now.Neighbours)
	h.tellAllAtOnce(now)
	return h.quiet()
}

// tellAllAtOnce holds every frame back until all the peers have a view. A relay
// that had yet to get it could pass a frame on over a link that has gone.
func (h *home) tellAllAtOnce(v *topology.Topology) {
	h.holding = true
	for _, n := range h.nodes {
		n.SetTopology(v)
	}
	held := h.held
	h.holding, h.held = false, nil
	for _, send := range held {
		send()
	}
}

// connect gives each host the addresses of its neighbours.
func (h *home) connect(neighbours func(node int) []int) {
	for i, n := range h.nodes {
		if n.host == nil {
			continue
		}
		addresses := map[int]mesh.Address{}
		for _, other := range neighbours(i + linkmodel.Origin) {
			addresses[other] = h.node(other).address
		}
		n.host.SetNeighbours(addresses)
	}
}

// maxConnections is how many a home keeps from one round to the next. Each takes
// about 100 kB, and a large home would in time make one for every pair.
const maxConnections = 600

func (h *home) hangUpIdleConnections() {
	if pairs := len(h.nodes) * (len(h.nodes) - 1) / 2; pairs <= maxConnections {
		return
	}
	ends := 0
	for _, n := range h.nodes {
		if n.host != nil {
			ends += n.host.Connections()
		}
	}
	if ends/2 > maxConnections {
		h.connect(func(int) []int { return nil })
		h.connect(topology.New(h.conditions.Layout(), nil).Neighbours)
	}
}

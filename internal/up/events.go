package up

import (
	"context"
	"maps"

	"homenet/engine"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/topology"
	"homenet/internal/up/tether"
	"homenet/linkmodel"
	"homenet/units"
)

// Apply makes an event take place now. It returns once the devices have noticed, or have had long enough to.
func (h *Home) Apply(ctx context.Context, event engine.Event) error {
	h.eventMu.Lock()
	err := h.take(ctx, event)
	h.eventMu.Unlock()
	if err == nil {
		h.await(ctx, noticeLimit, h.allHaveNoticed)
	}
	return err
}

// take changes the physical world. The caller holds eventMu.
func (h *Home) take(ctx context.Context, event engine.Event) error {
	if err := h.power(ctx, event); err != nil {
		return err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	event.Round, event.Time = 0, h.now()
	record := h.conditions.Apply(event)
	h.records.event(event, record, h.conditions.Layout())
	switch event.Kind {
	case engine.Private:
		h.storage[event.Device].Private = event.Size
		if p := h.node(event.Device).process; p != nil {
			p.command(tether.Command{Private: &tether.Private{Size: event.Size}})
		}
	case engine.AdmissionFails:
		if leader := h.leader(); leader != nil {
			leader.process.command(tether.Command{Resign: true})
		}
	}
	h.tellLinks()
	return nil
}

// power starts or ends the process of a device that returns or leaves.
func (h *Home) power(ctx context.Context, event engine.Event) error {
	h.mu.Lock()
	stopping, n := h.stopping, h.node(event.Device)
	p := n.process
	h.mu.Unlock()
	switch {
	case stopping:
		return ErrStopped
	case event.Kind == engine.Leave:
		h.switchOff(n)
	case event.Kind == engine.Return && (p == nil || p.hasExited()):
		// A client that hangs up must not leave a device half started.
		if err := h.switchOn(context.WithoutCancel(ctx), n); err != nil {
			h.switchOff(n)
			return err
		}
	}
	return nil
}

// leader returns the first running device that takes itself for the admission node.
func (h *Home) leader() *node {
	for _, n := range h.nodes[1:] {
		if n.process != nil && n.status.Fingerprint != 0 && n.status.Leader == n.id {
			return n
		}
	}
	return nil
}

// network returns the links that work now.
func (h *Home) network() linkmodel.Network {
	network := h.conditions.Layout().Network
	if h.node(linkmodel.Origin).process == nil {
		network.Broadband = 0
	}
	return network
}

// tellLinks tells each running node whose links have changed.
func (h *Home) tellLinks() {
	network := h.network()
	if h.air != nil {
		h.air.SetNetwork(network)
	}
	for _, n := range h.nodes {
		if n.process == nil {
			continue
		}
		links := &tether.Links{Rates: map[int]units.Rate{}, Addresses: map[int]mesh.Address{}}
		for _, other := range h.nodes {
			if !topology.Linked(network, n.id, other.id) {
				continue
			}
			links.Rates[other.id], links.Addresses[other.id] = 0, other.hello.Address
			if other.id != linkmodel.Origin {
				links.Rates[other.id] = network.Rate(n.id, other.id)
			}
		}
		if n.links == nil || !maps.Equal(links.Rates, n.links.Rates) || !maps.Equal(links.Addresses, n.links.Addresses) {
			n.links = links
			n.process.command(tether.Command{Links: links})
		}
	}
}

// allHaveNoticed reports whether every running node sees the home around it as it is, and has acted on that.
func (h *Home) allHaveNoticed() bool {
	for _, n := range h.nodes {
		if n.process != nil && (n.status.Obeyed != n.process.sent || !n.status.Settled) {
			return false
		}
	}
	network, lives := h.network(), make([]topology.Life, h.setup.Devices())
	for id := range lives {
		lives[id] = h.node(id).life
	}
	for _, n := range h.nodes {
		if n.process != nil && n.status.Fingerprint != topology.NewFingerprint(network, lives, n.id) {
			return false
		}
	}
	return true
}

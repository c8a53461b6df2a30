package up

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"homenet/engine"
	"homenet/internal/daemon"
	"homenet/internal/daemon/records"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/viewer"
	"homenet/internal/up/tether"
	"homenet/linkmodel"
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
	var streams [][][]int // the routes of each, before a device that leaves takes its own with it
	h.locked(func() {
		for _, v := range h.openViewings() {
			streams = append(streams, v.Booked)
		}
	})
	if err := h.power(ctx, event); err != nil {
		return err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	event.Round, event.Time = 0, h.now()
	h.conditions.Apply(event)
	broken := func(route []int) bool { return !topology.Carries(h.conditions.Layout().Network, route) }
	streams = slices.DeleteFunc(streams, func(routes [][]int) bool { return !slices.ContainsFunc(routes, broken) })
	h.events = append(h.events, records.Event{Event: event, Interrupted: len(streams)})
	switch event.Kind {
	case engine.Private:
		h.settings.Setup.Storage[event.Device].Private = event.Size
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
		h.switchOff(viewer.SwitchedOff, n)
	case event.Kind == engine.Return && (p == nil || p.hasExited()):
		h.switchOff(viewer.SwitchedOff, n) // it may have been killed a moment ago
		// A client that hangs up must not leave a device half started.
		if err := h.switchOn(context.WithoutCancel(ctx), n); err != nil {
			h.switchOff(viewer.SwitchedOff, n)
			return err
		}
	}
	return nil
}

// leader returns the running device that most take for the admission node, or nil. Of two with
// equal support it is the later chosen, since one that is frozen goes on believing in itself.
func (h *Home) leader() (leader *node) {
	running, votes := h.running(), map[int]int{}
	for _, n := range running {
		votes[n.state.Leader]++
	}
	for _, n := range running {
		if n.state.Leader != n.id {
			continue
		}
		if leader == nil || cmp.Or(votes[n.id]-votes[leader.id], cmp.Compare(n.state.Term, leader.state.Term)) > 0 {
			leader = n
		}
	}
	return leader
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
		found := daemon.NeighboursOf(network, n.id, func(other int) mesh.Address { return h.node(other).hello.Address })
		if told := n.neighbours; told == nil || !maps.Equal(found.Rates, told.Rates) || !maps.Equal(found.Addresses, told.Addresses) {
			n.neighbours = &found
			n.process.command(tether.Command{Neighbours: &found})
		}
	}
}

// allHaveNoticed reports whether every running node sees the home around it as it is, and has acted on that.
func (h *Home) allHaveNoticed() bool {
	for _, n := range h.nodes {
		if n.process != nil && (n.process.unanswered > 0 || !n.state.Settled) {
			return false
		}
	}
	network, lives := h.network(), make([]topology.Life, h.setup.Devices())
	for id := range lives {
		lives[id] = h.node(id).life()
	}
	for _, n := range h.nodes {
		if n.process != nil && n.state.Fingerprint != topology.NewFingerprint(network, lives, n.id) {
			return false
		}
	}
	return true
}

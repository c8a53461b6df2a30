package daemon

import (
	"sync"

	"homenet/internal/peer/mesh"
	"homenet/internal/peer/pulse"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/units"
)

// detector is the shell of the heartbeats. It has its own lock, so that a peer at work does not look dead.
type detector struct {
	node *node

	mu    sync.Mutex
	pulse *pulse.Detector // nil until the node has been told its links
}

func (n *node) newDetector() *detector { return &detector{node: n} }

func (d *detector) with(f func(p *pulse.Detector, now units.Seconds)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.pulse != nil {
		f(d.pulse, d.node.clock.Now())
	}
}

func (d *detector) setLinks(rates map[int]units.Rate) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.pulse == nil {
		spec := d.node.spec
		config := pulse.Config{Node: spec.Node, Life: spec.Life, Names: spec.Names, Gateway: spec.Gateway, Medium: spec.Medium}
		d.pulse = pulse.New(config, d.node.clock.Now())
	}
	d.pulse.SetLinks(rates)
}

func (d *detector) receive(from int, message *wire.Pulse) {
	d.with(func(p *pulse.Detector, now units.Seconds) { p.Receive(now, from, message) })
}

func (d *detector) ended(from int, protocol mesh.Protocol) {
	if protocol == mesh.Pulse {
		d.with(func(p *pulse.Detector, _ units.Seconds) { p.HungUp(from) })
	}
}

// tick sends what is due. It returns the new view, if there is one, and the fingerprint of the latest.
func (d *detector) tick() (changed *topology.Topology, fingerprint topology.Fingerprint) {
	var messages []pulse.Message
	d.with(func(p *pulse.Detector, now units.Seconds) {
		messages, changed = p.Tick(now)
		fingerprint = p.Fingerprint()
	})
	for _, message := range messages {
		frame, err := wire.Frame(message.Pulse, wire.MaxControl)
		if err != nil {
			d.node.trouble(err)
			continue
		}
		d.node.host.Send(message.To, mesh.Pulse, frame)
	}
	return changed, fingerprint
}

package up

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"homenet/engine"
	"homenet/internal/shaper"
	"homenet/internal/up/tether"
	"homenet/linkmodel"
	"homenet/units"
)

// switchOn starts the processes of some nodes, and waits until they listen. They have no neighbours yet.
func (h *Home) switchOn(ctx context.Context, nodes ...*node) error {
	ctx, cancel := context.WithTimeout(ctx, startLimit)
	defer cancel()
	processes := make([]*process, len(nodes))
	for i, n := range nodes {
		h.mu.Lock()
		n.life++
		p, err := startProcess(h.config.Command, h.spec(n), func(p *process, report tether.Report) { h.hear(n, p, report) })
		if err == nil {
			n.process, n.status, n.links = p, tether.Status{}, nil
			h.records.newLife(n.id)
		}
		h.mu.Unlock()
		if err != nil {
			return fmt.Errorf("starting %s: %w", h.describe(n.id), err)
		}
		processes[i] = p
	}
	for i, p := range processes {
		var err error
		select {
		case err = <-p.ready:
		case <-ctx.Done():
			err = ctx.Err()
		}
		if err != nil {
			return fmt.Errorf("starting %s: %w", h.describe(nodes[i].id), err)
		}
		go h.watchOver(nodes[i], p)
	}
	return nil
}

// switchOff ends the processes of some nodes.
func (h *Home) switchOff(nodes ...*node) {
	var stopping sync.WaitGroup
	h.locked(func() {
		for _, n := range nodes {
			if n.process != nil {
				stopping.Go(n.process.stop)
				n.process = nil
			}
		}
	})
	stopping.Wait()
}

// watchOver treats a process that ends unbidden as a device that has left. The origin is started again.
func (h *Home) watchOver(n *node, p *process) {
	<-p.exited
	h.eventMu.Lock()
	defer h.eventMu.Unlock()
	h.mu.Lock()
	expected := h.stopping || n.process != p
	h.mu.Unlock()
	if expected {
		return
	}
	h.config.Note(fmt.Sprintf("The process of %s has ended (%v).", h.describe(n.id), p.cmd.ProcessState))
	if n.id != linkmodel.Origin {
		_ = h.take(context.Background(), engine.Event{Kind: engine.Leave, Device: n.id}) // only a return can fail
		return
	}
	if err := h.switchOn(context.Background(), n); err != nil {
		h.switchOff(n)
		h.config.Note(err.Error())
	}
	h.locked(h.tellLinks)
}

func (h *Home) spec(n *node) *tether.Spec {
	setup, scenario := h.setup, h.config.Experiment.Scenario
	spec := &tether.Spec{
		Node: n.id, Life: n.life, Started: h.started,
		Names: setup.Network.Links.Names(), Gateway: setup.Network.Gateway, Admission: setup.Admission,
		Medium: setup.Network.Medium, Derate: scenario.Derate, SharedAir: h.air != nil,
		Policy: scenario.Policies[0], Availability: scenario.Availability, Alpha: setup.Alpha, Elite: scenario.Elite,
		Popularity: setup.Popularity, Storage: slices.Clone(h.storage), Buffer: setup.Buffer, Sources: setup.Sources, Merge: setup.Merge,
		Index: h.config.Index, BlockLength: scenario.BlockLength, BlockGrowth: scenario.BlockGrowth, Port: n.hello.Port,
	}
	if n.id == linkmodel.Origin {
		spec.Media = h.config.Media
	} else {
		spec.Folder = h.config.State.Device(setup.Name(n.id))
	}
	return spec
}

// hear handles a report from a node's process.
func (h *Home) hear(n *node, p *process, report tether.Report) {
	switch {
	case report.Transmit != nil:
		h.transmit(n.id, p, *report.Transmit)
	case report.Withdraw != nil:
		h.air.Withdraw(n.id, *report.Withdraw)
	case report.Fatal != "":
		p.setReady(errors.New(report.Fatal))
	case report.Note != "":
		h.config.Note(fmt.Sprintf("At %s: %s.", h.describe(n.id), report.Note))
	case report.Hello != nil:
		h.locked(func() { n.hello = *report.Hello })
		p.setReady(nil)
	case report.Status != nil:
		h.mu.Lock()
		defer h.mu.Unlock()
		n.status = *report.Status
		h.records.update(n.id, n.life, report.Status)
		close(h.changed)
		h.changed = make(chan struct{})
	}
}

// transmit gives a parcel its turn in the one budget of airtime.
func (h *Home) transmit(from int, p *process, t tether.Transmit) {
	grant := func(busy units.Seconds, err error) {
		p.commands.Send(tether.Command{Grant: &tether.Grant{Serial: t.Serial, Busy: busy, Crossed: err == nil}})
	}
	err := h.air.Send(shaper.Parcel{Link: shaper.Link{From: from, To: t.To}, Tag: t.Tag, Size: t.Size, Due: h.clock.Now() + t.Slack, Done: grant})
	if err != nil {
		grant(0, err)
	}
}

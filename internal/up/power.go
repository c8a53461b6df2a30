package up

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"time"

	"homenet/engine"
	"homenet/internal/daemon"
	"homenet/internal/peer"
	"homenet/internal/peer/viewer"
	"homenet/internal/shaper"
	"homenet/internal/up/tether"
	"homenet/linkmodel"
	"homenet/units"
)

// An origin whose process keeps ending is started again after a pause that doubles from the first to the longest.
const (
	firstPause   = 100 * time.Millisecond
	longestPause = 30 * time.Second
)

// switchOn starts the processes of some nodes, and waits until they listen. They have no neighbours yet.
func (h *Home) switchOn(ctx context.Context, nodes ...*node) error {
	ctx, cancel := context.WithTimeout(ctx, startLimit)
	defer cancel()
	processes := make([]*process, len(nodes))
	for i, n := range nodes {
		var err error
		h.locked(func() { processes[i], err = h.startNode(n) })
		if err != nil {
			return fmt.Errorf("starting %s: %w", h.describe(n.id), err)
		}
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

func (h *Home) startNode(n *node) (*process, error) {
	config := daemon.Config{
		Settings: h.settings, Node: n.id, Folder: n.folder, Port: n.hello.Port, AnyPort: true,
		Started: h.started, LeastLife: n.life() + 1,
	}
	if n.id == linkmodel.Origin {
		config.Media = h.config.Media
	}
	text, err := json.Marshal(config)
	if err != nil {
		return nil, err
	}
	start := &tether.Start{Config: text, SharedAir: h.air != nil}
	p, err := startProcess(h.config.Command, start, func(p *process, report tether.Report) { h.hear(n, p, report) })
	if err == nil {
		n.process, n.state, n.neighbours = p, peer.State{}, nil
	}
	return p, err
}

// switchOff ends the processes of some nodes, and with them their viewings.
func (h *Home) switchOff(cause viewer.Cause, nodes ...*node) {
	var stopping sync.WaitGroup
	now := h.now()
	h.locked(func() {
		for _, n := range nodes {
			if p := n.process; p != nil {
				stopping.Go(func() { p.stop(cause) })
				n.process = nil
			}
		}
	})
	stopping.Wait()
	for _, n := range nodes {
		h.locked(func() { n.closeAll(now, cause, h.setup.Catalog) })
		_ = n.folder.Tidy() // its next start tries again
	}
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
	if time.Since(p.started) > longestPause {
		h.originPause = 0
	}
	h.retryOrigin()
}

// retryOrigin has the origin off for a pause, and then starts it. The caller holds eventMu.
func (h *Home) retryOrigin() {
	origin := h.node(linkmodel.Origin)
	h.switchOff(viewer.SwitchedOff, origin)
	// Without a pause its neighbours need not hear that the line was gone.
	if h.originPause > 0 {
		h.locked(h.tellLinks)
	}
	time.AfterFunc(h.originPause, func() {
		h.eventMu.Lock()
		defer h.eventMu.Unlock()
		if h.isStopping() {
			return
		}
		if err := h.switchOn(context.Background(), origin); err != nil {
			h.config.Note(fmt.Sprintf("%v. It is tried again in %v.", err, h.originPause))
			h.retryOrigin()
			return
		}
		h.locked(h.tellLinks)
	})
	h.originPause = min(max(2*h.originPause, firstPause), longestPause)
}

// hear handles a report from a node's process.
func (h *Home) hear(n *node, p *process, report tether.Report) {
	switch {
	case report.Transmit != nil:
		h.transmit(n.id, p, *report.Transmit)
		return
	case report.Withdraw != nil:
		h.air.Withdraw(n.id, *report.Withdraw)
		return
	case report.Note != "":
		h.config.Note(fmt.Sprintf("At %s: %s.", h.describe(n.id), report.Note))
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case report.Fatal != nil && p.listening:
		h.fail(fmt.Errorf("at %s: %w", h.describe(n.id), report.Fatal.Err()))
	case report.Fatal != nil:
		p.setReady(report.Fatal.Err())
	case report.Hello != nil:
		n.hello, p.listening = *report.Hello, true
		p.setReady(nil)
	case report.Node != nil:
		n.hear(h.now(), report.Node)
	case report.Obeyed:
		p.unanswered--
	}
	close(h.changed)
	h.changed = make(chan struct{})
}

// transmit gives a parcel its turn in the one budget of airtime.
func (h *Home) transmit(from int, p *process, t tether.Transmit) {
	grant := func(busy units.Seconds, err error) {
		p.commands.Send(tether.Command{Grant: &tether.Grant{Serial: t.Serial, Busy: busy, Crossed: err == nil}})
	}
	err := h.air.Send(shaper.Parcel{
		Link: shaper.Link{From: from, To: t.To}, Tag: t.Tag, Size: t.Size, Due: h.clock.Now() + t.Slack, Playing: t.Playing, Done: grant,
	})
	if err != nil {
		grant(0, err)
	}
}

// running returns the devices whose processes are running and have found their place in the home.
func (h *Home) running() []*node {
	return slices.DeleteFunc(slices.Clone(h.nodes[1:]), func(n *node) bool { return n.process == nil || n.state.Fingerprint == 0 })
}

package daemon

import (
	"context"
	"fmt"
	"maps"
	"time"

	"homenet/internal/peer/core"
	"homenet/internal/peer/pulse"
	"homenet/internal/peer/topology"
	"homenet/internal/up/tether"
	"homenet/units"
)

const (
	// reportTicks is how many of the detector's ticks pass between reports, unless one is urgent.
	reportTicks = 8
	// choreTicks is how many pass between the chores on disk.
	choreTicks = 40
	// quietFor is how long one kind of trouble is not mentioned again.
	quietFor = time.Minute
)

// tick drives the detector, and leaves to a second goroutine all that may wait for the peer or the disk.
func (n *node) tick(ctx context.Context) {
	type belief struct {
		view        *topology.Topology
		fingerprint topology.Fingerprint
	}
	ticks := make(chan belief, 1)
	defer close(ticks)
	go func() {
		count := 0
		for b := range ticks {
			count++
			n.afterTick(count, b.view, b.fingerprint)
		}
	}()
	ticker := time.NewTicker(time.Duration(float64(pulse.Tick) * float64(time.Second)))
	defer ticker.Stop()
	var latest belief
	for ctx.Err() == nil {
		<-ticker.C
		changed, fingerprint := n.detector.tick()
		if changed != nil {
			latest = belief{changed, fingerprint}
		}
		select {
		case ticks <- latest:
			latest.view = nil
		default: // the view waits for the next tick
		}
	}
}

func (n *node) afterTick(count int, changed *topology.Topology, fingerprint topology.Fingerprint) {
	if changed != nil {
		n.peer.SetTopology(changed)
	}
	n.mu.Lock()
	n.fingerprint = fingerprint
	n.mu.Unlock()
	due := count%reportTicks == 0
	if n.disk != nil && due {
		n.viewings.refresh()
	}
	n.report(due)
	if n.disk != nil && count%choreTicks == 0 {
		n.disk.Sweep()
		n.saveCounts()
		if err := n.disk.Failure(); err != nil {
			n.note("disk", fmt.Sprintf("it cannot write to its disk, so it plays without caching: %v", err))
		}
	}
}

// report tells the launcher how the node stands, if that is due or the launcher may be waiting for it.
func (n *node) report(due bool) {
	n.mu.Lock()
	obeyed, fingerprint := n.obeyed, n.fingerprint
	n.mu.Unlock()

	n.reporting.Lock()
	defer n.reporting.Unlock()
	status := tether.Status{Obeyed: obeyed, Fingerprint: fingerprint, Elite: n.told.Elite}
	n.peer.Do(func(c *core.Core, _ units.Seconds) { status.Settled, status.Leader = c.Settled(), c.Leader() })
	told := n.told
	urgent := status.Obeyed != told.Obeyed || status.Fingerprint != told.Fingerprint || status.Settled != told.Settled || status.Leader != told.Leader
	if !due && !urgent {
		return
	}
	status.Counters = n.peer.Counters()
	if n.disk != nil {
		status.Viewings, status.Cached = n.viewings.news(), n.disk.Changes()
		if len(status.Cached)+len(status.Viewings) > 0 || urgent {
			n.peer.Do(func(c *core.Core, _ units.Seconds) { status.Elite = c.Device().EliteUsed() })
		}
	}
	if urgent || len(status.Cached)+len(status.Viewings) > 0 || !maps.Equal(status.Counters.Links, told.Counters.Links) {
		n.told = status
		n.launcher.Send(tether.Report{Status: &status})
	}
}

func (n *node) trouble(err error) { n.note("trouble", err.Error()) }

// note tells the user of something, but not of one kind again and again.
func (n *node) note(kind, text string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if time.Since(n.notes[kind]) > quietFor {
		n.notes[kind] = time.Now()
		n.launcher.Send(tether.Report{Note: text})
	}
}

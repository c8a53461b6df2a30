// Package up is the launcher of `homenet up`: it keeps a home running in
// real time, with one process for each device and one for the origin.
//
// The launcher plays the physical world and keeps the records. It starts the
// processes, sets power and link rates, and tells each node of its own links and
// neighbours, as a radio would. All else the peers find out for themselves.
package up

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"homenet/device"
	"homenet/engine"
	"homenet/internal/clock"
	"homenet/internal/daemon/store"
	"homenet/internal/input"
	"homenet/internal/library"
	"homenet/internal/peer/topology"
	"homenet/internal/shaper"
	"homenet/internal/up/state"
	"homenet/internal/up/tether"
	"homenet/linkmodel"
	"homenet/scenarios"
	"homenet/units"
)

// MaxDevices is the most devices in a standing home. Each is a process, and neighbours exchange heartbeats.
const MaxDevices = 64

const (
	// startLimit is how long a process may take to listen, and a new home to find itself.
	startLimit = time.Minute
	// noticeLimit is how long an event waits for every device to have noticed it. One that is frozen never does.
	noticeLimit = 3 * time.Second
)

// ErrStopped is the error for an event in a home that has stopped.
var ErrStopped = errors.New("the home has stopped")

// Config describes a standing home.
type Config struct {
	Experiment *scenarios.Standing
	Media      string // the origin's folder
	Index      *library.Index
	State      *state.Folder
	// Command runs node.Run in a process of its own.
	Command []string
	// Note is told, a line at a time, of what the user should know.
	Note func(string)
}

// Home is a running home. It is safe for concurrent use.
type Home struct {
	config  Config
	setup   *engine.Setup // with the catalogue of the real clips
	started time.Time
	clock   *clock.Clock
	air     *shaper.Shaper // nil unless the links share a budget
	cancel  context.CancelFunc

	eventMu sync.Mutex // lets one event take place at a time

	mu         sync.Mutex
	changed    chan struct{} // closed and replaced at each report
	conditions *engine.Conditions
	storage    []device.Storage
	nodes      []*node // the origin, then the devices
	records    *records
	stopping   bool
}

// node is what the launcher knows of a device or the origin, whether or not it is running.
type node struct {
	id      int
	life    topology.Life
	process *process // nil while it is off
	hello   tether.Hello
	status  tether.Status
	links   *tether.Links // as it was last told
}

// Launch starts every process, and returns once the devices have found each other.
func Launch(ctx context.Context, config Config) (*Home, error) {
	h, err := newHome(config)
	if err != nil {
		return nil, err
	}
	if err := h.switchOn(ctx, h.nodes...); err != nil {
		h.Stop()
		return nil, err
	}
	h.locked(h.tellLinks)
	if !h.await(ctx, startLimit, h.allHaveNoticed) {
		h.Stop()
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("the devices did not find each other within %v", startLimit))
	}
	h.locked(h.records.begin)
	return h, nil
}

func newHome(config Config) (*Home, error) {
	e := config.Experiment
	if devices := e.Setup.Devices(); devices > MaxDevices {
		return nil, input.Errorf("", 0, "a standing home has at most %d devices, not %d; `homenet run` and `homenet sim` take more", MaxDevices, devices)
	}
	pieces, err := store.NewPieces(config.Index, e.Scenario.BlockLength, e.Scenario.BlockGrowth)
	if err != nil {
		return nil, &input.Error{Source: config.Media, Cause: err}
	}
	setup := *e.Setup
	setup.Catalog = pieces.Catalog
	ctx, cancel := context.WithCancel(context.Background())
	h := &Home{
		config: config, setup: &setup, started: time.Now(), clock: clock.Real(ctx), cancel: cancel, changed: make(chan struct{}),
		conditions: engine.NewConditions(&setup), storage: slices.Clone(setup.Storage),
	}
	h.records = newRecords(&setup, h.conditions.Layout())
	for id := linkmodel.Origin; id < setup.Devices(); id++ {
		h.nodes = append(h.nodes, &node{id: id})
	}
	if setup.Network.Medium.OneChannel() || len(e.Traces) > 0 {
		traces := map[shaper.Link]shaper.Trace{}
		for link, trace := range e.Traces {
			traces[shaper.Link(link)] = trace
		}
		h.air = shaper.New(shaper.Config{Network: setup.Network, Clock: h.clock, Derate: e.Scenario.Derate, Traces: traces})
	}
	return h, nil
}

func (h *Home) node(id int) *node { return h.nodes[id-linkmodel.Origin] }

func (h *Home) locked(f func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	f()
}

// now returns the time since the home started.
func (h *Home) now() units.Seconds { return units.Seconds(time.Since(h.started).Seconds()) }

func (h *Home) describe(id int) string {
	if id == linkmodel.Origin {
		return "the origin"
	}
	return fmt.Sprintf("device %q", h.setup.Name(id))
}

// await reports whether a condition, which is judged under the lock, comes true in time.
func (h *Home) await(ctx context.Context, limit time.Duration, holds func() bool) bool {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	for {
		h.mu.Lock()
		done, changed := holds(), h.changed
		h.mu.Unlock()
		if done {
			return true
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return false
		}
	}
}

// Stop ends every process. The records are complete when it returns.
func (h *Home) Stop() {
	h.locked(func() { h.stopping = true })
	h.eventMu.Lock()
	defer h.eventMu.Unlock()
	h.switchOff(h.nodes...)
	h.cancel()
}

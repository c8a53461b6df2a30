// Package up is the launcher of `homenet up`: it keeps a home running in
// real time, with one process for each device and one for the origin.
//
// The launcher plays the physical world and reads the records. It starts the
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

	"homenet/engine"
	"homenet/internal/clock"
	"homenet/internal/daemon"
	"homenet/internal/daemon/records"
	"homenet/internal/input"
	"homenet/internal/library"
	"homenet/internal/peer/census"
	"homenet/internal/peer/viewer"
	"homenet/internal/shaper"
	"homenet/internal/up/state"
	"homenet/linkmodel"
	"homenet/media"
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
	// Command runs tether.RunNode in a process of its own.
	Command []string
	// Note is told, a line at a time, of what the user should know.
	Note func(string)
}

// Home is a running home. It is safe for concurrent use.
type Home struct {
	config  Config
	setup   *engine.Setup // with the catalogue of the real clips
	clipIDs map[string]media.ClipID
	started time.Time
	clock   *clock.Clock
	air     *shaper.Shaper // nil unless the links share a budget
	cancel  context.CancelFunc
	failed  chan error

	eventMu     sync.Mutex    // lets one event take place at a time
	originPause time.Duration // before its next start; eventMu guards it

	mu         sync.Mutex
	changed    chan struct{} // closed and replaced at each report
	conditions *engine.Conditions
	settings   daemon.Settings // with the private spaces as they are now
	nodes      []*node         // the origin, then the devices
	events     []records.Event
	closed     viewer.Totals // of the viewings that are over
	startup    census.Census // what had been sent when the home was ready
	stopping   bool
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
	h.locked(func() {
		for _, n := range h.nodes {
			h.startup = append(h.startup, n.log.Counters())
		}
	})
	return h, nil
}

func newHome(config Config) (*Home, error) {
	e := config.Experiment
	if devices := e.Setup.Devices(); devices > MaxDevices {
		return nil, input.Errorf("", 0, "a standing home has at most %d devices, not %d; `homenet run` and `homenet sim` take more", MaxDevices, devices)
	}
	settings := daemon.NewSettings(e, config.Index)
	setup, err := settings.Model()
	if err != nil {
		return nil, &input.Error{Source: config.Media, Cause: err}
	}
	setup.Storage = slices.Clone(setup.Storage) // events change those of the settings
	h := &Home{
		config: config, settings: settings, setup: setup, clipIDs: records.ClipIDs(setup.Catalog), started: time.Now(),
		conditions: engine.NewConditions(setup), changed: make(chan struct{}), failed: make(chan error, 1),
	}
	for id := linkmodel.Origin; id < setup.Devices(); id++ {
		n := &node{id: id, folder: config.State.Origin(), open: map[uint64]*openViewing{}, closed: &h.closed}
		if id != linkmodel.Origin {
			n.folder = config.State.Device(setup.Name(id))
		}
		if err := n.folder.ForgetRuns(); err != nil {
			return nil, err
		}
		h.nodes = append(h.nodes, n)
	}
	ctx, cancel := context.WithCancel(context.Background())
	h.clock, h.cancel = clock.Real(ctx), cancel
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

func (h *Home) describe(id int) string { return records.Describe(h.setup, id) }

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

// Failed gives the error of a policy that has failed. The home should then be stopped.
func (h *Home) Failed() <-chan error { return h.failed }

// fail keeps only the first error.
func (h *Home) fail(err error) {
	select {
	case h.failed <- err:
	default:
	}
}

func (h *Home) isStopping() (stopping bool) {
	h.locked(func() { stopping = h.stopping })
	return stopping
}

// Stop ends every process. The records are complete when it returns.
func (h *Home) Stop() {
	h.locked(func() { h.stopping = true })
	h.eventMu.Lock()
	defer h.eventMu.Unlock()
	h.switchOff(viewer.Stopped, h.nodes...)
	h.cancel()
}

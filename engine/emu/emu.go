// Package emu is the emulator. Each device, and the origin, is a go-libp2p host
// that runs the same policies and admission as the simulator. Lookups,
// admission and video cross libp2p streams, a shaper holds the video to the
// links' rates, and each viewer times its own bytes.
//
// The code in this package stands where the people in the home would: it makes
// the requests, pulls the plugs and writes down what happened. The devices are
// the peers of `homenet up`, and recover from faults by themselves.
package emu

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"homenet/device"
	"homenet/engine"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// Clock says what the peers wait on.
type Clock string

// The two clocks.
const (
	// Wall is the host's clock, sped up. Peers connect over loopback TCP.
	Wall Clock = "wall"
	// Virtual jumps to the next deadline as soon as every frame has been read
	// and every peer is waiting. Peers connect in memory.
	Virtual Clock = "virtual"
)

// The speeds that a zero Options.Speed stands for.
const (
	DefaultWallSpeed    = 2000
	DefaultVirtualSpeed = 20_000
)

// FineSpeed is the speed below which a slower run measures more finely: the shortest
// stripe of video then takes 1.6 ms of the host's time instead of 1 model second.
const FineSpeed = 625

const defaultPatience = 30 * time.Second

// LinkTrace makes a link's rate vary as a trace does. The trace is scaled so
// that its mean is the link's rate in the setup, which admission believes.
type LinkTrace struct {
	From, To int // From is linkmodel.Origin for the broadband line
	Trace    *linkmodel.Trace
}

// Options are the optional parts of a run.
type Options struct {
	Clock Clock // empty means Wall
	// Speed makes every clip, and on the wall clock every wait, that many times
	// shorter, at the true rates. Results are multiplied back.
	Speed float64
	// Derate makes links deliver that many times what admission believes. 0 means 1.
	Derate float64
	Traces []LinkTrace
	// Patience is how long, on the host's clock, a peer may stay at work before
	// the run ends with an error that names it. 0 means 30 seconds.
	Patience time.Duration
	// Progress, if set, hears how many requests have ended.
	Progress func(done, total int)
	// Observe, if set, sees each request as it ends. It must not keep or change it.
	Observe func(*engine.Viewing)

	inMemory bool // on the wall clock too, for tests that fake it
}

func (o Options) withDefaults() Options {
	o.Clock = cmp.Or(o.Clock, Wall)
	o.Derate, o.Patience = cmp.Or(o.Derate, 1), cmp.Or(o.Patience, defaultPatience)
	if o.Clock == Virtual {
		o.Speed, o.inMemory = cmp.Or(o.Speed, DefaultVirtualSpeed), true
	}
	o.Speed = cmp.Or(o.Speed, DefaultWallSpeed)
	return o
}

// grain returns the unit of time by which video is cut into stripes.
func (o Options) grain() units.Seconds {
	grain := min(o.Speed, FineSpeed) * 0.008
	if o.Clock == Wall {
		grain = max(grain, o.Speed*0.002) // a finer one is more work, and lost in the host's noise
	}
	return units.Seconds(grain)
}

// resolution returns how far chunks and the host's usual noise can move a measured wait.
func (o Options) resolution() units.Seconds { return 3*o.grain() + o.noise() }

// noise returns how late the host usually is, at most.
func (o Options) noise() units.Seconds {
	if o.Clock == Virtual {
		return 0
	}
	return units.Seconds(o.Speed) * 0.015
}

// Run plays a workload on live peers that all run one strategy. They take over
// the warm devices, as sim.Options.Handover gives them, and change them; nil
// gives the setup's initial caches.
//
// If ctx ends, Run returns what had finished as well as the context's error.
// After any other error it returns no results.
func Run(ctx context.Context, setup *engine.Setup, strategy device.Strategy, warm []*device.Device, workload media.Workload, options Options) (*results.Run, error) {
	if err := setup.Check(workload); err != nil {
		return nil, err
	}
	if err := Check(setup, options, 1); err != nil {
		return nil, err
	}
	if warm != nil && len(warm) != setup.Devices() {
		return nil, fmt.Errorf("there are %d warm devices, but the home has %d", len(warm), setup.Devices())
	}
	running, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	h := newHome(running, fail, setup, workload, options.withDefaults())
	if err := h.moveIn(strategy, warm); err != nil {
		return nil, err
	}
	err := h.play()
	if err != nil {
		fail(err)
		err = context.Cause(running) // a peer's trouble, if that is what stopped the run
	}
	fail(nil)
	stopped := h.close()
	switch {
	case ctx.Err() != nil:
		err = ctx.Err()
	case err != nil:
		return nil, err
	}
	if !stopped {
		return nil, cmp.Or(err, errStuck)
	}
	return h.results(), err
}

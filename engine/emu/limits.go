package emu

import (
	"errors"
	"fmt"

	"homenet/engine"
	"homenet/linkmodel"
)

// Limits on a live run.
const (
	MaxDevices = 128 // on the wall clock; the virtual one takes linkmodel.MaxDevices
	MinSpeed   = 1
	MaxSpeed   = 1e6
	MinDerate  = 1e-3
	MaxDerate  = 1e3
)

// spareFiles is the file descriptors that are left for everything but the peers.
const spareFiles = 64

// Check reports why some homes like this one could not run side by side in this
// process, and what to change. It starts nothing.
func Check(setup *engine.Setup, options Options, homes int) error {
	return check(setup, options.withDefaults(), homes, fileLimit())
}

func check(setup *engine.Setup, options Options, homes int, files uint64) error {
	switch {
	case options.Clock != Wall && options.Clock != Virtual:
		return fmt.Errorf("unknown clock %q; choose from %s, %s", options.Clock, Wall, Virtual)
	case !(options.Speed >= MinSpeed && options.Speed <= MaxSpeed):
		return fmt.Errorf("speed must be from %d to %.0f, not %g", MinSpeed, MaxSpeed, options.Speed)
	case !(options.Derate >= MinDerate && options.Derate <= MaxDerate):
		return fmt.Errorf("derate must be from %g to %g, not %g", MinDerate, MaxDerate, options.Derate)
	case options.Patience < 0:
		return errors.New("patience must not be negative")
	case setup.Devices() > MaxDevices && options.Clock == Wall:
		return fmt.Errorf("on the wall clock a live home has at most %d devices, not %d; use fewer, or `homenet sim` or --clock virtual, which take %d",
			MaxDevices, setup.Devices(), linkmodel.MaxDevices)
	}
	for _, t := range options.Traces {
		inHome := t.From >= linkmodel.Origin && t.From < setup.Devices() && t.To >= 0 && t.To < setup.Devices()
		if t.Trace == nil || !inHome || t.From == t.To {
			return errors.New("a link trace needs a trace and a link of the home")
		}
		if setup.Network.Rate(t.From, t.To).IsUnlimited() {
			return errors.New("an unlimited broadband line cannot follow a trace")
		}
	}
	if need := uint64(spareFiles + homes*sockets(setup)); !options.inMemory && need > files {
		return fmt.Errorf("%d live homes of %d devices may need %d open files, but the limit is %d; raise it with `ulimit -n %d`, compare fewer policies, or use --clock virtual",
			homes, setup.Devices(), need, files, need)
	}
	return nil
}

// sockets returns the most that one home can have open: a listener for each
// node, and both ends of a connection for each pair that is ever linked.
func sockets(setup *engine.Setup) int {
	links, pairs := setup.Network.Links.Clone(), 1
	for _, event := range setup.Events {
		if event.Kind == engine.LinkRate && event.Device != linkmodel.Origin && event.Rate > 0 {
			links.Set(event.Device, event.To, event.Rate)
		}
	}
	for a := range links.Len() {
		for b := range a {
			if links.Rate(a, b) > 0 || links.Rate(b, a) > 0 {
				pairs++
			}
		}
	}
	return links.Len() + 1 + 2*pairs
}

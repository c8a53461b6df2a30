// Package policies lists the built-in policies, and finds any policy by its Spec.
package policies

import (
	"homenet/dcoord"
	"homenet/device"
	"homenet/domical"
	"homenet/hybrid"
	"homenet/marginal"
	"homenet/policies/internal/deca"
	"homenet/policies/internal/onpath"
	"homenet/units"
)

// All returns every built-in policy, the paper's three first.
func All() []device.Strategy { return Options{}.All() }

// Options are the settings that only some policies read.
type Options struct {
	// Availability, from 0 to 1, is the weight that marginal gives to keeping whole clips in the home.
	Availability float64
	// Demotes says which of the clips that it has served DCOORD moves to the head of its list.
	Demotes dcoord.Demotion
	// Buffer is the video that must arrive before playback starts, which marginal counts as waiting.
	Buffer units.Seconds
}

// All returns every built-in policy under these options.
func (o Options) All() []device.Strategy {
	return []device.Strategy{
		o.Demotes.Clip(),
		domical.Clip(),
		domical.Block(),
		domical.Greedy(),
		o.Demotes.Block(),
		hybrid.New(),
		marginal.Options{Availability: o.Availability, Buffer: o.Buffer}.Strategy(),
		marginal.Options{Buffer: o.Buffer}.Oracle(),
		onpath.Everywhere(),
		onpath.OneDown(),
		deca.New(),
	}
}

// Names returns the names of All.
func Names() (names []string) {
	for _, strategy := range All() {
		names = append(names, strategy.Name)
	}
	return names
}

// ByName returns one built-in policy.
func ByName(name string) (device.Strategy, error) { return Options{}.ByName(name) }

// ByName returns one built-in policy under these options.
func (o Options) ByName(name string) (device.Strategy, error) {
	return Spec{Name: name, Options: o}.Strategy()
}

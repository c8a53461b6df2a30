// Package policies lists the built-in policies by name.
package policies

import (
	"fmt"
	"strings"

	"homenet/dcoord"
	"homenet/device"
	"homenet/domical"
	"homenet/hybrid"
	"homenet/marginal"
	"homenet/policies/internal/deca"
	"homenet/policies/internal/onpath"
)

// All returns every built-in policy, the paper's three first.
func All() []device.Strategy { return Options{}.All() }

// Options are the settings that only some policies read.
type Options struct {
	// Availability, from 0 to 1, is the weight that marginal gives to keeping whole clips in the home.
	Availability float64
}

// All returns every built-in policy under these options.
func (o Options) All() []device.Strategy {
	return []device.Strategy{
		dcoord.Clip(),
		domical.Clip(),
		domical.Block(),
		domical.Greedy(),
		dcoord.Block(),
		hybrid.New(),
		marginal.WithAvailability(o.Availability),
		marginal.Oracle(),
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
	for _, strategy := range o.All() {
		if strategy.Name == name {
			return strategy, nil
		}
	}
	return device.Strategy{}, fmt.Errorf("unknown policy %q; choose from %s", name, strings.Join(Names(), ", "))
}

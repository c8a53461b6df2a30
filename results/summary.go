package results

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"homenet/units"
)

// Summary is a comparison of policies as its summary file keeps it. It holds
// all that the report shows.
type Summary struct {
	Format   int    `json:"format"`
	Kind     Kind   `json:"kind"`
	Complete bool   `json:"complete"`
	Version  string `json:"version"` // of homenet
	Command  string `json:"command"` // repeats the run
	// Scenario is an object with the keys and values of scenario.yaml.
	Scenario json.RawMessage `json:"scenario"`
	Home     Home            `json:"home"`
	// Notes are the assumptions that a reader must know, in sentences.
	Notes []string `json:"notes"`
	// Warnings say why the figures may mislead, where only the scenario can tell.
	Warnings    []string     `json:"warnings,omitempty"`
	Policies    []Policy     `json:"policies"`
	Comparisons []Comparison `json:"comparisons"` // each pair of policies, in each engine
}

// Check reports why a summary that was read from a file cannot be shown.
func (s *Summary) Check() error {
	devices := len(s.Home.Devices)
	if devices == 0 {
		return errors.New(`its "home" has no devices`)
	}
	if len(s.Home.LinksMbps) != devices || slices.ContainsFunc(s.Home.LinksMbps, func(row []float64) bool { return len(row) != devices }) {
		return fmt.Errorf(`its "links_mbps" is not %d by %[1]d, as its devices are`, devices)
	}
	return nil
}

// Policy is one policy's figures from each engine that ran.
type Policy struct {
	Name    string   `json:"name"`
	Summary string   `json:"summary"`
	Sim     *Metrics `json:"sim,omitempty"`
	Live    *Metrics `json:"live,omitempty"`
	// SharedRound is what it made of the simulated round with the most waiting over all the policies.
	SharedRound *Round `json:"shared_round,omitempty"`
}

// Home describes the household as it was before any event.
type Home struct {
	Name string `json:"name"`
	// Reconstructed is true for the UK matrix, which its paper does not print.
	Reconstructed bool         `json:"reconstructed"`
	Devices       []HomeDevice `json:"devices"`
	LinksMbps     [][]float64  `json:"links_mbps"` // by sender, then receiver
	Gateway       string       `json:"gateway"`
	Admission     string       `json:"admission"`
	BroadbandMbps Number       `json:"broadband_mbps"` // undefined if unlimited
	Medium        string       `json:"medium"`
	Clips         int          `json:"clips"`
	Repository    units.Bytes  `json:"repository_bytes"`
	Timed         bool         `json:"timed"` // the requests are a timed trace, not rounds
	Seed          uint64       `json:"seed"`
	// HiddenSenders are listed on the radio medium only, and only the first of HiddenPairs.
	HiddenSenders []HiddenPair `json:"hidden_senders,omitempty"`
	HiddenPairs   int          `json:"hidden_pairs,omitempty"`
	// Channels are the wires, and the channels besides the main one.
	Channels []Channel `json:"channels,omitempty"`
	// CollisionCost is given on the radio medium only, and only if the scenario set it.
	CollisionCost float64 `json:"collision_cost,omitempty"`
	// Order is "reverse" or "random" if the devices' places are not by contention.
	Order string `json:"order,omitempty"`
}

// WiredChannel is the name of the Channel whose pairs are joined by wires.
const WiredChannel = "wired"

// Channel is the pairs of devices whose links share one channel, or are wired.
type Channel struct {
	Name  string      `json:"name"`
	Pairs [][2]string `json:"pairs"`
}

// HiddenPair is two devices that cannot hear each other, so that their frames may collide at a third.
type HiddenPair struct {
	Senders   [2]string `json:"senders"`
	Receivers []string  `json:"receivers"`
}

// HomeDevice is one device of a Home.
type HomeDevice struct {
	Name       string      `json:"name"`
	Storage    units.Bytes `json:"storage_bytes"`
	Private    units.Bytes `json:"private_bytes"`
	Place      int         `json:"place"` // in the ranking that the policies saw, from 1
	Contention Number      `json:"contention"`
	Box        bool        `json:"box,omitempty"` // it has no viewer
}

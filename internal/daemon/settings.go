package daemon

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"homenet/device/local"
	"homenet/engine"
	"homenet/internal/daemon/store"
	"homenet/internal/library"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/scenarios"
	"homenet/units"
)

// Settings are what all the nodes of a home have in common. They can be sent and saved as JSON, and name no folder.
type Settings struct {
	// Setup is whole, but for its catalogue, elite ordering and events. Model restores the first two.
	Setup  engine.Setup
	Policy policies.Spec
	Elite  string
	Derate float64

	Index       *library.Index
	BlockLength units.Seconds
	BlockGrowth float64
}

// NewSettings returns the settings of a standing home whose origin has some videos.
func NewSettings(e *scenarios.Standing, index *library.Index) Settings {
	scenario := e.Scenario
	s := Settings{
		Setup: *e.Setup, Policy: scenario.PolicySpecs()[0], Elite: scenario.Elite, Derate: scenario.Derate,
		Index: index, BlockLength: scenario.BlockLength, BlockGrowth: scenario.BlockGrowth,
	}
	s.Setup.Catalog, s.Setup.Elite, s.Setup.Events, s.Setup.Storage = nil, nil, nil, slices.Clone(e.Setup.Storage)
	if s.Policy.ScriptFile != "" {
		s.Policy.ScriptFile = filepath.Base(s.Policy.ScriptFile)
	}
	return s
}

// Model returns the home with the catalogue of its real clips.
func (s Settings) Model() (*engine.Setup, error) {
	setup, _, err := s.open()
	return setup, err
}

func (s Settings) open() (*engine.Setup, *store.Pieces, error) {
	if s.Index == nil {
		return nil, nil, errors.New("the settings list no videos")
	}
	pieces, err := store.NewPieces(s.Index, s.BlockLength, s.BlockGrowth)
	if err != nil {
		return nil, nil, err
	}
	setup := s.Setup
	setup.Catalog = pieces.Catalog
	setup.Elite, err = local.ByName(s.Elite)
	if err != nil {
		return nil, nil, err
	}
	return &setup, pieces, setup.Check(media.Workload{Timed: true})
}

// plainSettings has none of the methods of Settings.
type plainSettings Settings

// savedSettings is Settings as JSON has them. Each of these types hides the fields that JSON
// cannot carry and embeds the rest, so a new setting needs no code here.
type savedSettings struct {
	plainSettings
	Setup savedSetup
}

type savedSetup struct {
	engine.Setup
	Network                savedNetwork
	Catalog, Elite, Events *struct{} `json:",omitempty"`
}

type savedNetwork struct {
	linkmodel.Network
	Devices   []string
	Links     [][]units.Rate // by sender, then receiver
	Broadband *units.Rate    // nil if unlimited
}

// MarshalJSON implements json.Marshaler.
func (s Settings) MarshalJSON() ([]byte, error) {
	links := s.Setup.Network.Links
	network := savedNetwork{Network: s.Setup.Network, Devices: links.Names(), Links: make([][]units.Rate, links.Len())}
	for from := range links.Len() {
		for to := range links.Len() {
			network.Links[from] = append(network.Links[from], links.Rate(from, to))
		}
	}
	if line := s.Setup.Network.Broadband; !line.IsUnlimited() {
		network.Broadband = &line
	}
	return json.Marshal(savedSettings{plainSettings(s), savedSetup{Setup: s.Setup, Network: network}})
}

// UnmarshalJSON implements json.Unmarshaler.
func (s *Settings) UnmarshalJSON(data []byte) error {
	var saved savedSettings
	if err := json.Unmarshal(data, &saved); err != nil {
		return err
	}
	network, err := saved.Setup.Network.restore()
	*s = Settings(saved.plainSettings)
	s.Setup = saved.Setup.Setup
	s.Setup.Network = network
	return err
}

func (n savedNetwork) restore() (linkmodel.Network, error) {
	network, devices := n.Network, len(n.Devices)
	misfit := func(row []units.Rate) bool { return len(row) != devices }
	if len(n.Links) != devices || slices.ContainsFunc(n.Links, misfit) {
		return network, fmt.Errorf("the links are not a table of %d by %d rates", devices, devices)
	}
	network.Links, network.Broadband = linkmodel.New(n.Devices), units.Unlimited()
	if n.Broadband != nil {
		network.Broadband = *n.Broadband
	}
	for from, row := range n.Links {
		for to, rate := range row {
			if from != to {
				network.Links.Set(from, to, rate)
			}
		}
	}
	return network, nil
}

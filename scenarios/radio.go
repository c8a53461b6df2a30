package scenarios

import (
	"cmp"
	"fmt"
	"slices"

	"homenet/linkmodel"
	"homenet/scenarios/internal/value"
)

// Radio is the part of a scenario that says how links share the air, and how devices are ranked by them.
type Radio struct {
	Channels      []Channel       // a pair of devices that is in none is on the main channel
	CollisionCost float64         // 0 leaves it to the radio model
	Ranking       linkmodel.Order // empty means by contention
	RankingSeed   uint64          // of a random order; 0 means the scenario's Seed
}

// Clone returns a copy that can change on its own.
func (r Radio) Clone() Radio {
	r.Channels = slices.Clone(r.Channels)
	for i := range r.Channels {
		r.Channels[i].Pairs = slices.Clone(r.Channels[i].Pairs)
	}
	return r
}

// radioSettings lists its keys that are also flags.
func (s *Scenario) radioSettings() []setting {
	return []setting{
		{
			name: "collision-cost", value: value.Optional(&s.CollisionCost, value.Number(&s.CollisionCost, 1, 100)),
			help: fmt.Sprintf("on a radio, a link takes `X` times its airtime while a hidden sender sends (default: %v)", linkmodel.CollisionFactor),
		},
		{
			name: "ranking", value: value.Optional(&s.Ranking, value.Choice(&s.Ranking, linkmodel.ByContention, linkmodel.Reversed, linkmodel.AtRandom)),
			help: "the `ORDER` of devices that policies see: contention (best links first), reverse or random (default: contention)",
		},
		{
			name: "ranking-seed", value: value.Optional(&s.RankingSeed, value.Seed(&s.RankingSeed)),
			help: "draw the order of --ranking random from seed `N` instead of --seed",
		},
	}
}

// radioFileSettings lists its keys that have no flag.
func (s *Scenario) radioFileSettings() []setting {
	return []setting{{name: "channels", read: loader.readChannels}}
}

func (h *Household) orderDevices() error {
	s := h.scenario
	h.Network.Order = s.Ranking
	switch s.Ranking {
	case linkmodel.Reversed:
		h.notef("The ranking is reversed, so policies take the device with the worst links for the best.")
	case linkmodel.AtRandom:
		h.Network.OrderSeed = cmp.Or(s.RankingSeed, s.Seed)
		h.notef("The ranking is one random order, drawn from seed %d; it ignores the links.", h.Network.OrderSeed)
	}
	return nil
}

package trial

import (
	"fmt"
	"math/rand/v2"

	"homenet/admission"
	"homenet/linkmodel"
	"homenet/scenarios"
	"homenet/units"
)

// Family is households of one sort under one condition. A seed picks one of them.
type Family struct {
	Homes     string // a built-in scenario, Generated or Slow
	Condition Condition
	Size      int // how many of them the trial plays
}

// The households that are drawn at random.
const (
	// Generated has 4 to 12 devices, a cache ratio from 0.1 to 1, and μ of 0.73 or 0.25.
	Generated = "generated"
	// Slow is Generated with a tenth of the link rates, no limit on the line, and any device as the gateway.
	Slow = "slow"
)

// Condition is a change to the model.
type Condition string

// The conditions. AsIs changes nothing, and each of the others stands for one flag.
const (
	AsIs     Condition = "as-is"
	Shared   Condition = "shared"   // --medium shared
	Radio    Condition = "radio"    // --medium radio
	Quickest Condition = "quickest" // --sources quickest
	Buffer   Condition = "buffer"   // --buffer 4s
)

// Sizes says how many households each sort of family has.
type Sizes struct{ BuiltIn, Generated, Slow int }

// Families returns those of a trial.
func Families(sizes Sizes) (all []Family) {
	for _, condition := range []Condition{AsIs, Shared, Radio, Quickest, Buffer} {
		for _, homes := range []string{"uk1x", "uk0.5x", "uk0.25x"} {
			all = append(all, Family{homes, condition, sizes.BuiltIn})
		}
		all = append(all, Family{Generated, condition, sizes.Generated})
	}
	return append(all,
		Family{"two-storey", AsIs, sizes.BuiltIn}, Family{"long-house", AsIs, sizes.BuiltIn}, Family{Slow, AsIs, sizes.Slow})
}

func (f Family) String() string { return f.Homes + "/" + string(f.Condition) }

// Scenario returns the family's household for a seed.
func (f Family) Scenario(seed uint64) (*scenarios.Scenario, error) {
	s, err := household(f.Homes, rand.New(rand.NewPCG(seed, 0)))
	if err != nil {
		return nil, err
	}
	s.Seed = seed
	switch f.Condition {
	case AsIs:
	case Shared:
		s.Medium = linkmodel.Shared
	case Radio:
		s.Medium = linkmodel.Radio
	case Quickest:
		s.Sources = admission.Quickest
	case Buffer:
		s.Buffer = 4
	default:
		return nil, fmt.Errorf("unknown condition %q", f.Condition)
	}
	return s, nil
}

func household(name string, rng *rand.Rand) (*scenarios.Scenario, error) {
	if name != Generated && name != Slow {
		return scenarios.Load(name)
	}
	s := scenarios.Default()
	s.Generated = 4 + rng.IntN(9)
	s.CacheRatio = 0.1 + 0.9*rng.Float64()
	s.Zipf = []float64{0.73, 0.25}[rng.IntN(2)]
	if name == Slow {
		s.LinkScale, s.Broadband = 0.1, units.Unlimited()
		if rng.IntN(2) == 1 {
			s.Gateway = fmt.Sprint(rng.IntN(s.Generated))
		}
	}
	return s, nil
}

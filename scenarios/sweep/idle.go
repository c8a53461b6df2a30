package sweep

import (
	"fmt"
	"slices"

	"homenet/scenarios"
)

// idleEverywhere reports whether a key has no effect in any combination, and why.
func (s *Sweep) idleEverywhere(key string) (why string, idle bool) {
	for combination := range s.Combinations() {
		scenario, err := s.scenario(combination * len(s.Seeds))
		if err != nil {
			return "", false // building the combination reports it
		}
		why, idle = scenario.Idle(key)
		if !idle {
			return "", false
		}
	}
	return why, true
}

// refuseIdleAxes stops a sweep that would repeat the same figures under each value of a flag.
func (s *Sweep) refuseIdleAxes() error {
	for _, axis := range s.Axes {
		if why, idle := s.idleEverywhere(axis.Flag); idle {
			return axis.errorf("varying this flag would change nothing: %s", why)
		}
	}
	return nil
}

// idleNotes names the settings that are not varied and not the default, but have no effect.
func (s *Sweep) idleNotes() (notes []string) {
	for _, key := range scenarios.Keys() {
		if key.Live || slices.Contains(s.flags(), key.Name) || s.base.Get(key.Name) == key.Default {
			continue
		}
		if why, idle := s.idleEverywhere(key.Name); idle {
			notes = append(notes, fmt.Sprintf("--%s has no effect: %s.", key.Name, why))
		}
	}
	return notes
}

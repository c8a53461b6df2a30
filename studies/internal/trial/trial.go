// Package trial measures the marginal policy against the best of its rivals, on
// households and seeds that played no part in its design.
package trial

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"homenet/results"
	"homenet/scenarios"
	"homenet/units"
)

// FirstSeed is past every seed that the design saw.
const FirstSeed = 9001

// leastWait is the rival's wait under which a ratio says little, so that seconds are compared instead.
const leastWait units.Seconds = 1

// Rivals returns the policies that marginal is measured against.
func Rivals() []string {
	return []string{"dcoord", "domical-clip", "domical-block", "greedy", "lce", "lcd"}
}

// Match is marginal against the best rival in one household, on the same requests.
type Match struct {
	Rival           string
	RivalWait, Wait units.Seconds // means
	CI95            units.Seconds // the half-width for their paired difference
}

// Ratio returns marginal's wait over the rival's.
func (m Match) Ratio() float64 { return float64(m.Wait / m.RivalWait) }

// Quiet reports whether the rival waits so little that the ratio says nothing.
func (m Match) Quiet() bool { return m.RivalWait <= leastWait }

// Play simulates marginal and every rival in a scenario, whatever policies that names.
func Play(ctx context.Context, s *scenarios.Scenario) (Match, error) {
	rivals := Rivals()
	runs, err := simulate(ctx, s, append(rivals, "marginal"))
	if err != nil {
		return Match{}, err
	}
	best, marginal := 0, runs[len(rivals)]
	for i := range rivals {
		if meanWait(runs[i]) < meanWait(runs[best]) {
			best = i
		}
	}
	paired := results.Compare(results.SimEngine, "marginal", rivals[best], marginal, runs[best])
	return Match{Rival: rivals[best], RivalWait: meanWait(runs[best]), Wait: meanWait(marginal), CI95: units.Seconds(paired.CI95)}, nil
}

func meanWait(run *results.Run) units.Seconds { return units.Seconds(run.Metrics.Wait.Mean) }

// simulate plays one policy at a time, which leaves the use of the cores to the caller.
func simulate(ctx context.Context, s *scenarios.Scenario, policies []string) ([]*results.Run, error) {
	s = s.Clone()
	s.Policies = policies
	experiment, err := s.Build(ctx)
	if err != nil {
		return nil, err
	}
	result, err := experiment.Simulate(ctx, scenarios.Options{Jobs: 1})
	if err != nil {
		return nil, err
	}
	return result.Sim, nil
}

// Summary sums up some matches.
type Summary struct {
	// Compared counts those in which the rival waits over a second. The ratios are theirs, and 0 if there is none.
	Compared            int
	Least, Median, Most float64
	// Quiet counts the rest. QuietExcess is the most by which marginal waits longer in one of them.
	Quiet       int
	QuietExcess units.Seconds
	// Worse counts, of all, those in which marginal waits significantly longer.
	Worse int
}

// Summarise sums up some matches.
func Summarise(matches []Match) (s Summary) {
	var ratios []float64
	for _, m := range matches {
		if m.Wait-m.RivalWait > m.CI95 {
			s.Worse++
		}
		if !m.Quiet() {
			ratios = append(ratios, m.Ratio())
		} else {
			s.Quiet++
			s.QuietExcess = max(s.QuietExcess, m.Wait-m.RivalWait)
		}
	}
	if len(ratios) > 0 {
		slices.Sort(ratios)
		s.Compared, s.Least, s.Most = len(ratios), ratios[0], ratios[len(ratios)-1]
		s.Median = stat.Quantile(0.5, stat.Empirical, ratios, nil)
	}
	return s
}

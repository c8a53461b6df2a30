package home

import (
	"context"
	"slices"

	"homenet/scenarios"
	"homenet/studies/internal/trial"
)

// advisedWeight is the value of --availability that the manual advises, and that its target is judged at.
const advisedWeight = 0.5

// family is households of one sort, and how marginal fared in each.
type family struct {
	trial.Family
	matches []trial.Match
}

func (e *experiments) planTrial() (jobs []job) {
	for _, kind := range trial.Families(e.sizes) {
		f := &family{Family: kind, matches: make([]trial.Match, kind.Size)}
		e.families = append(e.families, f)
		for i := range f.matches {
			jobs = append(jobs, func(ctx context.Context) error {
				household, err := e.household(kind, i)
				if err != nil {
					return err
				}
				f.matches[i], err = trial.Play(ctx, household)
				return err
			})
		}
	}
	return jobs
}

func (e *experiments) household(f trial.Family, i int) (*scenarios.Scenario, error) {
	household, err := f.Scenario(e.seed + uint64(i))
	if err != nil {
		return nil, err
	}
	household.Rounds = e.trialRounds
	return household, nil
}

func (e *experiments) measureTrades(ctx context.Context) error {
	household, err := e.household(trial.Family{Homes: "uk1x", Condition: trial.AsIs}, 0)
	if err != nil {
		return err
	}
	e.trades, err = trial.Trades(ctx, household, e.weights, []string{clips, blocks, "hybrid"})
	return err
}

func (e *experiments) trade(policy string, weight float64) trial.Trade {
	i := slices.IndexFunc(e.trades, func(t trial.Trade) bool { return t.Policy == policy && t.Weight == weight })
	return e.trades[i]
}

package trial

import (
	"context"

	"homenet/results"
	"homenet/scenarios"
)

// Trade is the wait and the availability that a policy reaches.
type Trade struct {
	Policy       string
	Weight       float64 // the value of --availability, which only marginal reads
	Availability float64 // a share of the clips
	Wait         results.Latency
}

// Trades simulates marginal at each of some weights of availability, and then some other policies.
func Trades(ctx context.Context, s *scenarios.Scenario, weights []float64, others []string) ([]Trade, error) {
	var trades []Trade
	for _, weight := range weights {
		trades = append(trades, Trade{Policy: "marginal", Weight: weight})
	}
	for _, policy := range others {
		trades = append(trades, Trade{Policy: policy})
	}
	s = s.Clone()
	for i, trade := range trades {
		s.Availability = trade.Weight
		runs, err := simulate(ctx, s, []string{trade.Policy})
		if err != nil {
			return nil, err
		}
		trades[i].Availability, trades[i].Wait = float64(runs[0].Metrics.Availability), runs[0].Metrics.Wait
	}
	return trades, nil
}

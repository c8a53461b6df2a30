package trial

import (
	"context"
	"fmt"

	"homenet/results"
	"homenet/scenarios"
)

// AvailabilityFigure plots marginal's wait against its availability at each of some weights, beside other policies.
func AvailabilityFigure(ctx context.Context, s *scenarios.Scenario, weights []float64, others []string) (results.Figure, error) {
	figure, err := PoliciesFigure(ctx, s, others)
	if err != nil {
		return figure, err
	}
	curve := results.Series{Name: "marginal"}
	for _, weight := range weights {
		weighted := s.Clone()
		weighted.Availability = weight
		runs, err := simulate(ctx, weighted, []string{"marginal"}, scenarios.Options{})
		if err != nil {
			return figure, err
		}
		curve.Points = append(curve.Points, point(runs[0], fmt.Sprint(weight)))
	}
	figure.ID, figure.Kind, figure.LogY = "availability", results.Lines, false
	figure.Title = "The wait that availability costs marginal, by the value of --availability"
	figure.Series = append([]results.Series{curve}, figure.Series...)
	return figure, nil
}

// PoliciesFigure plots some policies' waits against their availability.
func PoliciesFigure(ctx context.Context, s *scenarios.Scenario, policies []string) (results.Figure, error) {
	figure := results.Figure{
		ID: "policies", Kind: results.Scatter, Title: "Mean wait against availability for each policy",
		XLabel: "Availability, %", YLabel: "Mean wait, s", LogY: true, NonNegative: true,
	}
	runs, err := simulate(ctx, s, policies, scenarios.Options{})
	if err != nil {
		return figure, err
	}
	for i, name := range policies {
		series := results.Series{Name: name, Points: []results.Point{point(runs[i], name)}, Muted: name == "oracle"}
		figure.Series = append(figure.Series, series)
	}
	return figure, nil
}

func point(run *results.Run, label string) results.Point {
	return results.Point{X: 100 * float64(run.Metrics.Availability), Y: run.Metrics.Wait.Mean, CI95: run.Metrics.Wait.CI95, Label: label}
}

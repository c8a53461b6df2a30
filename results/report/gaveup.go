package report

import (
	"slices"

	"homenet/internal/format"
	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/results"
)

const gaveUpCaption = "A viewer who gave up counts in the waits with the time that it had waited. Policies are ranked by the share " +
	"that gave up or failed, paired, and by the wait where those do not clearly differ."

func unplayed(side wording.Side) results.Figure {
	f := results.Figure{
		ID: "gave-up", Kind: results.Bars, NonNegative: true, Title: "Viewers who " + side.UnplayedVerb(),
		YLabel: "Requests that " + side.UnplayedVerb() + " (%)", Caption: "Shorter is better. This ranks the policies first.",
	}
	for i, e := range side.Entries {
		f.XNames = append(f.XNames, e.Label())
		f.Series = append(f.Series, policySeries(e, results.Point{X: float64(i), Y: 100 * e.UnplayedShare(), Label: format.Percent(e.UnplayedShare())}))
	}
	return f
}

func unplayedDifferences(side wording.Side) results.Figure {
	ranked := side.Ranked()
	f := results.Figure{
		ID: "gave-up-differences", Kind: results.Bars, Title: "How many more " + side.UnplayedVerb() + " than under " + ranked[0].Name,
		YLabel: "Difference in the share of requests (percentage points)", Caption: "With paired 95% intervals. One that reaches 0 may be chance.",
	}
	for i, e := range ranked[1:] {
		point := results.Point{X: float64(i), Y: 100 * (e.UnplayedShare() - ranked[0].UnplayedShare())}
		if paired := side.Lead(ranked[0], e).Unplayed; paired != nil {
			point.Y, point.CI95 = 100*paired.Difference, 100*paired.CI95
		}
		f.XNames, f.Series = append(f.XNames, e.Label()), append(f.Series, policySeries(e, point))
	}
	return f
}

// unplayedSideBySide draws both engines' shares on one scale.
func (r *runReport) unplayedSideBySide() []figure {
	var extras chart.Extras
	for _, e := range slices.Concat(r.Live.Entries, r.Sim.Entries) {
		extras.ReachY = append(extras.ReachY, float64(100*e.UnplayedShare()))
	}
	live, simulated := unplayed(r.Live), unplayed(r.Sim)
	live.ID, live.Title = "gave-up-live", live.Title+" on real peers"
	simulated.Title, simulated.Caption = simulated.Title+" in the simulator", "On the same scale."
	return []figure{r.drawWith(live, extras), r.drawWith(simulated, extras)}
}

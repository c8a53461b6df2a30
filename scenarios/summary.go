package scenarios

import (
	"slices"

	"homenet/internal/version"
	"homenet/linkmodel"
	"homenet/results"
)

// Summary sums up a result, as summary.json keeps it and the report shows it.
func (e *Experiment) Summary(result *Result) *results.Summary {
	summary := &results.Summary{
		Format: results.Format, Kind: results.RunKind, Complete: result.Complete, Version: version.String(),
		Command:  "homenet sim " + FileName,
		Scenario: e.saved().json(), Home: e.describe(),
		Notes: append(append([]string{}, e.Notes...), result.notes...), Warnings: e.warnings(result),
	}
	if result.Live != nil {
		summary.Command = "homenet run " + FileName
	}
	if note := e.weakHolderNote(result.Sim); note != "" {
		summary.Notes = append(summary.Notes, note)
	}
	shared := e.sharedRounds(result.Sim)
	for i, strategy := range e.Strategies {
		summary.Policies = append(summary.Policies, results.Policy{
			Name: strategy.Name, Summary: strategy.Summary, Sim: metrics(result.Sim, i), Live: metrics(result.Live, i),
			SharedRound: shared[i],
		})
	}
	summary.Comparisons = slices.Concat(e.compare(results.SimEngine, result.Sim), e.compare(results.LiveEngine, result.Live))
	if summary.Comparisons == nil {
		summary.Comparisons = []results.Comparison{}
	}
	return summary
}

func metrics(runs []*results.Run, i int) *results.Metrics {
	if runs == nil || runs[i] == nil {
		return nil
	}
	return &runs[i].Metrics
}

func (e *Experiment) compare(engine results.Engine, runs []*results.Run) (pairs []results.Comparison) {
	for a := range runs {
		for b := a + 1; b < len(runs); b++ {
			if runs[a] != nil && runs[b] != nil {
				pairs = append(pairs, results.Compare(engine, e.Strategies[a].Name, e.Strategies[b].Name, runs[a], runs[b]))
			}
		}
	}
	return pairs
}

func (e *Experiment) describe() results.Home {
	setup, links := e.Setup, e.Network.Links
	home := results.Home{
		Name: e.Name, Reconstructed: e.Reconstructed,
		Gateway: setup.Name(e.Network.Gateway), Admission: setup.Name(setup.Admission),
		BroadbandMbps: results.Number(e.Network.Broadband.Mbps()), Medium: string(e.Network.Medium),
		Clips: setup.Catalog.Listed(), Repository: setup.Catalog.Size(), Timed: e.Workload.Timed, Seed: e.Scenario.Seed,
	}
	home.Channels = e.NamedChannels()
	if e.Network.Order != linkmodel.ByContention {
		home.Order = string(e.Network.Order)
	}
	if e.Network.Broadband.IsUnlimited() {
		home.BroadbandMbps = results.Undefined()
	}
	for from, storage := range setup.Storage {
		home.Devices = append(home.Devices, results.HomeDevice{Name: links.Name(from), Storage: storage.Total, Private: storage.Private, Box: setup.IsBox(from)})
		row := make([]float64, links.Len())
		for to := range row {
			row[to] = links.Rate(from, to).Mbps()
		}
		home.LinksMbps = append(home.LinksMbps, row)
	}
	for place, standing := range e.Network.Rank() {
		d := &home.Devices[standing.Device]
		if d.Place, d.Contention = place+1, results.Number(standing.Contention); standing.Reaches == 0 {
			d.Contention = results.Undefined()
		}
	}
	if e.Network.Medium == linkmodel.Radio {
		home.HiddenSenders, home.HiddenPairs = e.hiddenSenders()
		home.CollisionCost = e.Network.CollisionCost
	}
	return home
}

// hiddenSenders returns the first pairs of hidden senders, since a large home has thousands, and how many there are.
func (e *Experiment) hiddenSenders() (named []results.HiddenPair, all int) {
	const mostNamed = 100
	pairs := e.Network.HiddenSenders()
	for _, pair := range pairs[:min(len(pairs), mostNamed)] {
		hidden := results.HiddenPair{Senders: [2]string{e.Setup.Name(pair.Senders[0]), e.Setup.Name(pair.Senders[1])}}
		for _, receiver := range pair.Receivers {
			hidden.Receivers = append(hidden.Receivers, e.Setup.Name(receiver))
		}
		named = append(named, hidden)
	}
	return named, len(pairs)
}

package scenarios

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"homenet/dcoord"
	"homenet/device"
	"homenet/engine"
	"homenet/media"
	"homenet/policies"
	"homenet/scenarios/internal/value"
	"homenet/scenarios/internal/yamltree"
)

// ownPolicies is what a scenario knows of policies that are not built in.
type ownPolicies struct{}

// copyPolicies points s at copies of its policies' files, and returns them.
func (e *Experiment) copyPolicies(*Scenario) []File { return nil }

func (s *Scenario) policySettings() []setting {
	return []setting{
		{
			name: "policy", value: policyList(&s.Policies),
			help:   "compare these `POLICIES`, or all: " + strings.Join(policies.Names(), ", "),
			isList: true, unchecked: true, save: saver.savePolicies,
		},
		{
			name: "dcoord-demotes", value: value.Optional(&s.DcoordDemotes, value.Choice(&s.DcoordDemotes, dcoord.Served, dcoord.Owned)),
			help: "the served `CLIPS` that DCOORD evicts first: served (all), or owned (those that hash to the server) (default: served)",
		},
	}
}

func policyList(list *[]string) value.Value {
	v := value.Parsed(list, parsePolicies, func(names []string) string { return strings.Join(names, ",") })
	v.Choices = append(policies.Names(), policies.None().Name, "all")
	return v
}

// parsePolicies reads names with commas between them, where "all" adds those not listed yet.
func parsePolicies(text string) ([]string, error) {
	var names []string
	for name := range strings.SplitSeq(strings.ToLower(text), ",") {
		name = strings.TrimSpace(name)
		if name == "all" {
			names = appendNew(names, policies.Names())
			continue
		}
		if slices.Contains(names, name) {
			return nil, fmt.Errorf("%s is listed twice", name)
		}
		if _, err := policies.ByName(name); err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, nil
}

func (e *Experiment) prepareStrategies(ctx context.Context) error {
	s := e.Scenario
	for _, name := range s.Policies {
		strategy, err := policies.Options{Availability: s.Availability, Demotes: s.DcoordDemotes, Buffer: s.Buffer}.ByName(name)
		if err != nil {
			return s.errorf("policy", "%w", err)
		}
		if strategy.Place != nil {
			strategy, err = strategy.Prepare(ctx, e.hindsight())
			if err != nil {
				return err
			}
		}
		e.Strategies = append(e.Strategies, strategy)
	}
	return nil
}

// hindsight takes the generator's popularity if that is fixed, and else the shares over the whole run.
func (e *Experiment) hindsight() device.Hindsight {
	var popularity []float64
	if s := e.Scenario; s.RequestFile == "" && (s.Workload == Zipf || s.Workload == Seek) {
		popularity = media.ZipfShares(len(e.clips), s.Zipf)
	} else {
		popularity = make([]float64, len(e.clips))
		for _, r := range e.Workload.Requests {
			popularity[r.Clip] += 1 / float64(len(e.Workload.Requests))
		}
	}
	return device.Hindsight{
		Layout: engine.NewConditions(e.Setup).Layout(), Catalog: e.Setup.Catalog, Storage: e.Setup.Storage, Popularity: popularity,
	}
}

func (s saver) savePolicies() { s.add("policy", yamltree.RowOf(s.Policies, yamltree.Quoted)) }

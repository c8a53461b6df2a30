package scenarios

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"homenet/dcoord"
	"homenet/device"
	"homenet/engine"
	"homenet/internal/script"
	"homenet/media"
	"homenet/policies"
	"homenet/scenarios/internal/value"
	"homenet/scenarios/internal/yamltree"
)

func (s *Scenario) policySettings() []setting {
	return []setting{
		{
			name: "policy", value: s.policyList(""),
			help:      "compare these `POLICIES`: scripts such as mine.star, none, or any or all of " + strings.Join(policies.Names(), ", "),
			unchecked: true, read: loader.readPolicies, save: saver.savePolicies,
		},
		{
			name: "dcoord-demotes", value: value.Optional(&s.DcoordDemotes, value.Choice(&s.DcoordDemotes, dcoord.Served, dcoord.Owned)),
			help: "the served `CLIPS` that DCOORD evicts first: served (all), or owned (those that hash to the server) (default: served)",
		},
	}
}

// policyList is the value of the key. The paths of scripts are relative to folder.
func (s *Scenario) policyList(folder string) value.Value {
	return value.Value{
		Get:     func() string { return strings.Join(s.Policies, ",") },
		Set:     func(text string) error { return s.choosePolicies(strings.Split(text, ","), folder) },
		Choices: append(policies.Names(), policies.None().Name, allPolicies),
	}
}

func (l loader) readPolicies(n *yamltree.Node) error {
	if n.Kind == yamltree.List {
		texts, err := n.ReadTexts("policy")
		if err != nil {
			return err
		}
		n = n.WithText(strings.Join(texts, ","))
	}
	return n.Read("policy", l.policyList(l.folder))
}

// allPolicies stands for the built-in policies and the program's own that are not listed yet.
const allPolicies = "all"

// choosePolicies reads a list of names and scripts' files. If it refuses one, the scenario stays as it was.
func (s *Scenario) choosePolicies(entries []string, folder string) error {
	var names []string
	own := s.own
	for _, entry := range entries {
		entry = strings.TrimSpace(entry)
		if strings.EqualFold(entry, allPolicies) {
			names = appendNew(names, append(policies.Names(), own.addedNames()...))
			continue
		}
		name, err := own.find(entry, loader{folder: folder})
		if err != nil {
			return err
		}
		if slices.ContainsFunc(names, sameName(name)) {
			return fmt.Errorf("%s is listed twice", name)
		}
		names = append(names, name)
	}
	s.Policies, s.own = names, own
	return nil
}

// PolicySpecs returns each of Policies with its options, and with its text if it is a script.
func (s *Scenario) PolicySpecs() []policies.Spec {
	specs := make([]policies.Spec, len(s.Policies))
	for i, name := range s.Policies {
		specs[i] = s.own.spec(name)
		specs[i].Options = policies.Options{Availability: s.Availability, Demotes: s.DcoordDemotes, Buffer: s.Buffer}
	}
	return specs
}

func (e *Experiment) prepareStrategies(ctx context.Context) error {
	s := e.Scenario
	// A program may have put a script's file straight into Policies.
	if slices.ContainsFunc(s.Policies, script.IsFile) {
		if err := s.choosePolicies(s.Policies, ""); err != nil {
			return s.errorf("policy", "%w", err)
		}
	}
	for _, spec := range s.PolicySpecs() {
		strategy, err := spec.Strategy(s.own.added...)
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
		Layout: engine.NewConditions(e.Setup).Layout(), Catalog: e.Setup.Catalog, Storage: e.Setup.Storage,
		Boxes: e.Setup.Boxes, Popularity: popularity,
	}
}

func (s saver) savePolicies() { s.add("policy", yamltree.RowOf(s.Policies, yamltree.Quoted)) }

package home

import (
	"slices"
	"strings"

	"homenet/linkmodel"
	"homenet/studies/internal/trial"
)

// flag is a flag of "homenet sim", without its dashes.
type flag struct{ name, value string }

// switchOn is the value of a flag that takes none on the command line.
const switchOn = "true"

func flagText(flags []flag) string {
	var words []string
	for _, f := range flags {
		words = append(words, "--"+f.name)
		if f.value != switchOn {
			words = append(words, f.value)
		}
	}
	return strings.Join(words, " ")
}

func homes() []string { return []string{"uk1x", "uk0.5x", "uk0.25x"} }

func media() []linkmodel.Medium { return []linkmodel.Medium{linkmodel.Independent, linkmodel.Radio} }

func mediumText(medium linkmodel.Medium) string {
	if medium == linkmodel.Radio {
		return "one radio channel"
	}
	return "independent links"
}

// demand is what the viewers ask for.
type demand struct {
	name  string
	flags []flag
}

// The demands that the page speaks of by name.
const (
	steady  = "steady"
	catchUp = "catch-up"
)

func demands() []demand {
	return []demand{
		{steady, []flag{{"workload", "zipf"}}},
		{"drifting", []flag{{"workload", "drift"}}},
		{catchUp, []flag{{"workload", "catch-up"}, {"cache-size", "10GB"}}},
		{"seeking", []flag{{"workload", "seek"}}},
		{"sampling", []flag{{"workload", "seek"}, {"watch", "0.05"}}},
	}
}

// A method is a policy, or domical-clip with one flag. These are their names.
const (
	greedy    = "greedy"
	dcoord    = "dcoord"
	clips     = "domical-clip"
	blocks    = "domical-block"
	withCC    = "+cc"
	withLRLFU = "+lrlfu"
	withMerge = "+merge"
	deca      = "deca"
	lce       = "lce"
	lcd       = "lcd"
	marginal  = "marginal"
)

// method is one way to run a home's caches.
type method struct {
	name  string
	flags []flag
}

func policyMethod(name string) method { return method{name, []flag{{"policy", name}}} }

func (s *Study) methods() []method {
	domicalWith := func(name string, f flag) method { return method{name, []flag{{"policy", clips}, f}} }
	return []method{
		policyMethod(greedy), policyMethod(dcoord), policyMethod(clips), policyMethod(blocks),
		domicalWith(withCC, flag{"popularity", "cc"}),
		domicalWith(withLRLFU, flag{"popularity", "lrlfu"}),
		domicalWith(withMerge, flag{"merge", s.merge.String()}),
		policyMethod(deca), policyMethod(lce), policyMethod(lcd), policyMethod(marginal),
	}
}

// idea is a method set against what a home would run without it.
type idea struct {
	name      string // short enough to head a column
	method    string
	baselines []string // the one that waits least in a setting is used there
}

func cooperationIdea() idea { return idea{"Domical vs greedy", clips, []string{greedy}} }

func blocksIdea() idea { return idea{"blocks vs clips", blocks, []string{clips}} }

func marginalIdea() idea { return idea{"marginal vs best", marginal, trial.Rivals()} }

func ideas() []idea {
	return []idea{
		cooperationIdea(),
		{"Domical vs dcoord", clips, []string{dcoord}},
		blocksIdea(),
		{"cc vs counts", withCC, []string{clips}},
		{"lrlfu vs counts", withLRLFU, []string{clips}},
		{"merge vs none", withMerge, []string{clips}},
		{"deca vs blocks", deca, []string{blocks}},
		{"lce vs greedy", lce, []string{greedy}},
		{"lcd vs greedy", lcd, []string{greedy}},
		marginalIdea(),
	}
}

func (e *experiments) setting(home string, medium linkmodel.Medium, demand string) *setting {
	i := slices.IndexFunc(e.settings, func(s *setting) bool {
		return s.home == home && s.medium == medium && s.demand.name == demand
	})
	return e.settings[i]
}

// on returns the settings of one medium.
func (e *experiments) on(medium linkmodel.Medium) []*setting {
	return slices.DeleteFunc(slices.Clone(e.settings), func(s *setting) bool { return s.medium != medium })
}

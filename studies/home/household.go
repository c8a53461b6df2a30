package home

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"homenet/linkmodel"
	"homenet/results"
	"homenet/units"
)

// household is a home whose people follow series, mostly one person at a time.
type household struct {
	name  string
	home  string
	flags []flag
	measured
}

// households vary the slowest stage on the way to a viewer, since that alone sets the wait of a lone stream.
// The lines of mesh-home are one too slow for 4K video, its own, and one faster than its Wi-Fi.
// The paper's homes state no storage, so they get that of mesh-home's TV and phones.
func households() []*household {
	mesh := func(line string) *household {
		return &household{name: "mesh-home " + line + " Mbit/s", home: "mesh-home", flags: []flag{{"broadband", line}}}
	}
	paper := func(home string) *household {
		return &household{name: home, home: home, flags: []flag{{"medium", string(linkmodel.Radio)}, {"cache-size", "16GB"}}}
	}
	return []*household{mesh("10"), mesh("50"), mesh("500"), {name: "wifi5", home: "wifi5"}, paper("uk1x"), paper("uk0.25x")}
}

// bufferSeconds is how much video a household's player gathers before it starts.
const bufferSeconds = 4

// householdFlags are those of every run in a household. They are mesh-home's, but nobody gives up:
// that would cut the long waits short, and spare the line their bytes.
func (e *experiments) householdFlags() []flag {
	return []flag{
		{"seed", fmt.Sprint(e.seed)}, {"workload", "household"}, {"days", fmt.Sprint(e.days)},
		{"buffer", fmt.Sprint(bufferSeconds, "s")}, {"sources", "quickest"}, {"cold", switchOn}, {"patience", "0"},
	}
}

// noCache is the method under which no device keeps anything.
const noCache = "none"

// aheadPolicies are also run with fetching ahead: no cooperation, the paper's, and ours.
func aheadPolicies() []string { return []string{greedy, clips, marginal} }

// withAhead names the method that adds fetching ahead to a policy.
func withAhead(policy string) string { return policy + "+ahead" }

func (s *Study) householdMethods() []method {
	methods := append([]method{policyMethod(noCache)}, s.methods()...)
	for _, policy := range aheadPolicies() {
		methods = append(methods, method{withAhead(policy), []flag{{"policy", policy}, {"ahead", s.ahead.String()}}})
	}
	return methods
}

func aheadIdea(policy string) idea {
	name := policy
	if policy == clips {
		name = "Domical"
	}
	return idea{"ahead, on " + name, withAhead(policy), []string{policy}}
}

func householdIdeas() (all []idea) {
	for _, policy := range aheadPolicies() {
		all = append(all, aheadIdea(policy))
	}
	return slices.Concat(all, []idea{{"greedy vs no cache", greedy, []string{noCache}}}, ideas())
}

func (e *experiments) planHouseholds() (jobs []job) {
	e.households = households()
	for _, h := range e.households {
		jobs = append(jobs, func(ctx context.Context) (err error) {
			h.measured, err = compare(ctx, h.home, slices.Concat(e.householdFlags(), h.flags), e.householdMethods(), householdIdeas())
			return err
		})
	}
	return jobs
}

// aheadCost is what it costs to add fetching ahead to a policy.
type aheadCost struct {
	fetched, neverPlayed units.Bytes
	extraLine            float64 // the growth of the bytes over the line, as a share of those without it
}

func (m measured) aheadCost(policy string) aheadCost {
	with, without := m.served[withAhead(policy)], m.served[policy]
	cost := aheadCost{extraLine: float64(with.OriginBytes-without.OriginBytes) / float64(without.OriginBytes)}
	if with.Ahead != nil {
		cost.fetched, cost.neverPlayed = with.Ahead.FetchedBytes, with.Ahead.FetchedBytes-with.Ahead.UsedBytes
	}
	return cost
}

// wasted returns the share of the fetched bytes that were never played.
func (c aheadCost) wasted() float64 {
	if c.fetched == 0 {
		return 0
	}
	return float64(c.neverPlayed) / float64(c.fetched)
}

// householdsBySpeed parts the homes whose network keeps up with their video from the rest.
// A stream that is as fast as its clip fills the buffer within the buffer's length.
func (e *experiments) householdsBySpeed() (ample, slow []*household) {
	for _, h := range e.households {
		if h.wait(noCache) <= bufferSeconds {
			ample = append(ample, h)
		} else {
			slow = append(slow, h)
		}
	}
	return ample, slow
}

func names(households []*household) (all []string) {
	for _, h := range households {
		all = append(all, h.name)
	}
	return all
}

func (e *experiments) householdFigure() results.Figure {
	figure := savingsMap("household", "in a household")
	for _, h := range e.households {
		figure.XNames = append(figure.XNames, strings.Replace(h.name, "mesh-home", "mesh", 1)) // or the chart would cut it short
	}
	figure.Caption = savingsKey + " The mesh columns are mesh-home, by the rate of its broadband line."
	for _, idea := range householdIdeas() {
		row := results.Series{Name: idea.name}
		for column, h := range e.households {
			row.Points = append(row.Points, h.savings[idea.name].cell(column))
		}
		figure.Series = append(figure.Series, row)
	}
	return figure
}

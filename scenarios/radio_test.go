package scenarios_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/engine"
	"homenet/internal/input"
	"homenet/scenarios"
	"homenet/units"
)

const chainLinks = "links: {router: {hub: 4}, hub: {router: 4, tv: 4}, tv: {hub: 4}}\n"

// chainHome plays half an hour of a 4 Mbit/s film at the far end of two links of 4 Mbit/s.
func chainHome(t *testing.T, more string) string {
	return folder(t,
		"chain.yaml", chainLinks+"catalog: clips.csv\nrequests: requests.csv\npolicy: greedy\ncold: true\nbroadband: 100\nclock: virtual\n"+more,
		"clips.csv", "clip,mbps,minutes\nfilm,4,30\n", "requests.csv", "round,device,clip\n0,tv,film\n")
}

func TestAChainWithAWireOrAChannelInBothEngines(t *testing.T) {
	const film = 900 * units.MB
	for _, c := range []struct {
		settings string
		wait     float64
		wireless units.Bytes
	}{
		{"medium: shared", 1800, 2 * film},
		{"medium: shared\nchannels: {wired: [[router, hub]]}", 0, film},
		{"medium: shared\nchannels: {backhaul: [[router, hub]]}", 0, 2 * film},
		{"medium: radio\nchannels: {backhaul: [[hub, router]]}", 0, 2 * film},
		{"medium: radio\nchannels: {backhaul: [[router, hub], [hub, tv]]}", 1800, 2 * film},
		{"medium: radio\nlink-scale: 0.1\nchannels: {Wired: [[router, hub], [hub, tv]]}", 0, 0},
		{"link-scale: 0.5\nchannels: {wired: [[router, hub]]}", 1800, film},
	} {
		result, err := build(t, chainHome(t, c.settings)).Run(t.Context(), scenarios.Options{})
		require.NoError(t, err, c.settings)
		sim, live := result.Sim[0].Metrics, result.Live[0].Metrics
		assert.InDelta(t, c.wait, float64(sim.Startup.Mean), 0.01, c.settings)
		assert.InDelta(t, c.wait, float64(live.Startup.Mean), 30, c.settings)
		assert.Equal(t, c.wireless, sim.WirelessBytes, c.settings)
		assert.Equal(t, c.wireless, live.WirelessBytes, c.settings)
	}
}

func TestBadChannelsNameTheLineAndTheCause(t *testing.T) {
	for channels, want := range map[string]string{
		"wired: [[router, hub]]\n  backhaul: [[hub, router]]": `bad.yaml:4: channels: "hub" and "router" are in "wired" already`,
		"wired:\n  - [router, hub]\n  - [router, hub]":        `bad.yaml:5: channels: "router" and "hub" are in "wired" already`,
		"wired: [[router, tv]]":                               `bad.yaml:3: channels: "router" and "tv" have no link`,
		"wired: [[router, attic]]":                            `bad.yaml:3: channels: the home has no device "attic"`,
		"wired: [[origin, router]]":                           `bad.yaml:3: channels: the home has no device "origin"`,
		"wired: [[tv, TV]]":                                   `bad.yaml:3: channels: "tv" has no link to itself`,
		"wired: [router, hub]":                                "bad.yaml:3: channels: a channel is a list of pairs",
		"wired: [[router, hub, tv]]":                          "bad.yaml:3: channels: a channel is a list of pairs",
		"wired: [[router, [hub]]]":                            "bad.yaml:3: channels: it takes a single value",
		"wired:":                                              `bad.yaml:3: channels: "wired" has no pairs`,
		"wired: [[router, hub]]\n  Wired: [[hub, tv]]":        `bad.yaml:4: channels: two are named "wired"`,
		"- [router, hub]":                                     "bad.yaml:3: channels: write each one's name",
	} {
		s, err := scenarios.Load(folder(t, "bad.yaml", chainLinks+"channels:\n  "+channels))
		if err == nil {
			_, err = s.Household()
		}
		assert.ErrorContains(t, err, want)
		assert.True(t, input.IsError(err), channels)
	}

	var tooMany strings.Builder
	tooMany.WriteString("devices: 30\nchannels:\n")
	for i := range 65 {
		fmt.Fprintf(&tooMany, "  c%d: [[0, 1]]\n", i)
	}
	s, err := scenarios.Load(folder(t, "bad.yaml", tooMany.String()))
	require.NoError(t, err)
	_, err = s.Household()
	assert.ErrorContains(t, err, "limit of 64")
}

func TestTheRadioSettingsAreSaved(t *testing.T) {
	e := build(t, folder(t, "home.yaml", `
devices: [{name: router, address: 10.0.0.1}, {name: "true", address: b}, {name: tv, address: c}]
links: links.csv
channels: {wired: [[10.0.0.1, b]], "5": [[tv, "true"]]}
rounds: 20
`, "links.csv", "from,to,mbps\n10.0.0.1,b,4\nb,10.0.0.1,4\nb,c,9\nc,b,9\n"),
		"medium", "radio", "link-scale", "0.5", "collision-cost", "2", "ranking", "random", "ranking-seed", "4")
	var saved bytes.Buffer
	require.NoError(t, e.Files()[0].Write(&saved))
	again := build(t, folder(t, "scenario.yaml", saved.String()))
	assert.Equal(t, figures(t, e, 0), figures(t, again, 0))

	home := again.Summary(&scenarios.Result{}).Home
	assert.Equal(t, e.Summary(&scenarios.Result{}).Home, home)
	assert.Equal(t, "[{wired [[router true]]} {5 [[tv true]]}] 2 random", fmt.Sprint(home.Channels, home.CollisionCost, " ", home.Order))
}

func TestAClonesChannelsAreItsOwn(t *testing.T) {
	s, err := scenarios.Load(chainHome(t, "channels: {wired: [[router, hub]]}"))
	require.NoError(t, err)
	s.Clone().Channels[0].Pairs[0].Devices[0] = "tv"
	assert.Equal(t, "router", s.Channels[0].Pairs[0].Devices[0])
}

func TestAnAccessPointLeavesWiresAlone(t *testing.T) {
	e := build(t, chainHome(t, "routing: ap\nchannels: {wired: [[hub, tv]]}"))
	assert.Equal(t, 4*units.Mbps, e.Network.Rate(1, 2))
}

func TestARandomRankingLastsThroughEvents(t *testing.T) {
	conditions := engine.NewConditions(build(t, "uk1x", "rounds", "1", "ranking", "random", "seed", "3").Setup)
	order := conditions.Layout().Ranking
	assert.NotEqual(t, order, engine.NewConditions(build(t, "uk1x", "rounds", "1", "ranking", "random", "seed", "4").Setup).Layout().Ranking)

	conditions.Apply(engine.Event{Kind: engine.LinkRate, Device: order[5], To: order[4], Rate: units.Gbps})
	conditions.Apply(engine.Event{Kind: engine.Leave, Device: order[0]})
	assert.Equal(t, order[1:], conditions.Layout().Ranking)
	conditions.Apply(engine.Event{Kind: engine.Return, Device: order[0]})
	assert.Equal(t, order, conditions.Layout().Ranking)
}

func TestRealPeersFollowTheRankingTheRuleAndTheCollisionCost(t *testing.T) {
	const simulatedRounds = 18 * 7 // the seven devices take turns to ask first, and live rounds start with device 0
	home := func(policy string, rounds int, settings ...string) *scenarios.Experiment {
		return build(t, "long-house", append(settings, "policy", policy, "rounds", fmt.Sprint(rounds), "live-rounds", "4", "clips", "120", "clock", "virtual")...)
	}
	simulated := func(e *scenarios.Experiment) (waits []units.Seconds) {
		result, err := e.Simulate(t.Context(), scenarios.Options{})
		require.NoError(t, err)
		for _, outcome := range result.Sim[0].Outcomes[simulatedRounds*7:] {
			waits = append(waits, outcome.Startup)
		}
		return waits
	}
	for _, c := range [][3]string{
		{"domical-clip", "ranking", "reverse"}, {"domical-clip", "ranking", "random"},
		{"domical-clip", "collision-cost", "9"}, {"dcoord", "dcoord-demotes", "owned"},
	} {
		result, err := home(c[0], simulatedRounds, c[1], c[2]).Run(t.Context(), scenarios.Options{})
		require.NoError(t, err)
		var promised []units.Seconds
		for _, outcome := range result.Live[0].Outcomes {
			promised = append(promised, outcome.Promised)
		}
		assert.Equal(t, simulated(home(c[0], simulatedRounds+4, c[1], c[2])), promised, c)
		assert.NotEqual(t, simulated(home(c[0], simulatedRounds+4)), promised, c)
	}
}

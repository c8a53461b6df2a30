package report_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/engine"
	"homenet/engine/sim"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/results"
	"homenet/units"
)

// home is a small run for a page to show.
type home struct {
	devices, rounds int
	policies        []string // the built-in ones take these names in turn
	names           []string // of the devices and clips, if not numbers
	change          func(*engine.Setup, *media.Workload)
	stopAfter       int  // requests of the last policy
	live            bool // the simulator's figures stand in for live ones too
	edit            func(*results.Summary)
}

var hostileNames = []string{"<script>alert(1)</script>", "=1+1", `"><img src=x onerror=alert(1)>`, "客厅 & ]]>", "../../x", "a very long name that goes on and on_without_any_place_at_which_a_line_could_break"}

// homes are the runs on which every page test is made.
func homes() map[string]home {
	three := []string{"dcoord", "domical-clip", "domical-block"}
	return map[string]home{
		"usual":      {devices: 6, rounds: 200, policies: three, live: true},
		"one-policy": {devices: 2, rounds: 1, policies: three[:1]},
		"eight":      {devices: 6, rounds: 60, policies: append(three, "greedy", "dcoord-block", "hybrid", "marginal", "oracle")},
		"large":      {devices: 36, rounds: 2, policies: three[:2]},
		"hostile":    {devices: 6, rounds: 20, policies: hostileNames[:4], names: hostileNames, live: true, change: addFaults},
		"faults":     {devices: 6, rounds: 20, policies: three, change: addFaults},
		"stopped":    {devices: 6, rounds: 60, policies: three, stopAfter: 64},
		"unstarted":  {devices: 3, rounds: 1},
		"timed": {devices: 6, rounds: 40, policies: three, change: func(s *engine.Setup, w *media.Workload) {
			s.Network.Medium, s.Network.Broadband = linkmodel.Shared, units.Unlimited()
			spreadInTime(s, w)
		}},
		"long-live":       {devices: 6, rounds: 170, policies: three[:2], live: true, edit: onVirtualClock},
		"standing":        {devices: 3, rounds: 4, policies: three[:1], live: true, change: spreadInTime, edit: liveOnly},
		"standing-unused": {devices: 3, policies: three[:1], live: true, change: spreadInTime, edit: liveOnly},
		"timed-faults": {devices: 4, rounds: 10, policies: three[:2], change: func(s *engine.Setup, w *media.Workload) {
			spreadInTime(s, w)
			s.Cold, s.WarmUp = true, 1
			s.Events = []engine.Event{{Time: 9000, Kind: engine.LinkRate, Device: linkmodel.Origin, Rate: units.Mbps}}
		}},
		"today": {devices: 4, rounds: 30, policies: three, live: true, edit: asToday, change: func(s *engine.Setup, _ *media.Workload) {
			s.Patience, s.Network.Broadband = 10, 4*units.Mbps
		}},
		"all-failed": {devices: 3, rounds: 5, policies: three, live: true, change: func(s *engine.Setup, _ *media.Workload) {
			s.Network.Broadband, s.Cold = 0, true
		}},
	}
}

func spreadInTime(_ *engine.Setup, w *media.Workload) {
	w.Timed = true
	for i := range w.Requests {
		w.Requests[i].Round, w.Requests[i].Time = 0, units.Seconds(900*i)
	}
}

func onVirtualClock(summary *results.Summary) {
	for _, policy := range summary.Policies {
		policy.Live.Clock, policy.Live.Warnings = "virtual", nil
	}
	for _, comparison := range summary.Comparisons {
		comparison.Engine = results.LiveEngine
		summary.Comparisons = append(summary.Comparisons, comparison)
	}
}

// asToday describes a box, a wire, a second channel and fetching ahead, which the figures need not follow for a page to be drawn.
func asToday(summary *results.Summary) {
	summary.Home.Devices[0].Box = true
	summary.Home.Channels = []results.Channel{
		{Name: results.WiredChannel, Pairs: [][2]string{{"0", "1"}}}, {Name: "<backhaul>", Pairs: [][2]string{{"2", "0"}}},
	}
	summary.Policies[0].Sim.Ahead = &results.Ahead{FetchedBytes: 80 * units.GB, UsedBytes: 60 * units.GB}
}

// liveOnly makes a summary like that of a standing home, where a player timed a quarter of the requests.
func liveOnly(summary *results.Summary) {
	policy := &summary.Policies[0]
	policy.Sim, policy.Live.Speed, policy.Live.ByPlayer = nil, 1, policy.Live.Requests/4
}

func addFaults(s *engine.Setup, _ *media.Workload) {
	s.Events = []engine.Event{
		{Round: 3, Time: 600, Kind: engine.Leave, Device: 2},
		{Round: 6, Kind: engine.Return, Device: 2},
		{Round: 9, Time: 300, Kind: engine.LinkRate, Device: linkmodel.Origin, Rate: units.Mbps},
	}
}

func (h home) setup(t testing.TB) (*engine.Setup, media.Workload) {
	t.Helper()
	links, clips := linkmodel.Generate(h.devices, 1), media.PaperClips(120)
	if h.names != nil {
		named := linkmodel.New(h.names)
		for pair := range h.devices * h.devices {
			named.Set(pair/h.devices, pair%h.devices, links.Rate(pair/h.devices, pair%h.devices))
		}
		for i := range clips {
			clips[i].Name = fmt.Sprint(h.names[i%len(h.names)], i)
		}
		links = named
	}
	catalog, err := media.NewCatalog(clips, units.Minute, 1)
	require.NoError(t, err)
	cache := catalog.Size() / units.Bytes(2*h.devices)
	setup := &engine.Setup{
		Network: linkmodel.Network{Links: links.Scaled(0.5), Broadband: 8 * units.Mbps, Medium: linkmodel.Independent},
		Catalog: catalog, Alpha: 0.2,
		Storage: slices.Repeat([]device.Storage{{Total: cache * 5 / 4, Private: cache / 4}}, h.devices),
	}
	workload := media.Rounds(h.rounds, h.devices, media.NewZipf(len(clips), 0.73, rand.New(rand.NewPCG(1, 1))))
	if h.change != nil {
		h.change(setup, &workload)
	}
	return setup, workload
}

func (h home) play(t testing.TB) *results.Summary {
	t.Helper()
	setup, workload := h.setup(t)
	summary := &results.Summary{
		Format: results.Format, Kind: results.RunKind, Complete: h.stopAfter == 0 && h.policies != nil, Version: "test",
		Command: "homenet sim test.yaml", Scenario: json.RawMessage(`{"alpha":0.2,"policy":["a","<b>"],"events":[{"round":3}]}`),
		Home: describe(setup, workload), Notes: append([]string{"A note."}, h.names...),
	}
	var runs []*results.Run
	for i, name := range h.policies {
		ctx, stop := context.WithCancel(t.Context())
		run, err := sim.Run(ctx, setup, policies.All()[i%len(policies.All())], workload, sim.Options{Progress: func(done, _ int) {
			if h.stopAfter > 0 && i == len(h.policies)-1 && done >= h.stopAfter {
				stop()
			}
		}})
		if ctx.Err() == nil {
			require.NoError(t, err)
		}
		stop()
		policy := results.Policy{Name: name, Summary: "What " + name + " does.", Sim: &run.Metrics}
		if h.live {
			policy.Live = asLive(run)
		}
		for j, earlier := range runs {
			summary.Comparisons = append(summary.Comparisons, results.Compare(results.SimEngine, h.policies[j], name, earlier, run))
		}
		summary.Policies, runs = append(summary.Policies, policy), append(runs, run)
	}
	if h.edit != nil {
		h.edit(summary)
	}
	return summary
}

func asLive(run *results.Run) *results.Metrics {
	metrics := run.Metrics
	metrics.Live = &results.Live{Clock: "wall", Speed: 1000, Warnings: []string{"The host fell behind."}}
	for _, outcome := range run.Outcomes[:min(len(run.Outcomes), 24)] {
		if !outcome.Failed {
			metrics.Check.Pairs = append(metrics.Check.Pairs, results.Pair{Promised: outcome.Promised, Measured: outcome.Startup})
			metrics.Check.Requests++
		}
	}
	return &metrics
}

func describe(setup *engine.Setup, workload media.Workload) results.Home {
	links := setup.Network.Links
	described := results.Home{
		Name: "home " + setup.Name(0), Gateway: setup.Name(0), Admission: setup.Name(0), Medium: string(setup.Network.Medium),
		BroadbandMbps: results.Number(setup.Network.Broadband.Mbps()), Clips: setup.Catalog.Len(), Repository: setup.Catalog.Size(),
		Timed: workload.Timed, Seed: 1, Devices: make([]results.HomeDevice, links.Len()), LinksMbps: make([][]float64, links.Len()),
	}
	for place, standing := range linkmodel.Rank(links) {
		from := standing.Device
		described.Devices[from] = results.HomeDevice{Name: links.Name(from), Place: place + 1, Contention: results.Number(standing.Contention)}
		for to := range links.Len() {
			described.LinksMbps[from] = append(described.LinksMbps[from], links.Rate(from, to).Mbps())
		}
	}
	return described
}

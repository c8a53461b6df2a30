package scenarios_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/engine"
	"homenet/internal/input"
	"homenet/media"
	"homenet/results"
	"homenet/scenarios"
	"homenet/units"
)

const boxedHome = `devices:
  - {name: router, watches: false}
  - {name: tv}
  - {name: shelf, watches: no}
  - {name: phone, watches: true}
links: {router: {tv: 50, shelf: 50, phone: 50}, tv: {router: 50}, shelf: {router: 50}, phone: {router: 50}}
`

// tryBuild builds a scenario under some flags, each key followed by its value.
func tryBuild(t *testing.T, name string, flags ...string) (*scenarios.Experiment, error) {
	t.Helper()
	s, err := scenarios.Load(name)
	if err != nil {
		return nil, err
	}
	for flag := range slices.Chunk(flags, 2) {
		require.NoError(t, s.Set(flag[0], flag[1]))
	}
	return s.Build(t.Context())
}

func simulated(t *testing.T, e *scenarios.Experiment) *results.Summary {
	t.Helper()
	result, err := e.Simulate(t.Context(), scenarios.Options{})
	require.NoError(t, err)
	return e.Summary(result)
}

// savedAgain saves an experiment, and builds what was saved.
func savedAgain(t *testing.T, e *scenarios.Experiment) *scenarios.Experiment {
	t.Helper()
	var files []string
	for _, file := range slices.Backward(e.Files()) {
		var text strings.Builder
		require.NoError(t, file.Write(&text))
		files = append(files, file.Name, text.String())
	}
	return build(t, folder(t, files...))
}

func viewersOf(workload media.Workload) (devices []int32) {
	for _, r := range workload.Requests {
		devices = append(devices, r.Device)
	}
	slices.Sort(devices)
	return slices.Compact(devices)
}

// seriesLog has three viewers, who take turns at two series that have gaps.
func seriesLog(t *testing.T) string {
	t.Helper()
	log := "time,user,show,season,episode,played\n"
	for i := range 120 {
		log += fmt.Sprintf("%d,user %d,show %d,1,%d,%d\n", 1000*i, i%3, i%2, 1+i*i%23, 600+i)
	}
	return folder(t, "log.csv", log)
}

func TestABoxMakesNoRequest(t *testing.T) {
	home := folder(t, "home.yaml", boxedHome+"rounds: 20\n")
	for _, flags := range [][]string{
		{"workload", "zipf"}, {"workload", "drift"}, {"workload", "seek"}, {"workload", "catch-up"}, {"workload", "household"},
		{"requests", seriesLog(t)}, {"requests", seriesLog(t), "columns", "device=none"},
	} {
		e := build(t, home, flags...)
		live, err := e.LiveWorkload()
		require.NoError(t, err)
		assert.Equal(t, []int32{1, 3}, viewersOf(e.Workload), flags)
		assert.Equal(t, []int32{1, 3}, viewersOf(live), flags)
		if e.Continues() {
			assert.Len(t, e.Workload.Requests, 40)
			assert.Len(t, live.Requests, 24)
		}
		assert.Equal(t, []bool{true, false, true, false}, savedAgain(t, e).Setup.Boxes)
	}
}

func TestWhatTodaysHomeRefuses(t *testing.T) {
	const daily = "events:\n  - {time: 1h, every: %s, kind: leave, device: tv}\n"
	for want, files := range map[string][]string{
		`log.csv:3: "shelf" does not watch`: {boxedHome + "requests: log.csv", "log.csv", "time,device,clip\n0,tv,a\n5,shelf,a\n"},
		"home.yaml:3: nobody watches":       {"devices:\n- {name: a, watches: false}\n- {name: b, watches: off}\nlinks: {a: {b: 1}}"},
		`home.yaml:2: watches: "seldom"`:    {"devices:\n- {name: a, watches: seldom}"},
		"home.yaml:8: event: every needs":   {boxedHome + fmt.Sprintf(daily, "24h")},
		"limit of 200000 events":            {boxedHome + fmt.Sprintf(daily, "1s") + "workload: household"},
		"home.yaml:8: every":                {boxedHome + fmt.Sprintf(daily, "0")},
		"makes no request, since":           {boxedHome + fmt.Sprintf(daily, "24h") + "  - {time: 0, kind: leave, device: phone}\nworkload: household"},
	} {
		_, err := tryBuild(t, folder(t, append([]string{"home.yaml"}, files...)...))
		assert.ErrorContains(t, err, want)
		assert.ErrorAs(t, err, new(*input.Error), want)
	}
}

func TestAnEventRepeatsUntilTheLastViewingEnds(t *testing.T) {
	e := build(t, folder(t, "home.yaml", boxedHome+`requests: log.csv
events:
  - {time: 100, every: 1000, kind: leave, device: phone}
  - {time: 600, every: 1000, kind: return, device: phone}
  - {time: 700, kind: admission-fails}
`, "log.csv", "time,device,clip,mbps,seconds\n0,tv,a,1,300\n1200,phone,a,1,300\n2000,tv,a,1,300\n"))
	leave := func(at units.Seconds) engine.Event { return engine.Event{Time: at, Kind: engine.Leave, Device: 3} }
	back := func(at units.Seconds) engine.Event { return engine.Event{Time: at, Kind: engine.Return, Device: 3} }
	want := []engine.Event{leave(100), back(600), {Time: 700, Kind: engine.AdmissionFails}, leave(1100), back(1600), leave(2100)}
	assert.Equal(t, want, e.Setup.Events)
	assert.Equal(t, want, savedAgain(t, e).Setup.Events)
	assert.Contains(t, strings.Join(simulated(t, e).Warnings, "\n"), "1 of the 3 requests come from a device that an event has taken out")
}

func TestAYearOfTheMeshHome(t *testing.T) {
	e := build(t, "mesh-home", "policy", "domical-block")
	assert.Equal(t, []int32{2, 3, 4, 5}, viewersOf(e.Workload))
	assert.Equal(t, e.Workload, savedAgain(t, e).Workload)
	summary := simulated(t, e)
	assert.Zero(t, summary.Policies[0].Sim.Failed, "nobody watches on a phone that is out")
	assert.Empty(t, summary.Warnings)
}

func TestALogStartsFromEmptyCaches(t *testing.T) {
	log := seriesLog(t)
	catalog := folder(t, "clips.csv", "clip,mbps,minutes\na,1,1\n")
	for _, c := range []struct {
		scenario string
		flags    []string
		cold     bool
	}{
		{"wifi5", []string{"requests", log}, true},
		{"wifi5", []string{"requests", log, "cold", "false"}, false},
		{folder(t, "home.yaml", "cold: false"), []string{"requests", log}, false},
		{"uk1x", []string{"requests", folder(t, "log.csv", "time,device,clip\n0,1,a\n"), "catalog", catalog}, false},
		{"uk1x", []string{"requests", folder(t, "log.csv", "round,device,clip\n0,1,7\n")}, false},
	} {
		e := build(t, c.scenario, c.flags...)
		assert.Equal(t, c.cold, e.Setup.Cold, c)
		assert.Equal(t, c.cold, savedAgain(t, e).Setup.Cold, c)
	}
}

func TestALogWithoutSizesTakesTheBitRatesThatAreMeantForIt(t *testing.T) {
	log := seriesLog(t)
	ratesOf := func(e *scenarios.Experiment) (rates []float64) {
		for id := range media.ClipID(e.Setup.Catalog.Len()) {
			rates = append(rates, e.Setup.Catalog.Clip(id).Rate.Mbps())
		}
		slices.Sort(rates)
		return slices.Compact(rates)
	}
	assert.Equal(t, []float64{2, 4}, ratesOf(build(t, "wifi5", "requests", log)))
	assert.Equal(t, []float64{3, 5, 7}, ratesOf(build(t, "wifi5", "requests", log, "bit-rates", "3,5,7")))
	own := filepath.Join(filepath.Dir(log), "home.yaml")
	require.NoError(t, os.WriteFile(own, []byte("bit-rates: 5\nrequests: log.csv"), 0o600))
	assert.Equal(t, []float64{5}, ratesOf(build(t, own)))
}

func TestWarningsAboutTheRequests(t *testing.T) {
	// Thirty clips an hour apart, which the line brings in time unless they are slow.
	log := func(viewer string, slow int) string {
		text := "time,user,clip,mbps,minutes\n"
		for i := range 30 {
			mbps := 1
			if i < slow {
				mbps = 100
			}
			text += fmt.Sprintf("%d,%s,c%d,%d,1\n", 3600*i, viewer, i, mbps)
		}
		return folder(t, "log.csv", text)
	}
	const gateway, few, resuming = "All viewers are on the gateway: Wi-Fi carries nothing,", "make most of a mean", "only resuming gains"
	for _, c := range []struct {
		flags     []string
		text      string
		isWarning bool
	}{
		{[]string{"requests", log("ann", 0)}, gateway, true},
		{[]string{"requests", log("ann", 0), "gateway", "tv"}, gateway, false},
		{[]string{"requests", log("router", 0)}, gateway, false},
		{[]string{"requests", log("tv", 1)}, "100% of all the waiting comes from one request of 30", true},
		{[]string{"requests", log("tv", 3)}, "67% of all the waiting comes from two requests of 30", true},
		{[]string{"requests", log("tv", 5)}, few, false},
		{[]string{"requests", log("tv", 0), "ahead", "2m"}, resuming, true},
		{[]string{"requests", seriesLog(t), "ahead", "2m"}, resuming, false},
		{[]string{"rounds", "2", "ahead", "2m"}, resuming, false},
		{[]string{"requests", seriesLog(t), "ahead", "2m", "cache-size", "50MB"}, "too little room to fetch ahead", true},
		{[]string{"requests", seriesLog(t), "ahead", "2m"}, "too little room to fetch ahead", false},
		{[]string{"rounds", "2", "ahead", "2m"}, "--ahead has no effect", true},
		{[]string{"requests", folder(t, "log.csv", "round,device,clip\n0,tv,a\n"), "ahead", "2m"}, "--ahead has no effect", true},
		{[]string{"requests", log("tv", 0), "bit-rates", "5"}, "--bit-rates has no effect", true},
		{[]string{"requests", seriesLog(t), "bit-rates", "5"}, "no effect", false},
	} {
		warnings := strings.Join(simulated(t, build(t, "wifi5", c.flags...)).Warnings, "\n")
		assert.Equal(t, c.isWarning, strings.Contains(warnings, c.text), "%v: %s", c, warnings)
	}
}

func TestASavedScenarioKeepsItsAddresses(t *testing.T) {
	home := "devices: [{name: a, listen: '127.0.0.1:4001'}, b]\nlinks: {a: {b: 9}}\norigin-listen: '[::1]:4000'\nrounds: 1"
	again := savedAgain(t, build(t, folder(t, "home.yaml", home))).Scenario
	assert.Equal(t, "[::1]:4000", again.OriginListen)
	assert.Equal(t, "127.0.0.1:4001", again.Devices[0].Listen)
}

// The same requests are played with the invented successors, and from a catalogue that lacks them.
func TestInventedSuccessorsChangeNoFigure(t *testing.T) {
	for _, popularity := range []string{"count", "cc", "lrlfu"} {
		flags := []string{"policy", "all", "cold", "false", "block-length", "5m", "alpha", "0.3", "elite", "cc", "popularity", popularity}
		with := build(t, "uk1x", append(flags, "requests", seriesLog(t))...)
		catalog := with.Setup.Catalog
		require.Greater(t, catalog.Len(), catalog.Listed())
		assert.Equal(t, catalog, savedAgain(t, with).Setup.Catalog)

		var clips []media.Clip
		for id := range media.ClipID(catalog.Listed()) {
			clips = append(clips, catalog.Clip(id))
			clips[id].Next = ""
		}
		clips[0].Next = clips[1].Name // so that none are worked out
		var file strings.Builder
		require.NoError(t, media.WriteClips(&file, clips))
		without := build(t, "uk1x", append(flags, "requests", seriesLog(t), "catalog", folder(t, "clips.csv", file.String()))...)
		require.Equal(t, catalog.Listed(), without.Setup.Catalog.Len())

		got, want := simulated(t, with), simulated(t, without)
		assert.Equal(t, want.Home.Clips, got.Home.Clips)
		assert.Equal(t, want.Home.Devices, got.Home.Devices)
		for i, policy := range got.Policies {
			assert.JSONEq(t, asJSON(t, want.Policies[i]), asJSON(t, policy), "%s by %s", policy.Name, popularity)
		}
	}
}

func asJSON(t *testing.T, policy results.Policy) string {
	t.Helper()
	text, err := json.Marshal(policy)
	require.NoError(t, err)
	return string(text)
}

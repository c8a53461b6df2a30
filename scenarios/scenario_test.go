package scenarios_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/internal/input"
	"homenet/scenarios"
	"homenet/units"
)

// folder writes files, each name followed by its content, and returns the first one's path.
func folder(t *testing.T, files ...string) string {
	t.Helper()
	dir := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		path := filepath.Join(dir, files[i])
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
		require.NoError(t, os.WriteFile(path, []byte(files[i+1]), 0o644))
	}
	return filepath.Join(dir, files[0])
}

func TestEveryBuiltInScenarioBuilds(t *testing.T) {
	for _, name := range append(scenarios.Names(), folder(t, "home.yaml", string(scenarios.Starter()))) {
		e := build(t, name, "rounds", "10")
		if !e.Workload.Timed {
			assert.Len(t, e.Workload.Requests, 10*e.Setup.Devices(), name)
		}
		assert.Equal(t, strings.HasPrefix(name, "uk") || name == "faults", e.Reconstructed, name)
	}
}

func TestTheUKHouseholds(t *testing.T) {
	e := build(t, "uk0.25x")
	assert.Equal(t, 2.25*units.Mbps, e.Network.Links.Rate(0, 5))
	assert.Equal(t, 0.25*units.Mbps, e.Network.Links.Rate(5, 0))
	assert.Equal(t, 8*units.Mbps, e.Network.Broadband, "the line is not scaled")
	assert.EqualValues(t, 1.3608e12, e.Setup.Catalog.Size())
	assert.Equal(t, device.Storage{Total: 141_750 * units.MB, Private: 28_350 * units.MB}, e.Setup.Storage[0])
}

const ownHome = `
devices:
  - &box {name: router, address: 10.0.0.1, storage: 100GB, private: 10GB}
  - {<<: *box, name: "<script>", address: 10.0.0.2}
  - {name: "=1+1", address: 10.0.0.3, storage: 50GB}
links: data/links.csv
gateway: 10.0.0.2
cache-size: 1GB
catalog: data/clips.csv
requests: data/log.csv
link-traces: [{from: router, to: "=1+1", file: data/lte.down}]
watch: uniform
events:
  - {time: 100.123456789012, kind: link, from: origin, to: <script>, rate: 1250 kbit/s}
  - {time: 0, kind: private, device: router, size: 20GiB}
`

func writeOwnHome(t *testing.T) string {
	return folder(t, "home.yaml", ownHome,
		"data/links.csv", "from,to,mbps\n10.0.0.2,10.0.0.1,3\n10.0.0.1,10.0.0.3,5\n10.0.0.3,spare,0.3\n",
		"data/clips.csv", "clip,mbps,minutes\nnews,2,10\nfilm,4,90\n",
		"data/log.csv", "time,device,clip\n50,router,film\n10,=1+1,news\n900,spare,news\n",
		"data/lte.down", "1\n2\n4\n4\n")
}

func TestAUsersOwnHome(t *testing.T) {
	e := build(t, writeOwnHome(t))
	assert.Equal(t, []string{"router", "<script>", "=1+1", "spare"}, e.Network.Links.Names())
	assert.Equal(t, 3*units.Mbps, e.Network.Links.Rate(1, 0))
	assert.InDelta(t, 12, e.Network.Links.Rate(0, 2).Mbps(), 1e-9, "four packets in 4 ms")
	assert.Equal(t, []int{1, 1}, []int{e.Network.Gateway, e.Setup.Admission})
	assert.Equal(t, []device.Storage{
		{Total: 100 * units.GB, Private: 10 * units.GB}, {Total: 100 * units.GB, Private: 10 * units.GB},
		{Total: 50 * units.GB, Private: 10 * units.GB}, {Total: 1250 * units.MB, Private: 250 * units.MB},
	}, e.Setup.Storage)
	assert.EqualValues(t, 0, e.Setup.Events[0].Time, "events are sorted")
}

func TestNotesNameFilesWithoutTheirFolders(t *testing.T) {
	path := folder(t, "log.csv", "time,device,clip\n1,ann,news\n")
	notes := strings.Join(build(t, "uk1x", "requests", path).Notes, "\n")
	assert.Contains(t, notes, "log.csv")
	assert.NotContains(t, notes, filepath.Dir(path))
}

func TestFlagsOverrideTheFile(t *testing.T) {
	for _, storage := range build(t, writeOwnHome(t), "cache-size", "80GB", "private", "0.5").Setup.Storage {
		assert.Equal(t, device.Storage{Total: 160 * units.GB, Private: 80 * units.GB}, storage)
	}
	e := build(t, "wifi5", "devices", "3", "rounds", "1")
	assert.Equal(t, "generated-3", e.Name)
	assert.NotContains(t, strings.Join(e.Notes, " "), "illustrative", "the note was about the links that were replaced")
	assert.False(t, build(t, "uk1x", "links", folder(t, "two.csv", "0,1\n2,0\n")).Reconstructed)

	s := scenarios.Default()
	require.NoError(t, s.Set("cache-size", "1GB"))
	assert.ErrorContains(t, s.Set("cache-ratio", "1"), "not both")
}

func TestAccessPointRoutingKeepsOnlyItsLinks(t *testing.T) {
	links := build(t, "uk1x", "routing", "ap", "access-point", "3", "rounds", "1").Network.Links
	assert.Equal(t, []units.Rate{14 * units.Mbps, 5 * units.Mbps, 0}, []units.Rate{links.Rate(0, 3), links.Rate(3, 4), links.Rate(0, 2)})
}

func TestBadScenariosNameTheLineAndTheCause(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 7; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for content, want := range map[string]string{
		"":                                   "the file is empty",
		"rounds: 5\ncache_ration: 1":         `:2: unknown key "cache_ration"; did you mean "cache-ratio"?`,
		"rounds: 5\nrounds: 6":               ":2: \"rounds\" is given twice; the first is on line 1",
		"\nalpha: .nan":                      `:2: alpha: ".nan" is not a number from 0 to 1`,
		"alpha:":                             ":1: alpha: it needs a value",
		"rounds: [1]":                        ":1: rounds: it takes a single value",
		"rounds: 9000000":                    ":1: rounds: 9000000 rounds of 6 devices are over the limit",
		"policy: [dcord]":                    "choose from dcoord, domical-clip",
		"future: 1\nformat: 2":               ":2: the file has format 2",
		"seed: 1\n---\nseed: 2":              "a second document",
		"seed: 1\ngateway: tv":               `:2: gateway: the home has no device "tv"`,
		"cache-size: 10":                     "needs a unit",
		"cache-size: 1GB\ncache-ratio: 1":    "not both",
		"devices: 3\nlinks: x.csv":           "also has links",
		"devices: [a, a]":                    `two devices are named "a"`,
		"devices:\n- {name: a, storge: 1GB}": `:2: a device: unknown key "storge"; did you mean "storage"?`,
		"devices:\n- {name: a, storage: 1GB, private: 2GB}":               "larger than its storage",
		"devices: [tv, pc]\nlinks:\n  tv: {px: 1}":                        `:3: links: unknown device "px"; did you mean "pc"?`,
		"devices: [tv, pc]":                                               `the links have no device "tv"`,
		"links:\n  a: {b: -1}":                                            `:2: links: "-1" is negative`,
		"links:\n- [0, 1]\n- [1]":                                         ":3: links: this row has 1 rates, but there are 2 rows",
		"links: {origin: {b: 1}}":                                         "stands for the video server",
		"events:\n- {round: 1, kind: leave}":                              `:2: an event of kind leave needs the key "device"`,
		"events:\n- {kind: admission-fails}":                              ":2: an event needs a round or a time",
		"events:\n- {round: 1, kind: leave, device: 9}":                   `:2: event: the home has no device "9"`,
		"events:\n- {round: 1, kind: private, device: 1, size: 9TB}":      "within the device's storage",
		"events:\n- {round: 1, kind: link, from: origin, to: 1, rate: 1}": "goes to the gateway",
		"links:\n\ta: {b: 1}":                                             ":2: this is not valid YAML: indent with spaces",
		"from,to,mbps\na,b,1":                                             "use --links",
		"a: &a [*a]":                                                      "nested deeper than the limit",
		"a: " + strings.Repeat("[", 50) + strings.Repeat("]", 50):         "nested deeper than the limit",
		"a: [" + strings.Repeat("1,", 400_000) + "]":                      "limit of 300000 values",
		"#" + strings.Repeat("x", 5_000_000):                              "4 MB",
		bomb:                                                              "with its aliases written out",
	} {
		path := folder(t, "bad.yaml", content)
		s, err := scenarios.Load(path)
		if err == nil {
			_, err = s.Build(t.Context())
		}
		label := content[:min(len(content), 60)]
		if assert.ErrorContains(t, err, want, label) {
			assert.True(t, input.IsError(err), label)
			assert.ErrorContains(t, err, "bad.yaml", label)
		}
	}
}

func TestScenariosAsEditorsSaveThem(t *testing.T) {
	for _, content := range []string{
		"name: K\u00fcche\nrounds: 7\n", "\ufeffname: K\u00fcche\r\nrounds: 7", "name: K\xfcche\nrounds: '7'\n", "---\nname:\u00a0Ku\u0308che\nrounds:\u00a07\n---\n",
	} {
		s, err := scenarios.Parse("home.yaml", strings.NewReader(content))
		require.NoError(t, err, content)
		assert.Equal(t, "K\u00fcche", s.Name)
		assert.Equal(t, 7, s.Rounds)
	}
}

func TestFieldsSetFromCodeAreChecked(t *testing.T) {
	s := scenarios.Default()
	s.Private = 1
	_, err := s.Build(t.Context())
	assert.ErrorContains(t, err, "private")
}

// figures returns a run's results by policy, as they are saved.
func figures(t *testing.T, e *scenarios.Experiment, jobs int) map[string]string {
	result, err := e.Simulate(t.Context(), scenarios.Options{Jobs: jobs})
	require.NoError(t, err)
	byPolicy := map[string]string{}
	for _, policy := range e.Summary(result).Policies {
		text, err := json.Marshal(policy)
		require.NoError(t, err)
		byPolicy[policy.Name] = string(text)
	}
	return byPolicy
}

func TestTheSavedScenarioRepeatsTheRun(t *testing.T) {
	for _, e := range []*scenarios.Experiment{
		build(t, writeOwnHome(t)),
		build(t, "faults", "rounds", "20", "alpha", "0.3", "elite", "lru", "block-growth", "1.5"),
		build(t, "wifi5", "rounds", "20", "watch", "exponential:0.3", "workload", "drift", "broadband", "inf"),
		build(t, "uk1x", "rounds", "20", "devices", "5", "workload", "catch-up", "cache-size", "3GiB", "routing", "ap", "seed", "18446744073709551615"),
		build(t, folder(t, "odd.yaml", `{rounds: 5, links: {"null": {"~": 1.1e-3, "<<": 7}, "~": {"007": 3 kbit/s}, "true": }}`)),
	} {
		files := []string{}
		for _, file := range e.Files() {
			var content bytes.Buffer
			require.NoError(t, file.Write(&content))
			files = append([]string{file.Name, content.String()}, files...)
		}
		again := build(t, folder(t, files...))
		assert.Equal(t, figures(t, e, 0), figures(t, again, 0), e.Name)
		none := &scenarios.Result{}
		assert.JSONEq(t, string(e.Summary(none).Scenario), string(again.Summary(none).Scenario))
	}
}

func TestFiguresDoNotDependOnCoresOrOrder(t *testing.T) {
	assert.Equal(t,
		figures(t, build(t, "uk0.5x", "rounds", "300", "policy", "dcoord,domical-block,marginal,hybrid"), 1),
		figures(t, build(t, "uk0.5x", "rounds", "300", "policy", "hybrid,marginal,domical-block,dcoord"), 4))
}

func TestLiveRoundsContinueTheRequests(t *testing.T) {
	live, err := build(t, "uk1x", "rounds", "6", "watch", "uniform").LiveWorkload()
	require.NoError(t, err)
	want := build(t, "uk1x", "rounds", "10", "watch", "uniform").Workload.Requests[36:]
	for i := range want {
		want[i].Round -= 6
	}
	assert.Equal(t, want, live.Requests)
}

// The figures are from a separate implementation of the model, whose ties and hash differ.
func TestAgreesWithAnotherImplementation(t *testing.T) {
	for name, want := range map[string][]float64{"uk1x": {125.5, 65.5, 65.5}, "uk0.25x": {458, 373, 428}} {
		result, err := build(t, name).Simulate(t.Context(), scenarios.Options{})
		require.NoError(t, err)
		for i, run := range result.Sim {
			assert.InEpsilon(t, want[i], float64(run.Metrics.Startup.Mean), 0.15, name)
			assert.InEpsilon(t, []float64{0.46, 0.61, 0.29}[i], float64(run.Metrics.Availability), 0.15, name)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(ownHome)
	f.Add(string(scenarios.Starter()))
	f.Add("links: [[0, 1], [2, 0]]\ndevices: {a: , b: {storage: 1GB}}")
	f.Fuzz(func(t *testing.T, content string) {
		s, err := scenarios.Parse("fuzz.yaml", strings.NewReader(content))
		if err == nil && s.LinkFiles == nil && s.LinkTraces == nil {
			_, err = s.Household()
		}
		if err != nil {
			assert.True(t, input.IsError(err), "%v", err)
		}
	})
}

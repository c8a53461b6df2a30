package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/explain"
	"homenet/results"
)

// The homes of the model's hand-computed cases.
const (
	slowLinks  = "from\\to,0,1\n0,0,1\n1,9,0\n"
	relayLinks = "from\\to,0,1,2\n0,0,1,5\n1,9,0,3\n2,5,0.5,0\n"
	fastLinks  = "from\\to,0,1,2\n0,0,20,20\n1,20,0,20\n2,20,20,0\n"
)

// simulateCase plays some requests from empty caches under one policy, and returns the folder of the results.
func simulateCase(t *testing.T, links, requests, scenario string, flags ...string) string {
	t.Helper()
	folder := t.TempDir()
	for name, text := range map[string]string{
		"links.csv": links, "requests.csv": requests, "clips.csv": "clip,mbps,minutes\nnews,2,30\nfilm,4,30\nmatch,4,30\n",
		"case.yaml": "links: links.csv\nrequests: requests.csv\ncatalog: clips.csv\ncold: true\ncache-size: 10GB\npolicy: domical-block\n" + scenario,
	} {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	out := filepath.Join(folder, "out")
	status, _, stderr := homenet(t, append([]string{"sim", filepath.Join(folder, "case.yaml"), "--out", out}, flags...)...)
	require.Zero(t, status, stderr)
	return out
}

// explained returns a request's explanation as JSON gives it, and as text on one line.
func explained(t *testing.T, args ...string) (e explain.Explanation, text string) {
	t.Helper()
	args = append([]string{"explain"}, args...)
	status, stdout, stderr := homenet(t, append(args, "--json")...)
	require.Zero(t, status, stderr)
	require.NoError(t, json.Unmarshal([]byte(stdout), &e))
	_, stdout, _ = homenet(t, args...)
	return e, strings.Join(strings.Fields(stdout), " ")
}

func routesOf(run explain.Run) (routes []string) {
	for _, path := range run.Paths {
		routes = append(routes, fmt.Sprint(strings.Join(path.Nodes, ">"), " ", path.Mbps))
	}
	return routes
}

func blockersOf(run explain.Run) (links []string) {
	for _, link := range run.BlockedBy {
		text := link.From + ">" + link.To
		for _, stream := range link.Streams {
			text += " " + stream.Viewer + ":" + stream.Clip
		}
		links = append(links, text)
	}
	return links
}

func TestExplainGivesTheHandComputedCases(t *testing.T) {
	const one, two, back = "0,1,news\n", "0,1,film\n0,2,match\n", "0,1,news\n1,0,news\n2,0,news\n"
	for _, c := range []struct {
		links, requests, line, request string
		wait                           results.Number
		server                         string
		routes, blockers               []string
		words                          string
	}{
		{slowLinks, one, "8", "1", 1800, "origin", []string{"origin>0>1 1"}, []string{"0>1"}, "needed 2 Mbit/s, and link 0 → 1 could carry only 1 Mbit/s"},
		{relayLinks, one, "8", "1", 600, "origin", []string{"origin>0>1 1", "origin>0>2>1 0.5"}, []string{"0>1", "2>1"}, "could carry only 1.5 Mbit/s"},
		{fastLinks, two, "4", "1", 0, "origin", []string{"origin>0>1 4"}, nil, "it started at once"},
		{fastLinks, two, "4", "2", 1800, "origin", []string{"origin>0>2 4"}, []string{"origin>0 1:film"}, "the broadband line had nothing free"},
		{slowLinks, one + one, "8", "2", 5400, "origin", []string{"origin>0>1 1"}, []string{"0>1 1:news"}, "even idle links could bring only 1 Mbit/s"},
		{slowLinks, back, "8", "2", 0, "1", []string{"1>0 2"}, nil, "held by device 1"},
		{slowLinks, back, "8", "3", 0, "0", nil, nil, "nothing had to be sent"},
	} {
		e, text := explained(t, simulateCase(t, c.links, "round,device,clip\n"+c.requests, "", "--broadband", c.line), "--request", c.request)
		assert.True(t, e.Replay.Agrees)
		assert.Equal(t, c.wait, e.Startup)
		require.Len(t, e.Runs, 1)
		run := e.Runs[0]
		assert.Equal(t, []any{0.0, 1800.0, c.server}, []any{float64(run.From), float64(run.To), run.Server})
		assert.Equal(t, c.wait, run.Candidates[0].Wait)
		assert.Equal(t, c.routes, routesOf(run))
		assert.ElementsMatch(t, c.blockers, blockersOf(run))
		assert.Contains(t, text, c.words)
	}
}

func TestExplainShowsWhatTheViewerHeldAndWhyAServerLost(t *testing.T) {
	// With the first 10 of 30 blocks, 300 MB over 1 Mbit/s take 2400 s of the 1800 that it plays.
	e, _ := explained(t, simulateCase(t, slowLinks, "round,device,clip,watched\n0,1,news,0.33\n1,1,news,1\n", "alpha: 0.5\n"), "--round", "1", "--device", "1")
	assert.EqualValues(t, 600, e.Startup)
	require.Len(t, e.Runs, 2)
	assert.Equal(t, []string{"1", "origin"}, []string{e.Runs[0].Server, e.Runs[1].Server})
	assert.EqualValues(t, 600, e.Runs[1].From)
	assert.Equal(t, []string{"news"}, e.Caches[1].Elite)
	assert.Empty(t, e.Caches[1].Collaborative)

	// Device 1 reaches device 2 at 1 Mbit/s, and device 0 does at 4.
	const links = "from\\to,0,1,2\n0,0,9,4\n1,0,0,1\n2,0,0,0\n"
	e, text := explained(t, simulateCase(t, links, "round,device,clip\n0,0,film\n0,1,film\n1,2,film\n", ""), "--request", "3")
	waits := map[string]results.Number{}
	for _, candidate := range e.Runs[0].Candidates {
		waits[candidate.Server] = candidate.Wait
	}
	assert.Equal(t, map[string]results.Number{"0": 0, "1": 5400}, waits)
	assert.Contains(t, text, "a wait of 5400 s more")
	assert.Equal(t, []string{"film"}, e.Caches[0].Collaborative)
}

func TestExplainCoversTheUnhappyViewer(t *testing.T) {
	const two = "round,device,clip\n0,1,film\n0,2,match\n"
	for _, c := range []struct{ requests, scenario, outcome, words string }{
		{two, "broadband: 4\npatience: 10s\n", "gave-up", "would have been 1800 s, and the viewer's patience is 10.0 s"},
		{two, "events: [{round: 0, kind: leave, device: 2}]\n", "failed", "Its device was not in the home"},
		{two, "events: [{round: 0, kind: leave, device: 0}]\n", "failed", "from no holder, and not from the origin"},
		{two, "events: [{time: 60, kind: leave, device: 0}]\n", "failed", "device 0 leaves; device 1 takes over admission: nobody could send the rest"},
		{two, "events: [{time: 900, kind: link, from: origin, to: 0, rate: 4}]\n", "ok", "a new ticket made the whole wait 900 s"},
		{"time,device,clip\n0,1,film\n30,2,film\n", "broadband: 4\nmerge: 1m\n", "ok", "from the gateway's delay buffer"},
	} {
		e, text := explained(t, simulateCase(t, fastLinks, c.requests, c.scenario), "--request", "2")
		assert.True(t, e.Replay.Agrees, c.scenario)
		assert.Equal(t, c.outcome, e.Outcome, c.scenario)
		assert.Contains(t, text, c.words)
	}
}

func TestExplainSaysWhenTheReplayDiffers(t *testing.T) {
	for _, c := range []struct{ file, from, to, words string }{
		{"requests.csv", "news,1800,", "news,1700,", "in the row the request was promised 1800 s and started after 1700 s"},
		{"inputs/requests.csv", "news", "film", "its request 1 is device 1's, for clip film"},
	} {
		out := simulateCase(t, slowLinks, "round,device,clip\n0,1,news\n", "")
		edited := strings.Replace(readResult(t, out, c.file), c.from, c.to, 1)
		require.NoError(t, os.WriteFile(filepath.Join(out, c.file), []byte(edited), 0o600))
		e, text := explained(t, out)
		assert.False(t, e.Replay.Agrees)
		assert.Contains(t, text, "Warning: The replay differs from the saved row: "+c.words)
	}
}

func TestTheReportsCommandsExplainItsLongestWaits(t *testing.T) {
	t.Chdir(t.TempDir())
	status, stdout, stderr := homenet(t, "run", "uk0.25x", "--rounds", "40", "--live-rounds", "4", "--warm-up", "5", "--clock", "virtual",
		"--policy", "dcoord,domical-block", "--out", ".", "--json")
	require.Zero(t, status, stderr)
	var summary results.Summary
	require.NoError(t, json.Unmarshal([]byte(stdout), &summary))

	page := regexp.MustCompile(`<[^>]*>`).ReplaceAllString(readResult(t, ".", "report.html"), "")
	commands := regexp.MustCompile(`homenet explain (\. --policy \S+ --request \d+( --engine live)?)`).FindAllStringSubmatch(page, -1)
	require.Greater(t, len(commands), 11, "ten simulated, and some live")
	for _, command := range commands {
		e, _ := explained(t, strings.Fields(command[1])...)
		assert.True(t, e.Replay.Agrees, command[0])
		assert.Greater(t, e.Startup, results.Number(0))
	}
	for _, policy := range summary.Policies {
		worst, _ := explained(t, ".", "--policy", policy.Name)
		assert.InDelta(t, float64(policy.Sim.Wait.Max), float64(worst.Startup), 1e-6)
		assert.Equal(t, policy.Sim.LongestWaits[0].Request, worst.Request)
	}

	for words, args := range map[string]string{
		"are 1 to 240":                  "--policy dcoord --request 241",
		"there is no request 0":         "--policy dcoord --request 0",
		"live rounds are 0 to 3":        "--policy dcoord --engine live --round 4 --device 1",
		"it has 0, 1, 2, 3, 4, 5":       "--policy dcoord --round 4 --device tv",
		"it has dcoord, domical-block":  "--policy greedy",
		"say which policy's request":    "--request 1",
		"neither sim nor live":          "--engine real",
		"goes with none of --worst, --": "--policy dcoord --request 1 --worst",
	} {
		status, stdout, stderr := homenet(t, append([]string{"explain", "."}, strings.Fields(args)...)...)
		assert.Equal(t, exitBadInput, status, args)
		assert.Contains(t, stderr, words)
		assert.Empty(t, stdout)
	}
}

func TestExplainOpensAFolderOfFormat1(t *testing.T) {
	e, _ := explained(t, format1)
	assert.True(t, e.Replay.Agrees, e.Replay.Verdict)
}

func TestExplainShowsWhatAStandingHomeRecorded(t *testing.T) {
	media := smallMedia(t, "film.mp4")
	h := quickHome(t, media)
	h.play(1, media, "film.mp4")
	h.stop()
	e, text := explained(t, h.out, "--request", "1")
	assert.Nil(t, e.Replay)
	require.NotEmpty(t, e.Runs)
	assert.Equal(t, results.OriginName, e.Runs[0].Server)
	assert.EqualValues(t, len(readFile(t, media, "film.mp4")), e.Recorded.Sources[results.OriginName])
	assert.Contains(t, text, "from the origin")
}

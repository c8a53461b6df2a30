package report_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
	"homenet/results/report"
)

func draw(t testing.TB, summary *results.Summary) map[string]string {
	t.Helper()
	drawn, err := report.Run(summary)
	require.NoError(t, err)
	files := map[string]string{}
	for _, file := range drawn {
		require.NotContains(t, files, file.Name)
		files[file.Name] = string(file.Data)
	}
	return files
}

func headings(page string) (titles []string) {
	for _, match := range regexp.MustCompile(`<h2>(.*)</h2>`).FindAllStringSubmatch(page, -1) {
		titles = append(titles, match[1])
	}
	return titles
}

// visible returns the words that a reader sees.
func visible(page string) string {
	_, body, _ := strings.Cut(page, "<body>")
	body = strings.NewReplacer(`<span class="whole">`, "", "</span>", "").Replace(body)
	return html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(body, " "))
}

func TestEveryHomeGetsASoundPage(t *testing.T) {
	for name, h := range homes() {
		t.Run(name, func(t *testing.T) {
			summary := h.play(t)
			files := draw(t, summary)
			assert.NotRegexp(t, `NaN|Inf\b|%!|<nil>|– s\b`, visible(files[report.PageFile]))
			for name, data := range files {
				assert.Regexp(t, `^(report\.html|charts/[a-z0-9][a-z0-9.-]*\.svg)$`, name)
				assert.NotRegexp(t, `<(script|img)`, data, name)
				if name != report.PageFile {
					require.NoError(t, xml.Unmarshal([]byte(data), new(struct{})), name)
					assert.Contains(t, files[report.PageFile], `href="`+name+`"`)
				}
			}

			var file bytes.Buffer
			var saved results.Summary
			require.NoError(t, results.WriteJSON(&file, summary))
			require.NoError(t, json.Unmarshal(file.Bytes(), &saved))
			assert.Equal(t, files, draw(t, &saved), "the saved summary must redraw the same report")
		})
	}
}

func TestSectionsFollowWhatWasMeasured(t *testing.T) {
	for name, want := range map[string][]string{
		"usual":      {"Startup latency", "Each device", "What it costs", "Links", "Why viewers waited", "The longest waits", "What the devices hold", "The three spaces over the run", "The worst round", "On real peers", "Policies and assumptions", "Repeat it"},
		"faults":     {"Events and stalls", "Startup latency and stalls", "Each device", "What it costs", "Links", "Why viewers waited", "The longest waits", "What the devices hold", "The three spaces over the run", "The worst round", "Policies and assumptions", "Repeat it"},
		"all-failed": {"Startup latency", "Links", "What the devices hold", "The three spaces over the run", "On real peers", "Policies and assumptions", "Repeat it"},
		"unstarted":  {"Links", "Policies and assumptions", "Repeat it"},
	} {
		assert.Equal(t, want, headings(draw(t, homes()[name].play(t))[report.PageFile]), name)
	}
}

func TestPageSaysWhatAReaderMustKnow(t *testing.T) {
	for name, phrases := range map[string][]string{
		"usual":           {"links are independent", "cannot rank policies", "The host fell behind.", "A note.", "homenet sim test.yaml"},
		"timed":           {"share one channel", "unlimited broadband", "The worst wait", "All the waiting was for wireless links"},
		"faults":          {"device 2 leaves", "round 3, 600 s", "3 events cut", "Round 9, simulated", "promised wait, s", "the worst served is device", "stalled for"},
		"long-live":       {"On real peers: ", "In the simulator: ", "live, minus "},
		"standing":        {"in real time, 12 requests", "A real player measured the startup latency of 3 of the 12"},
		"standing-unused": {"no wait to report"},
		"timed-faults":    {"warm-up ends", "after a warm-up of 1 round", "into the trace, simulated", "Time in the trace (hours)"},
		"today": {
			"Requests that gave up (%)", "gave up after 10.0 s", "Wired, and so taking no airtime: 0 ↔ 1", "channel <backhaul>", "no viewer",
			"80.0 GB  60.0 GB  20.0 GB  25.0%",
		},
		"stopped":    {"Incomplete"},
		"all-failed": {"every request failed", "15 of 15 under each policy"},
		"eight":      {"oracle is a yardstick"},
		"hostile":    hostileNames,
	} {
		text := visible(draw(t, homes()[name].play(t))[report.PageFile])
		for _, phrase := range phrases {
			assert.Contains(t, text, phrase, name)
		}
	}
}

func TestAShortLiveRunShowsNoMeans(t *testing.T) {
	summary := homes()["usual"].play(t)
	for _, policy := range summary.Policies {
		policy.Live.Wait.Mean, policy.Live.Startup.Mean = 7777, 7777
	}
	text := visible(draw(t, summary)[report.PageFile])
	assert.NotContains(t, text, "7777")
	assert.Contains(t, text, "Promised against measured wait")

	onVirtualClock(summary)
	page := draw(t, summary)[report.PageFile]
	assert.Equal(t, "The result", headings(page)[0])
	assert.Contains(t, visible(page), "7777")
}

func TestTheHomeAndItsMapNameEveryDevice(t *testing.T) {
	var names []string
	for i := range 14 {
		names = append(names, fmt.Sprint("tv", 10+i))
	}
	files := draw(t, home{devices: 14, rounds: 3, policies: []string{"p"}, names: names}.play(t))
	for _, name := range names {
		assert.Contains(t, files["charts/home-p.svg"], ">"+name)
		assert.Equal(t, 2, strings.Count(files["charts/links.svg"], ">"+name+"<"), name)
	}
	assert.Contains(t, files["charts/home-p.svg"], "bottleneck")
}

func TestTradeOffIsDrawnForMoreThanThreePolicies(t *testing.T) {
	const chart = "charts/latency-availability.svg"
	assert.NotContains(t, draw(t, homes()["faults"].play(t)), chart)
	assert.Contains(t, draw(t, homes()["eight"].play(t))[chart], "oracle (yardstick)")
}

func TestWaitingAndRoutesByHand(t *testing.T) {
	summary := homes()["one-policy"].play(t)
	metrics := summary.Policies[0].Sim
	metrics.LinkUse = []results.LinkUse{{From: "origin", To: "0", WaitShare: 0.75}, {From: "1", To: "0", WaitShare: 0.05}, {From: "0", To: "1", WaitShare: 0.2}}
	metrics.WorstRound.Streams[0].Transfers = []results.Transfer{
		{Server: "origin", End: 10, Bytes: 400, Paths: []results.Path{{Nodes: []string{"origin", "0", "1"}, Mbps: 1}, {Nodes: []string{"origin", "0", "2", "1"}, Mbps: 3}}},
		{Server: "origin", End: 20, Bytes: 50, Paths: []results.Path{{Nodes: []string{"origin", "0", "1"}, Mbps: 9}}},
	}
	text := visible(draw(t, summary)[report.PageFile])
	assert.Contains(t, text, "The broadband line caused 75.0% of the waiting. Of the wireless links, 0 → 1 caused the most (20.0%).")
	assert.Contains(t, text, "origin → 0 → 2 → 1 (300 B)\norigin → 0 → 1 (150 B)")
}

func BenchmarkRun(b *testing.B) {
	summary := homes()["usual"].play(b)
	for b.Loop() {
		draw(b, summary)
	}
}

func TestTheSettingsGiveTheLiveRequestsThatWerePlayed(t *testing.T) {
	summary := homes()["usual"].play(t)
	summary.Scenario = json.RawMessage(`{"live-requests":200}`)
	text := visible(draw(t, summary)[report.PageFile])
	assert.NotContains(t, text, "live-requests")
	assert.Regexp(t, `live requests played +1,200`, text)
}

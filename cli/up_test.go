package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/daemon/web"
	"homenet/policies"
	"homenet/results"
)

func TestUpAnswersRangesAsPlayersExpect(t *testing.T) {
	const name = "sub/<script>é #1.mp4"
	media := smallMedia(t, name)
	want := readFile(t, media, name)
	size := len(want)
	h := quickHome(t, media)
	url := h.clipURL(2, name)

	for header, part := range map[string][2]int{
		"0-0": {0, 1}, "0-1": {0, 2}, "-100": {size - 100, size}, "700000-700100": {700_000, 700_101},
		"1400000-99999999": {1_400_000, size}, "-99999999": {0, size}, "0-": {0, size},
	} {
		response, got := h.ask(http.MethodGet, url, "", "Range", "bytes="+header)
		require.Equal(t, http.StatusPartialContent, response.StatusCode, header)
		assert.Equal(t, fmt.Sprintf("bytes %d-%d/%d", part[0], part[1]-1, size), response.Header.Get("Content-Range"))
		assert.True(t, string(want[part[0]:part[1]]) == string(got), header)
	}
	head, _ := h.ask(http.MethodHead, url, "")
	assert.EqualValues(t, size, head.ContentLength)
	assert.Equal(t, "video/mp4", head.Header.Get("Content-Type"))
	assert.Equal(t, "bytes", head.Header.Get("Accept-Ranges"))

	for status, headers := range map[int][]string{
		http.StatusRequestedRangeNotSatisfiable: {"Range", fmt.Sprintf("bytes=%d-", size)},
		http.StatusPartialContent:               {"Range", "bytes=5-9", "If-Range", head.Header.Get("ETag")},
		http.StatusOK:                           {"Range", "bytes=5-9", "If-Range", `"another version"`},
		http.StatusForbidden:                    {"Host", "example.com"},
	} {
		response, _ := h.ask(http.MethodGet, url, "", headers...)
		assert.Equal(t, status, response.StatusCode, headers)
	}

	require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(media), "secret.mp4"), want, 0o600))
	for _, path := range []string{"/clips/none.mp4", "/clips/../secret.mp4", "/clips/%2e%2e/secret.mp4", "/clips/..%2fsecret.mp4", "/clips/sub"} {
		response, _ := h.ask(http.MethodGet, h.Devices[0].URL+path, "")
		assert.Equal(t, http.StatusNotFound, response.StatusCode, path)
	}
	var clips []web.Clip
	_, list := h.ask(http.MethodGet, h.Devices[1].URL+"/clips", "")
	require.NoError(t, json.Unmarshal(list, &clips))
	assert.Equal(t, []web.Clip{{Name: name, Bytes: 1_500_000, Seconds: 12}}, clips)
}

func TestUpServesFromANeighbourWithTheLineCut(t *testing.T) {
	media := smallMedia(t, "a.mp4", "b.mp4")
	for i, policy := range policies.Names() {
		if policy == "oracle" || testing.Short() && i > 2 {
			continue
		}
		t.Run(policy, func(t *testing.T) {
			t.Parallel()
			h := quickHome(t, media, "--policy", policy, "--medium", []string{"independent", "shared", "radio"}[i%3])
			h.play(0, media, "a.mp4")
			h.setLine(0)
			h.play(2, media, "a.mp4")
			refusal, cause := h.ask(http.MethodGet, h.clipURL(2, "b.mp4"), "")
			assert.Equal(t, http.StatusServiceUnavailable, refusal.StatusCode)
			assert.Contains(t, string(cause), "nobody can serve it")

			m := h.stop()
			assert.Equal(t, 3, m.Requests)
			assert.Equal(t, 1, m.Failed)
			assert.EqualValues(t, 1_500_000, m.OriginBytes)
			assert.EqualValues(t, 2*1_500_000, m.WirelessBytes, "two hops")
			kept := map[string][]int{"lce": {1, 1, 1}, "lcd": {1, 1, 0}}[policy]
			for id, whole := range kept {
				assert.Equal(t, whole, m.Devices[id].Holdings.WholeClips, "device %d", id)
			}
		})
	}
}

func TestUpCountsAViewingOnceAndShowsItInMetrics(t *testing.T) {
	media := smallMedia(t, "a.mp4")
	h := quickHome(t, media, "--policy", "domical-clip")
	// As for an MP4 with its index last: the start, the tail, then the middle.
	for _, bytes := range []string{"0-99999", "1400000-", "100000-1399999"} {
		h.ask(http.MethodGet, h.clipURL(1, "a.mp4"), "", "Range", "bytes="+bytes)
	}
	h.play(1, media, "a.mp4")
	_, metrics := h.ask(http.MethodGet, h.Devices[1].URL+"/metrics", "")
	for _, line := range []string{
		`homenet_requests_total{outcome="streamed"} 1`, `homenet_requests_total{outcome="hit"} 1`, `homenet_startup_latency_seconds_count 2`,
		`homenet_received_bytes_total{source="origin"} 1.5e+06`, `homenet_storage_bytes{space="collaborative"} 1.5e+06`,
	} {
		assert.Contains(t, string(metrics), line+"\n")
	}
	h.event(`{"kind": "private", "device": "1", "size": "62MB"}`)
	_, metrics = h.ask(http.MethodGet, h.Devices[1].URL+"/metrics", "")
	assert.Contains(t, string(metrics), "homenet_evictions_total 3\n")
	m := h.stop()
	assert.Equal(t, 2, m.Requests)
	assert.EqualValues(t, 0.5, m.HitRatio)
}

func TestUpRefusesBadEventsAndChangesNothing(t *testing.T) {
	h := quickHome(t, smallMedia(t, "a.mp4"))
	for event, cause := range map[string]string{
		``:                                 "one JSON object",
		`[1]`:                              "one JSON object",
		`{"kind": "explode"}`:              "explode",
		`{"kind": "leave"}`:                `needs the key "device"`,
		`{"kind": "leave", "device": "9"}`: "no device",
		`{"kind": "leave", "device": "1", "time": 5}`:              "no round or time",
		`{"kind": "link", "from": "0", "to": "1", "rate": -1}`:     "rate",
		`{"kind": "link", "from": "0", "to": "1", "rate": "inf"}`:  "finite",
		`{"kind": "link", "from": "origin", "to": "1", "rate": 1}`: "gateway",
		`{"kind": "private", "device": "1", "size": "1TB"}`:        "within the device's storage",
	} {
		response, said := h.ask(http.MethodPost, h.Dashboard+"/events", event)
		assert.Equal(t, http.StatusBadRequest, response.StatusCode, event)
		assert.Contains(t, string(said), cause)
	}
	for _, headers := range [][]string{{"Host", "example.com"}, {"Origin", "http://example.com"}, {"Sec-Fetch-Site", "cross-site"}} {
		response, _ := h.ask(http.MethodPost, h.Dashboard+"/events", `{"kind": "leave", "device": "1"}`, headers...)
		assert.Equal(t, http.StatusForbidden, response.StatusCode, headers)
	}
	assert.Empty(t, h.stop().Events)
}

func TestUpRefusesWhatItCannotRun(t *testing.T) {
	media, foreign, state := smallMedia(t, "a.mp4"), smallMedia(t, "mine.mp4"), t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(media, "cut.mp4"), readFile(t, media, "a.mp4")[:700_000], 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(media, "notes.mp4"), []byte("no video"), 0o600))
	h := quickHome(t, media, "--state", state)
	assert.Contains(t, h.said(), "Left out: cut.mp4")
	assert.Contains(t, h.said(), "Left out: notes.mp4")
	taken := h.Dashboard[strings.LastIndex(h.Dashboard, ":")+1:]

	for cause, args := range map[string][]string{
		"another `homenet up`": {"--state", state},
		"not a state folder":   {"--state", foreign},
		"inside the other":     {"--state", filepath.Join(media, "state")},
		"video":                {"--media", t.TempDir()},
		"true popularity":      {"--policy", "oracle"},
		"one policy":           {"--policy", "dcoord,greedy"},
		"--duration":           {"--duration", "0"},
		"--port":               {"--port", taken},
		"at most 64 devices":   {"--devices", "65"},
		"catch-up":             {"--workload", "catch-up"},
	} {
		status, _, stderr := homenet(t, append([]string{"up", "--media", media, "--port", "0", "--out", t.TempDir()}, args...)...)
		assert.Equal(t, exitBadInput, status, stderr)
		assert.Contains(t, stderr, cause)
	}
}

// cachedBlocks lists the block files of a state folder.
func cachedBlocks(t testing.TB, state string) []string {
	blocks, err := filepath.Glob(filepath.Join(state, "devices", "*", "cache", "*", "*"))
	require.NoError(t, err)
	return blocks
}

// damage flips one bit in the middle of a file, if it is still there.
func damage(t testing.TB, path string) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if os.IsNotExist(err) {
		return
	}
	require.NoError(t, err)
	var b [1]byte
	_, err = file.ReadAt(b[:], 100_000)
	require.NoError(t, err)
	_, err = file.WriteAt([]byte{b[0] ^ 1}, 100_000)
	require.NoError(t, err)
	require.NoError(t, file.Close())
}

func TestUpKeepsItsCachesWhenKilledAndFetchesDamageAgain(t *testing.T) {
	t.Parallel()
	media, state := smallMedia(t, "b.mp4"), t.TempDir()
	h := quickHome(t, media, "--state", state)
	h.play(1, media, "b.mp4")
	require.NoError(t, h.cmd.Process.Kill())
	_ = h.cmd.Wait() // it was killed

	// A new file moves the old one in the catalogue, and must not disturb its cache.
	require.NoError(t, os.Rename(filepath.Join(smallMedia(t, "x", "a.mp4"), "a.mp4"), filepath.Join(media, "a.mp4")))
	h = quickHome(t, media, "--state", state)
	h.setLine(0)
	h.play(1, media, "b.mp4")
	h.setLine(200)
	blocks := cachedBlocks(t, state)
	require.Len(t, blocks, 3)
	damage(t, blocks[1])
	h.play(2, media, "b.mp4") // the holder finds it while serving
	for _, block := range cachedBlocks(t, state) {
		damage(t, block)
	}
	h.play(2, media, "b.mp4") // the viewer finds it in its own cache
	assert.Positive(t, h.stop().OriginBytes)

	h = quickHome(t, media, "--state", state, "--cold")
	assert.Empty(t, cachedBlocks(t, state))
	assert.Zero(t, h.stop().Requests)
}

func TestUpNeverMixesTwoVersionsOfAFile(t *testing.T) {
	media, state := smallMedia(t, "a.mp4"), t.TempDir()
	h := quickHome(t, media, "--state", state)
	h.ask(http.MethodGet, h.clipURL(1, "a.mp4"), "", "Range", "bytes=0-499999")
	old := readFile(t, media, "a.mp4")
	require.NoError(t, os.WriteFile(filepath.Join(media, "a.mp4"), readFile(t, smallMedia(t, "x", "y.mp4"), "y.mp4"), 0o600))
	response, err := h.request(http.MethodGet, h.clipURL(1, "a.mp4"), "")
	require.NoError(t, err)
	got, err := io.ReadAll(response.Body)
	require.NoError(t, response.Body.Close())
	if response.StatusCode != http.StatusServiceUnavailable {
		assert.Error(t, err, "the reply must break off")
		assert.True(t, strings.HasPrefix(string(old), string(got)))
	}
	h.stop()
	assert.Contains(t, h.said(), "has changed")
	quickHome(t, media, "--state", state).play(1, media, "a.mp4")
}

func TestUpWithViewersSavesAFolderThatReportOpensAndSimReplays(t *testing.T) {
	t.Parallel()
	media, dir := smallMedia(t, "a.mp4", "b.mp4"), t.TempDir()
	before := listing(t, media)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "log.csv"), []byte("time,device,clip\n0,1,a.mp4\n2,2,b.mp4\n2.5,1,a.mp4\n"), 0o600))
	scenario := filepath.Join(dir, "home.yaml")
	require.NoError(t, os.WriteFile(scenario, []byte("format: 1\nrequests: log.csv\nevents:\n  - {time: 1, kind: leave, device: 2}\n"), 0o600))
	h := quickHome(t, media, scenario, "--viewers", "--duration", "10m")
	h.eventually("the last viewer has its clip", func() bool {
		viewings := h.snapshot().Viewings
		return len(viewings) == 2 && len(viewings[0].Routes)+len(viewings[1].Routes) == 0 && viewings[1].Own+viewings[1].Sources["origin"] >= 1_500_000
	})
	live := h.stop()
	assert.Equal(t, 2, live.Requests, "device 2 had left, and so made no request")
	assert.Zero(t, live.Failed)
	assert.Equal(t, before, listing(t, media))

	status, _, stderr := homenet(t, "report", h.out)
	assert.Zero(t, status, stderr)
	status, stdout, stderr := homenet(t, "sim", filepath.Join(h.out, "scenario.yaml"), "--json", "--out", t.TempDir())
	require.Zero(t, status, stderr)
	var replay results.Summary
	require.NoError(t, json.Unmarshal([]byte(stdout), &replay))
	assert.Equal(t, 2, replay.Policies[0].Sim.Requests)
	assert.Zero(t, replay.Policies[0].Sim.Failed)

	assert.Zero(t, quickHome(t, media, "--duration", "0.1").wait().Requests, "it stops by itself")
}

// listing describes every file below a folder.
func listing(t testing.TB, dir string) (lines []string) {
	require.NoError(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		info, err := entry.Info()
		lines = append(lines, fmt.Sprint(path, info.Size(), info.ModTime()))
		return err
	}))
	return lines
}

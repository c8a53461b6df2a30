package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"homenet/internal/daemon/web"
	"homenet/internal/library/demo"
	"homenet/internal/up"
	"homenet/results"
	"homenet/units"
)

// asHomenet, in the environment, makes the test binary act as the command. The processes that it starts inherit that.
const asHomenet = "HOMENET_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asHomenet) != "" {
		Main()
	}
	os.Exit(m.Run())
}

// patience is how long a test waits before it calls something a hang.
const patience = time.Minute

// runningHome is `homenet up` in a process of its own.
type runningHome struct {
	testing.TB
	addresses
	cmd    *exec.Cmd
	out    string
	stderr string // a file, so that a node which outlives its launcher cannot hold up Wait
	client *http.Client
}

// startHome starts a home and waits until it is ready. It is killed when the test ends.
func startHome(t testing.TB, args ...string) *runningHome {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("these tests send signals")
	}
	dir := t.TempDir()
	h := &runningHome{TB: t, out: filepath.Join(dir, "out"), stderr: filepath.Join(dir, "stderr")}
	h.client = &http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}
	stderr, err := os.Create(h.stderr)
	require.NoError(t, err)
	h.cmd = exec.Command(os.Args[0], append([]string{"up", "--json", "--port", "0", "--out", h.out}, args...)...)
	h.cmd.Env, h.cmd.Stderr = append(os.Environ(), asHomenet+"=1", "TMPDIR="+dir), stderr
	stdout, err := h.cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, h.cmd.Start())
	require.NoError(t, stderr.Close())
	t.Cleanup(func() {
		_ = h.cmd.Process.Kill() // it has usually ended
		_ = h.cmd.Wait()
		if said := h.said(); t.Failed() || strings.Contains(said, "DATA RACE") || strings.Contains(said, "panic") {
			t.Errorf("the home said:\n%s", said)
		}
	})
	line, err := bufio.NewReader(stdout).ReadBytes('\n')
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(line, &h.addresses))
	return h
}

func (h *runningHome) said() string {
	text, _ := os.ReadFile(h.stderr) // it is gone once the test's folder is
	return string(text)
}

// stop presses Ctrl-C, and returns the saved figures.
func (h *runningHome) stop() *results.Metrics {
	h.Helper()
	require.NoError(h, h.cmd.Process.Signal(os.Interrupt))
	return h.wait()
}

func (h *runningHome) wait() *results.Metrics {
	h.Helper()
	defer time.AfterFunc(patience, func() { _ = h.cmd.Process.Kill() }).Stop()
	require.NoError(h, h.cmd.Wait())
	data, err := os.ReadFile(filepath.Join(h.out, results.SummaryFile))
	require.NoError(h, err)
	var summary results.Summary
	require.NoError(h, json.Unmarshal(data, &summary))
	return summary.Policies[0].Live
}

// request sends a request with headers given as name, value, name, value. The caller closes the body.
func (h *runningHome) request(method, url, body string, headers ...string) (*http.Response, error) {
	request, err := http.NewRequest(method, url, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	return h.client.Do(request)
}

// ask is request, with the whole body read.
func (h *runningHome) ask(method, url, body string, headers ...string) (*http.Response, []byte) {
	h.Helper()
	response, err := h.request(method, url, body, headers...)
	require.NoError(h, err)
	data, err := io.ReadAll(response.Body)
	require.NoError(h, err)
	require.NoError(h, response.Body.Close())
	return response, data
}

func (h *runningHome) clipURL(device int, name string) string {
	return h.Devices[device].URL + web.ClipPath(name)
}

// play fetches a whole clip at a device, and wants it byte for byte.
func (h *runningHome) play(device int, media, name string) {
	h.Helper()
	response, got := h.ask(http.MethodGet, h.clipURL(device, name), "")
	require.Equal(h, http.StatusOK, response.StatusCode, "%.200s", got)
	require.True(h, bytes.Equal(readFile(h, media, name), got), "device %d gave other bytes for %s", device, name)
}

func (h *runningHome) event(format string, args ...any) {
	h.Helper()
	response, cause := h.ask(http.MethodPost, h.Dashboard+"/events", fmt.Sprintf(format, args...))
	require.Equal(h, http.StatusNoContent, response.StatusCode, "%s", cause)
}

func (h *runningHome) setLine(mbps int) {
	h.Helper()
	h.event(`{"kind": "link", "from": "origin", "to": "0", "rate": %d}`, mbps)
}

func (h *runningHome) snapshot() (s up.Snapshot) {
	h.Helper()
	h.getJSON(h.Dashboard+"/state", &s)
	return s
}

func (h *runningHome) getJSON(url string, value any) {
	h.Helper()
	_, data := h.ask(http.MethodGet, url, "")
	require.NoError(h, json.Unmarshal(data, value))
}

func (h *runningHome) eventually(what string, holds func() bool) {
	h.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		require.True(h, time.Now().Before(deadline), "it never came true that %s", what)
	}
}

func readFile(t testing.TB, folder, name string) []byte {
	data, err := os.ReadFile(filepath.Join(folder, filepath.FromSlash(name)))
	require.NoError(t, err)
	return data
}

// smallMedia returns a folder of clips of 12 s and 1.5 MB.
func smallMedia(t testing.TB, names ...string) string {
	dir := t.TempDir()
	for i, name := range names {
		path := filepath.Join(dir, filepath.FromSlash(name))
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, demo.WriteClip(t.Context(), path, demo.Clip{Number: i + 1, Length: 12, Rate: units.Mbps}))
	}
	return dir
}

// linksFile writes a square table of rates in Mbit/s.
func linksFile(t testing.TB, rows ...string) string {
	path := filepath.Join(t.TempDir(), "links.csv")
	require.NoError(t, os.WriteFile(path, []byte(strings.Join(rows, "\n")+"\n"), 0o600))
	return path
}

// quickHome is three devices in a row, with links and caches to spare.
func quickHome(t testing.TB, media string, args ...string) *runningHome {
	links := linksFile(t, "0,200,0", "200,0,200", "0,200,0")
	return startHome(t, append([]string{"--links", links, "--broadband", "200", "--cache-size", "50MB", "--media", media}, args...)...)
}

func writeClip(t testing.TB, path string, length units.Seconds, mbps units.Rate) {
	require.NoError(t, demo.WriteClip(t.Context(), path, demo.Clip{Number: 1, Length: length, Rate: mbps * units.Mbps}))
}

package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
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
	"homenet/results"
)

// rowHome is three devices in a row, with links and caches to spare.
const rowHome = `
devices: [router, desk, tv]
links:
  router: [0, 200, 0]
  desk: [200, 0, 200]
  tv: [0, 200, 0]
broadband: 200
cache-size: 50MB
`

func scenarioFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "home.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// deploy deploys a scenario's text, and returns what it noted.
func deploy(t *testing.T, site, scenario, media string, args ...string) string {
	t.Helper()
	status, _, stderr := homenet(t, append([]string{"deploy", scenarioFile(t, scenario), "--media", media, "--out", site}, args...)...)
	require.Zero(t, status, stderr)
	return oneLine(stderr)
}

// oneLine undoes the wrapping of notes.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// loneNode is `homenet device` in a process of its own.
type loneNode struct {
	t         *testing.T
	Name, URL string
	cmd       *exec.Cmd
	stdout    io.Reader
	stderr    string
	transport *http.Transport
}

// startNode starts a folder's node, and waits until it is ready.
func startNode(t *testing.T, folder string, args ...string) *loneNode {
	t.Helper()
	return launchNode(t, append([]string{os.Args[0], "device", "--json", folder}, args...)).ready()
}

// startNodes starts some nodes of a site together, which spares each the wait for the others.
func startNodes(t *testing.T, site string, names ...string) (nodes []*loneNode) {
	t.Helper()
	for _, name := range names {
		nodes = append(nodes, launchNode(t, []string{os.Args[0], "device", "--json", filepath.Join(site, name)}))
	}
	for _, n := range nodes {
		n.ready()
	}
	return nodes
}

// launchNode runs a command line. The node is killed when the test ends.
func launchNode(t *testing.T, line []string) *loneNode {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("these tests send signals")
	}
	n := &loneNode{t: t, cmd: exec.Command(line[0], line[1:]...), stderr: filepath.Join(t.TempDir(), "stderr")}
	n.transport = &http.Transport{DisableKeepAlives: true}
	stderr, err := os.Create(n.stderr)
	require.NoError(t, err)
	n.cmd.Env, n.cmd.Stderr = append(os.Environ(), asHomenet+"=1"), stderr
	n.stdout, err = n.cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, n.cmd.Start())
	require.NoError(t, stderr.Close())
	t.Cleanup(func() {
		n.kill()
		if said := n.said(); t.Failed() || strings.Contains(said, "DATA RACE") || strings.Contains(said, "panic") {
			t.Errorf("%s said: %s", n.Name, said)
		}
	})
	return n
}

func (n *loneNode) ready() *loneNode {
	n.t.Helper()
	defer time.AfterFunc(patience, func() { _ = n.cmd.Process.Kill() }).Stop()
	line, err := bufio.NewReader(n.stdout).ReadBytes('\n')
	require.NoError(n.t, err)
	require.NoError(n.t, json.Unmarshal(line, n))
	return n
}

func (n *loneNode) kill() {
	_ = n.cmd.Process.Kill() // it may have ended
	_ = n.cmd.Wait()
}

// stop presses Ctrl-C.
func (n *loneNode) stop() {
	n.t.Helper()
	require.NoError(n.t, n.cmd.Process.Signal(os.Interrupt))
	defer time.AfterFunc(patience, func() { _ = n.cmd.Process.Kill() }).Stop()
	require.NoError(n.t, n.cmd.Wait())
}

func (n *loneNode) said() string {
	text, _ := os.ReadFile(n.stderr) // it is gone once the test's folder is
	return oneLine(string(text))
}

func (n *loneNode) awaitSaying(text string) {
	n.t.Helper()
	require.Eventually(n.t, func() bool { return strings.Contains(n.said(), text) }, patience, 20*time.Millisecond, "%s never said %q", n.Name, text)
}

var errNoServer = errors.New("nobody can serve it")

func (n *loneNode) get(name string) ([]byte, error) {
	response, err := (&http.Client{Timeout: patience, Transport: n.transport}).Get(n.URL + web.ClipPath(name))
	if err != nil {
		return nil, err
	}
	got, err := io.ReadAll(response.Body)
	if response.StatusCode == http.StatusServiceUnavailable {
		err = errNoServer
	}
	return got, errors.Join(err, response.Body.Close())
}

// play fetches a clip, wants it byte for byte, and returns how long that took.
// Like a person, it tries again while the home has yet to find a server.
func (n *loneNode) play(media, name string) time.Duration {
	n.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(200 * time.Millisecond) {
		asked := time.Now()
		got, err := n.get(name)
		took := time.Since(asked)
		if errors.Is(err, errNoServer) && time.Now().Before(deadline) {
			continue
		}
		require.NoError(n.t, err, "%.200q", got)
		require.True(n.t, bytes.Equal(readFile(n.t, media, name), got), "%s gave other bytes for %s: %.200q", n.Name, name, got)
		return took
	}
}

// awaitCached waits until a node's folder holds so many whole clips of smallMedia, which have three blocks.
func awaitCached(t *testing.T, folder string, clips int) {
	t.Helper()
	require.Eventually(t, func() bool { return len(blocksIn(t, folder)) >= 3*clips }, patience, 20*time.Millisecond)
}

func blocksIn(t *testing.T, folder string) []string {
	blocks, err := filepath.Glob(filepath.Join(folder, "cache", "*", "*"))
	require.NoError(t, err)
	return blocks
}

// reportOn runs `homenet report` on a site.
func reportOn(t *testing.T, site string) (live *results.Metrics, folder string) {
	t.Helper()
	folder = filepath.Join(t.TempDir(), "out")
	status, stdout, stderr := homenet(t, "report", site, "--json", "--out", folder)
	require.Zero(t, status, stderr)
	var summary results.Summary
	require.NoError(t, json.Unmarshal([]byte(stdout), &summary))
	return summary.Policies[0].Live, folder
}

// carried returns the video that crossed each link, by "FROM>TO".
func carried(live *results.Metrics) map[string]int {
	links := map[string]int{}
	for _, link := range live.Links {
		if link.Bytes > 0 {
			links[fmt.Sprintf("%s>%s", link.From, link.To)] = int(link.Bytes)
		}
	}
	return links
}

package cli

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
)

// compared runs a command that must print a comparison.
func compared(t *testing.T, args ...string) (saved results.SavedRuns) {
	t.Helper()
	status, stdout, stderr := homenet(t, append(args, "--json")...)
	require.Zero(t, status, stderr)
	require.NoError(t, json.Unmarshal([]byte(stdout), &saved))
	assert.Equal(t, results.ComparisonKind, saved.Kind)
	return saved
}

func TestEachOfSeveralHomesIsAsIfRunAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	saved := compared(t, "sim", "uk1x", "uk0.25x", "--rounds", "60", "--out", "both")
	assert.Equal(t, []string{"uk1x", "uk0.25x"}, saved.Folders)
	status, _, _ := homenet(t, "sim", "uk0.25x", "--rounds", "60", "--out", "alone")
	require.Zero(t, status)
	assert.Equal(t, readResult(t, "alone", "homenet.sha256"), readResult(t, "both/uk0.25x", "homenet.sha256"))
	assert.Contains(t, readResult(t, "both", "report.html"), `href="./uk0.25x/report.html"`)

	// The table's means and gains, against sums over the rows.
	sums := map[string]float64{}
	for _, row := range requestRows(t, "alone") {
		wait, err := strconv.ParseFloat(row[5], 64)
		require.NoError(t, err)
		sums[row[1]] += wait / 360
	}
	table, err := csv.NewReader(strings.NewReader(readResult(t, "both", "comparison.csv"))).ReadAll()
	require.NoError(t, err)
	require.Len(t, table, 7)
	for _, row := range table[5:] {
		cells := map[string]float64{}
		for i, name := range table[0] {
			cells[name], _ = strconv.ParseFloat(row[i], 64)
		}
		assert.InDelta(t, sums[row[2]], cells["mean_wait_s"], 1e-4)
		assert.InDelta(t, sums["dcoord"]-sums[row[2]], cells["gain_s"], 1e-4)
		assert.InDelta(t, 1-sums[row[2]]/sums["dcoord"], cells["gain_ratio"], 1e-6)
	}
	for i, policy := range saved.Runs[1].Policies {
		assert.Equal(t, strconv.FormatInt(int64(policy.Sim.OriginBytes), 10), table[4+i][slices.Index(table[0], "origin_bytes")])
	}

	// Drawing it again, or joining its runs, gives the same files.
	before := readResult(t, "both", "homenet.sha256")
	require.NoError(t, os.Remove("both/uk1x/report.html"))
	compared(t, "report", "both")
	assert.Equal(t, before, readResult(t, "both", "homenet.sha256"))
	assert.FileExists(t, "both/uk1x/report.html")
	compared(t, "report", "both/uk1x", "alone", "--out", "joined")
	assert.Equal(t, before, readResult(t, "joined", "homenet.sha256"))
	assert.Equal(t, readResult(t, "alone", "homenet.sha256"), readResult(t, "joined/uk0.25x", "homenet.sha256"))
	assert.Equal(t, []string{"uk1x", "uk0.25x", "alone"}, compared(t, "report", "both", "alone").Folders)

	status, _, stderr := homenet(t, "report", "both/uk1x", "alone", "--out", "alone", "--force")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "would be replaced")
	status, _, stderr = homenet(t, "explain", "both")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, filepath.Join("both", "uk0.25x"))
}

func TestOneBadScenarioIsRefusedBeforeAnyRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("bad.yaml", []byte("gateway: attic\n"), 0o600))
	for _, bad := range []string{"bad.yaml", "uk3x"} {
		status, stdout, stderr := homenet(t, "sim", "uk1x", bad, "--out", "out")
		assert.Equal(t, exitBadInput, status)
		assert.Contains(t, stderr, bad)
		assert.Empty(t, stdout)
		assert.NoDirExists(t, "out")
	}
}

func TestEveryHomeGetsAFolderOfItsOwnInside(t *testing.T) {
	t.Chdir(t.TempDir())
	args := []string{"sim", "--rounds", "2", "--policy", "greedy", "--out", "out"}
	for i, name := range []string{"my_home", "My_Home", "my_home-2", "../<b>up", "charts"} {
		args = append(args, strconv.Itoa(i)+".yaml")
		require.NoError(t, os.WriteFile(args[len(args)-1], []byte("name: "+name+"\n"), 0o600))
	}
	saved := compared(t, args...)
	assert.Equal(t, []string{"my_home", "My_Home-3", "my_home-2", "b-up", "charts-2"}, saved.Folders)
	for _, folder := range saved.Folders {
		assert.FileExists(t, filepath.Join("out", folder, results.RequestsFile))
	}

	escaping := strings.Replace(readResult(t, "out", results.SummaryFile), `"b-up"`, `"../b-up"`, 1)
	require.NoError(t, os.WriteFile("out/summary.json", []byte(escaping), 0o600))
	status, _, stderr := homenet(t, "report", "out")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "is not the name of a folder inside this one")
}

func TestForceReplacesAComparisonButNotTheUsersFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	short := []string{"--rounds", "2", "--policy", "greedy", "--out", "out"}
	compared(t, append([]string{"sim", "uk1x", "uk0.5x", "uk0.25x"}, short...)...)
	require.NoError(t, os.WriteFile("out/uk0.5x/notes.txt", []byte("mine"), 0o600))
	again := append([]string{"sim", "uk1x", "two-storey"}, short...)
	status, _, stderr := homenet(t, again...)
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "--force")

	compared(t, append(again, "--force")...)
	assert.NoDirExists(t, "out/uk0.25x")
	left, err := filepath.Glob("out/uk0.5x/*")
	require.NoError(t, err)
	assert.Equal(t, []string{filepath.Join("out", "uk0.5x", "notes.txt")}, left)

	status, _, _ = homenet(t, append([]string{"sim", "uk1x", "--force"}, short...)...)
	require.Zero(t, status)
	assert.NoDirExists(t, "out/two-storey")
	assert.NoFileExists(t, "out/comparison.csv")
}

func TestAnInterruptKeepsTheHomesThatFinished(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("short.yaml", []byte("rounds: 2\npolicy: greedy\n"), 0o600))
	require.NoError(t, os.WriteFile("long.yaml", []byte("rounds: 300000\npolicy: domical-block\nlink-scale: 0.1\n"), 0o600))
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		defer interrupt()
		for ctx.Err() == nil {
			if _, err := os.Stat("out/short/summary.json"); err == nil {
				return
			}
			time.Sleep(time.Millisecond)
		}
	}()
	var stdout, stderr bytes.Buffer
	assert.Equal(t, exitInterrupted, execute(ctx, []string{"sim", "short.yaml", "long.yaml", "--out", "out"}, &stdout, &stderr))
	assert.Contains(t, stdout.String(), "stopped before it had finished long")
	assert.NoDirExists(t, "out/long")
	saved := compared(t, "report", "out")
	assert.False(t, saved.Complete)
	assert.Equal(t, []string{"short"}, saved.Folders)
}

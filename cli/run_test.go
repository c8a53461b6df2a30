package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/scenarios"
)

func TestBadScenarioFlagsExitTwoAndLeaveNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	for want, args := range map[string][]string{
		"uk1x, uk0.5x, uk0.25x":            {"sim", "uk2x"},
		"choose from dcoord, domical-clip": {"run", "--policy", "domical"},
		"--alpha":                          {"sim", "--alpha", "1.5"},
		"--gateway":                        {"sim", "--gateway", "tv"},
		"--broadband":                      {"sim", "--broadband", "-1"},
		"--rounds":                         {"sim", "--rounds", "0"},
		"--speed":                          {"run", "--speed", "NaN"},
		"not both":                         {"sim", "--devices", "3", "--links", "a.csv"},
		"missing.csv":                      {"sim", "--requests", "missing.csv"},
		"built-in scenarios":               {"links", "uk0.5"},
	} {
		status, stdout, stderr := homenet(t, args...)
		assert.Equal(t, exitBadInput, status, args)
		assert.Contains(t, stderr, want)
		assert.Empty(t, stdout)
	}
	left, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestInitWritesAScenarioThatRunsAndNeverReplacesOne(t *testing.T) {
	t.Chdir(t.TempDir())
	status, _, _ := homenet(t, "init")
	require.Zero(t, status)
	status, stdout, _ := homenet(t, "sim", "home.yaml", "--rounds", "5", "--out", "first")
	require.Zero(t, status)
	assert.Contains(t, stdout, "home: 4 devices")

	status, _, _ = homenet(t, "sim", "first", "--out", "second")
	require.Zero(t, status)
	for _, name := range []string{"summary.json", "requests.csv", scenarios.FileName} {
		first, err := os.ReadFile(filepath.Join("first", name))
		require.NoError(t, err)
		second, err := os.ReadFile(filepath.Join("second", name))
		require.NoError(t, err)
		assert.Equal(t, string(first), string(second), name)
	}

	require.NoError(t, os.WriteFile("home.yaml", []byte("mine"), 0o644))
	status, _, _ = homenet(t, "init")
	assert.Equal(t, exitBadInput, status)
	kept, err := os.ReadFile("home.yaml")
	require.NoError(t, err)
	assert.Equal(t, "mine", string(kept))
}

func TestLinksPrintsAFileThatItReadsBack(t *testing.T) {
	t.Chdir(t.TempDir())
	_, printed, _ := homenet(t, "links", "uk0.25x", "--csv")
	assert.Contains(t, printed, "\n5,0.25,0,2.25,3.5,0.25,0\n")
	require.NoError(t, os.WriteFile("home.csv", []byte(printed), 0o644))
	_, again, _ := homenet(t, "links", "home.csv", "--csv")
	assert.Equal(t, printed, again)

	// The two devices behind the 5 Mbit/s cut are the weakest, and 3 is the core.
	_, shown, _ := homenet(t, "links", "home.csv")
	assert.Contains(t, shown, "4 (5 Mbit/s), 1 (5 Mbit/s)")
	assert.Regexp(t, `\n +1 +3 +0\.4 `, shown)
	assert.NotContains(t, shown, "reconstructed")
}

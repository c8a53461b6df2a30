package cli

import (
	"bytes"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/domical"
)

func TestTheStarterScriptChecksRunsAndRepeatsFromItsResults(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, args := range [][]string{
		{"init", "mine.star"}, {"check", "mine.star"}, {"sim", "--policy", "mine.star", "--rounds", "200", "--out", "first"},
	} {
		status, stdout, stderr := homenet(t, args...)
		require.Zero(t, status, stderr)
		assert.Contains(t, stdout, "mine")
	}
	assert.Equal(t, readFile(t, ".", "mine.star"), readFile(t, "first", "inputs/mine.star"))
	require.NoError(t, os.Remove("mine.star"))
	status, _, stderr := homenet(t, "sim", "first", "--out", "second")
	require.Zero(t, status, stderr)
	assert.Equal(t, readFile(t, "first", "requests.csv"), readFile(t, "second", "requests.csv"))
}

func TestAFaultyScriptExitsTwoAndLeavesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	for fault, text := range map[string]string{
		"bad.star:2: syntax error":        "def worth(device, clip, block):\n    return 1 +* 2\n",
		"bad.star:2: worth must return a": "def worth(device, clip, block):\n    return None if clip.requests > 3 else 1\n",
	} {
		require.NoError(t, os.WriteFile("bad.star", []byte(text), 0o600))
		for _, args := range [][]string{{"check", "bad.star"}, {"sim", "--policy", "dcoord,bad.star", "--rounds", "500", "--out", "out"}} {
			status, stdout, stderr := homenet(t, args...)
			assert.Equal(t, exitBadInput, status, args)
			assert.Contains(t, stderr, fault)
			assert.Empty(t, stdout)
			assert.NoDirExists(t, "out")
		}
	}
}

func TestAProgramsOwnPolicyIsSavedSweptAndMissedByName(t *testing.T) {
	t.Chdir(t.TempDir())
	mine := domical.Greedy()
	mine.Name = "mine"
	for _, args := range [][]string{
		{"sim", "--rounds", "20", "--out", "first"}, {"sim", "first", "--out", "second"},
		{"sweep", "--rounds", "20", "--policy", "mine", "--vary", "zipf=0.5,1", "--out", "swept"},
	} {
		var printed bytes.Buffer
		require.Zero(t, execute(withPolicies(t.Context(), []device.Strategy{mine}), args, &printed, &printed), printed.String())
		assert.Contains(t, printed.String(), "mine")
	}
	status, _, stderr := homenet(t, "sim", "first")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, `unknown policy "mine"`)
}

package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
)

func liveSummary(t *testing.T, data []byte) results.Summary {
	t.Helper()
	var summary results.Summary
	require.NoError(t, json.Unmarshal(data, &summary))
	return summary
}

func TestRunReplaysARequestFileOnDeratedLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"links.csv":    "from\\to,0,1\n0,0,1\n1,9,0\n",
		"clips.csv":    "clip,mbps,minutes\nnews,2,30\n",
		"requests.csv": "round,device,clip\n0,1,news\n1,0,news\n",
	} {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
	}
	status, stdout, stderr := homenet(t, "run", "--links", "links.csv", "--catalog", "clips.csv", "--requests", "requests.csv",
		"--cold", "--cache-size", "10GB", "--clock", "virtual", "--derate", "0.5", "--live-requests", "1", "--json")
	require.Zero(t, status, stderr)
	summary := liveSummary(t, []byte(stdout))
	assert.Contains(t, stdout, "Real peers play the first 1 of the 2 requests")
	require.Len(t, summary.Policies, 3)
	for _, policy := range summary.Policies {
		assert.InDelta(t, 1800, float64(policy.Live.Check.Pairs[0].Promised), 1e-6)
		assert.InDelta(t, 5400, float64(policy.Live.Startup.Mean), 2)
	}
}

func TestRunRefusesTooLargeAHomeBeforeAnyWork(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	status, _, stderr := homenet(t, "run", "--devices", "129", "--out", out)
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "at most 128 devices")
	assert.NoDirExists(t, out)
}

func TestInterruptedRunSavesWhatHadFinished(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer time.AfterFunc(time.Second, cancel).Stop()
	out := t.TempDir()
	var printed bytes.Buffer
	status := execute(ctx, []string{"run", "--rounds", "2", "--speed", "1", "--out", out}, &printed, &printed)
	require.Equal(t, exitInterrupted, status, printed.String())
	saved, err := os.ReadFile(filepath.Join(out, results.SummaryFile))
	require.NoError(t, err)
	assert.False(t, liveSummary(t, saved).Complete)
}

package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCheckTellsEachKindOfFile(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct{ name, text, kind, holds string }{
		{"log.csv", "when,user,title\n0,al,a\n60,bo,a\n", `time = column 1, "when"`, "2 requests over 60 s, by 2 viewers, for 1 clip"},
		{"trace", "1700000000 1 5000\n1700000001 2 5000\n1700000002 1 5000\n1700000003 1 5000\n", "cache trace", "2 clips of 10 kB"},
		{"ids", "7\n3\n7\n", "list of ids", "3 requests"},
		{"clips.csv", "clip,mbps,minutes\na,2,30\n", "a catalogue", "1 clip of 450 MB"},
		{"square.csv", "0,1.5,2\n1,0,3\n4,5,0\n", "a square table", "6 links among 3 devices"},
		{"list.csv", "from,to,mbps\na,b,1\n", "a list of links", "1 link among 2 devices"},
		{"cell.down", "1\n2\n", "Mahimahi", "12 Mbit/s"},
		{"home.yaml", "links: list.csv\nrounds: 3\n", "a scenario", "6 requests for 864 clips"},
	} {
		require.NoError(t, os.WriteFile(c.name, []byte(c.text), 0o600))
		status, stdout, stderr := homenet(t, "check", c.name)
		require.Zero(t, status, stderr)
		assert.Contains(t, stdout, c.kind)
		assert.Contains(t, stdout, c.holds)
	}
	files, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Len(t, files, 8, "checking saves nothing")
}

func TestCheckGoesOnPastAFaultyFile(t *testing.T) {
	traces := filepath.Join("..", "proxy", "replay", "testdata", "as-saved")
	status, stdout, stderr := homenet(t, "check", filepath.Join(traces, "trace.lcs"), filepath.Join(traces, "no-next.oracleGeneral.bin"))
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "lcs format")
	assert.Contains(t, stdout, "5 requests")
}

func TestNetflixsExportNeedsNoFlagAndItsNotesReachTheReport(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	export := filepath.Join("..", "media", "testdata", "as-saved", "ViewingActivity.csv")
	status, stdout, stderr := homenet(t, "sim", "--requests", export, "--out", out)
	require.Zero(t, status, stderr)
	assert.Contains(t, stdout+stderr, "line 4 is left out")
	page, err := os.ReadFile(filepath.Join(out, "report.html"))
	require.NoError(t, err)
	assert.Contains(t, string(page), "line 4 is left out")
}

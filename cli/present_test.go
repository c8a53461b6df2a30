package cli

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"homenet/results"
)

func readResult(t *testing.T, folder, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(folder, name))
	require.NoError(t, err)
	return string(data)
}

func requestRows(t *testing.T, folder string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(readResult(t, folder, results.RequestsFile))).ReadAll()
	require.NoError(t, err)
	return rows[1:]
}

func TestSavedFilesAgreeWithEachOther(t *testing.T) {
	folder := t.TempDir()
	status, stdout, stderr := homenet(t, "sim", "uk0.25x", "--rounds", "50", "--json", "--out", folder)
	require.Zero(t, status, stderr)
	assert.Equal(t, readResult(t, folder, results.SummaryFile), stdout)

	var summary results.Summary
	require.NoError(t, json.Unmarshal([]byte(stdout), &summary))
	waited, rows := map[string]float64{}, requestRows(t, folder)
	require.Len(t, rows, 3*6*50)
	for _, row := range rows {
		startup, err := strconv.ParseFloat(row[5], 64)
		require.NoError(t, err)
		waited[row[1]] += startup
	}
	for _, policy := range summary.Policies {
		assert.Positive(t, waited[policy.Name])
		assert.InDelta(t, float64(policy.Sim.Startup.Mean), waited[policy.Name]/(6*50), 1e-5, policy.Name)
	}
}

func TestReportRedrawsWhatTheRunDrew(t *testing.T) {
	folder := t.TempDir()
	status, table, stderr := homenet(t, "sim", "uk1x", "--rounds", "30", "--out", folder)
	require.Zero(t, status, stderr)
	assert.Contains(t, table, "reconstruction")
	assert.Contains(t, table, "180 requests a policy")
	page, requests := readResult(t, folder, "report.html"), readResult(t, folder, results.RequestsFile)
	require.NoError(t, os.Remove(filepath.Join(folder, "report.html")))

	status, again, stderr := homenet(t, "report", folder)
	require.Zero(t, status, stderr)
	assert.Equal(t, table, again)
	assert.Equal(t, page, readResult(t, folder, "report.html"))
	assert.Equal(t, requests, readResult(t, folder, results.RequestsFile))
}

func TestUsersNamesStayTextInEveryFile(t *testing.T) {
	inputs, folder := t.TempDir(), t.TempDir()
	links, clips := filepath.Join(inputs, "links.csv"), filepath.Join(inputs, "clips.csv")
	require.NoError(t, os.WriteFile(links, []byte("from,to,mbps\n<script>,=1+1,1\n=1+1,<script>,9\n"), 0o600))
	require.NoError(t, os.WriteFile(clips, []byte("clip,mbps,minutes\n@SUM(1),2,30\n"), 0o600))
	status, _, stderr := homenet(t, "sim", "--links", links, "--catalog", clips, "--rounds", "2", "--cold", "--out", folder)
	require.Zero(t, status, stderr)

	rows := requestRows(t, folder)
	assert.Equal(t, [][]string{{"<script>", "'@SUM(1)"}, {"'=1+1", "'@SUM(1)"}}, [][]string{rows[0][3:5], rows[1][3:5]})
	for _, name := range []string{"report.html", "charts/links.svg", "charts/worst-dcoord.svg"} {
		assert.NotContains(t, readResult(t, folder, name), "<script", name)
		assert.Contains(t, readResult(t, folder, name), "&lt;script&gt;", name)
	}
}

// The folder was saved by the first release of format 1. Never save it anew.
const format1 = "testdata/format-1"

func TestFormat1AlwaysOpens(t *testing.T) {
	folder := t.TempDir()
	status, stdout, stderr := homenet(t, "report", format1, "--verbose", "--out", folder)
	require.Zero(t, status, stderr)
	assert.Regexp(t, `(?s)Simulated, 18 requests.*dcoord +1283 ± 1621.*1533.*Live.* 6 requests.*dcoord +6 +0 +3 +0.707`, stdout)
	for _, section := range []string{"Events and stalls", "Why viewers waited", "The worst round", "On real peers"} {
		assert.Contains(t, readResult(t, folder, "report.html"), "<h2>"+section)
	}

	// A key that was renamed or dropped would be missing from what is read back.
	_, stdout, _ = homenet(t, "report", format1, "--json", "--out", t.TempDir())
	read := map[string]bool{}
	for line := range strings.Lines(stdout) {
		read[strings.Trim(line, " ,\r\n")] = true
	}
	for line := range strings.Lines(readResult(t, format1, results.SummaryFile)) {
		require.True(t, read[strings.Trim(line, " ,\r\n")], "lost: %s", line)
	}
}

func TestSummarySavedOnWindowsOpens(t *testing.T) {
	_, want, _ := homenet(t, "report", format1, "--out", t.TempDir())
	for _, form := range []encoding.Encoding{unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)} {
		summary, err := form.NewEncoder().String(strings.ReplaceAll(readResult(t, format1, results.SummaryFile), "\n", "\r\n"))
		require.NoError(t, err)
		folder := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(folder, results.SummaryFile), []byte(summary), 0o600))
		_, stdout, stderr := homenet(t, "report", folder)
		assert.Contains(t, stdout, "1283 ± 1621", stderr)
		assert.Equal(t, want, stdout)
	}
}

func TestUnusableSummariesAreBadInput(t *testing.T) {
	saved := readResult(t, format1, results.SummaryFile)
	for cause, summary := range map[string]string{
		"newer homenet":  strings.Replace(saved, `"format": 1`, `"format": 99`, 1),
		"is damaged":     saved[:len(saved)/2],
		"has no devices": `{"format": 1}`,
		"links_mbps":     strings.Replace(saved, `"links_mbps": [`, `"links_mbps": [[1],`, 1),
	} {
		folder := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(folder, results.SummaryFile), []byte(summary), 0o600))
		status, _, stderr := homenet(t, "report", folder)
		assert.Equal(t, exitBadInput, status)
		assert.Contains(t, stderr, results.SummaryFile)
		assert.Contains(t, stderr, cause)
		assert.NoFileExists(t, filepath.Join(folder, "report.html"))
	}
}

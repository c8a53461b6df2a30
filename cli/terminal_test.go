package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
)

func TestTheTerminalIsBriefUnlessAskedForMore(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("log.csv", []byte("time,device,clip\n0,1,x\n100,2,x\n200,2,y\n"), 0o600))
	args := strings.Fields("sim uk0.5x --requests log.csv --clips 9 --policy none,greedy")
	status, brief, stderr := homenet(t, append(args, "--out", "brief")...)
	require.Zero(t, status, stderr)
	_, verbose, _ := homenet(t, append(args, "--out", "verbose", "--verbose")...)

	heading := regexp.MustCompile(`(?m)^  policy  `)
	assert.Len(t, heading.FindAllString(brief, -1), 1)
	assert.Greater(t, len(heading.FindAllString(verbose, -1)), 1)
	assert.Regexp(t, `(?m)^Note: log.csv: the file gives no sizes.*--catalog.*$`, brief, "a guess has one line")
	assert.Contains(t, brief, "Warning: --clips has no effect")
	assert.Contains(t, brief, "Against none, greedy")
	const assumption = "Every wireless link is multiplied"
	assert.NotContains(t, brief, assumption)
	assert.Contains(t, verbose, assumption)
	assert.Contains(t, readResult(t, "brief", "report.html"), assumption)
	assert.Equal(t, folderContents(t, "brief"), folderContents(t, "verbose"))
}

func TestAFigureThatWasNotSavedIsUnknown(t *testing.T) {
	_, stdout, _ := homenet(t, "report", format1, "--out", t.TempDir())
	assert.Regexp(t, `(?s)local start.*dcoord[^\n]* unknown `, stdout)
	_, stdout, _ = homenet(t, "report", format1, "--json", "--out", t.TempDir())
	assert.Contains(t, stdout, `"local_start_ratio": null`)
	assert.NotContains(t, stdout, `"local_start_ratio": 0`)

	const sweep = "testdata/sweeps/format-1/"
	_, stdout, _ = homenet(t, "report", sweep+"finished", sweep+"journalled", "--json", "--out", t.TempDir())
	assert.Contains(t, stdout, `"local_start_ratio": null`)
	assert.NotContains(t, stdout, `"local_start_ratio": 0`)
}

func TestASweepKeepsItsScriptAndKnowsItByItsText(t *testing.T) {
	t.Chdir(t.TempDir())
	const text = "def worth(device, clip, block):\n    return clip.requests\n"
	shard := func(folder, script, part string) (int, string) {
		require.NoError(t, os.MkdirAll("from-"+folder, 0o777))
		path := filepath.Join("from-"+folder, "mine.star")
		require.NoError(t, os.WriteFile(path, []byte(script), 0o600))
		status, _, stderr := homenet(t, smallSweep("--policy", "greedy,"+path, "--shard", part, "--out", folder)...)
		return status, stderr
	}
	for folder, c := range map[string][2]string{"a": {text, "0/2"}, "b": {text, "1/2"}, "edited": {text + "blocks = True\n", "1/2"}} {
		status, stderr := shard(folder, c[0], c[1])
		require.Zero(t, status, stderr)
	}
	status, _, stderr := homenet(t, "report", "a", "b", "--out", "merged")
	require.Zero(t, status, stderr)
	assert.Equal(t, text, readResult(t, "merged", "inputs/mine.star"))

	status, _, stderr = homenet(t, "report", "a", "edited", "--out", "mixed")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "its script mine.star had other contents")

	status, stderr = shard("faulty", "def worth(device, clip, block):\n    return 1 // 0\n", "0/1")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "mine.star:2")
	assert.NoFileExists(t, filepath.Join("faulty", "report.html"))

	escaping := strings.Replace(readResult(t, "merged", results.SummaryFile), `"policy": "mine"`, `"policy": "../../mine"`, 1)
	require.NoError(t, os.WriteFile(filepath.Join("merged", results.SummaryFile), []byte(escaping), 0o600))
	status, _, stderr = homenet(t, "report", "merged")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "is damaged")
}

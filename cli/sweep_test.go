package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func smallSweep(more ...string) []string {
	return append(strings.Fields("sweep --rounds 30 --clips 24 --vary broadband=4,inf --replications 3"), more...)
}

// folderContents returns every file below a folder, by name.
func folderContents(t *testing.T, folder string) map[string]string {
	t.Helper()
	files := map[string]string{}
	require.NoError(t, filepath.WalkDir(folder, func(path string, entry os.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		files[filepath.ToSlash(path[len(folder)+1:])] = string(data)
		return err
	}))
	return files
}

func TestMergedShardsEqualTheWholeSweep(t *testing.T) {
	t.Chdir(t.TempDir())
	status, printed, stderr := homenet(t, smallSweep("--out", "whole", "--jobs", "3")...)
	require.Zero(t, status, stderr)
	whole := folderContents(t, "whole")
	assert.True(t, strings.HasPrefix(whole["sweep.csv"], "broadband,policy,seed,startup_mean_s,"))
	assert.Equal(t, 1+2*3*3, strings.Count(whole["sweep.csv"], "\n"))
	assert.Contains(t, whole, "charts/difference-by-broadband.svg")
	assert.NotContains(t, whole, "journal.jsonl")

	for i := range 2 {
		status, _, stderr = homenet(t, smallSweep("--shard", fmt.Sprintf("%d/2", i), "--out", fmt.Sprint(i))...)
		require.Zero(t, status, stderr)
	}
	status, _, stderr = homenet(t, "report", "1")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "shard 0/2 is missing")

	status, merged, stderr := homenet(t, "report", "1", "0", "--out", "merged")
	require.Zero(t, status, stderr)
	assert.Equal(t, printed, merged)
	assert.Equal(t, whole, folderContents(t, "merged"))
}

// stopOnWrite cancels a command as soon as it prints anything.
type stopOnWrite context.CancelFunc

func (stop stopOnWrite) Write(text []byte) (int, error) {
	stop()
	return len(text), nil
}

func TestAnInterruptedSweepSaysSoAndResumes(t *testing.T) {
	args := smallSweep("--out", t.TempDir(), "--json")
	complete := func(printed string) bool {
		var summary struct{ Complete *bool }
		require.NoError(t, json.Unmarshal([]byte(printed), &summary))
		return *summary.Complete
	}
	ctx, stop := context.WithCancel(t.Context())
	var stdout bytes.Buffer
	assert.Equal(t, exitInterrupted, execute(ctx, args, &stdout, stopOnWrite(stop)))
	assert.False(t, complete(stdout.String()))

	status, printed, stderr := homenet(t, args...)
	require.Zero(t, status, stderr)
	assert.True(t, complete(printed))
	status, again, stderr := homenet(t, args...)
	require.Zero(t, status, stderr)
	assert.Contains(t, stderr, "6 of 6 points finished, 0 to run")
	assert.Equal(t, printed, again)
}

func TestBadSweepFlagsLeaveNothingBehind(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	for _, flags := range []string{"--broadband 2", "--jobs -1", "--replications 0", "--shard 2/2", "--vary gateway=0,9", "--vary derate=1,0.5", "--vary jobs=1,2", "--vary events=1"} {
		status, _, stderr := homenet(t, slices.Concat(smallSweep("--out", out), strings.Fields(flags))...)
		assert.Equal(t, exitBadInput, status, flags)
		assert.Contains(t, stderr, strings.Fields(strings.NewReplacer("--vary", "", "=", " ").Replace(flags))[0])
		assert.NoDirExists(t, out)
	}
}

// The folders in testdata/sweeps are never regenerated: a new format adds one.
func TestSweepsOfEveryFormatStillOpen(t *testing.T) {
	formats, err := filepath.Glob("testdata/sweeps/format-*")
	require.NoError(t, err)
	require.NotEmpty(t, formats)
	for _, format := range formats {
		out := t.TempDir()
		status, _, stderr := homenet(t, "report", filepath.Join(format, "finished"), filepath.Join(format, "journalled"), "--out", out)
		require.Zero(t, status, stderr)
		want, got := folderContents(t, format)["sweep.csv"], folderContents(t, out)["sweep.csv"]
		require.NotEmpty(t, want)
		// Later releases add columns on the right.
		wantRows, gotRows := strings.Fields(want), strings.Fields(got)
		require.Len(t, gotRows, len(wantRows))
		for i, row := range wantRows {
			assert.True(t, strings.HasPrefix(gotRows[i], row+","), gotRows[i])
		}
		header := strings.Split(gotRows[0], ",")
		for _, row := range gotRows[1:] {
			cells := strings.Split(row, ",")
			assert.Equal(t, cells[slices.Index(header, "startup_mean_s")], cells[slices.Index(header, "wait_mean_s")])
		}
	}
}

func TestUnreleasedBuildsAreToldApart(t *testing.T) {
	assert.Equal(t, "v1.2.3", exactVersion("v1.2.3", false))
	assert.Regexp(t, `^v1.2.3-[0-9a-f]{8}$`, exactVersion("v1.2.3", true))
	assert.Regexp(t, `^devel-[0-9a-f]{8}$`, exactVersion("devel", false))
	assert.Regexp(t, `dirty-[0-9a-f]{8}$`, exactVersion("v1.2.3+dirty", false))
}

func TestProgressLogGivesTheTimeLeft(t *testing.T) {
	var out strings.Builder
	var now time.Time
	log := newProgressLog(&out, func() time.Time { return now })
	for done := 1; done <= 10; done++ {
		now = now.Add(2 * time.Second)
		log.update(done, 10)
	}
	assert.Equal(t, "30% done, about 14s left\n60% done, about 8s left\n90% done, about 2s left\n", out.String())
}

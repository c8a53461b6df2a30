package sweep

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/results"
)

// work runs a shard in a folder and stops after so many points, leaving the
// folder as a kill would. It returns the record and the points that it ran.
func work(t *testing.T, s *Sweep, shard Shard, path string, limit int) (record *Record, ran []int) {
	t.Helper()
	record = s.Start(shard)
	folder, err := Open(path, record, false)
	require.NoError(t, err)
	defer func() { require.NoError(t, folder.Close()) }()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	err = s.Run(ctx, record, func(point Point) error {
		if ran = append(ran, point.Index); len(ran) == limit {
			stop()
		}
		return folder.Keep(point)
	}, Options{Jobs: 1})
	if !record.Complete() {
		require.ErrorIs(t, err, context.Canceled)
	}
	return record, ran
}

const toTheEnd = -1

func TestResumingRedoesNothingAndChangesNothing(t *testing.T) {
	s, path := mustPlan(t, small(t), 2, "alpha=0,0.5,1"), t.TempDir()
	_, first := work(t, s, Whole(), path, 2)
	_, second := work(t, s, Whole(), path, 1)
	record, third := work(t, s, Whole(), path, toTheEnd)
	assert.Equal(t, [][]int{{0, 1}, {2}, {3, 4, 5}}, [][]int{first, second, third})

	atOnce := s.Start(Whole())
	require.NoError(t, s.Run(t.Context(), atOnce, nil, Options{Jobs: 16}))
	assert.Equal(t, asJSON(t, atOnce), asJSON(t, record))
}

func TestAJournalCutAnywhereLosesOnlyTheCutPoint(t *testing.T) {
	s, path := mustPlan(t, small(t), 3), t.TempDir()
	whole, _ := work(t, s, Whole(), path, toTheEnd)
	data, err := os.ReadFile(filepath.Join(path, JournalFile))
	require.NoError(t, err)
	journal := string(data)
	for cut := strings.Index(journal, "\n") + 1; cut < len(journal)-1; cut += 397 {
		write(t, filepath.Join(path, JournalFile), journal[:cut])
		record, ran := work(t, s, Whole(), path, toTheEnd)
		kept := strings.Count(journal[:cut+1], "\n") - 1
		assert.Len(t, ran, 3-kept, cut)
		assert.Equal(t, asJSON(t, whole), asJSON(t, record), cut)
	}
}

func TestTheJournalAloneIsEnoughToResume(t *testing.T) {
	s, path := mustPlan(t, small(t), 3), t.TempDir()
	work(t, s, Whole(), path, 2)
	require.NoError(t, os.Remove(filepath.Join(path, results.SummaryFile)))
	_, err := Open(path, mustPlan(t, small(t), 4).Start(Whole()), false)
	assert.ErrorContains(t, err, "journal of a different sweep")

	_, ran := work(t, s, Whole(), path, toTheEnd)
	assert.Equal(t, []int{2}, ran)
	loaded, err := Load(path)
	require.NoError(t, err)
	assert.True(t, loaded.Complete())
}

func TestAnotherSweepIsRefusedAndSaysHowItDiffers(t *testing.T) {
	clips := write(t, filepath.Join(t.TempDir(), "clips.csv"), "clip,mbps,minutes\nx,2,30\ny,4,60\n")
	start := func(shard Shard, replications int, vary string, settings ...string) *Record {
		return mustPlan(t, small(t, append(settings, "catalog="+clips)...), replications, vary).Start(shard)
	}
	path := t.TempDir()
	work(t, mustPlan(t, small(t, "catalog="+clips), 2, "alpha=0,1"), Whole(), path, 1)
	newer := start(Whole(), 2, "alpha=0,1")
	newer.Version = "v99"
	others := map[string]*Record{
		"it varies alpha, not zipf":              start(Whole(), 2, "zipf=0,1"),
		"its values of alpha are 0,1, not 1,0":   start(Whole(), 2, "alpha=1,0"),
		"its seeds are 1,2, not 1,2,3":           start(Whole(), 3, "alpha=0,1"),
		"it has rounds 30, not 31":               start(Whole(), 2, "alpha=0,1", "rounds=31"),
		"its policies are":                       start(Whole(), 2, "alpha=0,1", "policy=dcoord"),
		"the whole of this sweep, not shard 0/2": start(Shard{0, 2}, 2, "alpha=0,1"),
		"not v99":                                newer,
	}
	write(t, clips, "clip,mbps,minutes\nx,2,31\ny,4,60\n")
	others["clips.csv had other contents"] = start(Whole(), 2, "alpha=0,1")
	for want, record := range others {
		_, err := Open(path, record, false)
		assert.ErrorContains(t, err, want)
		assert.True(t, input.IsError(err), want)
	}
	earlier, err := Load(path)
	require.NoError(t, err)
	assert.Len(t, earlier.Points, 1)

	forced, err := Open(path, newer, true)
	require.NoError(t, err)
	require.NoError(t, forced.Close())
	replaced, err := Load(path)
	require.NoError(t, err)
	assert.Empty(t, replaced.Points)
}

func TestAFolderTakesOneSweepAtATime(t *testing.T) {
	s, path := mustPlan(t, small(t), 2), t.TempDir()
	first, err := Open(path, s.Start(Whole()), false)
	require.NoError(t, err)
	for _, force := range []bool{false, true} {
		_, err = Open(path, s.Start(Whole()), force)
		assert.ErrorContains(t, err, "another sweep is running")
	}
	require.NoError(t, first.Close())
}

func TestAUsersFileIsNeverOverwritten(t *testing.T) {
	for _, name := range []string{JournalFile, PointsFile, MeansFile, DifferencesFile, results.SummaryFile} {
		path := t.TempDir()
		write(t, filepath.Join(path, name), "mine")
		_, err := Open(path, mustPlan(t, small(t), 2).Start(Whole()), true)
		assert.ErrorContains(t, err, "never overwritten", name)
		entries, _ := os.ReadDir(path)
		assert.Len(t, entries, 1, name)
	}
}

func TestMerge(t *testing.T) {
	s, root := mustPlan(t, small(t), 3, "alpha=0,1"), t.TempDir()
	save := func(name string, s *Sweep, shard Shard, limit int) string {
		work(t, s, shard, filepath.Join(root, name), limit)
		return filepath.Join(root, name)
	}
	for _, count := range []int{1, 4, 8} {
		var folders []string
		for index := count - 1; index >= 0; index-- {
			folders = append(folders, save(fmt.Sprint(index, "of", count), s, Shard{index, count}, toTheEnd))
		}
		merged, err := Merge(folders...)
		require.NoError(t, err)
		assert.Equal(t, asJSON(t, run(t, s, Whole())), asJSON(t, merged), count)
	}

	save("alien", mustPlan(t, small(t, "zipf=1"), 3, "alpha=0,1"), Shard{3, 4}, toTheEnd)
	save("stopped", s, Shard{0, 4}, 1)
	save("again", s, Shard{1, 4}, toTheEnd)
	t.Chdir(root)
	for folders, want := range map[string][]string{
		"0of4 3of4":                 {"shard 1/4 is missing", "shard 2/4 is missing"},
		"0of8 7of8":                 {"shards 1/8 to 6/8 are missing"},
		"0of4 1of4 2of4 3of4 again": {"shard 1/4 is repeated, in 1of4 and again"},
		"alien 0of4 1of4 2of4":      {"alien is foreign, of a different sweep than 0of4: it has zipf 1, not 0.73", "shard 3/4 is missing"},
		"0of4 1of4 2of4 3of4 0of8":  {"0of8 is foreign: it holds shard 0/8 of the sweep, but 0of4 holds shard 0/4"},
		"stopped 1of4 2of4 3of4":    {"shard 0/4 in stopped is unfinished, with 1 of 2 points; run its command again to resume it"},
		"0of4 1of4 2of4 3of4 typo":  {"typo: is not a folder of results"},
	} {
		_, err := Merge(strings.Fields(folders)...)
		require.True(t, input.IsError(err), folders)
		assert.Equal(t, want, strings.Split(err.Error(), "\n  ")[1:])
	}
}

func TestADamagedSummaryIsRefused(t *testing.T) {
	good := asJSON(t, run(t, mustPlan(t, small(t), 2, "alpha=0,1"), Whole()))
	for from, to := range map[string]string{
		`"format": 1`: `"format": 2`, `"count": 1`: `"count": 0`, `"index": 3`: `"index": 4`, `"index": 2`: `"index": 0`,
		`"seeds"`: `"sedes"`, `"values"`: `"valves"`, `"name": "dcoord"`: `"name": "other"`, `"comparisons"`: `"none"`, `"id"`: `"di"`,
	} {
		require.Contains(t, good, from)
		path := t.TempDir()
		write(t, filepath.Join(path, results.SummaryFile), strings.Replace(good, from, to, 1))
		_, err := Load(path)
		assert.True(t, input.IsError(err), to)
	}
}

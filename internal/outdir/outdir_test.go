package outdir_test

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/internal/outdir"
)

type contents = map[string]string

func files(c contents) []outdir.File {
	var list []outdir.File
	for name, text := range c {
		list = append(list, outdir.Bytes(name, []byte(text)))
	}
	return list
}

func prepare(t *testing.T, folder string, force bool) *outdir.Dir {
	t.Helper()
	dir, err := outdir.Prepare(folder, "label", force)
	require.NoError(t, err)
	return dir
}

// saved returns a new folder that holds these results.
func saved(t *testing.T, c contents) string {
	t.Helper()
	folder := filepath.Join(t.TempDir(), "out")
	require.NoError(t, prepare(t, folder, false).Save(files(c)...))
	return folder
}

func put(t *testing.T, folder, name, text string) {
	t.Helper()
	require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666))
}

// read returns a folder's files, apart from the manifest, and fails on any leftover of a save.
func read(t *testing.T, folder string) contents {
	t.Helper()
	found := contents{}
	require.NoError(t, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		assert.NotContains(t, name, ".homenet-")
		if err != nil || entry.IsDir() || name == outdir.ManifestName {
			return err
		}
		data, err := os.ReadFile(filepath.Join(folder, name))
		found[name] = string(data)
		return err
	}))
	return found
}

func TestPrepareMakesNothing(t *testing.T) {
	parent := t.TempDir()
	prepare(t, filepath.Join(parent, "a", "b"), false)
	entries, err := os.ReadDir(parent)
	require.NoError(t, err)
	assert.Empty(t, entries)
}

func TestManifestIsInTheFormatOfSha256sum(t *testing.T) {
	data, err := os.ReadFile(filepath.Join(saved(t, contents{"a": "abc"}), outdir.ManifestName))
	require.NoError(t, err)
	assert.Equal(t, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad  a\n", string(data))
}

func TestEarlierResultsNeedForce(t *testing.T) {
	folder := saved(t, contents{"a": "1", "charts/old.svg": "1"})
	put(t, folder, "notes.txt", "mine")
	put(t, folder, "charts/mine.svg", "mine")

	_, err := outdir.Prepare(folder, "", false)
	assert.True(t, input.IsError(err))
	assert.ErrorContains(t, err, "--force")

	require.NoError(t, prepare(t, folder, true).Save(files(contents{"a": "2"})...))
	assert.Equal(t, contents{"a": "2", "notes.txt": "mine", "charts/mine.svg": "mine"}, read(t, folder))
}

func TestUsersFileWithAResultsNameIsRefusedEvenWithForce(t *testing.T) {
	folder := t.TempDir()
	put(t, folder, "scenario.yaml", "mine")
	_, err := outdir.Prepare(folder, "", true, "scenario.yaml")
	assert.True(t, input.IsError(err))
	assert.ErrorContains(t, err, "scenario.yaml")
	assert.Equal(t, contents{"scenario.yaml": "mine"}, read(t, folder))
}

func TestEditedResultsAreNeverLost(t *testing.T) {
	folder := saved(t, contents{"a.txt": "1", "stale.txt": "1"})
	put(t, folder, "a.txt", "edited")
	put(t, folder, "a.edited.txt", "edited before")
	put(t, folder, "stale.txt", "edited too")

	dir := prepare(t, folder, true)
	require.NoError(t, dir.Save(files(contents{"a.txt": "2"})...))
	assert.Equal(t, contents{"a.txt": "2", "a.edited.txt": "edited before", "a.edited-2.txt": "edited", "stale.txt": "edited too"}, read(t, folder))
	assert.Equal(t, []string{filepath.Join(folder, "a.edited-2.txt")}, dir.Kept())
}

func TestFailedWriteChangesNothing(t *testing.T) {
	full := errors.New("disk full")
	failing := append(files(contents{"a": "2"}), outdir.File{Name: "b", Write: func(io.Writer) error { return full }})

	folder := saved(t, contents{"a": "1", "b": "1"})
	assert.ErrorIs(t, prepare(t, folder, true).Save(failing...), full)
	assert.Equal(t, contents{"a": "1", "b": "1"}, read(t, folder))

	fresh := filepath.Join(t.TempDir(), "new")
	assert.ErrorIs(t, prepare(t, fresh, false).Save(failing...), full)
	assert.NoDirExists(t, fresh)
}

func TestUpdateKeepsOtherResults(t *testing.T) {
	folder := saved(t, contents{"data": "1", "page": "1", "charts/old": "1"})
	require.NoError(t, prepare(t, folder, true).Update(files(contents{"page": "2", "charts/new": "2"}), "charts/"))
	assert.Equal(t, contents{"data": "1", "page": "2", "charts/new": "2"}, read(t, folder))

	require.NoError(t, prepare(t, folder, true).Save(files(contents{"page": "3"})...))
	assert.Equal(t, contents{"page": "3"}, read(t, folder), "what an update kept is still homenet's")
}

func TestRunsThatShareAFolderAreAllKeptAndNeverMixed(t *testing.T) {
	for _, name := range []string{"shared", ""} {
		t.Chdir(t.TempDir())
		const runs = 6
		var dirs []*outdir.Dir
		for range runs {
			dirs = append(dirs, prepare(t, name, false))
		}
		var group sync.WaitGroup
		for i, dir := range dirs {
			group.Go(func() {
				if err := dir.Save(files(contents{"a": fmt.Sprint(i), "b": fmt.Sprint(i)})...); err != nil {
					assert.ErrorContains(t, err, "were saved in")
				}
			})
		}
		group.Wait()
		all, seen := read(t, "."), map[string]bool{}
		for path, text := range all {
			if folder, ok := strings.CutSuffix(path, "/a"); ok {
				assert.Equal(t, text, all[folder+"/b"])
				seen[text] = true
			}
		}
		assert.Len(t, seen, runs)
	}
}

func TestBadFoldersAreBadInput(t *testing.T) {
	folder := t.TempDir()
	put(t, folder, "file", "")
	put(t, folder, outdir.ManifestName, strings.Repeat("0", 64)+"  ../outside\n")
	for _, path := range []string{filepath.Join(folder, "file"), filepath.Join(folder, "file", "below"), folder} {
		_, err := outdir.Prepare(path, "", true)
		assert.True(t, input.IsError(err), "%s: %v", path, err)
	}
}

func TestSlug(t *testing.T) {
	for text, want := range (contents{"UK0.5X": "uk0.5x", "../My home!": "my-home", "客厅": "unnamed", "..": "unnamed"}) {
		assert.Equal(t, want, outdir.Slug(text))
	}
}

func TestResultsGoToASpareFolderIfAnOldOneIsHeldOpen(t *testing.T) {
	before := contents{"a.csv": "1", "b.csv": "1", "charts/c.svg": "1"}
	after := contents{"a.csv": "2", "b.csv": "2"}
	for name, save := range map[string]func(*outdir.Dir) error{
		"save":   func(dir *outdir.Dir) error { return dir.Save(files(after)...) },
		"update": func(dir *outdir.Dir) error { return dir.Update(files(after), "charts/") },
	} {
		for _, held := range []string{"a.csv", "b.csv", "charts/c.svg", outdir.ManifestName} {
			folder := saved(t, before)
			dir := prepare(t, folder, true)
			dir.HoldOpen(filepath.Join(folder, held))
			err := save(dir)
			assert.ErrorContains(t, err, filepath.Join(folder, held)+" cannot be replaced", name)
			assert.ErrorContains(t, err, "were saved in "+folder+"-2 instead", name)
			assert.Equal(t, before, read(t, folder))
			assert.Equal(t, after, read(t, folder+"-2"))
			assert.NoError(t, prepare(t, folder, true).Save(files(after)...), "once the file is closed")
		}
	}
}

package library_test

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/library"
)

func TestLinksPipesAndOddNames(t *testing.T) {
	outside := t.TempDir()
	writeVideo(t, outside, "private.mp4", 1)
	write(t, outside, "private.ts", packets(2, ""))
	dir := filepath.Join(outside, "media")
	for _, name := range []string{"a.mp4", "caf\xe9.mp4", "caf\xe9/b.mp4", "two\nlines.mp4"} {
		writeVideo(t, dir, name, 1)
	}
	for name, target := range map[string]string{
		"inside.mp4": "a.mp4", "up.mp4": "../private.mp4", "absolute.mp4": filepath.Join(outside, "private.mp4"),
		"parent": "..", "self": ".", "loop": "loop", "dangling": "nothing", "up.ts": "../private.ts",
	} {
		require.NoError(t, os.Symlink(target, filepath.Join(dir, name)))
	}
	require.NoError(t, syscall.Mkfifo(filepath.Join(dir, "pipe.m3u8"), 0o644))
	require.NoError(t, syscall.Mkfifo(filepath.Join(dir, "pipe.ts"), 0o644))
	write(t, dir, "1.m3u8", onDemand("up.ts"))
	write(t, dir, "2.m3u8", onDemand("parent/private.ts"))
	write(t, dir, "3.m3u8", onDemand("pipe.ts"))

	index, causes := scan(t, dir)
	assert.Equal(t, []string{"a.mp4", "inside.mp4"}, clipNames(index))
	requireCauses(t, map[string]string{
		"caf\xe9.mp4": "not UTF-8", "caf\xe9": "not UTF-8", "two\nlines.mp4": "control character",
		"up.mp4": "outside", "absolute.mp4": "outside", "parent": "outside", "self": "a folder",
		"loop": "links", "dangling": "no such file",
		"pipe.m3u8": "a pipe", "1.m3u8": "outside", "2.m3u8": "behind a link", "3.m3u8": "a pipe",
	}, causes)
	assert.Equal(t, `"a\x1b": no`, library.LeftOut{Name: "a\x1b", Cause: errors.New("no")}.String())

	// The file outside has the same bytes and time, so only the folder's bounds can refuse it.
	folder := open(t, dir, index)
	path := filepath.Join(dir, "a.mp4")
	require.NoError(t, os.Remove(path))
	require.NoError(t, os.Symlink("../private.mp4", path))
	assert.ErrorIs(t, folder.ReadAt(0, make([]byte, 1), 0), library.ErrChanged)
	require.NoError(t, os.Remove(path))
	require.NoError(t, syscall.Mkfifo(path, 0o644))
	assert.ErrorIs(t, folder.ReadAt(0, make([]byte, 1), 0), library.ErrChanged)
}

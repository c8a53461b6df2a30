package library_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/internal/library"
	"homenet/units"
)

func TestScanKnowsVideosByContentAndNamesTheRest(t *testing.T) {
	dir := t.TempDir()
	names := []string{"a-b.txt", "a/<é> 100%.mp4", "b.mp4"} // A walk meets the second first.
	for i, name := range names {
		writeVideo(t, dir, name, i)
	}
	writeVideo(t, dir, ".hidden/c.mp4", 4)
	write(t, dir, "notes.mp4", []byte("The free lunch is over."))
	write(t, dir, "empty.mp4", nil)
	write(t, dir, "half.mp4", read(t, dir, "b.mp4")[:100_000])
	write(t, dir, "lone.ts", packets(3, ""))

	index, causes := scan(t, dir)
	require.Equal(t, names, clipNames(index))
	assert.EqualValues(t, 250_000, index.Clips[0].Size)
	assert.EqualValues(t, 2, index.Clips[0].Length)
	assert.Equal(t, "video/mp4", index.Resources[0].ContentType)
	requireServedAsOnDisk(t, dir, index)
	requireCauses(t, map[string]string{
		".hidden": "hidden", "notes.mp4": "not a video", "empty.mp4": "empty",
		"half.mp4": "cut off", "lone.ts": "no playlist lists",
	}, causes)
}

func TestAFolderWithoutVideoIsAnInputError(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "junk/notes.txt", []byte("hello"))
	require.NoError(t, os.Mkdir(filepath.Join(dir, "empty"), 0o755))
	for name, cause := range map[string]string{
		"empty": "is empty", "junk": "notes.txt: not a video", "junk/notes.txt": "not a folder", "missing": "missing",
	} {
		_, _, err := library.Scan(t.Context(), filepath.Join(dir, name))
		assert.True(t, input.IsError(err), name)
		assert.ErrorContains(t, err, cause)
	}
}

func TestTooManyClipsAreRefused(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "a.ts", packets(1, ""))
	for i := range library.MaxClips + 1 {
		write(t, dir, fmt.Sprint(i, ".m3u8"), onDemand("a.ts"))
	}
	_, _, err := library.Scan(t.Context(), dir)
	assert.True(t, input.IsError(err))
	assert.ErrorContains(t, err, "more than 10000 clips")
}

func TestScanStopsWhenCancelled(t *testing.T) {
	dir := t.TempDir()
	writeVideo(t, dir, "a.mp4", 1)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := library.Scan(ctx, dir)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestAChangedFileIsNotReadAndGetsANewVersion(t *testing.T) {
	editAt := func(t *testing.T, path string, offset int) {
		content := read(t, path, "")
		content[offset]++
		write(t, path, "", content)
	}
	changes := map[string]func(t *testing.T, path string){
		"one byte":      func(t *testing.T, path string) { editAt(t, path, 20_000) },
		"longer":        func(t *testing.T, path string) { write(t, path, "", append(read(t, path, ""), 0)) },
		"shorter":       func(t *testing.T, path string) { require.NoError(t, os.Truncate(path, 5)) },
		"deleted":       func(t *testing.T, path string) { require.NoError(t, os.Remove(path)) },
		"the same time": func(t *testing.T, path string) { writeVideo(t, path, "", 9) },
	}
	for name, change := range changes {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			writeVideo(t, dir, "b.mp4", 1)
			before, _ := scan(t, dir)
			folder := open(t, dir, before)
			piece := make([]byte, 100)
			require.NoError(t, folder.ReadAt(0, piece, 0))

			writeVideo(t, dir, "a.mp4", 2)
			added, _ := scan(t, dir)
			require.Equal(t, before.Clips[0].Version, added.Clips[1].Version)

			time.Sleep(15 * time.Millisecond) // A file's times move in ticks of up to 10 ms.
			change(t, filepath.Join(dir, "b.mp4"))
			assert.ErrorIs(t, folder.ReadAt(0, piece, 0), library.ErrChanged)
			assert.ErrorIs(t, open(t, dir, before).ReadAt(0, piece, 0), library.ErrChanged)
			after, _ := scan(t, dir)
			for _, clip := range after.Clips {
				assert.NotEqual(t, before.Clips[0].Version, clip.Version)
			}
		})
	}
}

func TestReadAtGivesEveryRangeAcrossSegments(t *testing.T) {
	dir := t.TempDir()
	var whole []byte
	for _, name := range []string{"a", "b", "c"} {
		write(t, dir, name, packets(1, name))
		whole = append(whole, packets(1, name)...)
	}
	write(t, dir, "list", onDemand("a", "b", "c"))
	index, _ := scan(t, dir)
	folder := open(t, dir, index)
	var readers sync.WaitGroup
	for _, size := range []int{0, 1, 188, 189, 400, len(whole)} {
		readers.Go(func() {
			piece := make([]byte, size)
			for offset := range len(whole) - size + 1 {
				assert.NoError(t, folder.ReadAt(0, piece, units.Bytes(offset)))
				assert.Equal(t, whole[offset:offset+size], piece)
			}
			assert.ErrorContains(t, folder.ReadAt(0, piece, units.Bytes(len(whole)-size+1)), "outside")
		})
	}
	readers.Wait()
	assert.ErrorContains(t, folder.ReadAt(0, nil, -1), "outside")
	assert.ErrorContains(t, folder.ReadAt(1, nil, 0), "no clip 1")
}

func BenchmarkReadAt(b *testing.B) {
	dir := b.TempDir()
	writeVideo(b, dir, "a.mp4", 1)
	index, _ := scan(b, dir)
	folder := open(b, dir, index)
	piece := make([]byte, 16*units.KiB)
	b.SetBytes(int64(len(piece)))
	for b.Loop() {
		require.NoError(b, folder.ReadAt(0, piece, 100_000))
	}
}

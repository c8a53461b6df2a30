// Package demo makes the demo clips: H.264 videos in MP4 files, each showing its number and a
// running clock on a colour of its own. It needs no encoder, and a clip is the same byte for byte every time.
package demo

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"homenet/units"
)

const (
	clipCount  = 12
	clipLength = 30
	bufferSize = 256 << 10
)

// Clip describes a clip to make.
type Clip struct {
	Number int           // shown in the picture, from 0 to 9999; it also picks the colour and the padding
	Length units.Seconds // rounded to whole frames of 0.04 s; at most a day
	Rate   units.Rate    // the file's size is Rate times Length; the pictures need about 50 kbit/s, and more in a short clip
}

// Write makes the demo clips in dir, which it creates if need be: clip-01.mp4 to clip-12.mp4, of 30 s at 2 and 4 Mbit/s in turn.
// Their names make them a series.
// Only one call at a time may write to a folder.
func Write(ctx context.Context, dir string) error {
	err := os.MkdirAll(dir, 0o755)
	if err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	rates := []units.Rate{2 * units.Mbps, 4 * units.Mbps}
	for i := range clipCount {
		clip := Clip{Number: i + 1, Length: clipLength, Rate: rates[i%len(rates)]}
		path := filepath.Join(dir, fmt.Sprintf("clip-%02d.mp4", clip.Number))
		group.Go(func() error { return WriteClip(ctx, path, clip) })
	}
	return group.Wait()
}

// WriteClip makes one clip at path. It leaves a file that is already right alone, and replaces any other.
func WriteClip(ctx context.Context, path string, clip Clip) error {
	m, err := planMovie(clip)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if holds(ctx, path, m) {
		return nil
	}
	// No draft is needed, nor a wait for the disk: the next call finds a half-written clip wrong, and makes it again.
	_ = os.Remove(path) // It may be a link to some other file.
	err = writeFile(ctx, path, m)
	if err != nil {
		_ = os.Remove(path) // The first error says more.
	}
	return err
}

func writeFile(ctx context.Context, path string, m *movie) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, bufferSize)
	err = m.write(ctx, buffered)
	if err == nil {
		err = buffered.Flush()
	}
	err = errors.Join(err, file.Close())
	if err != nil {
		return err
	}
	// A clip's version depends on its file's time. A fixed time keeps caches valid wherever and whenever it is made again.
	return os.Chtimes(path, time.Time{}, time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC))
}

// holds reports whether the file at path is exactly m.
func holds(ctx context.Context, path string, m *movie) bool {
	info, err := os.Stat(path)
	if err != nil || info.Size() != int64(m.size) {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // It was only read.
	return m.write(ctx, comparer{bufio.NewReaderSize(file, bufferSize)}) == nil
}

// comparer is a writer that fails unless it is given the bytes that it reads.
type comparer struct{ expected *bufio.Reader }

func (c comparer) Write(p []byte) (int, error) {
	for piece := range slices.Chunk(p, bufferSize) {
		expected, err := c.expected.Peek(len(piece))
		if err != nil || !bytes.Equal(expected, piece) {
			return 0, errors.New("the file differs")
		}
		_, _ = c.expected.Discard(len(piece)) // It cannot fail after Peek.
	}
	return len(p), nil
}

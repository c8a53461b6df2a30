package demo

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/testenv"
	"homenet/units"
)

func stat(t *testing.T, path string) os.FileInfo {
	t.Helper()
	info, err := os.Stat(path)
	require.NoError(t, err)
	return info
}

func TestWriteMendsADamagedClipAndLeavesTheOthers(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	require.NoError(t, Write(t.Context(), dir))
	first, second := filepath.Join(dir, "clip-01.mp4"), filepath.Join(dir, "clip-02.mp4")
	firstInfo, secondInfo := stat(t, first), stat(t, second)
	assert.EqualValues(t, 7_500_000, firstInfo.Size())
	assert.EqualValues(t, 15_000_000, secondInfo.Size())
	content, err := os.ReadFile(first)
	require.NoError(t, err)
	content[len(content)/2]++
	require.NoError(t, os.WriteFile(first, content, 0o644))

	require.NoError(t, Write(t.Context(), dir))
	assert.True(t, os.SameFile(secondInfo, stat(t, second)))
	assert.Equal(t, firstInfo.ModTime(), stat(t, first).ModTime())
	content, err = os.ReadFile(first)
	require.NoError(t, err)
	// A change here empties every saved cache of demo clips.
	assert.Equal(t, "aad2a22b8df58a3d", fmt.Sprintf("%.8x", sha256.Sum256(content)))
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 12)
}

// planes lays a picture out as ffmpeg's raw output: all the brightness, then each colour.
func planes(p picture) []byte {
	var out []byte
	start := 0
	for _, side := range []int{tileSide, tileSide / 2, tileSide / 2} {
		for y := range rows * side {
			for _, t := range p[y/side] {
				out = append(out, t[start+y%side*side:][:side]...)
			}
		}
		start += side * side
	}
	return out
}

func TestFFmpegDecodesExactlyWhatWasPainted(t *testing.T) {
	for _, clip := range []Clip{{7, 2.2, 2 * units.Mbps}, {9999, 10.4, 80 * units.Kbps}, {0, 0.04, 30 * units.Mbps}} {
		path := filepath.Join(t.TempDir(), "a.mp4")
		require.NoError(t, WriteClip(t.Context(), path, clip))
		probed := testenv.FFprobe(t, "", "-show_entries", "format=duration,bit_rate", "-of", "csv=p=0", path)
		assert.Equal(t, fmt.Sprintf("%f,%.0f", float64(clip.Length), float64(clip.Rate)), strings.TrimSpace(string(probed)))

		m, err := planMovie(clip)
		require.NoError(t, err)
		decoded := testenv.FFmpeg(t, "", "-err_detect", "explode+bitstream+buffer", "-i", path, "-f", "rawvideo", "-")
		const frameSize = width * height * 3 / 2
		require.Equal(t, len(m.frameSizes)*frameSize, len(decoded))
		for frame := range m.frameSizes {
			painted := planes(m.painter.paint(m.style.clock(frame)))
			require.True(t, string(painted) == string(decoded[frame*frameSize:][:frameSize]), "frame %d of %v", frame, clip)
		}
	}
}

func TestTheClock(t *testing.T) {
	assert.Equal(t, "01:01.9", style{tenths: true}.clock(61*25+24))
	assert.Equal(t, "100:00", style{}.clock(6000*25))
}

type counter units.Bytes

func (c *counter) Write(p []byte) (int, error) {
	*c += counter(len(p))
	return len(p), nil
}

func TestAClipHasExactlyItsBitRate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		clip := Clip{Length: units.Seconds(25+random.IntN(60)) / 25, Rate: units.Rate(250_000 + random.IntN(400_000))}
		m, err := planMovie(clip)
		require.NoError(t, err)
		var size counter
		require.NoError(t, m.write(t.Context(), &size))
		require.Equal(t, clip.Rate.Over(clip.Length), units.Bytes(size), clip)
	}
}

func TestPaddingHasAnySizeAndNoZeroToEscape(t *testing.T) {
	for size := minPadding; size < 1100; size++ {
		require.Len(t, appendPadding(nil, size, rand.NewPCG(1, 1)), size)
	}
	assert.False(t, strings.Contains(string(appendNoise(nil, 100_000, rand.NewPCG(1, 1))), "\x00"))
}

func TestAFailureLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	for cause, clip := range map[string]Clip{
		"number": {-1, 1, units.Mbps}, "length": {1, units.Seconds(math.NaN()), units.Mbps},
		"bit rate": {1, 1, units.Unlimited()}, "needs at least": {1, 30, units.Kbps},
	} {
		assert.ErrorContains(t, WriteClip(t.Context(), filepath.Join(dir, "a.mp4"), clip), cause)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, Write(ctx, dir), context.Canceled)
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Empty(t, entries)
}

func BenchmarkWrite(b *testing.B) {
	dir := filepath.Join(b.TempDir(), "clips")
	for b.Loop() {
		require.NoError(b, Write(b.Context(), dir))
		require.NoError(b, os.RemoveAll(dir))
	}
}

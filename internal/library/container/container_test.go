package container

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/testenv"
)

const (
	picture = "-f lavfi -i testsrc=d=2.4:s=16x16:r=5 -pix_fmt yuv420p -g 5 "
	sound   = "-f lavfi -i sine=d=2.4:r=8000 "
)

func section(content []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))
}

// encode returns a file that ffmpeg makes, and its path.
func encode(t testing.TB, options string) (content []byte, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "video")
	testenv.FFmpeg(t, "", append(strings.Fields(options), path)...)
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content, path
}

func TestFilesMadeByFFmpeg(t *testing.T) {
	for name, c := range map[string]struct {
		options, contentType string
		streamed             bool // it states no total size, so a cut between two fragments leaves a whole, shorter video
	}{
		"index last":      {sound + picture + "-b:a 8k -f mp4", "video/mp4", false},
		"index first":     {sound + picture + "-b:a 8k -movflags faststart -f mp4", "video/mp4", false},
		"MOV, raw sound":  {sound + picture + "-c:a pcm_u8 -movflags faststart -f mov", "video/quicktime", false},
		"fragments":       {picture + "-bf 0 -movflags frag_keyframe+empty_moov -f mp4", "video/mp4", true},
		"index+fragments": {sound + picture + "-b:a 8k -bf 0 -movflags frag_keyframe -f mp4", "video/mp4", true},
		"DASH fragments":  {picture + "-bf 0 -movflags frag_keyframe+dash+global_sidx+skip_trailer -f mp4", "video/mp4", false},
		"WebM":            {sound + picture + "-c:v libvpx -b:v 20k -b:a 8k -f webm", "video/webm", false},
		"Matroska":        {picture + "-f matroska", "video/x-matroska", false},
	} {
		t.Run(name, func(t *testing.T) {
			content, path := encode(t, c.options)
			probed := testenv.FFprobe(t, "", "-show_entries", "format=duration", "-of", "csv=p=0", path)
			seconds, err := strconv.ParseFloat(strings.TrimSpace(string(probed)), 64)
			require.NoError(t, err)
			video, err := Probe(section(content))
			require.NoError(t, err)
			assert.Equal(t, c.contentType, video.ContentType)
			assert.InDelta(t, seconds, float64(video.Length), 0.002)

			accepted := 0
			for size := 12; size < len(content); size++ {
				_, err := Probe(section(content[:size]))
				if err == nil {
					accepted++
					continue
				}
				require.ErrorIs(t, err, ErrCutOff, "at %d of %d bytes", size, len(content))
			}
			if c.streamed {
				assert.LessOrEqual(t, accepted, 3*boxHeaderSize, "cuts just after each of three fragments")
			} else {
				assert.Zero(t, accepted)
			}
		})
	}
}

func TestMatroskaWithNoStatedLength(t *testing.T) {
	content, _ := encode(t, picture+"-output_ts_offset 100 -live 1 -cluster_time_limit 500 -f matroska")
	// A browser's recorder leaves each cluster's size open too.
	openEnded := bytes.Clone(content)
	r := newReader(section(content))
	clusters := 0
	for e := range r.elements(r.whole()) {
		if e.id == idCluster {
			sizeAt := bytes.LastIndex(content[:e.start], []byte("\x1f\x43\xb6\x75")) + 4
			size := openEnded[sizeAt:e.start]
			copy(size, bytes.Repeat([]byte{0xff}, 8))
			size[0] >>= len(size) - 1
			clusters++
		}
	}
	require.Greater(t, clusters, 1)
	for _, file := range [][]byte{content, openEnded} {
		video, err := Probe(section(file))
		require.NoError(t, err)
		assert.InDelta(t, 2.4, float64(video.Length), 1e-6)
		_, err = Probe(section(file[:len(file)-3]))
		assert.ErrorIs(t, err, ErrCutOff)
	}
}

func TestFramesThatRunToTheEndOfTheFile(t *testing.T) {
	content, _ := encode(t, picture+"-movflags faststart -f mp4")
	_, err := Probe(section(append(bytes.Clone(content), "\xff\xfe\x00\x01\x02\x03 a camera's trailer"...)))
	assert.NoError(t, err)

	binary.BigEndian.PutUint32(content[bytes.Index(content, []byte("mdat"))-4:], 0)
	_, err = Probe(section(content))
	assert.NoError(t, err)
	_, err = Probe(section(content[:len(content)-1]))
	assert.ErrorIs(t, err, ErrCutOff)
}

func TestSoundAloneIsNotVideo(t *testing.T) {
	for _, format := range []string{"mp4", "matroska", "adts", "mpegts"} {
		content, _ := encode(t, sound+"-v error -c:a aac -b:a 16k -f "+format)
		_, err := Probe(section(content))
		assert.ErrorIs(t, err, ErrNotVideo, format)
		assert.False(t, HasPicture(section(content)), format)
	}
}

func TestSegmentsWithoutPicture(t *testing.T) {
	const tag = "ID3\x04\x00\x00\x00\x00\x00\x02.."
	for content, expected := range map[string]string{
		"WEBVTT\n": "text/vtt", tag + "\xff\xf1": "audio/aac", tag + "\xff\xfb": "audio/mpeg", tag + "\x0b\x77": "audio/ac3",
	} {
		contentType, err := ProbeSegment(section([]byte(content)))
		assert.NoError(t, err)
		assert.Equal(t, expected, contentType)
	}
}

// endless is a file that repeats a pattern after its start.
type endless struct{ start, pattern string }

func (e endless) ReadAt(p []byte, offset int64) (int, error) {
	for i := range p {
		at := int(offset) + i
		if at < len(e.start) {
			p[i] = e.start[at]
		} else {
			p[i] = e.pattern[(at-len(e.start))%len(e.pattern)]
		}
	}
	return len(p), nil
}

func TestATerabyteOfEmptyHeadersIsRefused(t *testing.T) {
	for _, file := range []endless{{"", "\x00\x00\x00\x08free"}, {"\x1a\x45\xdf\xa3\x87\x42\x82\x84webm", "\xec\x80"}} {
		_, err := Probe(io.NewSectionReader(file, 0, 1<<40))
		assert.ErrorContains(t, err, "too many headers")
	}
}

func fuzzFrom(f *testing.F, seeds ...string) {
	for _, options := range seeds {
		content, _ := encode(f, options)
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		isExplained := func(err error) bool {
			return err == nil || errors.Is(err, ErrNotVideo) || errors.Is(err, ErrCutOff) || errors.Is(err, ErrDamaged)
		}
		video, err := Probe(section(content))
		require.True(t, isExplained(err), err)
		require.True(t, err != nil || video.Length >= MinLength && video.Length <= MaxLength && video.ContentType != "")
		_, err = ProbeSegment(section(content))
		require.True(t, isExplained(err), err)
		HasPicture(section(content))
	})
}

func FuzzMP4(f *testing.F) {
	fuzzFrom(f, picture+"-c:v mpeg4 -f mp4", picture+"-c:v mpeg4 -movflags frag_keyframe -f mp4")
}

func FuzzMatroska(f *testing.F) {
	fuzzFrom(f, picture+"-c:v mpeg4 -f matroska", picture+"-c:v mpeg4 -live 1 -f matroska")
}

func FuzzSegment(f *testing.F) {
	f.Add([]byte("ID3\x04\x00\x00\x00\x00\x00\x00\xff\xf1"))
	fuzzFrom(f, picture+"-frames 1 -f mpegts")
}

package container

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// layouts are the ways in which ffmpeg can write a video.
var layouts = map[string]string{
	"MP4":             "-c:s mov_text -f mp4",
	"fragmented MP4":  "-c:s mov_text -movflags frag_keyframe+delay_moov+skip_trailer -f mp4",
	"Matroska":        "-cluster_time_limit 500 -f matroska",
	"Matroska stream": "-cluster_time_limit 500 -live 1 -f matroska",
}

// remux writes the inputs' tracks again in each layout.
func remux(t *testing.T, inputs string, check func(t *testing.T, content []byte)) {
	t.Helper()
	for name, layout := range layouts {
		t.Run(name, func(t *testing.T) {
			content, _ := encode(t, inputs+" -v error -c copy "+layout)
			check(t, content)
		})
	}
}

func assertLength(t *testing.T, seconds float64, content []byte) {
	t.Helper()
	video, err := Probe(section(content))
	if assert.NoError(t, err) {
		assert.InDelta(t, seconds, float64(video.Length), 0.25, "the sound may run a little longer")
	}
}

func TestALengthIsTheSpanOfThePictures(t *testing.T) {
	_, film := encode(t, sound+picture+"-bf 0 -b:a 8k -f mp4")
	subtitles := filepath.Join(t.TempDir(), "late.srt")
	const text = "1\n00:00:01,000 --> 00:00:02,000\nHello\n\n2\n00:30:00,000 --> 00:30:01,000\nStray\n"
	require.NoError(t, os.WriteFile(subtitles, []byte(text), 0o600))
	for name, inputs := range map[string]string{
		"a stray subtitle": "-i FILM -i " + subtitles,
		"a late start":     "-i FILM -output_ts_offset 3600",
		"late pictures":    "-i FILM -itsoffset 3600 -i FILM -map 0:a -map 1:v",
		"late sound":       "-i FILM -itsoffset 3600 -i FILM -map 0:v -map 1:a",
	} {
		t.Run(name, func(t *testing.T) {
			remux(t, strings.ReplaceAll(inputs, "FILM", film), func(t *testing.T, content []byte) { assertLength(t, 2.4, content) })
		})
	}
	t.Run("a first frame that is held until a late start", func(t *testing.T) {
		for _, layout := range []string{"-use_editlist 0", "-movflags frag_keyframe+empty_moov"} {
			content, _ := encode(t, "-i "+film+" -itsoffset 3600 -i "+film+" -map 0:a -map 1:v -v error -c copy -f mp4 "+layout)
			assertLength(t, 2.2, content)
		}
	})
	t.Run("frames that an edit hides", func(t *testing.T) {
		content, _ := encode(t, "-ss 0.8 -i "+film+" -c copy -f mp4")
		assertLength(t, 1.6, content)
	})
}

func TestHeadersThatGiveAWrongLengthOrNone(t *testing.T) {
	content, _ := encode(t, sound+picture+"-b:a 8k -use_editlist 0 -f mp4")
	for _, length := range []string{"\x00\x00\x00\x00", "\xff\xff\xff\xff", "\x00\x00\x00\x01", "\x7f\x00\x00\x00"} {
		for at := range content {
			if bytes.HasPrefix(content[at:], []byte("mvhd")) || bytes.HasPrefix(content[at:], []byte("mdhd")) {
				copy(content[at+20:], length)
			}
		}
		assertLength(t, 2.4, content)
	}
}

func TestAStillPictureMakesNoVideoOfSound(t *testing.T) {
	_, cover := encode(t, picture+"-frames 1 -f mp4")
	_, film := encode(t, sound+picture+"-bf 0 -b:a 8k -f mp4")
	inputs := "-i " + cover + " -i " + film + " -map 0 -map 0 -map 1"
	remux(t, inputs+":a", func(t *testing.T, content []byte) {
		_, err := Probe(section(content))
		assert.ErrorIs(t, err, errCoverArt)
	})
	remux(t, inputs, func(t *testing.T, content []byte) { assertLength(t, 2.4, content) })
}

func TestATrailerIsNoCutButDamageIsNoTrailer(t *testing.T) {
	_, film := encode(t, picture+"-bf 0 -f mp4")
	remux(t, "-i "+film, func(t *testing.T, content []byte) {
		trailers := []string{"TAGHoliday film" + strings.Repeat(" ", 113), "ID3\x04\x00\x00\x00\x00\x00\x00", "APETAGEX\xd0\x07\x00\x00", "\r\n"}
		for _, padding := range []string{"\x00", "\xff", " "} {
			for _, count := range []int{1, 3, 7, 8, 100_000} {
				trailers = append(trailers, strings.Repeat(padding, count))
			}
		}
		for _, trailer := range trailers {
			assertLength(t, 2.4, slices.Concat(content, []byte(trailer)))
		}
	})
	for layout, c := range map[string]struct {
		mark   string
		before int
	}{"fragmented MP4": {"moof", 4}, "Matroska stream": {clusterMark, 0}} {
		content, _ := encode(t, "-i "+film+" -c copy "+layouts[layout])
		last := bytes.LastIndex(content, []byte(c.mark)) - c.before
		_, err := Probe(section(slices.Concat(content[:last], make([]byte, 5000), content[last:])))
		assert.ErrorIs(t, err, ErrDamaged, layout)
	}
}

type countingReader struct {
	io.ReaderAt
	reads int
}

func (c *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	c.reads++
	return c.ReaderAt.ReadAt(p, offset)
}

func TestCuesSpareReadingALongFilmAndNeedNotBeRight(t *testing.T) {
	const frames = 400 // each in a cluster of its own, and larger than one read
	content, _ := encode(t, "-f lavfi -i testsrc=d=400:s=64x64:r=1 -pix_fmt yuv420p -c:v rawvideo -output_ts_offset 3600 -cluster_size_limit 1 -f matroska")
	file := &countingReader{ReaderAt: bytes.NewReader(content)}
	video, err := Probe(io.NewSectionReader(file, 0, int64(len(content))))
	require.NoError(t, err)
	assert.InDelta(t, frames, float64(video.Length), 1e-6)
	assert.Less(t, file.reads, 20)

	cues := bytes.LastIndex(content, []byte("\x1c\x53\xbb\x6b"))
	clear(content[cues+100:])
	assertLength(t, frames, content)
}

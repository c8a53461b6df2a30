package library_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/library"
	"homenet/internal/testenv"
	"homenet/units"
)

const threeSeconds = "-f lavfi -i testsrc=d=3:s=32x32:r=10 -f lavfi -i sine=d=3:r=8000 -c:v libx264 -g 10 -pix_fmt yuv420p -c:a aac " +
	"-b:a 8k -f hls -hls_time 1 -hls_playlist_type vod "

func TestPlaylistsMadeByFFmpeg(t *testing.T) {
	for name, c := range map[string]struct {
		options string
		files   []string // the clip, in order
	}{
		"TS":          {"", []string{"v0.ts", "v1.ts", "v2.ts"}},
		"fMP4":        {"-hls_segment_type fmp4", []string{"init.mp4", "v0.m4s", "v1.m4s", "v2.m4s"}},
		"TS ranges":   {"-hls_flags single_file", []string{"v.ts"}},
		"fMP4 ranges": {"-hls_flags single_file -hls_segment_type fmp4", []string{"v.m4s"}},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			testenv.FFmpeg(t, dir, strings.Fields(threeSeconds+c.options+" v.m3u8")...)
			index, causes := scan(t, dir)
			require.Empty(t, causes)
			require.Equal(t, []string{"v.m3u8"}, clipNames(index))
			require.Len(t, index.Resources, 1+len(c.files))
			requireServedAsOnDisk(t, dir, index)

			clip := index.Clips[0]
			probed := testenv.FFprobe(t, dir, "-show_entries", "format=duration", "-of", "csv=p=0", "v.m3u8")
			seconds, err := strconv.ParseFloat(strings.TrimSpace(string(probed)), 64)
			require.NoError(t, err)
			assert.InDelta(t, seconds, float64(clip.Length), 1e-6)
			require.Len(t, clip.Segments, 3)
			assert.Equal(t, clip.Size, clip.Segments[2])

			var expected []byte
			for _, file := range c.files {
				expected = append(expected, read(t, dir, file)...)
			}
			whole := make([]byte, clip.Size)
			require.NoError(t, open(t, dir, index).ReadAt(0, whole, 0))
			assert.Equal(t, expected, whole)

			last := c.files[len(c.files)-1]
			content := read(t, dir, last)
			write(t, dir, last, content[:len(content)-50])
			_, leftOut, err := library.Scan(t.Context(), dir)
			assert.ErrorContains(t, err, "cut off")
			assert.Len(t, leftOut, 1)
		})
	}
}

func TestAMasterPlaylistWithSoundOfItsOwn(t *testing.T) {
	for _, segmentType := range []string{"mpegts", "fmp4"} {
		dir := t.TempDir()
		options := "-v error -map 0 -map 0 -map 1 -b:v 20k -master_pl_name master.m3u8 -hls_segment_type " + segmentType
		streams := "v:0,agroup:a v:1,agroup:a a:0,agroup:a"
		testenv.FFmpeg(t, dir, append(strings.Fields(threeSeconds+options), "-var_stream_map", streams, "./r%v/v.m3u8")...)
		index, causes := scan(t, dir)
		require.Empty(t, causes)
		require.Equal(t, []string{"r0/v.m3u8", "r1/v.m3u8", "r2/v.m3u8"}, clipNames(index))
		assert.False(t, index.Clips[1].NoPicture)
		assert.True(t, index.Clips[2].NoPicture)
		assert.Equal(t, "master.m3u8", index.Resources[0].Path)
		requireServedAsOnDisk(t, dir, index)

		write(t, dir, "r0/v.m3u8", []byte(strings.ReplaceAll(string(read(t, dir, "r0/v.m3u8")), "#EXT-X-ENDLIST", "")))
		index, causes = scan(t, dir)
		assert.Equal(t, []string{"r1/v.m3u8"}, clipNames(index))
		requireCauses(t, map[string]string{
			"r0/v.m3u8": "live", "master.m3u8": `"r0/v.m3u8" is left out`, "r2/v.m3u8": "no picture",
		}, causes)
	}
}

func TestBytesThatNoRangeListsJoinTheirNeighbour(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "a b/all.ts", packets(10, ""))
	write(t, dir, "lists/v.m3u8", onDemand("#EXT-X-BYTERANGE:376@188", "../a%20b/all.ts", "#EXT-X-BYTERANGE:188@940", "../a b/all.ts?x=1"))
	write(t, dir, "lists/keys.m3u8", onDemand("#EXT-X-I-FRAMES-ONLY", "#EXT-X-BYTERANGE:188@0", "../a%20b/all.ts"))
	index, causes := scan(t, dir)
	require.Empty(t, causes)
	require.Equal(t, []string{"lists/v.m3u8"}, clipNames(index))
	assert.Equal(t, []units.Bytes{564, 1880}, index.Clips[0].Segments)
	assert.Equal(t, library.Resource{Path: "a b/all.ts", ContentType: "video/mp2t", Parts: []library.Part{{To: 1880}}}, index.Resources[0])
	assert.Len(t, index.Resources, 3)
}

func TestAnyRangesOfSharedFilesAreServedAsOnDisk(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	dir := t.TempDir()
	writeVideo(t, dir, "0.mp4", 1) // found last, sorted first
	for file := range 3 {
		write(t, dir, fmt.Sprint(file, ".ts"), packets(12, fmt.Sprint(file)))
	}
	for range 50 {
		for list := range 3 {
			var entries []string
			for range 1 + random.IntN(5) {
				start := random.IntN(12)
				size := 1 + random.IntN(min(4, 12-start))
				entries = append(entries, fmt.Sprintf("#EXT-X-BYTERANGE:%d@%d", size*188, start*188), fmt.Sprint(random.IntN(3), ".ts"))
			}
			write(t, dir, fmt.Sprint(list, ".m3u8"), onDemand(entries...))
		}
		index, _ := scan(t, dir)
		require.Len(t, index.Clips, 4)
		requireServedAsOnDisk(t, dir, index)
	}
}

func TestRefusedPlaylistsAreNamedAndTheirSegmentsAreNot(t *testing.T) {
	dir := t.TempDir()
	writeVideo(t, dir, "film.mp4", 1)
	write(t, dir, "a.ts", packets(2, ""))
	write(t, dir, "key.bin", []byte("0123456789abcdef"))
	write(t, dir, "page.ts", []byte("<html>Not found</html>"))
	write(t, dir, "favourites.m3u", []byte("#EXTM3U\n#EXTINF:-1,A film\nfilm.mp4\n"))
	write(t, dir, "encrypted.m3u8", onDemand(`#EXT-X-KEY:METHOD=AES-128,URI="key.bin"`, "a.ts"))
	write(t, dir, "missing.m3u8", onDemand("a.ts", "b.ts"))
	write(t, dir, "page.m3u8", onDemand("page.ts"))
	write(t, dir, "short.m3u8", onDemand("#EXT-X-BYTERANGE:377@0", "a.ts"))
	write(t, dir, "instant.m3u8", []byte("#EXTM3U\n#EXTINF:0,\na.ts\n#EXT-X-ENDLIST"))
	write(t, dir, "self.m3u8", []byte("#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nself.m3u8"))
	index, causes := scan(t, dir)
	assert.Equal(t, []string{"film.mp4"}, clipNames(index))
	assert.Len(t, index.Resources, 1)
	requireCauses(t, map[string]string{
		"favourites.m3u": "line 2", "encrypted.m3u8": "line 2: encrypted", "missing.m3u8": `line 5: "b.ts": the file is missing`,
		"page.m3u8": "not a video", "short.m3u8": "needs 377", "instant.m3u8": "0 s", "self.m3u8": "no media playlist",
	}, causes)
}

func TestAPlaylistsVersionFollowsItsFiles(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "a.ts", packets(2, "a"))
	write(t, dir, "b.ts", packets(2, "b"))
	write(t, dir, "v.m3u8", onDemand("a.ts", "b.ts"))
	version := func() string {
		index, _ := scan(t, dir)
		return index.Clips[len(index.Clips)-1].Version
	}
	first := version()
	write(t, dir, "other.m3u8", onDemand("b.ts"))
	assert.Equal(t, first, version())
	write(t, dir, "b.ts", packets(2, "c"))
	second := version()
	write(t, dir, "v.m3u8", onDemand("a.ts", "#EXT-X-DISCONTINUITY", "b.ts"))
	assert.NotEqual(t, first, second)
	assert.NotEqual(t, second, version())
}

func TestAGapNeedNotExistAndIsNotServed(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"init.ts", "a.ts", "there.ts"} {
		write(t, dir, name, packets(3, name))
	}
	write(t, dir, "v.m3u8", onDemand(`#EXT-X-MAP:URI="init.ts"`, "#EXT-X-GAP", "gone.ts", "#EXT-X-BYTERANGE:188@0", "a.ts",
		"#EXT-X-GAP", "#EXT-X-BYTERANGE:188", "a.ts", "#EXT-X-BYTERANGE:188", "a.ts", "#EXT-X-GAP", "there.ts"))
	write(t, dir, "void.m3u8", onDemand("#EXT-X-GAP", "gone.ts"))
	index, causes := scan(t, dir)
	requireCauses(t, map[string]string{"void.m3u8": "every segment is marked as a gap"}, causes)
	require.Equal(t, []string{"v.m3u8"}, clipNames(index))
	assert.EqualValues(t, 4, index.Clips[0].Length, "a gap has no bytes, so its time would understate the bit rate")
	assert.Equal(t, []units.Bytes{4 * 188, 6 * 188}, index.Clips[0].Segments)
	for _, name := range []string{"gone.ts", "there.ts"} {
		_, found := index.Resource(name)
		assert.False(t, found, name)
	}
	requireServedAsOnDisk(t, dir, index)
}

func TestBytesAfterTheLastSegmentAreNoCut(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "cut.ts", packets(3, "")[:400])
	write(t, dir, "padded.ts", append(packets(2, ""), 0, 0, 0))
	write(t, dir, "ranges.m3u8", onDemand("#EXT-X-BYTERANGE:188@0", "cut.ts", "#EXT-X-BYTERANGE:188", "cut.ts"))
	write(t, dir, "whole.m3u8", onDemand("cut.ts"))
	write(t, dir, "padded.m3u8", onDemand("padded.ts"))
	index, causes := scan(t, dir)
	requireCauses(t, map[string]string{"whole.m3u8": "cut off"}, causes)
	assert.Equal(t, []string{"padded.m3u8", "ranges.m3u8"}, clipNames(index))
	requireServedAsOnDisk(t, dir, index)
}

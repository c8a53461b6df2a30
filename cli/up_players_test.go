package cli

import (
	"bytes"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/testenv"
	"homenet/internal/up"
)

// playersMedia returns a folder with one video of 12 s in every container, and in every form of HLS.
func playersMedia(t *testing.T) string {
	dir := t.TempDir()
	source := filepath.Join(smallMedia(t, "source.mp4"), "source.mp4")
	const hls = "-c copy -f hls -hls_time 2 -hls_playlist_type vod "
	for _, recipe := range []string{
		"-c copy last.mp4", // ffmpeg puts the index last
		"-c copy film.mov",
		"-c copy film.mkv",
		"-s 160x96 -c:v libvpx -deadline realtime -cpu-used 8 -g 25 -b:v 200k film.webm",
		hls + "ts/film.m3u8",
		hls + "-hls_segment_type fmp4 fmp4/film.m3u8",
		hls + "-hls_flags single_file ranges/film.m3u8",
		hls + "master/film.m3u8",
	} {
		args := strings.Fields(recipe)
		require.NoError(t, os.MkdirAll(filepath.Join(dir, filepath.Dir(args[len(args)-1])), 0o700))
		testenv.FFmpeg(t, dir, append([]string{"-i", source}, args...)...)
	}
	master := "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1100000\nfilm.m3u8\n"
	require.NoError(t, os.WriteFile(filepath.Join(dir, "master", "all.m3u8"), []byte(master), 0o600))
	return dir
}

// frames returns a checksum of each frame that ffmpeg decodes.
func frames(t *testing.T, input string, options ...string) string {
	sums := string(testenv.FFmpeg(t, "", append(options, "-i", input, "-f", "framecrc", "-")...))
	require.Greater(t, strings.Count(sums, "\n"), 50)
	return sums
}

func (h *runningHome) requestedClips() (clips []string) {
	for _, row := range h.requestRows() {
		clips = append(clips, row["device"]+" "+row["clip"]+" "+row["outcome"])
	}
	return clips
}

func TestFFmpegDecodesTheSameFramesThroughADevice(t *testing.T) {
	t.Parallel()
	media := playersMedia(t)
	h := quickHome(t, media)
	var want []string
	for _, name := range []string{
		"last.mp4", "film.mov", "film.mkv", "film.webm", "ts/film.m3u8", "fmp4/film.m3u8", "ranges/film.m3u8", "master/all.m3u8",
	} {
		assert.Equal(t, frames(t, filepath.Join(media, name)), frames(t, h.clipURL(2, name)), name)
		want = append(want, "2 "+strings.Replace(name, "all", "film", 1)+" ok")
	}
	assert.Equal(t, frames(t, filepath.Join(media, "last.mp4"), "-ss", "7.5"), frames(t, h.clipURL(1, "last.mp4"), "-ss", "7.5"))
	h.stop()
	assert.Equal(t, append(want, "1 last.mp4 ok"), h.requestedClips(), "each viewing counts once")
}

func TestChromiumPlaysAndSeeksEachKind(t *testing.T) {
	t.Parallel()
	tab := testenv.NewTab(t)
	// The line is slow enough that a jump usually lands on video that has not arrived.
	h := quickHome(t, playersMedia(t), "--broadband", "8")
	p := openPage(tab, h.Dashboard, 1280)
	p.countReports()
	var want []string
	for i, name := range []string{"last.mp4", "film.webm", "ts/film.m3u8", "fmp4/film.m3u8", "ranges/film.m3u8", "master/all.m3u8"} {
		p.play(name, 2)
		p.awaitPicture(0.1)
		p.Await(newestVideo + ".currentTime = 11.5")
		p.awaitText(newestPlayer, "Finished.")
		p.Await("(" + newestVideo + ".currentTime = 0, " + newestVideo + ".play())")
		p.awaitPicture(0.1)
		p.awaitReports(i + 1)
		want = append(want, "2 "+strings.Replace(name, "all", "film", 1)+" ok")
	}
	assert.Empty(t, tab.Complaints())
	assert.Equal(t, len(want), h.stop().ByPlayer)
	assert.Equal(t, want, h.requestedClips(), "each press of Play counts once")
}

func TestHLSViewingsCountOnceThroughFaultsAndEachOther(t *testing.T) {
	t.Parallel()
	media := playersMedia(t)
	h := quickHome(t, media)
	get := func(device int, name, query string) int {
		response, _ := h.ask(http.MethodGet, h.clipURL(device, name)+query, "")
		return response.StatusCode
	}
	// Two named viewings at one device take turns, and a third, at another, has no name.
	get(1, "ts/film.m3u8", "?viewing=one")
	get(1, "ts/film0.ts", "")
	get(1, "master/all.m3u8", "?viewing=two")
	get(1, "master/film.m3u8", "")
	get(1, "master/film0.ts", "")
	get(1, "ts/film1.ts", "")
	get(2, "fmp4/film.m3u8", "")
	get(2, "fmp4/init.mp4", "")

	h.setLine(0)
	assert.Equal(t, http.StatusServiceUnavailable, get(2, "fmp4/film1.m4s", ""))
	assert.Equal(t, http.StatusServiceUnavailable, get(2, "fmp4/film2.m4s", ""))
	segment := make(chan []byte, 1)
	go func() {
		var data []byte // an error leaves it short
		if response, err := h.request(http.MethodGet, h.clipURL(1, "ts/film2.ts"), ""); err == nil {
			data, _ = io.ReadAll(response.Body)
			_ = response.Body.Close()
		}
		segment <- data
	}()
	h.eventually("the named viewing waits", func() bool {
		return slices.ContainsFunc(h.snapshot().Viewings, func(v up.ViewingState) bool { return v.Token == "one" && v.Waiting })
	})
	h.setLine(200)
	assert.True(t, bytes.Equal(readFile(t, media, "ts/film2.ts"), <-segment), "it goes on once the line is back")
	h.stop()
	assert.Equal(t, []string{"1 ts/film.m3u8 ok", "1 master/film.m3u8 ok", "2 fmp4/film.m3u8 failed"}, h.requestedClips())
}

func TestOnlyLocalPagesMayReadADevicesVideo(t *testing.T) {
	h := quickHome(t, smallMedia(t, "a.mp4"))
	for origin, allowed := range map[string]bool{
		h.Dashboard: true, "http://localhost:3000": true, "https://example.com": false, "http://localhost.example.com": false, "null": false,
	} {
		response, _ := h.ask(http.MethodHead, h.clipURL(0, "a.mp4"), "", "Origin", origin)
		assert.Equal(t, allowed, response.Header.Get("Access-Control-Allow-Origin") != "", origin)
	}
}

// ffmpeg drops its old request only when it has the header of its new one.
func TestAJumpIsAnsweredWhileTheOldRequestHasTheLine(t *testing.T) {
	h := quickHome(t, smallMedia(t, "a.mp4"), "--broadband", "0.5")
	old, err := h.request(http.MethodGet, h.clipURL(0, "a.mp4"), "")
	require.NoError(t, err)
	// At this rate a piece of video takes far longer than the test's patience.
	h.event(`{"kind": "link", "from": "origin", "to": "0", "rate": 0.0001}`)
	jump, err := h.request(http.MethodGet, h.clipURL(0, "a.mp4"), "", "Range", "bytes=1000000-")
	require.NoError(t, err)
	assert.Equal(t, http.StatusPartialContent, jump.StatusCode)
	require.NoError(t, old.Body.Close())
	h.setLine(200)
	rest, err := io.ReadAll(jump.Body)
	require.NoError(t, err)
	require.NoError(t, jump.Body.Close())
	assert.Len(t, rest, 500_000)
}

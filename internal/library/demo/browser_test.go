package demo

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/testenv"
	"homenet/units"
)

// playAndSeek returns the frames that the player shows at the start, after a seek, and at the end.
const playAndSeek = `(async () => {
	const video = Object.assign(document.createElement("video"), {src: "a.mp4", muted: true});
	const canvas = Object.assign(document.createElement("canvas"), {width: 320, height: 192});
	const next = event => new Promise((resolve, reject) => {
		video.addEventListener(event, resolve);
		video.onerror = () => reject(new Error(video.error.message));
	});
	const frameAt = async seconds => {
		const shown = new Promise(resolve => video.requestVideoFrameCallback(resolve));
		video.currentTime = seconds;
		await Promise.all([next("seeked"), shown]);
		return frame();
	};
	const frame = () => {
		canvas.getContext("2d").drawImage(video, 0, 0);
		return canvas.toDataURL();
	};
	document.body.append(video);
	await Promise.all([next("loadeddata"), new Promise(resolve => video.requestVideoFrameCallback(resolve))]);
	const frames = [frame(), await frameAt(4.5)];
	await Promise.all([next("ended"), video.play()]);
	return [...frames, frame()];
})()`

func TestChromiumPlaysAndSeeks(t *testing.T) {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Browser(t)),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	dir := t.TempDir()
	require.NoError(t, WriteClip(t.Context(), filepath.Join(dir, "a.mp4"), Clip{Number: 3, Length: 5, Rate: 2 * units.Mbps}))
	server := httptest.NewServer(http.FileServer(http.Dir(dir)))
	defer server.Close()

	ctx, cancelTimeout := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancelTimeout()
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	defer closeBrowser()
	ctx, closeTab := chromedp.NewContext(ctx)
	defer closeTab()

	require.NoError(t, chromedp.Do(ctx, chromedp.Navigate(server.URL)))
	frames, err := chromedp.Run(ctx, chromedp.Evaluate[[]string](playAndSeek, chromedp.EvalAwaitPromise))
	require.NoError(t, err)
	require.Len(t, frames, 3)
	assert.True(t, frames[0] != frames[1], "the picture changes with a seek")
	assert.True(t, frames[1] != frames[2], "the picture changes in play")
}

package cli

import (
	"bytes"
	"io"
	"net/http"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// begin starts to play a clip, and returns once a third of it has come.
func (h *runningHome) begin(device int, name string) (response *http.Response, start []byte) {
	response, err := h.request(http.MethodGet, h.clipURL(device, name), "")
	require.NoError(h, err)
	h.Cleanup(func() { _ = response.Body.Close() })
	start = make([]byte, 500_000)
	_, err = io.ReadFull(response.Body, start)
	require.NoError(h, err)
	return response, start
}

// The line takes 3 s to bring the clip, so the followers ask while it is crossing.
func TestUpMergesFetchesOfOneClip(t *testing.T) {
	media, state := smallMedia(t, "a.mp4"), t.TempDir()
	want := readFile(t, media, "a.mp4")
	h := quickHome(t, media, "--merge", "1m", "--state", state, "--policy", "domical-clip")
	h.setLine(4)
	first, firstStart := h.begin(1, "a.mp4")
	atGateway, gatewayStart := h.begin(0, "a.mp4")
	h.play(2, media, "a.mp4")
	for response, start := range map[*http.Response][]byte{first: firstStart, atGateway: gatewayStart} {
		rest, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		assert.True(t, bytes.Equal(want, append(start, rest...)))
	}
	h.eventually("the delay buffer is deleted", func() bool {
		left, err := filepath.Glob(filepath.Join(state, "devices", "*", "delay", "*"))
		return err == nil && len(left) == 0
	})
	m := h.stop()
	assert.EqualValues(t, 1_500_000, m.OriginBytes)
	assert.EqualValues(t, 3_000_000, m.Merging.SavedBytes)
	assert.GreaterOrEqual(t, int(m.Merging.BufferPeakBytes), 500_000)
	assert.LessOrEqual(t, int(m.Merging.BufferPeakBytes), 1_500_000)
}

func TestUpServesAFollowerWhoseFirstStreamIsAbandoned(t *testing.T) {
	media := smallMedia(t, "a.mp4")
	h := quickHome(t, media, "--merge", "1m", "--policy", "domical-clip")
	h.setLine(4)
	first, _ := h.begin(1, "a.mp4")
	follower, start := h.begin(2, "a.mp4")
	require.NoError(t, first.Body.Close())
	rest, err := io.ReadAll(follower.Body)
	require.NoError(t, err)
	assert.True(t, bytes.Equal(readFile(t, media, "a.mp4"), append(start, rest...)))
	m := h.stop()
	assert.Zero(t, m.Failed)
	assert.GreaterOrEqual(t, int(m.Merging.SavedBytes), 500_000)
	assert.Less(t, int(m.Merging.SavedBytes), 1_500_000)
}

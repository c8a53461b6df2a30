package cli

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/up"
	"homenet/results"
	"homenet/units"
)

func TestUpSavesThoseWhoStillWaitWhenTheTerminalCloses(t *testing.T) {
	t.Parallel()
	// Three built-in viewers ask at once, over a line that takes minutes for one piece.
	h := quickHome(t, smallMedia(t, "a.mp4", "b.mp4"), "--viewers", "--broadband", "0.0005")
	h.eventually("all are listed, and one waits behind another", func() bool {
		viewings := h.snapshot().Viewings
		queued := func(v up.ViewingState) bool {
			return v.BuiltIn && v.Wait != nil && v.Wait.For == "turn" && len(v.Wait.Behind) > 0 && *v.Wait.Link == up.LinkEnds{From: "origin", To: "0"}
		}
		return len(viewings) == 3 && slices.ContainsFunc(viewings, queued)
	})
	for _, pid := range append(h.processes(), h.cmd.Process.Pid) {
		require.NoError(t, syscall.Kill(pid, syscall.SIGHUP))
	}
	m := h.wait()
	assert.Equal(t, []int{3, 3}, []int{m.Requests, m.GaveUp})
	assert.Zero(t, m.HitRatio)
	assert.Positive(t, m.Startup.Mean)
	left, err := filepath.Glob(filepath.Join(filepath.Dir(h.out), "homenet-up-*"))
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestUpViewersLeaveWhenTheirPatienceEnds(t *testing.T) {
	t.Parallel()
	h := quickHome(t, smallMedia(t, "a.mp4"), "--viewers", "--rounds", "1", "--patience", "2", "--broadband", "0.0005")
	h.eventually("the round is over", func() bool { return strings.Contains(h.said(), "whole workload") })
	m := h.stopAndCompareCounts([]int{0, 1, 2})
	assert.Equal(t, 3, m.GaveUp)
	assert.InDelta(t, 2, float64(m.Startup.Mean), 1)
	assert.Contains(t, h.savedViewings()[0].Cause, "its player left")
}

func TestUpNamesTheSuccessorOfAFrozenAdmissionNode(t *testing.T) {
	t.Parallel()
	h := startHome(t, "--links", linksFile(t, "0,20", "20,0"), "--media", smallMedia(t, "a.mp4"))
	require.Equal(t, "0", h.snapshot().Admission)
	h.signal(0, syscall.SIGSTOP)
	h.eventually("the other has taken over", func() bool { return h.snapshot().Admission == "1" })
	h.signal(0, syscall.SIGCONT)
}

func TestUpKeepsTryingToStartItsOrigin(t *testing.T) {
	t.Parallel()
	media := smallMedia(t, "a.mp4")
	h := quickHome(t, media)
	isDevice := func(pid int) bool {
		return slices.ContainsFunc(h.Devices, func(d deviceAddress) bool { return d.PID == pid })
	}
	require.NoError(t, os.Rename(media, media+"-away"))
	require.NoError(t, syscall.Kill(slices.DeleteFunc(h.processes(), isDevice)[0], syscall.SIGKILL))
	h.eventually("it has failed twice, and waits longer", func() bool { return strings.Contains(h.said(), "tried again in 200ms") })
	require.NoError(t, os.Rename(media+"-away", media))
	h.eventually("it serves again", func() bool {
		response, _ := h.ask(http.MethodGet, h.clipURL(0, "a.mp4"), "")
		return response.StatusCode == http.StatusOK
	})
}

func TestUpStopsAndSavesWhenItsScriptFails(t *testing.T) {
	t.Parallel()
	script := filepath.Join(t.TempDir(), "faulty.star")
	require.NoError(t, os.WriteFile(script, []byte("def worth(device, clip, block):\n    return 1 // (2 - clip.requests)\n"), 0o600))
	media := smallMedia(t, "a.mp4", "b.mp4")
	h := quickHome(t, media, "--policy", script, "--cache-size", "2MB")
	for i, name := range []string{"a.mp4", "a.mp4", "b.mp4"} {
		if response, err := h.request(http.MethodGet, fmt.Sprint(h.clipURL(1, name), "?viewing=", i), ""); err == nil {
			_, _ = io.Copy(io.Discard, response.Body) // the home may stop at any of them
			_ = response.Body.Close()
		}
	}
	defer time.AfterFunc(patience, func() { _ = h.cmd.Process.Kill() }).Stop()
	require.Error(t, h.cmd.Wait())
	assert.Equal(t, exitBadInput, h.cmd.ProcessState.ExitCode())
	assert.Regexp(t, `faulty\.star.*2.*division by zero`, h.said())
	var summary results.Summary
	require.NoError(t, results.ReadSummary(h.out, results.RunKind, &summary))
	assert.False(t, summary.Complete)
	assert.Regexp(t, `stopped by a fault.*division by zero`, summary.Warnings)
	assert.NotEmpty(t, h.savedViewings())
}

func TestUpsRunningMeanCountsAViewerWhoIsStillWaiting(t *testing.T) {
	t.Parallel()
	h := quickHome(t, smallMedia(t, "a.mp4"), "--broadband", "0.001")
	go func() {
		if response, err := h.request(http.MethodGet, h.clipURL(1, "a.mp4"), ""); err == nil {
			_ = response.Body.Close() // it ends when the home stops
		}
	}()
	h.eventually("the wait so far is in the mean", func() bool {
		totals := h.snapshot().Totals
		return totals.Starting == 1 && totals.MeanWait > 0.5
	})
	h.stop()
}

func TestUpCountsAWantThatIsStillArrivingAtTheStop(t *testing.T) {
	t.Parallel()
	// The first episode takes 6 s of the line. The second then needs as long again.
	media := smallMedia(t, "S01E01.mp4", "S01E02.mp4")
	h := quickHome(t, media, "--broadband", "2", "--ahead", "1m", "--cache-size", "100MB")
	h.play(1, media, "S01E01.mp4")
	episode := units.Bytes(len(readFile(t, media, "S01E01.mp4")))
	h.eventually("some of the next episode has come", func() bool { return h.snapshot().Totals.OriginBytes > episode+episode/5 })
	assert.Positive(t, h.stop().Ahead.FetchedBytes)
}

func TestUpAnswersALocalPagesPreflight(t *testing.T) {
	t.Parallel()
	const page = "http://localhost:3000"
	h := quickHome(t, smallMedia(t, "a.mp4"))
	response, _ := h.ask(http.MethodOptions, h.clipURL(0, "a.mp4"), "", "Origin", page, "Access-Control-Request-Headers", "cmcd-object,if-range")
	assert.Equal(t, http.StatusNoContent, response.StatusCode)
	assert.Equal(t, "cmcd-object,if-range", response.Header.Get("Access-Control-Allow-Headers"))
	for _, path := range []string{"/clips", "/clips/a.mp4", "/clips/none.mp4"} {
		response, _ = h.ask(http.MethodHead, h.Devices[0].URL+path, "", "Origin", page)
		assert.Equal(t, page, response.Header.Get("Access-Control-Allow-Origin"), path)
		assert.Contains(t, response.Header.Get("Access-Control-Expose-Headers"), "Content-Range")
	}
	response, _ = h.ask(http.MethodOptions, h.clipURL(0, "a.mp4"), "", "Origin", "https://example.com")
	assert.Equal(t, http.StatusMethodNotAllowed, response.StatusCode)
}

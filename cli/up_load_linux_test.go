package cli

import (
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"homenet/internal/daemon/web"
	"homenet/units"
)

// crowd has so many players fetch the demo clips at once, for up to some time, at the given devices in turn.
func (h *runningHome) crowd(players int, devices []int, limit time.Duration) []timing {
	var clips []web.Clip
	h.getJSON(h.Devices[0].URL+"/clips", &clips)
	h.client.Timeout = limit
	took := make([]timing, players)
	var playing sync.WaitGroup
	for i := range players {
		// Each device's players take different clips for as long as there are any.
		url := fmt.Sprint(h.clipURL(devices[i%len(devices)], clips[(i+i/len(clips))%len(clips)].Name), "?viewing=", i)
		playing.Go(func() {
			began := time.Now()
			response, err := h.request(http.MethodGet, url, "")
			took[i].first, took[i].longestGap = time.Since(began), time.Since(began)
			if err != nil {
				return
			}
			for buffer := make([]byte, 256<<10); err == nil; {
				var count int
				count, err = response.Body.Read(buffer)
				took[i].longestGap = max(took[i].longestGap, time.Since(began)-took[i].total)
				took[i].size, took[i].total = took[i].size+units.Bytes(count), time.Since(began)
			}
			_ = response.Body.Close()
		})
	}
	playing.Wait()
	return took
}

func got(players []timing) (size units.Bytes) {
	for _, player := range players {
		size += player.size
	}
	return size
}

// BenchmarkUpCrowd reports the longest that any of 100 players on fast links goes without a byte.
func BenchmarkUpCrowd(b *testing.B) {
	for b.Loop() {
		h := startHome(b, "uk1x", "--link-scale", "100", "--broadband", "1000")
		began := time.Now()
		players := h.crowd(100, []int{0, 1, 2, 3, 4, 5}, 5*time.Minute)
		b.ReportMetric(got(players).Per(units.Seconds(time.Since(began).Seconds())).Mbps(), "Mbit/s")
		worst := slices.MaxFunc(players, func(a, b timing) int { return int(a.longestGap - b.longestGap) })
		b.ReportMetric(worst.longestGap.Seconds(), "longest-pause-s")
		b.ReportMetric(float64(h.stop().Cuts), "cuts")
	}
}

// throttle lets a process run for only 1.5 ms in each 200, until the function that it returns is called.
func throttle(pid int) (release func()) {
	done, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		for {
			_ = syscall.Kill(pid, syscall.SIGSTOP) // it is the test's own, and ends with it
			time.Sleep(198500 * time.Microsecond)
			_ = syscall.Kill(pid, syscall.SIGCONT)
			select {
			case <-done:
				return
			case <-time.After(1500 * time.Microsecond):
			}
		}
	}()
	return func() {
		close(done)
		<-ended
	}
}

// BenchmarkUpThrottledGateway reports how much more the line carries than 60 players get in a minute.
func BenchmarkUpThrottledGateway(b *testing.B) {
	for b.Loop() {
		h := startHome(b, "uk1x", "--link-scale", "10", "--broadband", "100")
		release := throttle(h.Devices[0].PID)
		players := h.crowd(60, []int{0, 1, 2, 3, 4, 5}, time.Minute)
		release()
		m := h.stop()
		b.ReportMetric(float64(got(players))/1e6, "MB-to-players")
		b.ReportMetric(float64(m.OriginBytes)/float64(got(players)), "line/players")
		b.ReportMetric(float64(m.Cuts), "cuts")
		require.NotEmpty(b, m.Warnings)
	}
}

// spoolSize adds up the files in the spools of a state folder.
func spoolSize(t testing.TB, state string) (size units.Bytes) {
	spools, err := filepath.Glob(filepath.Join(state, "devices", "*", "spool"))
	require.NoError(t, err)
	for _, spool := range spools {
		_ = filepath.WalkDir(spool, func(_ string, entry fs.DirEntry, err error) error { // files come and go meanwhile
			if err == nil && !entry.IsDir() {
				if info, err := entry.Info(); err == nil {
					size += units.Bytes(info.Size())
				}
			}
			return nil
		})
	}
	return size
}

// BenchmarkUpSpool reports the largest that a spool gets beside a cache of 10 MB, while a
// file of 400 MB is read in ranges of 8 MB, and then by players that stop reading or leave.
func BenchmarkUpSpool(b *testing.B) {
	media := b.TempDir()
	writeClip(b, filepath.Join(media, "a.mp4"), 600, 0.5)
	padMovie(b, filepath.Join(media, "a.mp4"), 400*units.MB)
	for b.Loop() {
		state, peak := b.TempDir(), units.Bytes(0)
		h := startHome(b, "--links", linksFile(b, "0,800", "800,0"), "--media", media, "--broadband", "inf", "--cache-size", "10MB", "--state", state)
		for from := 0; from < 400e6; from += 8e6 {
			h.ask(http.MethodGet, h.clipURL(0, "a.mp4"), "", "Range", fmt.Sprintf("bytes=%d-%d", from, from+8e6-1))
			peak = max(peak, spoolSize(b, state))
		}
		for player := range 8 {
			response, err := h.request(http.MethodGet, fmt.Sprint(h.clipURL(0, "a.mp4"), "?viewing=", player), "", "Range", fmt.Sprintf("bytes=%d-", player*45e6))
			require.NoError(b, err)
			_, err = io.CopyN(io.Discard, response.Body, 1e6)
			require.NoError(b, err)
			time.Sleep(time.Second)
			peak = max(peak, spoolSize(b, state))
			b.Cleanup(func() { _ = response.Body.Close() })
		}
		h.stop()
		b.ReportMetric(float64(peak)/float64(units.MiB), "peak-MiB")
		b.ReportMetric(float64(spoolSize(b, state)), "bytes-left")
	}
}

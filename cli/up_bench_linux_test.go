package cli

import (
	"encoding/binary"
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

	"github.com/stretchr/testify/require"

	"homenet/units"
)

// These benchmarks are scenarios in real time. Run each once: -benchtime 1x.

// memory returns the megabytes that some processes hold, with shared pages counted once.
func memory(t testing.TB, pids ...int) (megabytes float64) {
	for _, pid := range pids {
		_, rest, _ := strings.Cut(string(readFile(t, fmt.Sprint("/proc/", pid), "smaps_rollup")), "\nPss:")
		var kibibytes float64
		_, err := fmt.Sscan(rest, &kibibytes)
		require.NoError(t, err)
		megabytes += kibibytes * 1024 / 1e6
	}
	return megabytes
}

func (h *runningHome) memory() float64 { return memory(h, append(h.processes(), h.cmd.Process.Pid)...) }

// timing is how a download went.
type timing struct {
	first, total, longestGap time.Duration
	size                     units.Bytes
}

// download reads a clip as fast as it comes, and calls a function after each read.
func (h *runningHome) download(device int, name string, after func(so timing)) (took timing) {
	began := time.Now()
	response, err := h.request(http.MethodGet, h.clipURL(device, name), "")
	require.NoError(h, err)
	require.Equal(h, http.StatusOK, response.StatusCode)
	took.first = time.Since(began)
	for buffer := make([]byte, 256<<10); err == nil; {
		var count int
		count, err = response.Body.Read(buffer)
		took.longestGap = max(took.longestGap, time.Since(began)-max(took.total, took.first))
		took.size, took.total = took.size+units.Bytes(count), time.Since(began)
		if after != nil {
			after(took)
		}
	}
	require.ErrorIs(h, err, io.EOF)
	require.NoError(h, response.Body.Close())
	return took
}

func (t timing) mbps() float64 { return t.size.Per(units.Seconds(t.total.Seconds())).Mbps() }

func BenchmarkUpStart(b *testing.B) {
	for name, args := range map[string][]string{"6-devices": {"uk1x"}, "32-devices": {"--devices", "32"}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				began := time.Now()
				h := startHome(b, args...)
				b.ReportMetric(time.Since(began).Seconds(), "s-to-ready")
				time.Sleep(5 * time.Second)
				b.ReportMetric(h.memory(), "MB")
				h.stop()
			}
		})
	}
}

func BenchmarkUpFirstByte(b *testing.B) {
	names := []string{"1.mp4", "2.mp4", "3.mp4", "4.mp4", "5.mp4"}
	h := startHome(b, "uk1x", "--media", smallMedia(b, names...), "--cache-size", "50MB")
	var own, neighbour []time.Duration
	for b.Loop() {
		for _, name := range names {
			h.download(3, name, nil)
			own = append(own, h.download(3, name, nil).first)
			neighbour = append(neighbour, h.download(2, name, nil).first)
		}
	}
	b.ReportMetric(slices.Max(own).Seconds()*1000, "worst-own-ms")
	b.ReportMetric(slices.Max(neighbour).Seconds()*1000, "worst-neighbour-ms")
}

// BenchmarkUpRate sends a clip from device 0 to device 2, which hears it only through device 1.
func BenchmarkUpRate(b *testing.B) {
	for _, c := range []struct {
		medium     string
		link, want units.Rate
	}{{"independent", 2, 2}, {"independent", 20, 20}, {"independent", 400, 400}, {"shared", 20, 10}, {"radio", 200, 100}} {
		b.Run(fmt.Sprintf("%s-%g-Mbps", c.medium, float64(c.link)), func(b *testing.B) {
			media := b.TempDir()
			writeClip(b, filepath.Join(media, "a.mp4"), 120, max(c.want/12, 0.5)) // ten seconds' worth
			rate := fmt.Sprint(float64(c.link))
			links := linksFile(b, "0,"+rate+",0", rate+",0,"+rate, "0,"+rate+",0")
			h := startHome(b, "--links", links, "--medium", c.medium, "--media", media, "--broadband", "inf", "--cache-size", "1GB")
			h.download(0, "a.mp4", nil)
			h.setLine(0)
			for b.Loop() {
				b.ReportMetric(100*h.download(2, "a.mp4", nil).mbps()/float64(c.want), "%-of-rate")
			}
		})
	}
}

// BenchmarkUpRecovery strikes a device once a viewer has a third of its clip, and reports the viewer's longest pause.
// Device 1 holds the clip and relays from the gateway, and device 3 is the other way round.
func BenchmarkUpRecovery(b *testing.B) {
	for name, c := range map[string]struct {
		cached bool
		victim int
		signal syscall.Signal
	}{
		"holder-killed": {true, 1, syscall.SIGKILL}, "relay-killed": {false, 1, syscall.SIGKILL},
		"holder-frozen": {true, 1, syscall.SIGSTOP}, "admission-frozen": {false, 1, syscall.SIGSTOP},
	} {
		b.Run(name, func(b *testing.B) {
			media, links := smallMedia(b, "a.mp4"), linksFile(b, "0,4,0,4", "4,0,4,0", "0,4,0,4", "4,0,4,0")
			admission := map[bool]string{true: "1", false: "0"}[name == "admission-frozen"]
			for b.Loop() {
				h := startHome(b, "--links", links, "--media", media, "--cache-size", "50MB", "--admission", admission)
				if c.cached {
					h.download(1, "a.mp4", nil)
				}
				struck := name == "admission-frozen"
				if struck {
					h.signal(c.victim, c.signal) // just before the viewer asks it
				}
				took := h.download(2, "a.mp4", func(so timing) {
					if !struck && so.size > 500*units.KB {
						struck = true
						h.signal(c.victim, c.signal)
					}
				})
				b.ReportMetric(max(took.first, took.longestGap).Seconds(), "longest-pause-s")
				h.stop()
			}
		})
	}
}

// padMovie appends to an MP4 a free box, which takes no room on the disk.
func padMovie(t testing.TB, path string, size units.Bytes) {
	movie := readFile(t, filepath.Dir(path), filepath.Base(path))
	box := binary.BigEndian.AppendUint32(nil, uint32(int(size)-len(movie)))
	require.NoError(t, os.WriteFile(path, slices.Concat(movie, box, []byte("free")), 0o600))
	require.NoError(t, os.Truncate(path, int64(size)))
}

// BenchmarkUpLargeFile reports by how much the whole home's memory grows.
func BenchmarkUpLargeFile(b *testing.B) {
	media := b.TempDir()
	writeClip(b, filepath.Join(media, "a.mp4"), 3600, 0.5)
	padMovie(b, filepath.Join(media, "a.mp4"), 4*units.GB)
	start := func(b *testing.B) *runningHome {
		h := startHome(b, "--links", linksFile(b, "0,800", "800,0"), "--media", media, "--broadband", "inf", "--cache-size", "500MB")
		h.client.Timeout = 0
		return h
	}
	b.Run("4GB", func(b *testing.B) {
		for b.Loop() {
			h := start(b)
			idle, peak, looked := h.memory(), 0.0, time.Duration(0)
			took := h.download(1, "a.mp4", func(so timing) {
				if so.total > looked+time.Second {
					peak, looked = max(peak, h.memory()), so.total
				}
			})
			require.Equal(b, 4*units.GB, took.size)
			b.ReportMetric(peak-idle, "MB-added")
			b.ReportMetric(took.mbps(), "Mbit/s")
		}
	})
	b.Run("player-stops-reading", func(b *testing.B) {
		for b.Loop() {
			h := start(b)
			idle := h.memory()
			response, err := h.request(http.MethodGet, h.clipURL(1, "a.mp4"), "")
			require.NoError(b, err)
			time.Sleep(15 * time.Second)
			b.ReportMetric(h.memory()-idle, "MB-added")
			require.NoError(b, response.Body.Close())
		}
	})
}

// BenchmarkUpSoak has built-in viewers watch clips of one second for four minutes:
// as many requests as three hours of the demo clips make.
func BenchmarkUpSoak(b *testing.B) {
	media := b.TempDir()
	for clip := range 20 {
		writeClip(b, filepath.Join(media, fmt.Sprint(clip, ".mp4")), 1, 2)
	}
	for b.Loop() {
		h := startHome(b, "--devices", "12", "--broadband", "100", "--media", media, "--block-length", "0.25", "--viewers")
		for minute := 1; minute <= 4; minute++ {
			time.Sleep(time.Minute)
			b.ReportMetric(h.memory(), fmt.Sprintf("MB-at-%d-min", minute))
		}
		b.ReportMetric(float64(h.stop().Requests), "requests")
	}
}

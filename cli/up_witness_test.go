package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
)

// sighting is one viewing as its own client saw it, with a stopwatch and nothing of the home's code.
type sighting struct {
	token            string
	device           int
	outcome          string  // ok, failed or gave-up
	startup, stalled float64 // in seconds
	began, ended     time.Time
	err              error // that the client did not bring on itself
}

var (
	errRefused    = errors.New("refused with a 503")
	errWrongBytes = errors.New("wrong bytes")
)

// witness plays a clip of 1 Mbit/s, and hangs up after some time.
func witness(url, token string, want []byte, patience time.Duration) (s sighting) {
	s = sighting{token: token, outcome: "gave-up", began: time.Now()}
	defer func() { s.ended = time.Now() }()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	request, _ := http.NewRequestWithContext(ctx, http.MethodGet, url+"?viewing="+token, nil) // the address is the home's own
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err == nil {
		defer response.Body.Close() //nolint:errcheck // It was only read.
		if response.StatusCode == http.StatusServiceUnavailable {
			err = errRefused
		}
	}
	var got []byte
	for buffer := make([]byte, 64<<10); err == nil && len(got) < len(want); {
		var count int
		count, err = response.Body.Read(buffer)
		now := time.Since(s.began).Seconds()
		if len(got) == 0 && count > 0 {
			s.outcome, s.startup = "ok", now
		}
		if s.outcome == "ok" {
			// All its stalls add up to the most by which any byte came after its time to be played.
			s.stalled = max(s.stalled, now-s.startup-float64(len(got))*8/1e6)
		}
		got = append(got, buffer[:count]...)
	}
	switch {
	case !bytes.HasPrefix(want, got) || errors.Is(err, io.EOF) && len(got) > 0 && len(got) < len(want):
		s.err = errWrongBytes
	case len(got) == len(want):
	case ctx.Err() == nil:
		s.outcome, s.err = "failed", err
	case len(got) == 0:
		s.startup = time.Since(s.began).Seconds()
	}
	return s
}

// hostLag measures how late this process is woken, until the test ends. Its function returns the most so far.
func (h *runningHome) hostLag() func() time.Duration {
	var longest atomic.Int64
	go func() {
		for h.Context().Err() == nil {
			before := time.Now()
			time.Sleep(10 * time.Millisecond)
			longest.Store(max(longest.Load(), int64(time.Since(before)-10*time.Millisecond)))
		}
	}()
	return func() time.Duration { return time.Duration(longest.Load()) }
}

// savedViewings reads those of a home that has stopped.
func (h *runningHome) savedViewings() (saved []results.LiveViewing) {
	lines := json.NewDecoder(bytes.NewReader(readFile(h, h.out, results.ViewingsFile)))
	for lines.More() {
		var v results.LiveViewing
		require.NoError(h, lines.Decode(&v))
		saved = append(saved, v)
	}
	return saved
}

// checkSighting compares a row of requests.csv with what its client saw. It returns the larger gap between their times.
func (h *runningHome) checkSighting(s sighting, row map[string]string, tolerance float64) (gap float64) {
	seconds := func(column string) float64 {
		x, _ := strconv.ParseFloat(row[column], 64) // a failure has none
		return x
	}
	startup, stalled := seconds("startup_s"), seconds("stalled_s")
	// The first video may be on its way to the client just as that hangs up.
	crossed := s.outcome == "gave-up" && row["outcome"] == "ok" && startup > s.startup-tolerance
	if !crossed {
		assert.Equal(h, s.outcome, row["outcome"], "%+v", s)
	}
	if s.outcome == "failed" {
		return 0
	}
	assert.InDelta(h, s.startup, startup, tolerance, "the startup of %+v", s)
	assert.InDelta(h, s.stalled, stalled, tolerance, "the stalls of %+v", s)
	return max(s.startup-startup, startup-s.startup, s.stalled-stalled, stalled-s.stalled)
}

// counted returns a device's viewings by outcome, as its /metrics has them.
func (h *runningHome) counted(device int) map[string]int {
	_, text := h.ask(http.MethodGet, h.snapshot().Devices[device].URL+"/metrics", "")
	counts := map[string]int{}
	for _, match := range regexp.MustCompile(`homenet_requests_total\{outcome="(.*)"\} ([1-9]\d*)`).FindAllSubmatch(text, -1) {
		counts[string(match[1])], _ = strconv.Atoi(string(match[2])) // it is all digits
	}
	return counts
}

// stopAndCompareCounts stops a home whose players have all gone. The counts in /state must be those of
// the results, and so must the counts in /metrics at the given devices, which have run from the start.
func (h *runningHome) stopAndCompareCounts(devices []int) *results.Metrics {
	h.eventually("the devices have reported every player's leaving", func() bool {
		for _, v := range h.snapshot().Viewings {
			if v.Active {
				return false
			}
		}
		return true
	})
	metrics := map[int]map[string]int{}
	for _, device := range devices {
		metrics[device] = h.counted(device)
	}
	totals := h.snapshot().Totals
	m := h.stop()
	assert.Equal(h, []int{m.Requests, m.Failed, m.GaveUp, m.Stalls, m.Cuts}, []int{totals.Viewings, totals.Failed, totals.GaveUp, totals.Stalls, totals.Cuts})
	assert.InDelta(h, float64(m.HitRatio)*float64(m.Requests), totals.Hits, 1e-6)
	for _, device := range devices {
		saved := map[string]int{}
		for _, v := range h.savedViewings() {
			if v.Device == fmt.Sprint(device) {
				saved[v.Outcome]++
			}
		}
		assert.Equal(h, saved, metrics[device], "at device %d", device)
	}
	return m
}

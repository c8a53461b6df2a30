package daemon

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/internal/daemon/records"
	"homenet/internal/peer/viewer"
	"homenet/units"
)

// exactly allows for the clock's rounding.
const exactly = 1e-4

var abc = []string{"a.mp4", "b.mp4", "c.mp4"}

func outcomes(j *records.Joined) (all []viewer.Outcome) {
	for _, v := range j.Viewings {
		all = append(all, viewer.Progress{Record: v.Record}.Sort())
	}
	return all
}

func TestAStartTakesOnePieceOnEachLink(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.start()
		fromOrigin, own, fromNeighbour := h.watch(1, "a.mp4"), h.watch(1, "a.mp4"), h.watch(2, "a.mp4")
		j := h.results()
		require.Equal(h, []viewer.Outcome{viewer.Streamed, viewer.Hit, viewer.Streamed}, outcomes(j))
		for i, want := range []float64{pieceBits/8e6 + pieceBits/80e6, 0, pieceBits / 80e6} {
			assert.InDelta(h, want, float64(j.Run.Outcomes[i].Startup), exactly)
			assert.InDelta(h, want, []download{fromOrigin, own, fromNeighbour}[i].firstByte.Seconds(), exactly)
			assert.Zero(h, j.Run.Outcomes[i].Stalled)
		}
		assert.InDelta(h, 1./3, float64(j.Run.Metrics.LocalStartRatio), exactly)
		assert.Equal(h, clipSize, j.Run.Metrics.OriginBytes)
		assert.Equal(h, 2*clipSize, j.Run.Metrics.WirelessBytes)
		assert.Empty(h, j.Run.Metrics.Warnings)
	})
}

func TestAStartWaitsForTheBuffer(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.settings.Setup.Buffer = 2 // which is in the sixteenth piece
		h.start()
		h.watch(0, "a.mp4")
		assert.InDelta(h, 16*pieceBits/8e6, float64(h.results().Run.Outcomes[0].Startup), exactly)
	})
}

func TestAPlayerThatGetsNothingGivesUpAndImprovesNoFigure(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.settings.Setup.Network.Broadband = 0.02 * units.Mbps // a piece takes 6.6 s
		h.start()
		h.get(play{path: "/clips/a.mp4", patience: 5 * time.Second})
		h.get(play{path: "/clips/a.mp4", patience: 2 * time.Second}) // trying again hides nothing
		metrics := string(h.get(play{path: "/metrics"}).body)
		assert.Contains(h, metrics, `homenet_requests_total{outcome="gave-up"} 2`)
		assert.Contains(h, metrics, `homenet_startup_latency_seconds_bucket{le="300"} 0`)
		assert.Zero(h, h.nodes[0].device.Home().Requests(0), "it is not counted in f")

		stillWaiting := h.begin(play{device: 1, path: "/clips/b.mp4"})
		time.Sleep(3 * time.Second)
		j := h.results()
		stillWaiting()
		require.Equal(h, []viewer.Outcome{viewer.GaveUp, viewer.GaveUp, viewer.GaveUp}, outcomes(j))
		for i, waited := range []float64{5, 2, 3} {
			assert.InDelta(h, waited, float64(j.Run.Outcomes[i].Startup), exactly)
		}
		assert.Equal(h, "the home was stopped while it waited for video that was on its way", j.Viewings[2].Why())
		m := j.Run.Metrics
		assert.Zero(h, m.HitRatio+m.ByteHitRatio+m.StartedWithin2s)
	})
}

func TestAStallLastsFromWhenTheVideoRunsOutUntilThePlayerLeaves(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.settings.Setup.Network.Broadband = 2 * units.Mbps
		h.start()
		wait := h.begin(play{path: "/clips/a.mp4", patience: 14 * time.Second})
		time.Sleep(time.Second)
		h.setLine(0)
		require.Len(h, wait().body, 15*pieceBits/8)
		j := h.results()
		startup, played := pieceBits/2e6, 15*pieceBits/1e6
		outcome := j.Run.Outcomes[0]
		assert.InDelta(h, startup, float64(outcome.Startup), exactly)
		assert.InDelta(h, 14-startup-played, float64(outcome.Stalled), exactly)
		assert.EqualValues(h, 1, outcome.Stalls)
		assert.Equal(h, 1, j.Run.Metrics.Cuts)
	})
}

func TestALineAtHalfTheBitRateCostsTheWholeShortfall(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.settings.Setup.Network.Broadband = 0.5 * units.Mbps
		h.start()
		h.watch(0, "a.mp4")
		outcome := h.results().Run.Outcomes[0]
		assert.InDelta(h, 12, float64(outcome.Promised), exactly)
		assert.InDelta(h, 12, float64(outcome.Wait()), 0.14, "within the playing time of a piece")
	})
}

func TestAViewingThatIsLetDownAfterItsCachedStartIsNoHit(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.start()
		h.get(play{path: "/clips/a.mp4?viewing=first", bytes: "0-499999"})
		h.setLine(0.001)
		time.Sleep(time.Second)
		h.get(play{path: "/clips/a.mp4?viewing=second", patience: 10 * time.Second})
		j := h.results()
		assert.Equal(h, []viewer.Outcome{viewer.Streamed, viewer.Streamed}, outcomes(j))
		assert.InDelta(h, 6, float64(j.Run.Outcomes[1].Stalled), exactly)
		assert.EqualValues(h, 500_000, j.Viewings[1].Own())
	})
}

func TestWhatAnotherViewingBroughtIsNotTheCaches(t *testing.T) {
	for name, cache := range map[string]units.Bytes{"in turn, with no room": units.KB, "at once": 50 * units.MB} {
		t.Run(name, func(t *testing.T) {
			virtually(t, abc, func(h *home) {
				h.settings.Setup.Storage[1] = device.Storage{Total: cache}
				h.start()
				var waits []func() download
				for player := range 4 {
					waits = append(waits, h.begin(play{device: 1, path: fmt.Sprint("/clips/a.mp4?viewing=", player)}))
					if cache == units.KB {
						time.Sleep(2 * time.Second)
					}
				}
				for _, wait := range waits {
					h.requireWhole("a.mp4", wait())
				}
				assert.Contains(h, string(h.get(play{device: 1, path: "/metrics"}).body), `homenet_requests_total{outcome="streamed"} 4`)
				m := h.results().Run.Metrics
				assert.Equal(h, 4, m.Requests)
				assert.Zero(h, m.HitRatio+m.ByteHitRatio)
			})
		})
	}
}

func TestAProbeIsNoViewing(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.start()
		assert.Len(h, h.get(play{path: "/clips/a.mp4", bytes: "0-0"}).body, 1)
		h.get(play{path: "/clips/b.mp4", bytes: "0-1"})
		h.watch(0, "b.mp4")
		known := h.nodes[2].device.Home()
		assert.Equal(h, []int64{0, 1}, []int64{known.Requests(0), known.Requests(1)})
		j := h.results()
		require.Len(h, j.Viewings, 1)
		assert.Equal(h, "b.mp4", j.Viewings[0].Clip)
	})
}

func TestOriginBytesAreAllThatCrossedTheLine(t *testing.T) {
	virtually(t, abc, func(h *home) {
		// The gateway's link is the slower, so video waits there when the player jumps.
		h.settings.Setup.Network.Links = h.settings.Setup.Network.Links.Among(func(from, to int) bool { return from != 2 && to != 2 })
		h.settings.Setup.Network.Links.Set(0, 1, 2*units.Mbps)
		h.start()
		var played int
		for jump := range 5 {
			played += len(h.get(play{device: 1, path: "/clips/a.mp4", bytes: fmt.Sprint(jump*300_000, "-"), patience: 200 * time.Millisecond}).body)
		}
		time.Sleep(time.Second)
		reachedGateway := h.nodes[0].received.Load()
		m := h.results().Run.Metrics
		assert.Greater(h, int(m.OriginBytes), played*3/2)
		assert.InEpsilon(h, reachedGateway, int64(m.OriginBytes), 0.02, "the gateway also counts frames' headers and control messages")
	})
}

func TestEachFailureHasItsTrueCause(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.start()
		wait := h.begin(play{device: 2, path: "/clips/a.mp4"})
		time.Sleep(time.Second / 2)
		h.switchOff(2)
		wait()
		h.setLine(0)
		time.Sleep(time.Second)
		assert.Equal(h, http.StatusServiceUnavailable, h.get(play{device: 1, path: "/clips/b.mp4"}).status)
		j := h.results()
		assert.Equal(h, []viewer.Cause{viewer.SwitchedOff, viewer.Unserved}, []viewer.Cause{j.Viewings[0].Cause, j.Viewings[1].Cause})
		assert.Equal(h, []int{2, 1}, []int{j.Run.Metrics.Failed, j.Run.Metrics.SwitchedOff})
	})
}

func TestAQueuedViewingSaysWhatItWaitsFor(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.settings.Setup.Network.Broadband = units.Mbps
		h.start()
		first := h.begin(play{path: "/clips/a.mp4"})
		second := h.begin(play{device: 1, path: "/clips/b.mp4"})
		time.Sleep(5 * time.Second)
		_, open := h.nodes[1].peer.News()
		require.Len(h, open, 1)
		wait := open[0].Wait
		assert.Equal(h, viewer.Turn, wait.For)
		assert.InDeltaSlice(h, []float64{5, 7}, []float64{float64(wait.SoFar), float64(wait.Left)}, exactly)
		assert.Equal(h, []int{-1, 0}, []int{wait.Blame.From, wait.Blame.To})
		assert.Empty(h, open[0].Routes, "nothing flows yet")
		first()
		assert.InDelta(h, 12, second().firstByte.Seconds(), 0.14)
	})
}

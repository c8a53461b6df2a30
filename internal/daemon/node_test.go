package daemon

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"reflect"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/internal/daemon/records"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/viewer"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// fill gives every plain field of a struct, and of those within it, a value that is not zero.
func fill(v reflect.Value) {
	switch {
	case !v.CanSet():
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i))
		}
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0))
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.Kind() == reflect.String:
		v.SetString("x")
	case v.CanInt():
		v.SetInt(3)
	case v.CanUint():
		v.SetUint(3)
	case v.CanFloat():
		v.SetFloat(0.25)
	}
}

func TestEverySettingReachesANode(t *testing.T) {
	for _, line := range []units.Rate{0, 8e6, units.Unlimited()} {
		var sent, got Settings
		fill(reflect.ValueOf(&sent).Elem())
		sent.Setup.Events = nil
		network := &sent.Setup.Network
		network.Links, network.Broadband = linkmodel.New([]string{"tv", "phone"}), line
		network.Links.Set(1, 0, 1234.5)
		network.Channels = linkmodel.NewChannels(linkmodel.Channel{Name: "backhaul", Pairs: [][2]int{{0, 1}}})
		text, err := json.Marshal(sent)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(text, &got))
		assert.Equal(t, sent, got)
	}
	assert.ErrorContains(t, json.Unmarshal([]byte(`{"Setup": {"Network": {"Devices": ["a", "b"], "Links": [[0]]}}}`), new(Settings)), "2 by 2")
}

func TestANodeKeepsItsKeyCacheAndRecordsFromLifeToLife(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.start()
		h.watch(1, "a.mp4")
		for _, lingers := range []bool{true, false} {
			time.Sleep(20 * time.Second)
			log, err := records.Read(h.folderOf(1).Records())
			require.NoError(h, err)
			require.Len(h, log.Viewings, 1, "a viewing is saved as soon as its player has finished, and counts once")
			assert.Equal(h, lingers, log.Viewings[0].Draft)
		}

		id := h.nodes[1].Address().ID
		h.switchOff(1)
		h.switchOn(1)
		h.setLine(0)
		time.Sleep(time.Second)
		assert.Equal(h, id, h.nodes[1].Address().ID)
		assert.EqualValues(h, 2, h.nodes[1].Life())
		h.watch(2, "a.mp4")
		h.watch(1, "a.mp4")
		j := h.results()
		assert.Equal(h, []viewer.Outcome{viewer.Streamed, viewer.Streamed, viewer.Hit}, outcomes(j))
		assert.Equal(h, results.Holdings{Collaborative: clipSize, Free: 50*units.MB - clipSize, WholeClips: 1}, j.Run.Metrics.Devices[1].Holdings)
		assert.InDelta(h, 1./3, float64(j.Run.Metrics.Availability), exactly)
		assert.NoDirExists(h, filepath.Join(string(h.folderOf(1)), "spool"))
	})
}

func TestFetchesOfOneClipAreMerged(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.settings.Setup.Merge = units.Minute
		h.start()
		// The line takes 1.5 s to bring the clip, so the followers ask while it is crossing.
		var waits []func() download
		for _, device := range []int{1, 0, 2} {
			waits = append(waits, h.begin(play{device: device, path: "/clips/a.mp4"}))
			time.Sleep(time.Second / 2)
		}
		for _, wait := range waits {
			h.requireWhole("a.mp4", wait())
		}
		time.Sleep(time.Second)
		left, err := filepath.Glob(filepath.Join(string(h.folderOf(0)), "delay", "*"))
		require.NoError(h, err)
		assert.Empty(h, left)
		m := h.results().Run.Metrics
		assert.Equal(h, []units.Bytes{clipSize, 2 * clipSize}, []units.Bytes{m.OriginBytes, m.Merging.SavedBytes})
		assert.GreaterOrEqual(h, m.Merging.BufferPeakBytes, clipSize/3)
		assert.LessOrEqual(h, m.Merging.BufferPeakBytes, clipSize)
	})
}

func TestAFollowerIsServedWhenTheFirstStreamIsAbandoned(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.settings.Setup.Merge = units.Minute
		h.start()
		first := h.begin(play{device: 1, path: "/clips/a.mp4", patience: time.Second})
		time.Sleep(time.Second / 2)
		h.watch(2, "a.mp4")
		first()
		m := h.results().Run.Metrics
		assert.Zero(h, m.Failed)
		assert.InDelta(h, 1e6, float64(m.Merging.SavedBytes), pieceBits/8*2, "what the line brought in a second")
	})
}

func TestASilentAdmissionNodeIsReplacedAfterTwoSeconds(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.settings.Setup.Admission = 2
		h.start()
		h.nodes[2].cancel() // it beats no more
		h.nodes[2].peer.Stop()
		waited := h.watch(1, "a.mp4").firstByte.Seconds()
		assert.True(h, waited > 1.5 && waited < 2.2, "the last heartbeat came up to half a second before, and it waited %v s", waited)
		assert.NotEqual(h, 2, h.nodes[0].peer.State().Leader)
	})
}

func TestASlowGatewayIsSentLittleTwice(t *testing.T) {
	virtually(t, abc, func(h *home) {
		// The gateway takes in five pieces a second of the 760 that its line could bring, and nothing else meanwhile.
		var slow atomic.Bool
		turn := make(chan struct{}, 1)
		h.settings.Setup.Network.Broadband = 100 * units.Mbps
		h.delay = func(node int, protocol mesh.Protocol) {
			if node == 0 && slow.Load() {
				turn <- struct{}{}
				if protocol == mesh.Video {
					time.Sleep(200 * time.Millisecond)
				}
				<-turn
			}
		}
		h.start()
		slow.Store(true)
		var waits []func() download
		for player := range 9 {
			waits = append(waits, h.begin(play{device: player % 3, path: fmt.Sprint("/clips/", abc[player/3]), patience: time.Minute}))
		}
		played := 0
		for _, wait := range waits {
			played += len(wait().body)
		}
		slow.Store(false)
		time.Sleep(time.Second)
		m := h.results().Run.Metrics
		assert.Greater(h, played, 4_000_000, "of the 4.9 MB that it can take in")
		assert.Less(h, int(m.OriginBytes), played+1_250_000, "only the line's one window of 0.1 s is left over")
	})
}

func TestAStreamThatIsAheadGoesOnWhileOthersCatchUp(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.start()
		// It has 8 s of video when three others begin. The line would take 3 s to bring them as far.
		first := h.begin(play{path: "/clips/a.mp4"})
		time.Sleep(time.Second)
		var others []func() download
		for device := range 3 {
			others = append(others, h.begin(play{device: device, path: "/clips/b.mp4"}))
		}
		assert.Less(h, first().longestPause, time.Second)
		for _, wait := range others {
			h.requireWhole("b.mp4", wait())
		}
		assert.Zero(h, h.results().Run.Metrics.Stalls)
	})
}

func TestTheNextEpisodeStartsFromTheOwnCache(t *testing.T) {
	virtually(t, []string{"Show S01E01.mp4", "Show S01E02.mp4"}, func(h *home) {
		h.settings.Setup.Ahead = 4
		h.start()
		h.get(play{device: 1, path: "/clips/Show%20S01E01.mp4"})
		time.Sleep(5 * time.Second)
		next := h.get(play{device: 1, path: "/clips/Show%20S01E02.mp4"})
		h.requireWhole("Show S01E02.mp4", next)
		assert.Zero(h, next.firstByte)
		j := h.results()
		assert.True(h, j.Run.Outcomes[1].LocalStart)
		assert.Equal(h, &results.Ahead{FetchedBytes: clipSize / 3, UsedBytes: clipSize / 3}, j.Run.Metrics.Ahead)
		assert.Equal(h, 2*clipSize, j.Run.Metrics.OriginBytes)
	})
}

func TestABoxServesNoPlayerAndKeepsWhatItRelays(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.settings.Setup.Boxes, h.settings.Setup.Storage[1] = []bool{true, false, false}, device.Storage{}
		h.start()
		assert.Equal(h, http.StatusForbidden, h.get(play{path: "/clips/a.mp4"}).status)
		h.watch(1, "a.mp4")
		h.watch(2, "a.mp4")
		assert.Equal(h, clipSize, h.results().Run.Metrics.OriginBytes)
	})
}

type failing struct{ *device.Device }

func (f failing) MakeRoom(media.ClipID) { f.Fail(errors.New("it went wrong")) }

func TestAProgramsOwnPolicyThatFailsIsReported(t *testing.T) {
	virtually(t, abc, func(h *home) {
		h.own = []device.Strategy{{Name: "mine", New: func(d *device.Device) device.Policy { return failing{d} }}}
		h.settings.Policy.Name = "mine"
		h.start()
		h.watch(1, "a.mp4")
		var policy *device.PolicyError
		require.ErrorAs(h, <-h.nodes[1].Failed(), &policy)
		assert.ErrorContains(h, policy, "it went wrong")
		assert.Len(h, h.results().Viewings, 1)
	})
}

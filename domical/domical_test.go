package domical_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/device"
	"homenet/domical"
	"homenet/internal/devicetest"
	"homenet/media"
)

// Two devices are full with clips 0 and 1, of which 0 is the more popular. One
// then plays clip 2, and must evict one of the others.
func TestWhichClipMakesWay(t *testing.T) {
	const core, edge = 0, 1
	for _, c := range []struct {
		name       string
		strategy   device.Strategy
		alpha      float64
		viewer     int
		otherHolds int // this many blocks of clip 0's two, and none of clip 1
		kept       media.ClipID
	}{
		{name: "a common clip goes however popular", strategy: domical.Clip(), viewer: edge, otherHolds: 2, kept: 1},
		{name: "of rare clips the less popular goes", strategy: domical.Clip(), viewer: edge, otherHolds: 0, kept: 0},
		{name: "half a copy does not make a clip common", strategy: domical.Clip(), viewer: edge, otherHolds: 1, kept: 0},
		{name: "nothing is common at the core", strategy: domical.Clip(), viewer: core, otherHolds: 2, kept: 0},
		{name: "an elite clip stays even if common", strategy: domical.Clip(), alpha: 0.5, viewer: edge, otherHolds: 2, kept: 0},
		{name: "greedy ignores the other cache", strategy: domical.Greedy(), viewer: edge, otherHolds: 2, kept: 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			home := devicetest.NewHome(2, 2, 2, 2)
			var devices [2]*device.Device
			for id := range devices {
				config := devicetest.Empty(id, 4)
				config.Alpha = c.alpha
				devices[id] = device.New(config, home, c.strategy)
				devicetest.Watch(devices[id], 0, 0, 1)
			}
			viewer, other := devices[c.viewer], devices[1-c.viewer]
			other.Lose(0, media.Span{From: c.otherHolds, To: 2})
			other.Lose(1, media.Span{To: 2})

			devicetest.Watch(viewer, 2)
			assert.Equal(t, []media.ClipID{c.kept, 2}, viewer.Clips())
			assert.Equal(t, media.BlockSet{{To: 2}}, viewer.Held(c.kept))
		})
	}
}

func TestClipsGoByRequestsForEachByte(t *testing.T) {
	d := device.New(devicetest.Empty(0, 5), devicetest.NewHome(2, 4, 1, 1), domical.Clip())
	devicetest.Watch(d, 0, 0, 0, 1, 2)
	assert.Equal(t, []media.ClipID{1, 2}, d.Clips(), "3 requests for 4 blocks are worth less than 1 for 1")
}

func TestAClipLargerThanTheCacheEvictsNothing(t *testing.T) {
	d := device.New(devicetest.Empty(0, 3), devicetest.NewHome(2, 2, 4), domical.Clip())
	devicetest.Watch(d, 0, 1)
	assert.Equal(t, []media.ClipID{0}, d.Clips())
}

func TestBlocksKeepLongerPrefixesOfMorePopularClips(t *testing.T) {
	d := device.New(devicetest.Empty(0, 8), devicetest.NewHome(2, 4, 4, 4), domical.Block())
	// The blocks of clip 0 are worth 5/1, 5/2, 5/3 and 5/4; those of clip 1, 2/1, 2/2, 2/3 and 2/4.
	devicetest.Watch(d, 0, 0, 0, 0, 0, 1, 1, 2)
	assert.Equal(t, media.BlockSet{{To: 3}}, d.Held(0))
	assert.Equal(t, media.BlockSet{{To: 1}}, d.Held(1))
	assert.Equal(t, media.BlockSet{{To: 4}}, d.Held(2), "the requested clip is not its own victim")
}

func TestCommonBlocksGoFirstEvenFromTheStartOfAClip(t *testing.T) {
	home := devicetest.NewHome(2, 4, 2)
	core := device.New(devicetest.Empty(0, 2), home, domical.Block())
	edge := device.New(devicetest.Empty(1, 4), home, domical.Block())
	devicetest.Watch(core, 0)
	devicetest.Watch(edge, 0, 1)
	assert.Equal(t, media.BlockSet{{From: 0, To: 2}}, core.Held(0))
	assert.Equal(t, media.BlockSet{{From: 2, To: 4}}, edge.Held(0))
}

func TestFadingPopularityLetsAnOldFavouriteGo(t *testing.T) {
	for source, want := range map[device.Popularity][]media.ClipID{
		device.ByCount: {0, 2},
		device.ByCC:    {1, 2},
		device.ByLRLFU: {1, 2},
	} {
		home := devicetest.NewHome(1, 1, 1, 1)
		home.UsePopularity(source)
		d := device.New(devicetest.Empty(0, 2), home, domical.Clip())
		devicetest.Watch(d, 0, 0, 0, 0, 1, 1, 1, 2)
		assert.Equal(t, want, d.Clips(), source)
	}
}

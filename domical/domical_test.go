package domical_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/device"
	"homenet/domical"
	"homenet/internal/devicetest"
	"homenet/media"
)

// pair returns the core and the device ranked after it, in a home of three
// two-block clips. Each has room for two, and holds clips 0 and 1, of which 0
// is the more popular.
func pair(strategy device.Strategy, alpha float64) (core, edge *device.Device) {
	home := devicetest.NewHome(2, 2, 2, 2)
	join := func(id int) *device.Device {
		config := devicetest.Empty(id, 4)
		config.Alpha = alpha
		d := device.New(config, home, strategy)
		devicetest.Watch(d, 0, 0, 1)
		return d
	}
	return join(0), join(1)
}

var bothBlocks = media.Span{From: 0, To: 2}

func TestACommonClipGoesBeforeARareOneHoweverPopular(t *testing.T) {
	core, edge := pair(domical.Clip(), 0)
	core.Lose(1, bothBlocks)
	devicetest.Watch(edge, 2)
	assert.Equal(t, []media.ClipID{1, 2}, edge.Clips())
}

func TestTheCoreIsGreedy(t *testing.T) {
	core, edge := pair(domical.Clip(), 0)
	edge.Lose(1, bothBlocks)
	devicetest.Watch(core, 2)
	assert.Equal(t, []media.ClipID{0, 2}, core.Clips(), "a copy on a later device does not make a clip common")
}

func TestAClipIsNotCommonIfTheCoreHasOnlyPartOfIt(t *testing.T) {
	core, edge := pair(domical.Clip(), 0)
	core.Lose(1, bothBlocks)
	core.Lose(0, media.Span{From: 0, To: 1})
	devicetest.Watch(edge, 2)
	assert.Equal(t, []media.ClipID{0, 2}, edge.Clips())
	assert.Equal(t, media.BlockSet{bothBlocks}, edge.Held(0))
}

func TestTheEliteSpaceKeepsAPopularClipEvenIfCommon(t *testing.T) {
	core, edge := pair(domical.Clip(), 0.5)
	core.Lose(1, bothBlocks)
	devicetest.Watch(edge, 2)
	assert.Equal(t, []media.ClipID{0, 2}, edge.Clips())
}

func TestGreedyIgnoresTheOtherCaches(t *testing.T) {
	core, edge := pair(domical.Greedy(), 0)
	core.Lose(1, bothBlocks)
	devicetest.Watch(edge, 2)
	assert.Equal(t, []media.ClipID{0, 2}, edge.Clips())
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

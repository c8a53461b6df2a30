package device_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/device"
	"homenet/internal/devicetest"
	"homenet/media"
)

type idle struct{}

func (idle) MakeRoom(media.ClipID) {}

// keepAll never evicts, which leaves the device to enforce its size.
var keepAll = device.Strategy{New: func(*device.Device) device.Policy { return idle{} }}

func TestAWarmCacheIsFilledInOrderUntilAClipDoesNotFit(t *testing.T) {
	config := devicetest.Empty(0, 6)
	config.Cold = false
	d := device.New(config, devicetest.NewHome(2, 2, 3, 2, 1), keepAll)
	assert.Equal(t, []media.ClipID{0, 1}, d.Clips(), "clip 3 would fit, but comes after one that does not")
	assert.Equal(t, 5*devicetest.Block, d.Used())
	assert.Equal(t, -devicetest.Block, d.Excess())
}

func TestBlocksFromAnywhereInAClipAreStoredOnce(t *testing.T) {
	home := devicetest.NewHome(2, 10)
	d := device.New(devicetest.Empty(1, 10), home, keepAll)
	devicetest.WatchBlocks(d, 0, 6, 9)
	devicetest.WatchBlocks(d, 0, 0, 2)
	devicetest.WatchBlocks(d, 0, 5, 7)

	want := media.BlockSet{{From: 0, To: 2}, {From: 5, To: 9}}
	assert.Equal(t, want, d.Held(0))
	assert.Equal(t, 6*devicetest.Block, d.Used())
	assert.Equal(t, []media.Holding{{Device: 1, Blocks: want}}, home.Holders(0))
}

func TestIfThePolicyLeavesTooMuchTheLastNewBlocksGo(t *testing.T) {
	d := device.New(devicetest.Empty(0, 4), devicetest.NewHome(2, 10), keepAll)
	devicetest.WatchBlocks(d, 0, 8, 10)
	devicetest.WatchBlocks(d, 0, 3, 10)
	assert.Equal(t, media.BlockSet{{From: 3, To: 5}, {From: 8, To: 10}}, d.Held(0))
}

func TestPinnedBlocksStayUntilTheirLastPinIsUndone(t *testing.T) {
	d := device.New(devicetest.Empty(0, 5), devicetest.NewHome(2, 5), keepAll)
	devicetest.Watch(d, 0)
	sent := media.Span{From: 1, To: 3}
	d.Pin(0, sent)
	d.Pin(0, sent)

	d.Unpin(0, sent)
	d.EvictClip(0)
	assert.Equal(t, media.BlockSet{sent}, d.Held(0))

	d.Unpin(0, sent)
	d.EvictClip(0)
	assert.Empty(t, d.Clips())
}

func TestLostBlocksGoEvenIfPinned(t *testing.T) {
	home := devicetest.NewHome(2, 5)
	d := device.New(devicetest.Empty(0, 5), home, keepAll)
	devicetest.Watch(d, 0)
	d.Pin(0, media.Span{To: 5})

	changed := d.Lose(0, media.Span{From: 2, To: 3})
	assert.Equal(t, []media.ClipID{0}, changed)
	assert.Equal(t, media.BlockSet{{From: 0, To: 2}, {From: 3, To: 5}}, home.Holders(0)[0].Blocks)
	assert.Equal(t, 4*devicetest.Block, d.Used())
}

func TestTheCacheGivesWayToThePrivateSpaceAtOnce(t *testing.T) {
	d := device.New(devicetest.Empty(0, 6), devicetest.NewHome(2, 2, 2, 2), keepAll)
	devicetest.Watch(d, 2, 1, 0)
	d.Pin(2, media.Span{To: 2})

	changed := d.SetPrivate(3 * devicetest.Block)
	assert.ElementsMatch(t, []media.ClipID{1, 2}, changed)
	assert.Equal(t, []media.ClipID{0}, d.Clips(), "the latest in the catalogue go, pinned or not")
}

func TestAHomeForgetsWhatAnAbsentDeviceHoldsUntilItJoinsAgain(t *testing.T) {
	home := devicetest.NewHome(2, 1)
	d := device.New(devicetest.Empty(1, 1), home, keepAll)
	devicetest.Watch(d, 0)
	everyone := home.Layout()

	home.SetLayout(device.Layout{Network: everyone.Network, Ranking: []int{0}})
	assert.False(t, home.Present(1))
	assert.Empty(t, home.Holders(0))

	home.SetLayout(everyone)
	d.Join(home)
	assert.Len(t, home.Holders(0), 1)
}

func TestOnlyTheClipsOfAnAbsentDeviceChangeOwner(t *testing.T) {
	const clips = 300
	blocks := slices.Repeat([]int{1}, clips)
	before, after := devicetest.NewHome(3, blocks...), devicetest.NewHome(3, blocks...)
	after.SetLayout(device.Layout{Network: before.Layout().Network, Ranking: []int{0, 2}})
	heir, owned := []int{0, 2, 2}, make([]float64, 3)
	for clip := range media.ClipID(clips) {
		owned[before.Owner(clip)]++
		assert.Equal(t, heir[before.Owner(clip)], after.Owner(clip))
	}
	assert.InDeltaSlice(t, []float64{100, 100, 100}, owned, 25)
}

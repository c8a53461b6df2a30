package deca_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/internal/devicetest"
	"homenet/media"
	"homenet/policies/internal/deca"
	"homenet/proxy/tu"
	"homenet/units"
)

// seek tells a home of some requests that started at a block.
func seek(home *device.Home, clip media.ClipID, block, requests int) {
	for range requests {
		home.See(device.Seen{Clip: clip, Blocks: media.Span{From: block, To: block + 1}})
	}
}

func TestItKeepsTheBlocksThatViewersJumpTo(t *testing.T) {
	home := devicetest.NewHome(2, 10)
	d := device.New(devicetest.Empty(0, 3), home, deca.New())
	seek(home, 0, 4, 5)
	seek(home, 0, 7, 5)
	devicetest.Watch(d, 0)
	assert.Equal(t, media.BlockSet{{From: 0, To: 1}, {From: 4, To: 5}, {From: 7, To: 8}}, d.Held(0))
}

func TestWithoutSeeksItSpreadsItsBlocksEvenly(t *testing.T) {
	d := device.New(devicetest.Empty(0, 4), devicetest.NewHome(2, 8), deca.New())
	devicetest.Watch(d, 0)
	assert.Equal(t, media.BlockSet{{From: 0, To: 1}, {From: 2, To: 3}, {From: 4, To: 5}, {From: 6, To: 7}}, d.Held(0))
}

func TestCommonBlocksGoFirstHoweverPopular(t *testing.T) {
	home := devicetest.NewHome(2, 10)
	core := device.New(devicetest.Empty(0, 1), home, deca.New())
	edge := device.New(devicetest.Empty(1, 1), home, deca.New())
	seek(home, 0, 4, 50)
	seek(home, 0, 7, 10)
	devicetest.Watch(core, 0)
	devicetest.Watch(edge, 0)
	assert.Equal(t, media.BlockSet{{From: 4, To: 5}}, core.Held(0))
	assert.Equal(t, media.BlockSet{{From: 7, To: 8}}, edge.Held(0))
}

func TestALongClipIsKeptInPiecesOfSeveralBlocks(t *testing.T) {
	home := devicetest.NewHome(2, 1199)
	d := device.New(devicetest.Empty(0, 19), home, deca.New())
	seek(home, 0, 505, 500)
	seek(home, 0, 1198, 500)
	devicetest.Watch(d, 0)
	assert.Equal(t, media.BlockSet{{From: 500, To: 510}, {From: 1190, To: 1199}}, d.Held(0))
}

// The proxy's DECA is told the true popularity. A device that has seen requests
// in just those proportions must merge the same segments.
func TestOneDeviceKeepsWhatTheProxyWould(t *testing.T) {
	const blocks, fromStart = 30, 20_000
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 0))
		blockLength := units.Seconds(1 + rng.IntN(20))
		clip := media.Clip{Rate: devicetest.Block.Per(blockLength), Length: blocks * blockLength}
		catalog, err := media.NewCatalog([]media.Clip{clip}, blockLength, 1)
		require.NoError(t, err)
		home := device.NewHome(catalog, devicetest.NewHome(2, 1).Layout())
		video := tu.Video{
			Frames: slices.Repeat([]units.Bytes{devicetest.Block}, blocks), FrameRate: 1 / float64(blockLength),
			GOP: 1, LinkRatio: 1, Popularity: []float64{fromStart},
		}
		home.SetRequests(0, fromStart)
		for i, requests := range rng.Perm(500)[:blocks-1] {
			seek(home, 0, i+1, requests)
			video.Popularity = append(video.Popularity, float64(requests+1))
		}
		room := 1 + rng.IntN(blocks-1)
		d := device.New(devicetest.Empty(0, room), home, deca.New())
		devicetest.Watch(d, 0)

		library, err := tu.NewLibrary([]tu.Video{video}, 1)
		require.NoError(t, err)
		heldBefore := library.DECA()(d.Capacity()).HeldBefore(0)
		for block := range blocks {
			assert.Equal(t, heldBefore[block+1] > heldBefore[block], d.Held(0).Has(block), "seed %d, block %d", seed, block)
		}
	}
}

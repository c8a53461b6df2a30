package dcoord_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/dcoord"
	"homenet/device"
	"homenet/internal/devicetest"
	"homenet/media"
)

// newDevice returns one of two devices, with room for two clips of two blocks.
// It also returns some clips that hash to it, and one that hashes elsewhere.
func newDevice(strategy device.Strategy, alpha float64) (d *device.Device, own []media.ClipID, foreign media.ClipID) {
	home := devicetest.NewHome(2, slices.Repeat([]int{2}, 20)...)
	for clip := range media.ClipID(20) {
		if home.Owner(clip) == 0 {
			own = append(own, clip)
		} else {
			foreign = clip
		}
	}
	config := devicetest.Empty(0, 4)
	config.Alpha = alpha
	return device.New(config, home, strategy), own, foreign
}

func TestOfItsOwnClipsTheLeastRecentGoes(t *testing.T) {
	d, own, _ := newDevice(dcoord.Clip(), 0)
	devicetest.Watch(d, own[0], own[0], own[0], own[1], own[2])
	assert.Equal(t, own[1:3], d.Clips())
}

func TestAClipThatHashesElsewhereGoesFirst(t *testing.T) {
	d, own, foreign := newDevice(dcoord.Clip(), 0)
	devicetest.Watch(d, own[0], foreign, own[1])
	assert.Equal(t, own[:2], d.Clips())
}

func TestTheWorkingSetKeepsARecentClipThatHashesElsewhere(t *testing.T) {
	d, own, foreign := newDevice(dcoord.Clip(), 0.5)
	devicetest.Watch(d, own[0], foreign, own[1])
	assert.ElementsMatch(t, []media.ClipID{foreign, own[1]}, d.Clips())
}

func TestAClipSentToANeighbourGoesFirst(t *testing.T) {
	for _, strategy := range []device.Strategy{dcoord.Clip(), dcoord.Block()} {
		for _, alpha := range []float64{0, 1} {
			d, own, _ := newDevice(strategy, alpha)
			devicetest.Watch(d, own[0], own[1], own[1])
			d.Sent(own[1])
			devicetest.Watch(d, own[2])
			assert.Equal(t, []media.ClipID{own[0], own[2]}, d.Clips(), "%s at α = %v", strategy.Name, alpha)
		}
	}
}

func TestByTheOwnedRuleOnlyAClipThatHashesToItsServerIsDemoted(t *testing.T) {
	for _, rule := range []dcoord.Demotion{dcoord.Served, dcoord.Owned} {
		for _, strategy := range []device.Strategy{rule.Clip(), rule.Block()} {
			d, own, _ := newDevice(strategy, 1)
			devicetest.Watch(d, own[0], own[1], own[1])
			d.Sent(own[1])
			devicetest.Watch(d, own[2])
			assert.Empty(t, d.Held(own[1]), "its own clip, %s under %s", strategy.Name, rule)

			d, own, foreign := newDevice(strategy, 1)
			devicetest.Watch(d, own[0], foreign, foreign)
			d.Sent(foreign)
			devicetest.Watch(d, own[1])
			assert.Equal(t, rule == dcoord.Owned, len(d.Held(foreign)) > 0, "another's clip, %s under %s", strategy.Name, rule)
		}
	}
}

func TestPlayingASentClipAgainSavesIt(t *testing.T) {
	d, own, _ := newDevice(dcoord.Clip(), 0)
	devicetest.Watch(d, own[0], own[1])
	d.Sent(own[1])
	devicetest.Watch(d, own[1], own[2])
	assert.Equal(t, own[1:3], d.Clips())
}

func TestBlocksKeepTheStartsOfItsOwnClips(t *testing.T) {
	d, own, _ := newDevice(dcoord.Block(), 0)
	devicetest.Watch(d, own[0], own[1], own[2])
	assert.Equal(t, media.BlockSet{{To: 1}}, d.Held(own[0]))
	assert.Equal(t, media.BlockSet{{To: 1}}, d.Held(own[1]))
}

package local_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/device"
	"homenet/device/local"
	"homenet/domical"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

const equalClips = 8

// loneDevice is an all-elite cache with room for some of eight equal clips.
type loneDevice struct{ *device.Device }

func newLoneDevice(t require.TestingT, ordering string, room int, cold bool) loneDevice {
	clip := media.Clip{Rate: units.Mbps, Length: units.Minute}
	catalog, err := media.NewCatalog(slices.Repeat([]media.Clip{clip}, equalClips), units.Minute, 1)
	require.NoError(t, err)
	elite, err := local.ByName(ordering)
	require.NoError(t, err)
	config := device.Config{Storage: device.Storage{Total: units.Bytes(room) * clip.Size()}, Alpha: 1, Elite: elite, Cold: cold}
	home := device.NewHome(catalog, device.Layout{Network: linkmodel.Network{Links: linkmodel.New([]string{"tv"})}, Ranking: []int{0}})
	return loneDevice{device.New(config, home, domical.Clip())}
}

// after plays some clips and returns those that are then cached.
func (d loneDevice) after(clips ...media.ClipID) []media.ClipID {
	for _, clip := range clips {
		d.Played(clip, 1)
	}
	return d.Clips()
}

func TestLRLFUWeighsRequestsAgainstIdleTime(t *testing.T) {
	d := newLoneDevice(t, "lrlfu", 2, true)
	assert.Equal(t, []media.ClipID{0, 2}, d.after(0, 0, 0, 0, 1, 2), "clip 0 is worth 4/2, clip 1 is worth 1/1")
	assert.Equal(t, []media.ClipID{0, 3}, d.after(3), "4/3 against 1/1")
	assert.Equal(t, []media.ClipID{0, 4}, d.after(4), "4/4 against 1/1 is a tie")
	assert.Equal(t, []media.ClipID{4, 5}, d.after(5), "4/5 against 1/1")
	assert.Equal(t, []media.ClipID{1, 2}, d.after(0, 1, 2), "clip 0 came back with a count of 1, not 5")
}

func TestCCRemembersAnEvictedClip(t *testing.T) {
	d := newLoneDevice(t, "cc", 2, true) // A is 4
	assert.Equal(t, []media.ClipID{0, 1}, d.after(0, 0, 0, 1, 1), "scores 10 and 16: clip 1 began at the cached mean, 12")
	assert.Equal(t, []media.ClipID{1, 2}, d.after(2), "scores 9, 15 and 16")
	assert.Equal(t, []media.ClipID{0, 2}, d.after(0), "scores 13, 14 and 15")
	assert.Equal(t, []media.ClipID{0, 3}, d.after(0, 3), "17 against 14")
}

func TestCCFollowsTheSizeOfTheCache(t *testing.T) {
	d := newLoneDevice(t, "cc", 4, true)
	ordering := local.CC(d)
	bonus := func() float64 {
		before := ordering.Score(0)
		ordering.Requested(0)
		return ordering.Score(0) - before - 1 // all others lose 1
	}
	ordering.Requested(0)
	assert.InDelta(t, 8, bonus(), 0)
	d.SetPrivate(d.Capacity() / 2)
	assert.InDelta(t, 4, bonus(), 0)
}

func TestProxyOrderingsEvictUnrequestedClipsFirst(t *testing.T) {
	for _, ordering := range []string{"lrlfu", "cc"} {
		d := newLoneDevice(t, ordering, 3, false)
		assert.Equal(t, []media.ClipID{0, 2, 7}, d.after(2, 7), ordering)
		assert.Equal(t, []media.ClipID{2, 6, 7}, d.after(6), ordering)
	}
}

// requireLeastEvicted checks that at most one clip left, and that none was worth less.
func requireLeastEvicted(t require.TestingT, before, after []media.ClipID, worth func(media.ClipID) float64) media.ClipID {
	gone := slices.DeleteFunc(slices.Clone(before), func(clip media.ClipID) bool { return slices.Contains(after, clip) })
	if len(gone) == 0 {
		return media.NoClip
	}
	require.Len(t, gone, 1)
	for _, clip := range before {
		require.LessOrEqual(t, worth(gone[0]), worth(clip))
	}
	return gone[0]
}

// bursts draws runs of requests that are long enough to take CC's scores to both bounds.
func bursts(t *rapid.T) (clips []media.ClipID) {
	for range rapid.IntRange(1, 40).Draw(t, "runs") {
		clip, length := rapid.Int32Range(0, equalClips-1).Draw(t, "clip"), rapid.SampledFrom([]int{1, 1, 1, 2, 5, 150}).Draw(t, "length")
		clips = append(clips, slices.Repeat([]media.ClipID{media.ClipID(clip)}, length)...)
	}
	return clips
}

func TestLRLFUEvictsAsItsDefinitionSays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := newLoneDevice(t, "lrlfu", rapid.IntRange(1, 4).Draw(t, "room"), true)
		times := map[media.ClipID][]int{}
		for now, clip := range bursts(t) {
			delete(times, requireLeastEvicted(t, d.Clips(), d.after(clip), func(c media.ClipID) float64 {
				return float64(len(times[c])) / float64(now-slices.Max(times[c]))
			}))
			times[clip] = append(times[clip], now)
		}
	})
}

func TestCCEvictsAsItsDefinitionSays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		room := rapid.IntRange(1, 4).Draw(t, "room")
		d, scores := newLoneDevice(t, "cc", room, true), map[media.ClipID]int{}
		for _, clip := range bursts(t) {
			requireLeastEvicted(t, d.Clips(), d.after(clip), func(c media.ClipID) float64 { return float64(scores[c]) })
			own, seen := scores[clip]
			if own += 2 * room; !seen {
				sum := 0
				for _, cached := range d.Clips() {
					sum += scores[cached]
				}
				own = max(2*room, sum/max(len(d.Clips())-1, 1))
			}
			for other := range scores {
				scores[other] = max(scores[other]-1, -60*room)
			}
			scores[clip] = min(own, 60*room)
		}
	})
}

package device_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/device"
	"homenet/internal/devicetest"
	"homenet/media"
)

var sources = []device.Popularity{device.ByCount, device.ByCC, device.ByLRLFU}

// homeFor returns a home of three one-block clips, whose two caches hold one clip between them.
func homeFor(source device.Popularity, requests ...media.ClipID) *device.Home {
	home := devicetest.NewHome(2, 1, 1, 1)
	home.UsePopularity(source)
	home.UseStorage([]device.Storage{{Total: devicetest.Block}, {}})
	for _, clip := range requests {
		home.Count(clip)
	}
	return home
}

func popularities(home *device.Home) (f []float64) {
	for clip := range media.ClipID(home.Catalog().Len()) {
		f = append(f, home.Popularity(clip))
	}
	return f
}

func TestEachSourceOfPopularity(t *testing.T) {
	for source, want := range map[device.Popularity][]float64{
		"":             {2, 2, 0},
		device.ByCount: {2, 2, 0},
		device.ByCC:    {2.0 / 2, 6.0 / 2, 0}, // scores of 2 and 6, over the bonus of 2
		device.ByLRLFU: {2.0 / 3, 2.0 / 1, 0}, // two requests each, the last three and one requests before the next
	} {
		home := homeFor(source, 0, 0, 1, 1)
		assert.Equal(t, want, popularities(home), source)
		assert.EqualValues(t, 2, home.Requests(0), "the count is plain under %q", source)
	}
}

func TestScoresGoByTheOrderOfRequestsAndNotTheirTimes(t *testing.T) {
	for _, source := range sources {
		timed := homeFor(source)
		timed.See(device.Seen{Clip: 0, Time: 100})
		timed.See(device.Seen{Clip: 1, Time: 99})
		timed.See(device.Seen{Clip: 2, Time: 99})
		assert.Equal(t, popularities(homeFor(source, 0, 1, 2)), popularities(timed), source)
	}
}

func TestCCIsScaledByAllTheCachesTogether(t *testing.T) {
	// A request for another clip takes 1/2L from f.
	fall := func(home *device.Home) float64 {
		home.Count(0)
		home.Count(1)
		return 1 - home.Popularity(0)
	}
	both := devicetest.NewHome(2, 1, 1)
	both.UsePopularity(device.ByCC)
	device.New(devicetest.Empty(0, 1), both, keepAll)
	device.New(devicetest.Empty(1, 3), both, keepAll)
	assert.Equal(t, 1.0/8, fall(both))

	alone := devicetest.NewHome(2, 1, 1)
	device.New(devicetest.Empty(0, 1), alone, keepAll)
	alone.UsePopularity(device.ByCC)
	assert.Equal(t, 1.0/4, fall(alone), "a peer takes the other caches to be like its own")
}

func TestACopyOfTheDemandGoesItsOwnWay(t *testing.T) {
	jump := device.Seen{Clip: 2, Blocks: media.Span{From: 1, To: 2}}
	for _, source := range sources {
		original, copied := homeFor(source, 0, 0, 1), devicetest.NewHome(2, 1, 1, 1)
		original.See(jump)
		copied.CopyDemand(original)
		copied.See(jump)

		assert.Equal(t, source, copied.PopularitySource())
		assert.Equal(t, popularities(homeFor(source, 0, 0, 1, 2, 2)), popularities(copied), source)
		assert.Equal(t, popularities(homeFor(source, 0, 0, 1, 2)), popularities(original), source)
		assert.Equal(t, []device.Seek{{Block: 1, Requests: 2}}, copied.Seeks(2))
		assert.Equal(t, []device.Seek{{Block: 1, Requests: 1}}, original.Seeks(2))
	}
}

func TestRestoredCountsAreTheFirstScores(t *testing.T) {
	for _, source := range sources {
		home := devicetest.NewHome(2, 1, 1, 1)
		home.SetRequests(1, 3)
		home.UsePopularity(source)
		home.SetRequests(0, 7)
		device.New(devicetest.Empty(0, 2), home, keepAll)
		assert.Equal(t, []float64{7, 3, 0}, popularities(home), source)
	}
}

func TestMissedRequestsCountAsMadeJustNow(t *testing.T) {
	for source, want := range map[device.Popularity][]float64{
		device.ByCC:    {(2 + 3*2) / 2, 6 / 2, 0},
		device.ByLRLFU: {5, 2, 0},
	} {
		home := homeFor(source, 0, 0, 1, 1)
		home.SetRequests(0, 5)
		home.SetRequests(1, 2)
		assert.Equal(t, want, popularities(home), source)
	}
}

func TestSeeksAreListedByBlock(t *testing.T) {
	home := devicetest.NewHome(2, 10)
	for _, from := range []int{7, 0, 3, 7} {
		home.See(device.Seen{Blocks: media.Span{From: from, To: 10}})
	}
	assert.Equal(t, []device.Seek{{Block: 3, Requests: 1}, {Block: 7, Requests: 2}}, home.Seeks(0))
	assert.EqualValues(t, 4, home.Requests(0))
}

func TestARequestMakesEveryCachedClipStaleOnlyIfScoresAge(t *testing.T) {
	for source, want := range map[device.Popularity][]media.ClipID{device.ByCount: {1}, device.ByCC: {0, 1}, device.ByLRLFU: {0, 1}} {
		home := homeFor(source)
		d := device.New(devicetest.Empty(0, 2), home, keepAll)
		devicetest.Watch(d, 0, 1)
		d.Stale()
		home.Count(1)
		assert.ElementsMatch(t, want, d.Stale(), source)
		assert.Empty(t, d.Stale())
	}
}

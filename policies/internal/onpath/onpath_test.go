package onpath_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/device"
	"homenet/internal/devicetest"
	"homenet/media"
	"homenet/policies/internal/onpath"
)

func TestTheClipUnusedForLongestGoes(t *testing.T) {
	for _, strategy := range []device.Strategy{onpath.Everywhere(), onpath.OneDown()} {
		d := device.New(devicetest.Empty(0, 4), devicetest.NewHome(2, 2, 2, 2, 2), strategy)
		devicetest.Watch(d, 0, 0, 0, 1, 2)
		assert.Equal(t, []media.ClipID{1, 2}, d.Clips(), "three requests do not save the oldest clip")

		d.Sent(1)
		devicetest.Watch(d, 3)
		assert.Equal(t, []media.ClipID{1, 3}, d.Clips(), "serving a neighbour is a use")

		devicetest.WatchBlocks(d, 0, 0, 1)
		assert.Equal(t, []media.ClipID{1, 3}, d.Clips(), "half a clip is not kept")
	}
}

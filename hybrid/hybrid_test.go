package hybrid

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

func newHome(t *testing.T, clips int) *device.Home {
	catalog, err := media.NewCatalog(media.PaperClips(clips), units.Minute, 1)
	require.NoError(t, err)
	return device.NewHome(catalog, device.Layout{Network: linkmodel.Network{Links: linkmodel.Generate(3, 1)}, Ranking: []int{2, 0, 1}})
}

func TestDevicesComeFirstInProportionToTheirWeight(t *testing.T) {
	const clips = 20_000
	home, firsts := newHome(t, clips), make([]float64, 3)
	for clip := range media.ClipID(clips) {
		first := 0
		for id := range firsts {
			if turn(home, clip, id) < turn(home, clip, first) {
				first = id
			}
		}
		firsts[first] += 1.0 / clips
	}
	assert.InDeltaSlice(t, []float64{4.0 / 14, 1.0 / 14, 9.0 / 14}, firsts, 0.01)
}

func TestOfTwoCopiesExactlyOneIsSpare(t *testing.T) {
	// Every sixth clip is 450 MB. Each cache holds two, and the shared clip is the most popular.
	for shared := media.ClipID(24); shared < 120; shared += 6 {
		kept := 0
		for _, chooser := range []int{0, 2} {
			home, all := newHome(t, 120), map[int]*device.Device{}
			home.SetRequests(shared, 100)
			for _, id := range []int{0, 2} {
				all[id] = device.New(device.Config{ID: id, Storage: device.Storage{Total: 900 * units.MB}, Cold: true}, home, New())
				all[id].Played(shared, 30)
			}
			all[chooser].Played(0, 30)
			all[chooser].Played(6, 30)
			kept += len(all[chooser].Held(shared))
		}
		assert.Equal(t, 1, kept, "clip %d", shared)
	}
}

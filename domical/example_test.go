package domical_test

import (
	"fmt"
	"log"

	"homenet/device"
	"homenet/domical"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// The laptop has room for two clips. To store a third it evicts the most
// popular, since the better-connected TV holds that too.
func Example() {
	catalog, err := media.NewCatalog(media.MixedClips(3, []units.Rate{units.Mbps, units.Mbps, units.Mbps}), units.Minute, 1)
	if err != nil {
		log.Fatal(err)
	}
	network := linkmodel.Network{Links: linkmodel.New([]string{"tv", "laptop"})}
	home := device.NewHome(catalog, device.Layout{Network: network, Ranking: []int{0, 1}})
	storage := device.Storage{Total: 2 * catalog.Clip(0).Size()}
	tv := device.New(device.Config{ID: 0, Storage: storage, Cold: true}, home, domical.Clip())
	laptop := device.New(device.Config{ID: 1, Storage: storage, Cold: true}, home, domical.Clip())

	watch := func(viewer *device.Device, clips ...media.ClipID) {
		for _, clip := range clips {
			home.Count(clip)
			viewer.Played(clip, catalog.Blocks(clip))
		}
	}
	watch(tv, 0)
	watch(laptop, 0, 1, 2)
	fmt.Println("tv:", tv.Clips())
	fmt.Println("laptop:", laptop.Clips())
	// Output:
	// tv: [0]
	// laptop: [1 2]
}

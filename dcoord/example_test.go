package dcoord_test

import (
	"fmt"
	"log"

	"homenet/dcoord"
	"homenet/device"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// A device has room for two clips. It evicts the one that it has sent to a
// neighbour, although it played the other longer ago.
func Example() {
	network := linkmodel.Network{Links: linkmodel.New([]string{"tv", "laptop"})}
	catalog, err := media.NewCatalog(media.PaperClips(3), units.Minute, 1)
	if err != nil {
		log.Fatal(err)
	}
	home := device.NewHome(catalog, device.Layout{Network: network, Ranking: []int{0, 1}})
	tv := device.New(device.Config{Storage: device.Storage{Total: 2 * units.GB}, Cold: true}, home, dcoord.Clip())

	tv.Played(0, catalog.Blocks(0))
	tv.Played(1, catalog.Blocks(1))
	fmt.Println("before:", tv.Clips())
	tv.Sent(1)
	tv.Played(2, catalog.Blocks(2))
	fmt.Println("after:", tv.Clips())
	// Output:
	// before: [0 1]
	// after: [0 2]
}

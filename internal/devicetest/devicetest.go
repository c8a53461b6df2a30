// Package devicetest builds small homes for the tests of policies, with sizes
// that can be added up in the head: a block is one minute and 1 MB.
package devicetest

import (
	"homenet/device"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// Block is the size of every block.
const Block = units.MB

// NewHome returns a home whose clips have the given numbers of blocks. Its
// devices are ranked by their ids, so device 0 is the core.
func NewHome(devices int, blocks ...int) *device.Home {
	clips := make([]media.Clip, len(blocks))
	for i, count := range blocks {
		clips[i] = media.Clip{Rate: Block.Per(units.Minute), Length: units.Seconds(count) * units.Minute}
	}
	catalog, err := media.NewCatalog(clips, units.Minute, 1)
	if err != nil {
		panic(err)
	}
	layout := device.Layout{Network: linkmodel.Network{Links: linkmodel.Generate(devices, 1)}}
	for id := range devices {
		layout.Ranking = append(layout.Ranking, id)
	}
	return device.NewHome(catalog, layout)
}

// Empty returns the settings of a device whose cache starts empty, with room for some blocks.
func Empty(id, blocks int) device.Config {
	return device.Config{ID: id, Storage: device.Storage{Total: units.Bytes(blocks) * Block}, Cold: true}
}

// Watch plays whole clips on a device, one after another, as an engine does.
func Watch(d *device.Device, clips ...media.ClipID) {
	for _, clip := range clips {
		WatchBlocks(d, clip, 0, d.Catalog().Blocks(clip))
	}
}

// WatchBlocks plays a clip from one block up to but not including another.
func WatchBlocks(d *device.Device, clip media.ClipID, from, to int) {
	played := media.Span{From: from, To: to}
	d.Home().See(device.Seen{Clip: clip, Blocks: played})
	d.PlayedBlocks(clip, media.BlockSet{played})
}

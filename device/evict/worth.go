package evict

import (
	"homenet/device"
	"homenet/media"
)

// PerByte returns the worth f/size of a whole clip.
func PerByte(d *device.Device) func(media.ClipID, int) float64 {
	catalog := d.Catalog()
	return func(clip media.ClipID, _ int) float64 {
		return d.Home().Popularity(clip) / float64(catalog.Clip(clip).Size())
	}
}

// Urgency returns a block's urgency-worthiness, f / (bit rate × d). Here d is
// the display time at which the block ends, since the first one starts at 0.
func Urgency(d *device.Device) func(media.ClipID, int) float64 {
	catalog := d.Catalog()
	return func(clip media.ClipID, block int) float64 {
		return d.Home().Popularity(clip) / (float64(catalog.Clip(clip).Rate) * float64(catalog.Start(clip, block+1)))
	}
}

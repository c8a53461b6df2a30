package policies

import (
	"homenet/device"
	"homenet/media"
)

// None returns the baseline in which no device caches anything. It is not among All.
func None() device.Strategy {
	return device.Strategy{
		Name: "none", Summary: "no device caches anything",
		NoCache: true, Directory: true, IgnoresCounts: true,
		Preload: func(int) []media.BlockSet { return nil },
		New:     func(d *device.Device) device.Policy { return decliner{d} },
	}
}

type decliner struct{ device *device.Device }

func (p decliner) MakeRoom(requested media.ClipID) {
	if requested != media.NoClip {
		p.device.EvictClip(requested)
	}
}

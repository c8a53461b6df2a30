// Command ownpolicy is the whole homenet command with one more policy:
//
//	go run ./examples/ownpolicy run uk1x --policy most-copied,domical-clip
package main

import (
	"homenet/cli"
	"homenet/device"
	"homenet/media"
)

func main() {
	cli.Main(device.Strategy{
		Name:    "most-copied",
		Summary: "evict the clip that has the most copies in the home",
		New:     func(d *device.Device) device.Policy { return mostCopied{d} },
	})
}

// mostCopied evicts the clip that has the most copies in the home.
type mostCopied struct{ d *device.Device }

// MakeRoom is called after each request, with the new blocks already stored.
func (p mostCopied) MakeRoom(media.ClipID) {
	for p.d.Excess() > 0 {
		victim, most := media.NoClip, -1
		for _, clip := range p.d.Clips() {
			copies := len(p.d.Home().Holders(clip))
			if copies >= most && p.d.Pinned(clip) == nil {
				victim, most = clip, copies
			}
		}
		if victim == media.NoClip {
			return // all that is left is being sent
		}
		p.d.EvictClip(victim)
	}
}

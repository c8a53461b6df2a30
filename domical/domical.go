// Package domical is the cooperative policy of Ghandeharizadeh and Shayandeh.
// Devices are ranked by how well they can send to the others, and each first
// evicts what a device ranked before it also holds. So popular data settles
// where the links are best.
package domical

import (
	"homenet/device"
	"homenet/device/evict"
	"homenet/media"
)

// Clip returns Domical on whole clips, by f/size.
func Clip() device.Strategy {
	return device.Strategy{
		Name:    "domical-clip",
		Summary: "Domical on whole clips: evict what a better-connected device also holds, then by f/size",
		New: func(d *device.Device) device.Policy {
			return evict.New(d, evict.Rules{
				Worth: evict.PerByte(d), Spare: Common(d), Alpha: d.Config().Alpha, Elite: d.Config().Elite,
			})
		},
	}
}

// Block returns Domical on single blocks, by urgency-worthiness.
func Block() device.Strategy {
	return device.Strategy{
		Name:    "domical-block",
		Summary: "Domical on blocks: the same, keeping the early blocks of many clips",
		New: func(d *device.Device) device.Policy {
			return evict.New(d, evict.Rules{
				Blocks: true, Worth: evict.Urgency(d), Spare: Common(d), Alpha: d.Config().Alpha, Elite: d.Config().Elite,
			})
		},
	}
}

// Greedy returns the policy that ignores the other caches: Domical with all its space elite.
func Greedy() device.Strategy {
	return device.Strategy{
		Name:    "greedy",
		Summary: "no cooperation in placement: each device evicts its lowest f/size",
		New: func(d *device.Device) device.Policy {
			return evict.New(d, evict.Rules{Worth: evict.PerByte(d), Alpha: 1, Elite: d.Config().Elite})
		},
	}
}

// Common returns the rule that a block is spare if a device ranked earlier holds it.
func Common(d *device.Device) func(media.ClipID, media.BlockSet) media.BlockSet {
	return func(clip media.ClipID, common media.BlockSet) media.BlockSet {
		home := d.Home()
		place := home.Place(d.ID())
		for _, holder := range home.Holders(clip) {
			if home.Place(holder.Device) < place {
				common = common.AddAll(holder.Blocks)
			}
		}
		return common
	}
}

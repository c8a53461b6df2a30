// Package hybrid joins Domical's ranking to DCOORD's hashing. Each clip hashes
// to its own order of the devices, in which well-ranked ones tend to come
// first, and a device first evicts what an earlier one holds. Under Domical's
// single order every clip drifts to the core, which then drops the home's only
// copy; here the copies spread out, but still lean towards the good links.
package hybrid

import (
	"math"

	"homenet/device"
	"homenet/device/evict"
	"homenet/internal/hash"
	"homenet/media"
)

// New returns the policy, on whole clips by f/size.
func New() device.Strategy {
	return device.Strategy{
		Name:    "hybrid",
		Summary: "Domical on whole clips, with each clip hashed to its own order of the ranked devices",
		New: func(d *device.Device) device.Policy {
			return evict.New(d, evict.Rules{
				Worth: evict.PerByte(d), Alpha: d.Config().Alpha, Elite: d.Config().Elite,
				Spare: func(clip media.ClipID, spare media.BlockSet) media.BlockSet {
					home := d.Home()
					for _, holder := range home.Holders(clip) {
						if holder.Device != d.ID() && turn(home, clip, holder.Device) < turn(home, clip, d.ID()) {
							spare = spare.AddAll(holder.Blocks)
						}
					}
					return spare
				},
			})
		},
	}
}

// turn orders the devices for a clip, lowest first, by weighted rendezvous
// hashing. Of N devices the core weighs N², the next (N−1)² and the last 1.
func turn(home *device.Home, clip media.ClipID, id int) float64 {
	uniform := (float64(hash.Mix(uint64(clip)<<8|uint64(id))>>11) + 0.5) / (1 << 53)
	weight := float64(len(home.Layout().Ranking) - home.Place(id))
	return -math.Log(uniform) / (weight * weight)
}

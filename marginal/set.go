package marginal

import (
	"homenet/linkmodel"
	"homenet/media"
)

// deviceSet is some of a home's devices.
type deviceSet [linkmodel.MaxDevices / 64]uint64

func only(device int) (s deviceSet) {
	s.add(device)
	return s
}

func (s *deviceSet) add(device int) { s[device/64] |= 1 << (device % 64) }

func (s *deviceSet) has(device int) bool { return s[device/64]&(1<<(device%64)) != 0 }

func (s deviceSet) and(other deviceSet) deviceSet {
	return deviceSet{s[0] & other[0], s[1] & other[1], s[2] & other[2], s[3] & other[3]}
}

func (s deviceSet) empty() bool { return s == deviceSet{} }

const nobody = -1

// holdersAt returns who holds a block, leaving one device out, and the next block at which that changes.
func holdersAt(holders []media.Holding, except, block int) (set deviceSet, until int) {
	until = media.MaxBlocks
	for i := range holders {
		if holders[i].Device == except {
			continue
		}
		for _, span := range holders[i].Blocks {
			if block < span.From {
				until = min(until, span.From)
				break
			}
			if block < span.To {
				set.add(holders[i].Device)
				until = min(until, span.To)
				break
			}
		}
	}
	return set, until
}

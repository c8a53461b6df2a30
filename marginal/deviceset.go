package marginal

import (
	"iter"
	"math/bits"

	"homenet/linkmodel"
	"homenet/media"
)

// deviceSet is some of a home's devices.
type deviceSet [linkmodel.MaxDevices / 64]uint64

func setOf(devices ...int) (s deviceSet) {
	for _, device := range devices {
		s.add(device)
	}
	return s
}

func (s *deviceSet) add(device int) { s[device/64] |= 1 << (device % 64) }

func (s *deviceSet) remove(device int) { s[device/64] &^= 1 << (device % 64) }

func (s *deviceSet) has(device int) bool { return s[device/64]&(1<<(device%64)) != 0 }

// among returns the devices that are also in another set.
func (s *deviceSet) among(other deviceSet) deviceSet {
	for i, word := range s {
		other[i] &= word
	}
	return other
}

func (s *deviceSet) len() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// all yields the devices in rising order.
func (s *deviceSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(i*64 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// holdersAt returns who holds a block, and the next block at which that changes.
func holdersAt(holders []media.Holding, block int) (set deviceSet, until int) {
	until = media.MaxBlocks
	for i := range holders {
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

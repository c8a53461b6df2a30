package marginal

import (
	"slices"

	"homenet/device"
	"homenet/media"
)

// Oracle returns a yardstick: a fixed placement, searched for before the run
// with the true popularity. It breaks the policies' rules, since it needs no
// requests to learn from or to fill its caches, and it ignores α. It is not a
// bound, as the search is not exhaustive and a policy can move its copies.
func Oracle() device.Strategy { return Options{}.Oracle() }

// Oracle returns the yardstick for a home with this Buffer. It ignores Availability.
func (o Options) Oracle() device.Strategy {
	return device.Strategy{
		Name:    "oracle",
		Summary: "a yardstick, not a bound: a fixed placement searched offline with the true popularity",
		New:     func(d *device.Device) device.Policy { return fixed{d, holdings(d)} },
		Place:   Options{Buffer: o.Buffer}.tuning().search, IgnoresCounts: true,
	}
}

// fixed declines every block that its device did not start with.
type fixed struct {
	device *device.Device
	placed []media.BlockSet // by clip
}

func (f fixed) MakeRoom(requested media.ClipID) {
	if requested == media.NoClip {
		return
	}
	for _, span := range (media.BlockSet{{To: media.MaxBlocks}}).RemoveAll(f.placed[requested]) {
		f.device.Evict(requested, span)
	}
}

func placement(devices []*device.Device) (placed device.Placement) {
	for _, d := range devices {
		placed = append(placed, holdings(d))
	}
	return placed
}

func holdings(d *device.Device) []media.BlockSet {
	held := make([]media.BlockSet, d.Catalog().Len())
	for _, clip := range d.Clips() {
		held[clip] = slices.Clone(d.Held(clip))
	}
	return held
}

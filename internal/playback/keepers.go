package playback

import (
	"slices"

	"homenet/admission"
	"homenet/device"
	"homenet/internal/ranges"
	"homenet/media"
)

// Keeper is a relay, and the blocks of a stream that it is offered.
type Keeper struct {
	Device int
	Blocks media.BlockSet
}

// Keeps reports whether a device may be offered what it relays.
func (r *Rules) Keeps(relay int) bool { return r.Copies != device.AtViewer || r.isBox(relay) }

func (r *Rules) isBox(id int) bool { return id < len(r.Boxes) && r.Boxes[id] }

// Keepers returns the relays that are offered what was streamed, and whether the viewer is offered what it played.
func (v *Viewing) Keepers() (relays []Keeper, viewer bool) {
	if v.Rules.Copies == device.AtViewer && v.Rules.Boxes == nil {
		return nil, true
	}
	onPath, viewer := v.onPath()
	for _, id := range onPath {
		if !v.Rules.isBox(id) {
			relays = append(relays, Keeper{id, v.relayedBy(id)})
		}
	}
	for id, box := range v.Rules.Boxes {
		if box {
			relays = append(relays, Keeper{id, v.relayedBy(id)})
		}
	}
	return slices.DeleteFunc(relays, func(k Keeper) bool { return len(k.Blocks) == 0 }), viewer
}

// onPath returns the relays where the policy leaves a copy, in the order of the path, and whether it leaves one at the viewer.
func (v *Viewing) onPath() (relays []int, viewer bool) {
	if v.Rules.Copies == device.AtViewer {
		return nil, true
	}
	viewer = true
	for i, t := range v.Transfers() {
		carriers := carriersOf(t, t.Paths[0])
		if v.Rules.Copies == device.OneDown && len(carriers) > 0 {
			carriers, viewer = carriers[:1], false
		}
		if i == 0 {
			relays = slices.Clone(carriers)
		}
		relays = slices.DeleteFunc(relays, func(relay int) bool { return !slices.Contains(carriers, relay) })
	}
	return relays, viewer
}

// relayedBy returns the blocks of which every byte went through a relay.
func (v *Viewing) relayedBy(relay int) media.BlockSet {
	var bytes ranges.Set
	for _, t := range v.Transfers() {
		bypasses := func(path admission.Path) bool { return !slices.Contains(carriersOf(t, path), relay) }
		if !slices.ContainsFunc(t.Paths, bypasses) {
			bytes = bytes.Add(t.Bytes)
		}
	}
	return bytes.WholeBlocks(v.Rules.Catalog, v.Clip)
}

// carriersOf returns the devices that pass on one path of a transfer.
func carriersOf(t admission.Transfer, path admission.Path) []int {
	carriers := path.Nodes[:len(path.Nodes)-1]
	if t.Feed != nil {
		return carriers // the gateway of a merged transfer only passes it on
	}
	return carriers[1:]
}

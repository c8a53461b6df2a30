package device

import (
	"slices"

	"homenet/internal/hash"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// Layout is the state of a home's devices and links at one time. It is never
// changed in place, so it can be shared.
type Layout struct {
	Network linkmodel.Network // without the links of devices that are away
	Ranking []int             // the devices that are present, least contention first
}

// Home is what a device knows of the home around it: how often each clip was
// requested, who holds what, and the layout. The simulator's devices share one;
// a live peer has its own and keeps it up to date from messages.
type Home struct {
	catalog  *media.Catalog
	layout   Layout
	place    []int // by device: its position in the ranking, or −1 if away
	requests []int64
	holders  [][]media.Holding
	members  []*Device // by device: those that use this Home
	changed  clipList
	demand   demand
	deciding *Device // the device whose policy is running, if any
}

// NewHome returns a Home in which nothing has been requested or is held.
func NewHome(catalog *media.Catalog, layout Layout) *Home {
	h := &Home{
		catalog:  catalog,
		requests: make([]int64, catalog.Len()),
		holders:  make([][]media.Holding, catalog.Len()),
		members:  make([]*Device, layout.Network.Links.Len()),
		changed:  newClipList(catalog.Len()),
	}
	h.demand.caches = slices.Repeat([]units.Bytes{unknownCache}, len(h.members))
	h.SetLayout(layout)
	return h
}

// Catalog returns the clips that can be requested.
func (h *Home) Catalog() *media.Catalog { return h.catalog }

// Layout returns the present links and ranking.
func (h *Home) Layout() Layout { return h.layout }

// Present reports whether a device is in the home now.
func (h *Home) Present(device int) bool { return h.place[device] >= 0 }

// Place returns a device's position in the ranking, from 0, or −1 if it is away.
func (h *Home) Place(device int) int { return h.place[device] }

// Requests returns the number of requests seen for a clip in the whole home.
// A policy that wants f calls Popularity.
func (h *Home) Requests(clip media.ClipID) int64 { return h.requests[clip] }

// Holders returns who holds any of a clip, by ascending device. The result is
// read-only, and valid until the next change.
func (h *Home) Holders(clip media.ClipID) []media.Holding { return h.holders[clip] }

// Owner returns the present device that a clip hashes to. The clips of a
// device that is away fall to the next one, and no other clip moves.
func (h *Home) Owner(clip media.ClipID) int {
	owner := int(hash.Mix(uint64(clip)) % uint64(len(h.place)))
	for len(h.layout.Ranking) > 0 && !h.Present(owner) {
		owner = (owner + 1) % len(h.place)
	}
	return owner
}

// The methods below are for engines; a policy only reads.

// SetHolding records what a device now holds of a clip. It copies blocks.
func (h *Home) SetHolding(device int, clip media.ClipID, blocks media.BlockSet) {
	if !h.refuseFreeVideo(clip) {
		h.setHolding(device, clip, blocks)
	}
}

func (h *Home) setHolding(device int, clip media.ClipID, blocks media.BlockSet) {
	holders := h.holders[clip]
	i := 0
	for i < len(holders) && holders[i].Device < device {
		i++
	}
	listed := i < len(holders) && holders[i].Device == device
	switch {
	case listed && len(blocks) > 0:
		holders[i].Blocks = append(holders[i].Blocks[:0], blocks...)
	case listed:
		// The entry is parked past the end, so that its storage is used again.
		parked := holders[i]
		copy(holders[i:], holders[i+1:])
		holders[len(holders)-1] = parked
		holders = holders[:len(holders)-1]
	case len(blocks) > 0:
		holders = slices.Grow(holders, 1)[:len(holders)+1]
		storage := holders[len(holders)-1].Blocks[:0]
		copy(holders[i+1:], holders[i:])
		holders[i] = media.Holding{Device: device, Blocks: append(storage, blocks...)}
	default:
		return
	}
	h.holders[clip] = holders
	h.changed.add(clip)
	h.notify(clip)
}

// SetLayout changes the links and the ranking, and forgets what absent devices
// hold. A device that returns must Join again, or tell its holdings.
func (h *Home) SetLayout(layout Layout) {
	h.layout = layout
	h.place = slices.Repeat([]int{-1}, len(h.members))
	for place, device := range layout.Ranking {
		h.place[device] = place
	}
	for clip, holders := range h.holders {
		for i := len(holders) - 1; i >= 0; i-- {
			if !h.Present(holders[i].Device) {
				h.setHolding(holders[i].Device, media.ClipID(clip), nil)
			}
		}
		h.notify(media.ClipID(clip))
	}
}

// Moved returns the clips whose holders changed since the last call.
func (h *Home) Moved() []media.ClipID { return h.changed.take() }

func (h *Home) notify(clip media.ClipID) {
	for _, holder := range h.holders[clip] {
		if member := h.members[holder.Device]; member != nil {
			member.stale.add(clip)
		}
	}
}

// clipList collects distinct clips.
type clipList struct {
	listed       []bool
	clips, taken []media.ClipID
}

func newClipList(clips int) clipList { return clipList{listed: make([]bool, clips)} }

func (l *clipList) add(clip media.ClipID) {
	if !l.listed[clip] {
		l.listed[clip] = true
		l.clips = append(l.clips, clip)
	}
}

// take empties the list. Its result is valid until the next take.
func (l *clipList) take() []media.ClipID {
	for _, clip := range l.clips {
		l.listed[clip] = false
	}
	l.clips, l.taken = l.taken[:0], l.clips
	return l.taken
}

package device

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"homenet/media"
	"homenet/units"
)

// aheadRoom is the part of a cache that holds what was fetched ahead. The policy
// does not manage it, and has the rest of the cache.
type aheadRoom struct {
	clips   map[media.ClipID]*aheadClip
	arrived []aheadPiece // oldest first
	size    units.Bytes
	played  units.Bytes // of all that was ever fetched
}

type aheadClip struct{ blocks, unplayed media.BlockSet }

// aheadPiece is what is left of one want.
type aheadPiece struct {
	clip   media.ClipID
	blocks media.BlockSet
}

// Stored returns the blocks of a clip that the device can play or send: those
// that are Held, and those that were fetched ahead. It is read-only, like Held.
func (d *Device) Stored(clip media.ClipID) media.BlockSet {
	if d.ahead.size == 0 || d.ahead.clips[clip] == nil {
		return d.held[clip]
	}
	return slices.Clone(d.held[clip]).AddAll(d.ahead.clips[clip].blocks)
}

// StoredClips returns, in catalogue order, the clips of which any block is Stored.
func (d *Device) StoredClips() []media.ClipID {
	clips := slices.Clone(d.clips)
	for clip := range d.ahead.clips {
		clips = append(clips, clip)
	}
	slices.Sort(clips)
	return slices.Compact(clips)
}

// AheadSize returns how much of the cache holds what was fetched ahead.
func (d *Device) AheadSize() units.Bytes { return d.ahead.size }

// AheadLimit returns the most that AheadSize can be.
func (d *Device) AheadLimit() units.Bytes {
	cache := d.config.Storage.Cache()
	return max(min(units.Bytes(d.config.AheadSpace*float64(cache)), cache-d.lent), 0)
}

// AheadPlayed returns how much of all that the device has fetched ahead was later played, here or by a neighbour.
func (d *Device) AheadPlayed() units.Bytes { return d.ahead.played }

// The methods below are for engines, like those of events.go.

// HasWants reports whether the device's policy is a Wanter.
func (d *Device) HasWants() bool {
	_, wants := d.policy.(Wanter)
	return wants
}

func (d *Device) checkWantsLikeOthers() {
	differs := func(other *Device) bool { return other != nil && other.HasWants() != d.HasWants() }
	if slices.ContainsFunc(d.home.members, differs) {
		d.Fail(errors.New("it is a device.Wanter on some devices only; make it one on all, and return no wants on the others"))
	}
}

// Wanted asks the policy what it wants after a request in the home.
func (d *Device) Wanted(request Request) []Want {
	wanter, ok := d.policy.(Wanter)
	if !ok {
		return nil
	}
	defer d.enterPolicy().leave()
	wants := wanter.Wants(request)
	for _, want := range wants {
		if want.Clip < 0 || int(want.Clip) >= d.Catalog().Len() || math.IsNaN(float64(want.To-want.From)) {
			d.Fail(fmt.Errorf("it wants %v to %v of clip number %d, which is no stretch of a clip", want.From, want.To, want.Clip))
			return nil
		}
	}
	return wants
}

// Fetched stores the blocks that have arrived for a want. The oldest wants make
// way for them, and the policy gives up what they take of the cache.
func (d *Device) Fetched(clip media.ClipID, wanted media.Span, arrived media.BlockSet) []media.ClipID {
	fresh := slices.Clone(arrived).RemoveAll(d.Stored(clip))
	if len(fresh) == 0 || d.refuseFreeVideo(clip) {
		return nil
	}
	blocks := d.takeFromPolicy(clip, wanted).AddAll(fresh)
	if d.ahead.clips == nil {
		d.ahead.clips = map[media.ClipID]*aheadClip{}
	}
	own := d.ahead.clips[clip]
	if own == nil {
		own = &aheadClip{}
		d.ahead.clips[clip] = own
	}
	own.blocks, own.unplayed = own.blocks.AddAll(blocks), own.unplayed.AddAll(fresh)
	d.ahead.arrived = append(d.ahead.arrived, aheadPiece{clip, blocks})
	d.ahead.size += d.Catalog().SetSize(clip, blocks)
	d.unpublished.add(clip)

	d.shrinkAhead(min(d.AheadLimit(), d.config.Storage.Cache()-d.lent-d.pinnedSize()))
	if d.ahead.size > d.AheadLimit() || d.pinnedSize() > d.Capacity() {
		d.dropAhead(clip, fresh) // pins keep the room full
	}
	d.fit()
	return d.publish()
}

// takeFromPolicy removes and returns the blocks of a want that the policy holds. It
// would often evict just those to make room for the rest. A whole clip stays whole.
func (d *Device) takeFromPolicy(clip media.ClipID, wanted media.Span) media.BlockSet {
	if d.held[clip].Covers(media.Span{To: d.Catalog().Blocks(clip)}) {
		return nil
	}
	lacking := media.BlockSet{wanted}.RemoveAll(d.held[clip])
	taken := media.BlockSet{wanted}.RemoveAll(lacking).RemoveAll(d.Pinned(clip))
	for _, span := range taken {
		d.drop(clip, span)
	}
	return taken
}

// MarkPlayed notes that some viewer has played blocks from this device, which counts those that were fetched ahead as used.
func (d *Device) MarkPlayed(clip media.ClipID, blocks media.BlockSet) {
	own := d.ahead.clips[clip]
	if own == nil {
		return
	}
	before := d.Catalog().SetSize(clip, own.unplayed)
	own.unplayed = own.unplayed.RemoveAll(blocks)
	d.ahead.played += before - d.Catalog().SetSize(clip, own.unplayed)
}

// promote moves a clip's blocks from the room to the policy's part of the cache, if they are offered or were played.
func (d *Device) promote(clip media.ClipID, offered media.BlockSet) {
	if d.ahead.size == 0 || d.ahead.clips[clip] == nil {
		return
	}
	own := d.ahead.clips[clip]
	staying := slices.Clone(own.unplayed).RemoveAll(offered)
	moving := slices.Clone(own.blocks).RemoveAll(staying)
	d.dropAhead(clip, moving)
	for _, span := range moving {
		d.store(clip, span)
	}
}

// shrinkAhead drops the oldest wants until the rest fit a size, or are pinned.
func (d *Device) shrinkAhead(size units.Bytes) {
	for i := 0; d.ahead.size > size && i < len(d.ahead.arrived); {
		oldest, pieces := d.ahead.arrived[i], len(d.ahead.arrived)
		d.dropAhead(oldest.clip, slices.Clone(oldest.blocks).RemoveAll(d.Pinned(oldest.clip)))
		if len(d.ahead.arrived) == pieces {
			i++
		}
	}
}

func (d *Device) dropAhead(clip media.ClipID, blocks media.BlockSet) {
	own := d.ahead.clips[clip]
	if own == nil || len(blocks) == 0 {
		return
	}
	before := d.Catalog().SetSize(clip, own.blocks)
	own.blocks, own.unplayed = own.blocks.RemoveAll(blocks), own.unplayed.RemoveAll(blocks)
	d.ahead.size -= before - d.Catalog().SetSize(clip, own.blocks)
	if len(own.blocks) == 0 {
		delete(d.ahead.clips, clip)
	}
	for i, piece := range d.ahead.arrived {
		if piece.clip == clip {
			d.ahead.arrived[i].blocks = piece.blocks.RemoveAll(blocks)
		}
	}
	d.ahead.arrived = slices.DeleteFunc(d.ahead.arrived, func(piece aheadPiece) bool { return len(piece.blocks) == 0 })
	d.unpublished.add(clip)
}

// pinnedAheadSize returns how much of what was fetched ahead cannot go now.
func (d *Device) pinnedAheadSize() (size units.Bytes) {
	for _, clip := range d.pinned {
		if own := d.ahead.clips[clip]; own != nil {
			free := slices.Clone(own.blocks).RemoveAll(d.Pinned(clip))
			size += d.Catalog().SetSize(clip, own.blocks) - d.Catalog().SetSize(clip, free)
		}
	}
	return size
}

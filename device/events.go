package device

import (
	"slices"

	"homenet/media"
	"homenet/units"
)

// Engines call the methods in this file. Those that change the cache update
// the device's own Home, and return the clips that a live peer must tell the
// others about; that list is valid until the next such call.

// Join makes the device use home from now on, and lists its cache there.
// Request counts stay with the Home that the device had.
func (d *Device) Join(home *Home) []media.ClipID {
	d.home.members[d.ID()] = nil
	d.home, home.members[d.ID()] = home, d
	if home.demand.scores != nil {
		d.aged = d.readsPopularity
	}
	for _, clip := range d.clips {
		d.unpublished.add(clip)
	}
	for _, piece := range d.ahead.arrived {
		d.unpublished.add(piece.clip)
	}
	return d.publish()
}

// Played offers the policy the first blocks of a clip that the device's viewer
// has watched. The request must already be counted in the Home.
func (d *Device) Played(clip media.ClipID, blocks int) []media.ClipID {
	return d.PlayedBlocks(clip, media.BlockSet{{To: blocks}})
}

// PlayedBlocks is Played for any blocks, as after a seek. They must all be at
// hand: fetched, or held already.
func (d *Device) PlayedBlocks(clip media.ClipID, blocks media.BlockSet) []media.ClipID {
	if d.home.deciding != nil && len(slices.Clone(blocks).RemoveAll(d.Stored(clip))) > 0 && d.refuseFreeVideo(clip) {
		return nil
	}
	d.promote(clip, blocks)
	d.before = append(d.before[:0], d.held[clip]...)
	for _, span := range blocks {
		d.store(clip, span)
	}
	d.makeRoom(clip)
	for _, span := range slices.Backward(blocks) {
		for block := span.To - 1; block >= span.From && d.Excess() > 0; block-- {
			if !d.before.Has(block) {
				d.drop(clip, media.Span{From: block, To: block + 1})
			}
		}
	}
	return d.publish()
}

// Sent tells the policy that the device has sent some of a clip to a neighbour.
// Its name is not that of the method it calls, so that a policy may embed its Device.
func (d *Device) Sent(clip media.ClipID) {
	if observer, ok := d.policy.(ServeObserver); ok && len(d.held[clip]) > 0 {
		defer d.enterPolicy().leave()
		observer.Served(clip)
	}
}

// SetPrivate resizes the private space. Applications come first, so the cache
// gives way at once, even blocks that are being sent.
func (d *Device) SetPrivate(private units.Bytes) []media.ClipID {
	d.config.Storage.Private = min(private, d.config.Storage.Total)
	if d.Excess() > 0 || d.ahead.size > d.AheadLimit() {
		d.setIgnorePins(true)
		d.shrinkAhead(d.AheadLimit())
		d.fit()
		d.setIgnorePins(false)
	}
	return d.publish()
}

// Lend sets how much of the cache the gateway's delay buffer has. Clips with
// pinned blocks come first: if the buffer does not fit beside them, Lend changes
// nothing and reports false.
func (d *Device) Lend(size units.Bytes) (changed []media.ClipID, ok bool) {
	if size > d.lent && size > d.config.Storage.Cache()-d.pinnedSize()-d.pinnedAheadSize() {
		return nil, false
	}
	d.lent = size
	if d.ahead.size > 0 {
		d.shrinkAhead(d.config.Storage.Cache() - d.lent - d.pinnedSize())
	}
	d.fit()
	return d.publish(), true
}

// pinnedSize returns the size of the held clips that have pinned blocks.
func (d *Device) pinnedSize() (size units.Bytes) {
	for _, clip := range d.pinned {
		size += d.Catalog().SetSize(clip, d.held[clip])
	}
	return size
}

// fit has the policy make room after the cache has shrunk.
func (d *Device) fit() {
	if d.Excess() > 0 {
		d.makeRoom(media.NoClip)
		d.dropLatest()
	}
}

func (d *Device) makeRoom(requested media.ClipID) {
	call := d.enterPolicy()
	d.policy.MakeRoom(requested)
	call.leave()
}

func (d *Device) dropLatest() {
	if d.Excess() <= 0 {
		return
	}
	for clips := d.Clips(); d.Excess() > 0; clips = clips[:len(clips)-1] {
		d.EvictClip(clips[len(clips)-1])
	}
}

func (d *Device) publish() []media.ClipID {
	changed := d.unpublished.take()
	if d.home.Present(d.ID()) {
		for _, clip := range changed {
			d.home.setHolding(d.ID(), clip, d.Stored(clip))
		}
	}
	return changed
}

// Lose drops blocks that turned out to be damaged or gone, pinned or not.
func (d *Device) Lose(clip media.ClipID, span media.Span) []media.ClipID {
	d.drop(clip, span)
	d.dropAhead(clip, media.BlockSet{span})
	return d.publish()
}

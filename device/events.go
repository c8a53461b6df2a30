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
	d.before = append(d.before[:0], d.held[clip]...)
	for _, span := range blocks {
		d.store(clip, span)
	}
	d.policy.MakeRoom(clip)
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
		observer.Served(clip)
	}
}

// SetPrivate resizes the private space. Applications come first, so the cache
// gives way at once, even blocks that are being sent.
func (d *Device) SetPrivate(private units.Bytes) []media.ClipID {
	d.config.Storage.Private = min(private, d.config.Storage.Total)
	if d.Excess() > 0 {
		d.setIgnorePins(true)
		d.policy.MakeRoom(media.NoClip)
		d.dropLatest()
		d.setIgnorePins(false)
	}
	return d.publish()
}

// Lend sets how much of the cache the gateway's delay buffer has. Clips with
// pinned blocks come first: if the buffer does not fit beside them, Lend changes
// nothing and reports false.
func (d *Device) Lend(size units.Bytes) (changed []media.ClipID, ok bool) {
	if size > d.lent {
		room := d.config.Storage.Cache()
		for _, clip := range d.pinned {
			room -= d.Catalog().SetSize(clip, d.held[clip])
		}
		if size > room {
			return nil, false
		}
	}
	d.lent = size
	if d.Excess() > 0 {
		d.policy.MakeRoom(media.NoClip)
		d.dropLatest()
	}
	return d.publish(), true
}

func (d *Device) dropLatest() {
	for clips := d.Clips(); d.Excess() > 0; clips = clips[:len(clips)-1] {
		d.EvictClip(clips[len(clips)-1])
	}
}

func (d *Device) publish() []media.ClipID {
	changed := d.unpublished.take()
	if d.home.Present(d.ID()) {
		for _, clip := range changed {
			d.home.SetHolding(d.ID(), clip, d.held[clip])
		}
	}
	return changed
}

// Lose drops blocks that turned out to be damaged or gone, pinned or not.
func (d *Device) Lose(clip media.ClipID, span media.Span) []media.ClipID {
	d.drop(clip, span)
	return d.publish()
}

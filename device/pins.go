package device

import (
	"slices"

	"homenet/media"
)

// clipPins are the pins on one clip. In a long queue many streams pin the same blocks, so they are counted.
type clipPins struct {
	counts map[media.Span]int
	blocks media.BlockSet // the union of the spans
}

// Pin keeps blocks from eviction until a matching Unpin. Pins may overlap.
func (d *Device) Pin(clip media.ClipID, span media.Span) {
	pins := d.pins[clip]
	if pins == nil {
		pins = &clipPins{counts: map[media.Span]int{}}
		d.pins[clip], d.pinned = pins, append(d.pinned, clip)
	}
	pins.counts[span]++
	pins.blocks = pins.blocks.Add(span)
	d.stale.add(clip)
}

// Unpin undoes one Pin.
func (d *Device) Unpin(clip media.ClipID, span media.Span) {
	pins := d.pins[clip]
	if pins == nil || pins.counts[span] == 0 {
		return
	}
	d.stale.add(clip)
	pins.counts[span]--
	if pins.counts[span] > 0 {
		return
	}
	delete(pins.counts, span)
	pins.blocks = pins.blocks[:0]
	for other := range pins.counts {
		pins.blocks = pins.blocks.Add(other)
	}
	if len(pins.counts) == 0 {
		delete(d.pins, clip)
		d.pinned = slices.DeleteFunc(d.pinned, func(other media.ClipID) bool { return other == clip })
	}
}

// Pinned returns the blocks of a clip that Evict will not drop.
func (d *Device) Pinned(clip media.ClipID) media.BlockSet {
	if len(d.pinned) == 0 || d.ignorePins {
		return nil
	}
	pins := d.pins[clip]
	if pins == nil {
		return nil
	}
	return append(media.BlockSet(nil), pins.blocks...)
}

// PinnedClips returns the clips that have pinned blocks.
func (d *Device) PinnedClips() []media.ClipID {
	if d.ignorePins {
		return nil
	}
	return append([]media.ClipID(nil), d.pinned...)
}

func (d *Device) setIgnorePins(ignore bool) {
	d.ignorePins = ignore
	for _, clip := range d.pinned {
		d.stale.add(clip)
	}
}

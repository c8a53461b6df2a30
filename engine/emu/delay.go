package emu

import (
	"errors"

	"homenet/admission"
	"homenet/internal/peer/core"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// madeUpDelay is the gateway's delay buffer. It checks what passes, and makes up
// the same bytes again in place of storing them. It has none that did not pass.
type madeUpDelay struct {
	video madeUpVideo
	kept  map[core.Inflow]ranges.Set
}

func (d madeUpDelay) Take(inflow core.Inflow, clip media.ClipID, r admission.Range, body []byte) error {
	if err := d.video.Take(clip, r, body); err != nil {
		return err
	}
	d.kept[inflow] = d.kept[inflow].Add(r)
	return nil
}

func (d madeUpDelay) Read(inflow core.Inflow, clip media.ClipID, r admission.Range) ([]byte, error) {
	if !d.kept[inflow].Covers(r) {
		return nil, errors.New("these bytes are not in the delay buffer")
	}
	return d.video.Read(clip, r)
}

func (d madeUpDelay) Drop(inflow core.Inflow, before units.Bytes) {
	d.kept[inflow] = d.kept[inflow].Remove(admission.Range{To: before})
	if len(d.kept[inflow]) == 0 {
		delete(d.kept, inflow)
	}
}

// Package deca brings DECA (Tu, Steinbach, Muhammad and Li) into a home. Where
// Domical keeps the beginnings of clips, it keeps the places that viewers jump
// to. Each cached piece starts a segment, and evicting it merges that segment
// into the one before. The piece that loses the least score for each byte goes
// first, after those that a better-connected device also holds.
package deca

import (
	"math"

	"homenet/device"
	"homenet/device/evict"
	"homenet/domical"
	"homenet/media"
)

// New returns the policy.
func New() device.Strategy {
	return device.Strategy{
		Name:    "deca",
		Summary: "DECA's segments: keep the blocks that viewers jump to, with Domical's rule for common blocks",
		New: func(d *device.Device) device.Policy {
			p := &policy{device: d}
			return evict.New(d, evict.Rules{
				Blocks: true, Victim: p.victim, Spare: domical.Common(d), SpareFirst: true,
				Worth: evict.Urgency(d), Alpha: d.Config().Alpha, Elite: d.Config().Elite,
			})
		},
	}
}

type policy struct {
	device *device.Device
	pieces pieces // of the last clip looked at, which is often the next too
	cached []int  // the pieces of it that are held
}

// victim returns the piece among some blocks that is worth least, and its worth.
// Of equals it takes the one whose neighbours are closest, which thins a clip evenly.
func (p *policy) victim(clip media.ClipID, among media.BlockSet) (victim media.Span, worth float64) {
	home := p.device.Home()
	p.pieces.describe(home, clip)
	p.cached = p.pieces.touchedBy(p.device.Held(clip), p.cached[:0])
	worth, gap := math.Inf(1), 0
	for i, piece := range p.cached {
		blocks := p.pieces.blocks(piece)
		for len(among) > 0 && among[0].To <= blocks.From {
			among = among[1:]
		}
		if len(among) == 0 || among[0].From >= blocks.To {
			continue
		}
		around := neighbours{before: noPiece, after: p.pieces.count()}
		if i > 0 {
			around.before = p.cached[i-1]
		}
		if i+1 < len(p.cached) {
			around.after = p.cached[i+1]
		}
		perByte := p.pieces.lossPerByte(piece, around)
		if perByte < worth || perByte == worth && around.after-around.before <= gap {
			victim = media.Span{From: max(blocks.From, among[0].From), To: min(blocks.To, among[0].To)}
			worth, gap = perByte, around.after-around.before
		}
	}
	return victim, worth * home.Popularity(clip)
}

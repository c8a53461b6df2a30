// Package dcoord is Bahn's cooperative policy. Each clip hashes to an owner,
// whose directory lists its holders. A device first evicts the clips that hash
// elsewhere or that it has sent to a neighbour, who is assumed to keep them.
package dcoord

import (
	"homenet/device"
	"homenet/device/evict"
	"homenet/media"
)

// Demotion says which of the clips that it has sent to a neighbour a device
// moves to the head of its list. The Domical paper states the rule in both ways.
type Demotion string

// The two readings. The empty value means Served.
const (
	Served Demotion = "served" // all of them, as in its section 4
	Owned  Demotion = "owned"  // those that hash to the device, as in its section 5.1
)

// Clip returns DCOORD as published: whole clips on an LRU list.
func Clip() device.Strategy { return Served.Clip() }

// Clip is the function Clip under this reading.
func (rule Demotion) Clip() device.Strategy {
	return device.Strategy{
		Name:      "dcoord",
		Summary:   "DCOORD: an LRU list that first evicts clips hashed elsewhere or sent to a neighbour",
		Directory: true, IgnoresCounts: true,
		New: func(d *device.Device) device.Policy {
			p := newPolicy(d, rule)
			p.Queue = evict.New(d, evict.Rules{Worth: p.position, Spare: p.spare, Alpha: d.Config().Alpha})
			return p
		},
	}
}

// Block returns DCOORD on single blocks, with urgency-worthiness in place of the LRU list.
// A clip that was sent to a neighbour still goes to the head of the order.
func Block() device.Strategy { return Served.Block() }

// Block is the function Block under this reading.
func (rule Demotion) Block() device.Strategy {
	return device.Strategy{
		Name:      "dcoord-block",
		Summary:   "DCOORD's hashing on blocks, by urgency-worthiness",
		Directory: true,
		New: func(d *device.Device) device.Policy {
			p := newPolicy(d, rule)
			urgency := evict.Urgency(d)
			worth := func(clip media.ClipID, block int) float64 {
				if p.stamps[clip] < 0 {
					return p.stamps[clip]
				}
				return urgency(clip, block)
			}
			p.Queue = evict.New(d, evict.Rules{Blocks: true, Worth: worth, Spare: p.spare, Alpha: d.Config().Alpha})
			return p
		},
	}
}

// policy keeps the LRU list as stamps: a clip moved to the tail gets a higher
// stamp than any before, and one moved to the head a lower, negative one. The
// warm start has 0, which leaves it in catalogue order.
type policy struct {
	*evict.Queue
	device  *device.Device
	demotes Demotion
	stamps  []float64
	clock   float64
}

func newPolicy(d *device.Device, demotes Demotion) *policy {
	return &policy{device: d, demotes: demotes, stamps: make([]float64, d.Catalog().Len())}
}

func (p *policy) MakeRoom(requested media.ClipID) {
	if requested != media.NoClip {
		p.stamp(requested, +1)
	}
	p.Queue.MakeRoom(requested)
}

func (p *policy) Served(clip media.ClipID) {
	if p.demotes != Owned || p.device.Home().Owner(clip) == p.device.ID() {
		p.stamp(clip, -1)
	}
}

func (p *policy) stamp(clip media.ClipID, end float64) {
	p.clock++
	p.stamps[clip] = end * p.clock
	p.device.MarkStale(clip)
}

func (p *policy) position(clip media.ClipID, _ int) float64 { return p.stamps[clip] }

func (p *policy) spare(clip media.ClipID, spare media.BlockSet) media.BlockSet {
	if p.stamps[clip] < 0 || p.device.Home().Owner(clip) != p.device.ID() {
		return append(spare, media.Span{To: media.MaxBlocks})
	}
	return spare
}

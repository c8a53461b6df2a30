// Package onpath holds the two baselines of information-centric networking,
// which leave copies along a stream's path. Both keep whole clips by LRU and
// differ only in which devices the engine offers a clip to.
package onpath

import (
	"homenet/device"
	"homenet/device/evict"
	"homenet/media"
)

// Everywhere returns "leave a copy everywhere".
func Everywhere() device.Strategy {
	return strategy("lce", "leave a copy everywhere: the viewer and each relay keep the clip, by LRU", device.Everywhere)
}

// OneDown returns "leave a copy down".
func OneDown() device.Strategy {
	return strategy("lcd", "leave a copy down: only the first device after the server keeps the clip, by LRU", device.OneDown)
}

// LRU reads neither the counts nor the other caches, so peers need not exchange them.
func strategy(name, summary string, copies device.Copies) device.Strategy {
	return device.Strategy{Name: name, Summary: summary, Copies: copies, Directory: true, IgnoresCounts: true, New: newLRU}
}

// lru evicts the clip that its device has gone longest without storing, playing or serving.
type lru struct {
	*evict.Queue
	device  *device.Device
	lastUse []float64 // by clip; 0 leaves the warm start in catalogue order
	uses    float64
}

func newLRU(d *device.Device) device.Policy {
	p := &lru{device: d, lastUse: make([]float64, d.Catalog().Len())}
	recency := func(clip media.ClipID, _ int) float64 { return p.lastUse[clip] }
	p.Queue = evict.New(d, evict.Rules{Worth: recency, Alpha: d.Config().Alpha})
	return p
}

func (p *lru) MakeRoom(requested media.ClipID) {
	if requested != media.NoClip {
		p.use(requested)
	}
	p.Queue.MakeRoom(requested)
}

func (p *lru) Served(clip media.ClipID) { p.use(clip) }

func (p *lru) use(clip media.ClipID) {
	p.uses++
	p.lastUse[clip] = p.uses
	p.device.MarkStale(clip)
}

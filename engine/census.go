package engine

import (
	"homenet/device"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// cacheCensus averages availability and unused space over its samples.
type cacheCensus struct {
	available []bool // by clip
	count     int    // of available clips

	samples int
	counts  float64
	unused  []float64 // by device
	union   media.BlockSet
}

func newCacheCensus(setup *Setup) cacheCensus {
	return cacheCensus{available: make([]bool, setup.Catalog.Listed()), unused: make([]float64, setup.Devices())}
}

func (c *cacheCensus) sample(home *device.Home, free func(id int) units.Bytes) {
	moved := home.Moved()
	if c.samples == 0 {
		for clip := range c.available {
			c.recount(home, media.ClipID(clip))
		}
	}
	for _, clip := range moved {
		if !home.Catalog().Invented(clip) {
			c.recount(home, clip)
		}
	}
	c.samples++
	c.counts += float64(c.count)
	for id := range c.unused {
		c.unused[id] += float64(free(id))
	}
}

func (c *cacheCensus) recount(home *device.Home, clip media.ClipID) {
	available := c.isWhole(home.Holders(clip), home.Catalog().Blocks(clip))
	switch {
	case available && !c.available[clip]:
		c.count++
	case !available && c.available[clip]:
		c.count--
	}
	c.available[clip] = available
}

func (c *cacheCensus) isWhole(holders []media.Holding, blocks int) bool {
	hasEnd := false
	for _, holder := range holders {
		if last := holder.Blocks[len(holder.Blocks)-1]; last.To >= blocks {
			if hasEnd = true; last.From == 0 {
				return true
			}
		}
	}
	if !hasEnd {
		return false
	}
	c.union = c.union[:0]
	for _, holder := range holders {
		c.union = c.union.AddAll(holder.Blocks)
	}
	return c.union.Covers(media.Span{To: blocks})
}

func (c *cacheCensus) availability() results.Number {
	return ratio(c.counts, float64(c.samples)*float64(len(c.available)))
}

func (c *cacheCensus) unusedBy(id int) results.Number { return ratio(c.unused[id], float64(c.samples)) }

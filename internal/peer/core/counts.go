package core

import (
	"homenet/device"
	"homenet/internal/peer/wire"
	"homenet/media"
	"homenet/units"
)

func (c *Core) countsVersion() version { return c.firstVersion() + version(c.counted) }

// count records a request of this device's viewer, here and at every other device.
func (c *Core) count(seen device.Seen) {
	c.device.Home().See(seen)
	if c.config.Strategy.IgnoresCounts {
		return
	}
	c.counted++
	c.send(wire.Everyone, &wire.Requested{
		Version: c.countsVersion(), Clip: uint32(seen.Clip), FirstBlock: uint32(seen.Blocks.From), EndBlock: uint32(seen.Blocks.To),
		Round: uint32(seen.Round), Time: float64(seen.Time),
	})
}

func (c *Core) onRequested(from int, m *wire.Requested) {
	heard := &c.others[from]
	if m.Version <= heard.counts {
		return // a Tally has included it
	}
	// The counts must include just the requests that the versions say. Otherwise a Tally
	// from here could bring this request to a device that is about to hear of it itself.
	if isFirstOfLife := uint32(m.Version) == 1; !isFirstOfLife && m.Version > heard.counts+1 {
		c.send(from, &wire.Resend{})
		return // the Tally will include it
	}
	heard.counts = m.Version
	c.device.Home().See(device.Seen{
		Clip: media.ClipID(m.Clip), Blocks: media.Span{From: int(m.FirstBlock), To: int(m.EndBlock)},
		Round: int32(m.Round), Time: units.Seconds(m.Time),
	})
}

// tellCounts sends every count above 0. The last message says which requests they include.
func (c *Core) tellCounts(to int) {
	tally := &wire.Tally{}
	for clip := range media.ClipID(c.catalog.Len()) {
		if len(tally.Clips) == batch {
			c.send(to, tally)
			tally = &wire.Tally{}
		}
		if count := c.device.Home().Requests(clip); count > 0 {
			tally.Clips, tally.Counts = append(tally.Clips, uint32(clip)), append(tally.Counts, count)
		}
	}
	for _, heard := range c.others {
		tally.Versions = append(tally.Versions, heard.counts)
	}
	tally.Versions[c.config.Node] = c.countsVersion()
	c.send(to, tally)
}

// onTally keeps the larger of two counts. That is exact for a device that was
// away, and low if two parts of a home both played a clip while cut off.
func (c *Core) onTally(m *wire.Tally) {
	home := c.device.Home()
	for i, clip := range m.Clips {
		if m.Counts[i] > home.Requests(media.ClipID(clip)) {
			home.SetRequests(media.ClipID(clip), m.Counts[i])
		}
	}
	for other, included := range m.Versions {
		c.others[other].counts = max(c.others[other].counts, included)
	}
}

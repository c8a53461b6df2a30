package core

import (
	"maps"
	"slices"

	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/media"
	"homenet/units"
)

// batch is how many clips and spans go in one message, which keeps it well within wire.MaxControl.
const batch = 20_000

// version counts a device's changes. Its life is in the upper half, so it rises across restarts.
type version = uint64

// gossip is what a device has told the others, and heard from them.
type gossip struct {
	told         map[int]version // of its holdings: by owner, or under wire.Everyone
	counted      uint32          // the requests that it has announced
	broadcasts   uint32
	others       []hearsay // by device
	nextReminder units.Seconds
}

// hearsay is how much is known of another device.
type hearsay struct {
	holdings, counts version
	serial           version // of its last message to everyone
	listed           bool    // the Home may list it as a holder
}

func firstVersion(life topology.Life) version { return version(life) << 32 }

func (c *Core) firstVersion() version { return firstVersion(c.config.Life) }

// forgetAbsent notes that the Home has dropped what absent devices hold. What a
// device said in an earlier life is dropped too.
func (c *Core) forgetAbsent(old *topology.Topology) {
	if old == nil {
		c.told, c.others = map[int]version{}, make([]hearsay, c.topology.Devices())
		return
	}
	for other := range c.others {
		if !c.topology.Present(other) || old.Life(other) != c.topology.Life(other) {
			c.forget(other)
			c.others[other].holdings = 0
		}
	}
}

func (c *Core) forget(holder int) {
	if !c.others[holder].listed {
		return
	}
	for clip := range media.ClipID(c.catalog.Len()) {
		c.device.Home().SetHolding(holder, clip, nil)
	}
	c.others[holder].listed = false
}

// owner returns the device whose directory lists a clip. An owner that is cut
// off is passed over, like one that is away.
func (c *Core) owner(clip media.ClipID) int {
	owner := c.device.Home().Owner(clip)
	for !c.reaches(owner) {
		owner = (owner + 1) % c.topology.Devices()
	}
	return owner
}

// audience returns who must hear of a change to what this device holds of a clip.
func (c *Core) audience(clip media.ClipID) int {
	if c.config.Strategy.Directory {
		return c.owner(clip)
	}
	return wire.Everyone
}

// audiences returns all who are told of this device's holdings.
func (c *Core) audiences() (all []int) {
	if !c.config.Strategy.Directory {
		return []int{wire.Everyone}
	}
	for other := range c.topology.Devices() {
		if other != c.config.Node && c.reaches(other) {
			all = append(all, other)
		}
	}
	return all
}

func (c *Core) heldByAudience(clips []media.ClipID) map[int][]*wire.Held {
	news := map[int][]*wire.Held{}
	for _, clip := range clips {
		to := c.audience(clip)
		news[to] = append(news[to], wire.NewHeld(clip, c.device.Stored(clip)))
	}
	return news
}

// publish has the store follow some changed clips, and tells those who need to know.
func (c *Core) publish(clips []media.ClipID) {
	for _, clip := range clips {
		c.emit(Cache{clip, slices.Clone(c.device.Stored(clip))})
	}
	if c.topology == nil || len(clips) == 0 {
		return
	}
	news := c.heldByAudience(clips)
	for _, to := range slices.Sorted(maps.Keys(news)) {
		if to == c.config.Node {
			continue
		}
		for _, part := range inBatches(news[to]) {
			c.told[to]++
			c.send(to, &wire.Holdings{Version: c.firstVersion() + c.told[to], Clips: part, Directory: c.config.Strategy.Directory})
		}
	}
}

// inBatches returns at least one batch.
func inBatches(held []*wire.Held) (batches [][]*wire.Held) {
	first, size := 0, 0
	for i, h := range held {
		if size >= batch {
			batches = append(batches, held[first:i])
			first, size = i, 0
		}
		size += 1 + len(h.Edges)/2
	}
	return append(batches, held[first:])
}

// tellAllHoldings sends an audience's whole list to one node or to wire.Everyone.
func (c *Core) tellAllHoldings(to, audience int, held []*wire.Held) {
	kind := wire.Holdings_WHOLE
	for _, part := range inBatches(held) {
		c.send(to, &wire.Holdings{Kind: kind, Version: c.firstVersion() + c.told[audience], Clips: part, Directory: c.config.Strategy.Directory})
		kind = wire.Holdings_MORE
	}
}

// payDebts sends what other devices have missed or forgotten.
func (c *Core) payDebts() {
	if c.oweLead {
		c.tellLead(wire.Everyone)
	}
	if c.oweHoldings {
		news := c.heldByAudience(c.device.StoredClips())
		for _, to := range c.audiences() {
			// An empty list is news only after some other version.
			if c.firstVersion()+c.told[to] > 0 || len(news[to]) > 0 {
				c.told[to]++
				c.tellAllHoldings(to, to, news[to])
			}
		}
	}
	if c.oweCounts {
		c.tellCounts(wire.Everyone)
	}
	c.oweHoldings, c.oweCounts, c.oweLead = false, false, false
}

func (c *Core) onHoldings(holder int, m *wire.Holdings) {
	heard := &c.others[holder]
	outdated := m.Version < heard.holdings || m.Version == heard.holdings && m.Kind == wire.Holdings_CHANGE
	if outdated || !c.topology.Present(holder) {
		return
	}
	switch {
	case m.Kind == wire.Holdings_WHOLE:
		c.forget(holder)
		heard.holdings = m.Version
	case m.Kind == wire.Holdings_CHANGE && m.Version == heard.holdings+1:
		heard.holdings = m.Version
	case m.Kind == wire.Holdings_CHANGE:
		c.askForHoldings(holder)
	}
	for _, held := range m.Clips {
		c.device.Home().SetHolding(holder, media.ClipID(held.Clip), held.Blocks())
		heard.listed = true
	}
}

func (c *Core) askForHoldings(holder int) {
	c.send(holder, &wire.Resend{Holdings: true, Directory: c.config.Strategy.Directory})
}

// askAfterStrangers asks the devices that have not said what they hold. Such a
// one may not know that it was taken for dead.
func (c *Core) askAfterStrangers() {
	for other, heard := range c.others {
		if heard.holdings < firstVersion(c.topology.Life(other)) && other != c.config.Node && c.reaches(other) {
			c.askForHoldings(other)
		}
	}
}

// tellVersions lets the others find out that they have missed a last change.
func (c *Core) tellVersions() {
	for _, to := range c.audiences() {
		c.send(to, &wire.Versions{Holdings: c.firstVersion() + c.told[to], Counts: c.countsVersion(), Directory: c.config.Strategy.Directory})
	}
}

func (c *Core) onVersions(from int, m *wire.Versions) {
	if m.Holdings > c.others[from].holdings {
		c.askForHoldings(from)
	}
	hasCounted := uint32(m.Counts) > 0
	if hasCounted && m.Counts > c.others[from].counts && !c.config.Strategy.IgnoresCounts {
		c.send(from, &wire.Resend{})
	}
}

func (c *Core) onResend(from int, m *wire.Resend) {
	if !m.Holdings {
		c.tellCounts(from)
		return
	}
	audience := wire.Everyone
	if c.config.Strategy.Directory {
		audience = from
	}
	c.tellAllHoldings(from, audience, c.heldByAudience(c.device.StoredClips())[audience])
}

func (c *Core) onLookup(viewer int, m *wire.Lookup) {
	holders := wire.NewHolders(c.device.Home().Holders(media.ClipID(m.Clip)))
	c.send(viewer, &wire.Found{Ticket: m.Ticket, Question: m.Question, Clip: m.Clip, Holders: holders})
}

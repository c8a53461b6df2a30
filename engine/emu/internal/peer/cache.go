package peer

import (
	"slices"

	"homenet/engine/emu/internal/wire"
	"homenet/media"
	"homenet/units"
)

// batch is how many clips and spans go in one message, which keeps it well within wire.MaxControl.
const batch = 20_000

// Announce counts a request of the peer's viewer, here and at every other device.
func (p *Peer) Announce(clip media.ClipID) {
	p.do(func() {
		p.device.Home().Count(clip)
		if !p.Strategy.IgnoresCounts {
			p.send(wire.Everyone, &wire.Requested{Clip: clip})
		}
	})
}

// Played offers the device's policy what its viewer has watched.
func (p *Peer) Played(clip media.ClipID, blocks int) {
	p.do(func() { p.publish(p.device.Played(clip, blocks)) })
}

// SetPrivate resizes the device's private space.
func (p *Peer) SetPrivate(private units.Bytes) {
	p.do(func() {
		p.publish(p.device.SetPrivate(private))
		p.stopLost()
	})
}

func (p *Peer) pin(clip media.ClipID, spans []media.Span) {
	for i := 0; p.Pins && i < len(spans); i++ {
		p.device.Pin(clip, spans[i])
	}
}

func (p *Peer) unpin(clip media.ClipID, spans []media.Span) {
	for i := 0; p.Pins && i < len(spans); i++ {
		p.device.Unpin(clip, spans[i])
	}
}

// publish tells those who need to know what the device now holds of some clips.
func (p *Peer) publish(clips []media.ClipID) {
	news := make([][]wire.Held, p.Devices) // by owner; all under 0 if there is no directory
	for _, clip := range clips {
		p.Cached(p.node, clip, p.device.Held(clip))
		to := 0
		if p.Strategy.Directory {
			to = p.owner(clip)
		}
		news[to] = append(news[to], wire.Held{Clip: clip, Blocks: p.device.Held(clip)})
	}
	for owner, held := range news {
		for len(held) > 0 {
			count := 0
			for size := 0; count < len(held) && size < batch; count++ {
				size += 1 + len(held[count].Blocks)
			}
			if !p.Strategy.Directory {
				p.send(wire.Everyone, &wire.Holdings{Clips: held[:count]})
			} else if owner != p.node {
				p.send(owner, &wire.Register{Clips: held[:count]})
			}
			held = held[count:]
		}
	}
}

// owner returns the device whose directory lists a clip. An owner that is cut
// off is passed over, like one that is away.
func (p *Peer) owner(clip media.ClipID) int {
	owner := p.device.Home().Owner(clip)
	for !p.topology.Load().joined(p.node, owner) {
		owner = (owner + 1) % p.Devices
	}
	return owner
}

func (p *Peer) learn(holder int, clips []wire.Held) {
	for _, held := range clips {
		p.device.Home().SetHolding(holder, held.Clip, held.Blocks)
	}
}

// holders returns a copy of what the peer knows of a clip's holders.
func (p *Peer) holders(clip media.ClipID) []media.Holding {
	holders := slices.Clone(p.device.Home().Holders(clip))
	for i := range holders {
		holders[i].Blocks = slices.Clone(holders[i].Blocks)
	}
	return holders
}

// mergeCounts keeps the larger of two counts. That is exact for a device that
// was away, and low if two parts of a home both played a clip while cut off.
func (p *Peer) mergeCounts(counts []wire.Count) {
	for _, count := range counts {
		if home := p.device.Home(); count.Requests > home.Requests(count.Clip) {
			home.SetRequests(count.Clip, count.Requests)
		}
	}
}

// catchUp is what a peer has to tell the others again after a change of layout.
type catchUp struct{ holdings, counts bool }

// SetTopology tells the peer of a new layout. It forgets all bookings, and what
// may be out of date. Once every peer has been told, each must CatchUp.
func (p *Peer) SetTopology(t *Topology) {
	p.do(func() {
		old := p.topology.Swap(t)
		p.controller = nil
		for c := range p.outbound {
			if !t.Linked(p.node, c.neighbour) {
				delete(p.outbound, c) // the mesh has closed its connection
			}
		}
		for id, s := range p.sendings {
			if !t.joined(p.node, s.viewer) {
				p.stop(id)
			}
		}
		if p.device == nil {
			return
		}
		p.device.Home().SetLayout(t.Layout)
		p.device.Join(p.device.Home())
		if old == nil {
			p.owed.holdings = true
			return
		}
		var gained, lost bool
		for other := range p.Devices {
			was, is := old.joined(p.node, other), t.joined(p.node, other)
			if gained, lost = gained || is && !was, lost || was && !is; is && !was {
				p.forget(other)
			}
		}
		// A directory is built afresh whenever clips may have changed owners.
		rebuild := p.Strategy.Directory && (gained || lost)
		for other := 0; rebuild && other < p.Devices; other++ {
			p.forget(other)
		}
		returned := !slices.Contains(old.Ranking, p.node) && p.device.Home().Present(p.node)
		p.owed = catchUp{
			holdings: gained || rebuild || returned,
			counts:   gained && old.leader(p.node) == p.node && !p.Strategy.IgnoresCounts,
		}
	})
}

func (p *Peer) forget(holder int) {
	for clip := 0; clip < p.Catalog.Len() && holder != p.node; clip++ {
		p.device.Home().SetHolding(holder, media.ClipID(clip), nil)
	}
}

// CatchUp sends what other peers have missed or forgotten.
func (p *Peer) CatchUp() {
	p.do(func() {
		if p.owed.holdings {
			p.publish(p.device.Clips())
		}
		var counts []wire.Count
		for clip := media.ClipID(0); p.owed.counts && int(clip) < p.Catalog.Len(); clip++ {
			if requests := p.device.Home().Requests(clip); requests > 0 {
				counts = append(counts, wire.Count{Clip: clip, Requests: requests})
			}
		}
		for part := range slices.Chunk(counts, batch) {
			p.send(wire.Everyone, &wire.Tally{Counts: part})
		}
		p.owed = catchUp{}
	})
}

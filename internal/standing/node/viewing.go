package node

import (
	"maps"
	"slices"
	"time"

	"homenet/admission"
	"homenet/internal/peer/core"
	"homenet/internal/ranges"
	"homenet/internal/standing/tether"
	"homenet/media"
	"homenet/units"
)

// shortestJump is the shortest wait after a jump that counts as a stall.
const shortestJump units.Seconds = 0.1

// viewing is one player watching one clip. It is one request for the policy and
// the results, however many parts the peer fetches for it. viewings.mu guards it.
type viewing struct {
	all    *viewings
	player player
	record tether.Viewing // with the sums over the parts that have been committed
	// Parts that are being fetched or read.
	parts []*part

	requests  int // the HTTP requests that are open
	idleSince time.Time
	holding   bool // the clip's spool
	changed   bool
	delivered ranges.Set // to the player
	fetched   ranges.Set
	stretch   stretch
}

// stretch is some parts that follow each other, as a playlist's segments do. Its
// wait is that of a player which asks for each as soon as it has the last.
type stretch struct {
	bytes  admission.Range
	took   units.Seconds // to fetch them
	wait   units.Seconds
	isJump bool // it is not the viewing's first
}

// part is one stretch of bytes that the peer fetches under one ticket.
type part struct {
	ticket    admission.TicketID
	bytes     admission.Range
	status    core.Status
	committed bool
}

func newViewing(all *viewings, who player, clip media.ClipID, from units.Bytes) *viewing {
	n := all.node
	request := media.Request{
		Time: max(n.clock.Now()-n.base, 0), Device: int32(n.spec.Node), Clip: clip, Seek: from.At(n.pieces.Catalog.Clip(clip).Rate),
	}
	return &viewing{all: all, player: who, record: tether.Viewing{Serial: all.serial, Token: who.token, Request: request}, changed: true}
}

func (v *viewing) clip() media.ClipID { return v.record.Request.Clip }

func (v *viewing) size() units.Bytes { return v.all.node.pieces.Catalog.Clip(v.clip()).Size() }

func (v *viewing) enter() {
	v.requests++
	if !v.holding {
		v.holding = true
		v.all.node.disk.Hold(v.clip())
	}
}

func (v *viewing) leave() {
	v.requests--
	v.idleSince = time.Now()
	if v.requests == 0 && (v.watchedThrough() || v.record.Outcome.Failed) {
		v.letGo()
	}
}

func (v *viewing) letGo() {
	if v.holding {
		v.holding = false
		v.all.node.disk.Release(v.clip())
	}
}

// watchedThrough reports whether the player has had the clip's end, and most of the rest.
// The end alone says little: a player looks there for an MP4's index.
func (v *viewing) watchedThrough() bool {
	end := admission.Range{From: v.size() - 1, To: v.size()}
	return v.delivered.Covers(end) && v.delivered.Size() > v.size()/2
}

func (v *viewing) isOver() bool {
	if v.player.token != "" && !v.watchedThrough() && !v.record.Outcome.Failed {
		return time.Since(v.idleSince) > namedLinger
	}
	return time.Since(v.idleSince) > linger
}

func (v *viewing) close() {
	v.letGo()
	v.record.Closed, v.changed = true, true
}

// fetch has the peer bring some whole pieces that are not at hand.
func (v *viewing) fetch(bytes admission.Range) *part {
	n, p := v.all.node, &part{bytes: bytes}
	n.peer.Do(func(c *core.Core, now units.Seconds) {
		atHand, _ := n.disk.AtHand(v.clip())
		request := media.Request{Time: max(now-n.base, 0), Device: v.record.Request.Device, Clip: v.clip()}
		p.ticket = c.Watch(now, core.Watch{Request: request, Base: n.base, Part: bytes, AtHand: atHand})
	})
	v.parts = append(v.parts, p)
	v.refresh()
	return p
}

// refresh asks the peer how the parts stand, and commits those that have ended.
func (v *viewing) refresh() {
	for _, p := range v.parts {
		if p.committed {
			continue
		}
		v.look(p)
		if p.status.Ended {
			v.commit(p)
		}
	}
}

func (v *viewing) look(p *part) {
	v.all.node.peer.Do(func(c *core.Core, _ units.Seconds) {
		if status, known := c.Status(p.ticket); known {
			p.status = status
		}
	})
	v.changed = true
	if p.status.Booked && v.record.Ticket.ID == 0 {
		v.record.Ticket, v.record.Outcome.Promised = p.status.Ticket, p.status.Promised
		v.record.Ticket.ID = p.ticket
	}
}

// commit offers the policy the blocks that are whole, and adds a part to the viewing's sums.
func (v *viewing) commit(p *part) {
	n := v.all.node
	n.peer.Do(func(c *core.Core, now units.Seconds) {
		_, whole := n.disk.AtHand(v.clip())
		c.CommitPart(now, p.ticket, whole, !v.record.Counted)
	})
	v.look(p)
	p.committed = true
	first := !v.record.Counted && !v.record.Outcome.Failed
	v.stretch = v.addPart(&v.record, p, v.stretch)
	v.fetched = v.fetched.With(p.status.Arrived)
	v.record.Counted = v.record.Counted || !p.status.Failed
	v.all.metrics.received(p.status.Sources)
	if first {
		v.all.metrics.requested(v.record)
	}
}

// drop ends a part. One that is still being fetched gives up its booking at once.
func (v *viewing) drop(p *part) {
	if !p.committed {
		v.commit(p)
	}
	v.all.node.peer.Do(func(c *core.Core, now units.Seconds) { c.Close(now, p.ticket) })
	v.parts = slices.DeleteFunc(v.parts, func(other *part) bool { return other == p })
}

// addPart adds a part's figures to a record, and returns the stretch that it ends.
func (v *viewing) addPart(record *tether.Viewing, p *part, last stretch) stretch {
	status := &p.status
	if status.Counted == nil {
		return last
	}
	record.Outcome.Failed = record.Outcome.Failed || status.Failed
	record.Cuts += status.Cuts
	record.Traffic.Arrived += status.Counted.Arrived
	record.Traffic.Wireless += status.Counted.Wireless
	record.Traffic.Origin += status.Counted.Origin
	record.Traffic.Merged += status.Counted.Merged
	record.Traffic.LastByte = max(record.Traffic.LastByte, status.Counted.LastByte)
	sources := map[int]units.Bytes{}
	maps.Copy(sources, record.Sources)
	for server, size := range status.Sources {
		sources[server] += size
	}
	record.Sources = sources
	record.Outcome.Stalls += status.Stalls
	record.Outcome.Stalled += status.Stalled

	// A range that ends inside a piece leaves that piece to be asked for again.
	follows := last.bytes.Size() > 0 && p.bytes.From > last.bytes.From && p.bytes.From <= last.bytes.To
	next := stretch{bytes: p.bytes, isJump: last.bytes.Size() > 0}
	if follows {
		next = last
	}
	ahead := (p.bytes.From - next.bytes.From).At(v.all.node.pieces.Catalog.Clip(v.clip()).Rate)
	before := next.wait
	next.wait = max(next.wait, next.took+status.Startup-ahead)
	next.took += max(status.Counted.LastByte-status.Time, 0)
	next.bytes.To = p.bytes.To
	switch {
	case !next.isJump:
		record.Outcome.Startup = next.wait
	case before >= shortestJump:
		record.Outcome.Stalled += next.wait - before
	case next.wait >= shortestJump:
		record.Outcome.Stalls++
		record.Outcome.Stalled += next.wait
	}
	return next
}

// report returns the record with the parts that are still being fetched.
func (v *viewing) report() tether.Viewing {
	record, fetched, last := v.record, v.fetched, v.stretch
	for _, p := range v.parts {
		if p.committed {
			continue
		}
		last = v.addPart(&record, p, last)
		fetched = fetched.With(p.status.Arrived)
		record.Waiting = record.Waiting || p.status.Waiting
		record.Routes = append(record.Routes, p.status.Routes...)
	}
	played := fetched.With(v.delivered)
	record.Traffic.Wanted, record.Traffic.Streamed = played.Size(), fetched.Size()
	if share := float64(played.Size()) / float64(v.size()); !played.Covers(admission.Range{From: v.firstByte(), To: v.size()}) {
		record.Request.Watch = share
	}
	return record
}

func (v *viewing) firstByte() units.Bytes {
	return v.all.node.pieces.Catalog.Clip(v.clip()).Rate.Over(v.record.Request.Seek)
}

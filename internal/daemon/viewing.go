package daemon

import (
	"maps"
	"slices"
	"time"

	"homenet/admission"
	"homenet/internal/peer/core"
	"homenet/internal/ranges"
	"homenet/internal/up/tether"
	"homenet/media"
	"homenet/units"
)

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
	streamed  ranges.Set // to the device
	waits     waits
	// postponed is when nobody could first serve a part that the player is still waiting for, or zero.
	postponed time.Time
}

// part is one range of bytes that the peer fetches under one ticket.
type part struct {
	ticket    admission.TicketID
	bytes     admission.Range
	needed    ranges.Set // those that were not at hand
	status    core.Status
	committed bool
	patient   bool          // if nobody can serve it, it is asked for again
	late      units.Seconds // how long that has gone on
}

func (p *part) isPostponed() bool { return p.patient && p.status.Failed && !p.status.Booked }

// fetched returns the part as far as it has come.
func (p *part) fetched() fetched {
	status, bytes := &p.status, p.bytes
	if missing := p.needed.Without(status.Arrived); len(missing) > 0 {
		bytes.To = missing[0].From
	}
	took := max(status.Counted.LastByte-status.Time, 0)
	return fetched{bytes: bytes, asked: status.Time - p.late, took: p.late + took, wait: p.late + status.Startup}
}

func newViewing(all *viewings, who player, clip media.ClipID, from units.Bytes) *viewing {
	n := all.node
	video := n.pieces.Catalog.Clip(clip)
	request := media.Request{Time: max(n.clock.Now()-n.base, 0), Device: int32(n.spec.Node), Clip: clip, Seek: from.At(video.Rate)}
	return &viewing{
		all: all, player: who, record: tether.Viewing{Serial: all.serial, Token: who.token, Request: request},
		waits: waits{size: video.Size(), rate: video.Rate}, changed: true,
	}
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
	v.idleSince, v.postponed, v.changed = time.Now(), time.Time{}, true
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

// takes reports whether a request of the same player, from some byte of the same clip on, belongs to this viewing.
func (v *viewing) takes(from units.Bytes, isSegment bool) bool {
	if v.record.Outcome.Failed {
		return isSegment && from > 0 // a player that is refused one segment goes on to the next
	}
	// A player that does not name its viewings is taken to start afresh when it goes back to the beginning.
	return v.player.token != "" || from > 0 || !v.watchedThrough()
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
	// A named viewing that has begun outlasts a fault between two of its requests, as any does within one.
	n, p := v.all.node, &part{bytes: bytes, patient: v.player.token != "" && len(v.delivered) > 0}
	if !v.postponed.IsZero() {
		p.late = units.Seconds(time.Since(v.postponed).Seconds())
	}
	n.peer.Do(func(c *core.Core, now units.Seconds) {
		atHand, _ := n.disk.AtHand(v.clip())
		p.needed = ranges.Of(bytes).Without(atHand)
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
	if p.status.Booked && p.late > 0 {
		v.postponed = time.Time{}
	}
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
	if p.isPostponed() {
		if v.postponed.IsZero() {
			v.postponed = time.Now()
			v.record.Cuts++
		}
		return
	}
	first := !v.record.Counted && !v.record.Outcome.Failed
	addPart(&v.record, &v.waits, p)
	v.streamed = v.streamed.With(p.status.Arrived)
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

// addPart adds a part's figures to a record.
func addPart(record *tether.Viewing, waits *waits, p *part) {
	status := &p.status
	if status.Counted == nil || p.isPostponed() {
		return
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
	waits.add(p.fetched(), &record.Outcome)
}

// report returns the record with the parts that are still being fetched.
func (v *viewing) report() tether.Viewing {
	// Otherwise a piece that has just come and been played would seem to be from the device's own cache.
	v.refresh()
	record, streamed, waits := v.record, v.streamed, v.waits
	record.Waiting = !v.postponed.IsZero()
	for _, p := range v.parts {
		if p.committed {
			continue
		}
		addPart(&record, &waits, p)
		streamed = streamed.With(p.status.Arrived)
		record.Waiting = record.Waiting || p.status.Waiting
		record.Routes = append(record.Routes, p.status.Routes...)
	}
	played := streamed.With(v.delivered)
	record.Traffic.Wanted, record.Traffic.Streamed = played.Size(), streamed.Size()
	if share := float64(played.Size()) / float64(v.size()); !played.Covers(admission.Range{From: v.firstByte(), To: v.size()}) {
		record.Request.Watch = share
	}
	return record
}

func (v *viewing) firstByte() units.Bytes {
	return v.all.node.pieces.Catalog.Clip(v.clip()).Rate.Over(v.record.Request.Seek)
}

// Package delaybuffer keeps the account of the gateway's delay buffer, from which
// merged streams are fed. The simulator and the peer share it.
//
// Each merged transfer holds room for the most that will lie between it and its
// feed. Those behind one feed share that room, so the feed needs only as much
// as its last follower. The sum over the feeds is borrowed from the gateway's cache.
package delaybuffer

import (
	"homenet/admission"
	"homenet/device"
	"homenet/media"
	"homenet/units"
)

// Buffer is the room that merged transfers hold. It is not safe for concurrent use.
type Buffer struct {
	gateway *device.Device
	evicted func([]media.ClipID)
	feeds   map[feedID]*followers
	size    units.Bytes
}

type feedID struct {
	ticket admission.TicketID
	bytes  admission.Range
}

// followers are the holds behind one feed.
type followers struct {
	holds map[*Hold]bool
	size  units.Bytes // of the largest
}

// Hold is one merged transfer's room.
type Hold struct {
	feed feedID
	size units.Bytes
	lost bool
}

// Size returns how many bytes may lie between the transfer and its feed.
func (h *Hold) Size() units.Bytes { return h.size }

// Lost reports whether the buffer has had to give the room back.
func (h *Hold) Lost() bool { return h.lost }

// New returns an empty buffer. It tells evicted which clips the cache has changed to make room.
func New(gateway *device.Device, evicted func([]media.ClipID)) *Buffer {
	return &Buffer{gateway: gateway, evicted: evicted, feeds: map[feedID]*followers{}}
}

// Size returns how much the buffer has of the gateway's cache.
func (b *Buffer) Size() units.Bytes { return b.size }

// Hold takes room for those of a ticket's transfers that are merged, and returns
// their holds in order. If they do not all fit, it takes none and reports false.
func (b *Buffer) Hold(transfers []admission.Transfer) (holds []*Hold, ok bool) {
	for _, t := range transfers {
		if t.Feed == nil {
			continue
		}
		hold := &Hold{feed: feedID{t.Feed.Ticket, t.Feed.Bytes}, size: t.Lag()}
		holds = append(holds, hold)
		b.add(hold)
	}
	if !b.borrow() {
		b.Release(holds...)
		return nil, false
	}
	return holds, true
}

// Grow enlarges a hold whose transfer has fallen further behind than was booked.
// If that does not fit, it releases the hold and reports false.
func (b *Buffer) Grow(hold *Hold, size units.Bytes) bool {
	hold.size = max(hold.size, size)
	b.add(hold)
	if !b.borrow() {
		b.Release(hold)
		return false
	}
	return true
}

func (b *Buffer) add(hold *Hold) {
	behind := b.feeds[hold.feed]
	if behind == nil {
		behind = &followers{holds: map[*Hold]bool{}}
		b.feeds[hold.feed] = behind
	}
	behind.holds[hold] = true
	b.resize(behind, max(behind.size, hold.size))
}

func (b *Buffer) resize(behind *followers, size units.Bytes) {
	b.size += size - behind.size
	behind.size = size
}

// Release gives back the room of some holds, unless that has been done.
func (b *Buffer) Release(holds ...*Hold) {
	for _, hold := range holds {
		behind := b.feeds[hold.feed]
		if behind == nil || !behind.holds[hold] {
			continue
		}
		delete(behind.holds, hold)
		b.resize(behind, behind.largest())
		if len(behind.holds) == 0 {
			delete(b.feeds, hold.feed)
		}
	}
	if len(holds) > 0 {
		b.borrow()
	}
}

// largest returns the size of the largest hold, after one has gone.
func (f *followers) largest() (size units.Bytes) {
	for hold := range f.holds {
		size = max(size, hold.size)
		if size == f.size {
			break
		}
	}
	return size
}

// GiveWay comes before the gateway's private space is resized. If the cache will
// be too small for the buffer, every hold is lost.
func (b *Buffer) GiveWay(private units.Bytes) {
	if b.size <= (device.Storage{Total: b.gateway.Config().Storage.Total, Private: private}).Cache() {
		return
	}
	for _, behind := range b.feeds {
		for hold := range behind.holds {
			hold.lost = true
		}
	}
	clear(b.feeds)
	b.size = 0
	b.borrow()
}

func (b *Buffer) borrow() bool {
	changed, ok := b.gateway.Lend(b.size)
	if len(changed) > 0 {
		b.evicted(changed)
	}
	return ok
}

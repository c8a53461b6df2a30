package node

import (
	"slices"
	"sync"
	"time"

	"homenet/admission"
	"homenet/internal/standing/tether"
	"homenet/media"
	"homenet/units"
)

// A viewing is over when it has had no open request for this long. A player that names its viewing may pause for longer.
const (
	linger      = 30 * time.Second
	namedLinger = 5 * time.Minute
)

// maxIdle is the most viewings that may linger. Beyond it the oldest ends.
const maxIdle = 256

// player is who makes an HTTP request.
type player struct {
	agent string
	token string // from ?viewing=
}

// viewings groups a device's HTTP requests into viewings.
type viewings struct {
	node    *node
	metrics *metrics

	// mu guards all the viewings and their parts. It is taken before the peer's lock.
	mu     sync.Mutex
	open   []*viewing // oldest first
	closed []*viewing // and not yet reported
	serial uint64
	// latest asked for the last playlist. A segment's address has no token, so it takes this one.
	latest player

	pending chan struct{} // some part has changed
}

func newViewings(n *node) *viewings {
	all := &viewings{node: n, metrics: newMetrics(n), pending: make(chan struct{}, 1)}
	go func() {
		for range all.pending {
			all.refresh()
			n.disk.Wake()
		}
	}()
	return all
}

// changed is called under the peer's lock, so it only leaves word.
func (all *viewings) changed(admission.TicketID) {
	select {
	case all.pending <- struct{}{}:
	default:
	}
}

func (all *viewings) sawPlaylist(who player) {
	all.mu.Lock()
	defer all.mu.Unlock()
	// A rendition's playlist, like a segment, comes without the master's token.
	if who.token != "" || who.agent != all.latest.agent {
		all.latest = who
	}
}

// join returns the viewing that a request for a clip, from some byte on, belongs to. It must be left again.
func (all *viewings) join(who player, clip media.ClipID, from units.Bytes) *viewing {
	all.mu.Lock()
	defer all.mu.Unlock()
	isSegment := all.node.spec.Index.Clips[clip].Segments != nil
	if isSegment && who.token == "" && who.agent == all.latest.agent {
		who.token = all.latest.token
	}
	for _, v := range slices.Backward(all.open) {
		if v.player != who || v.record.Request.Clip != clip {
			continue
		}
		if v.record.Outcome.Failed || from == 0 && v.watchedThrough() {
			break // the player is starting afresh
		}
		v.enter()
		return v
	}
	all.serial++
	v := newViewing(all, who, clip, from)
	v.enter()
	all.open = append(all.open, v)
	return v
}

// refresh brings every viewing up to date, and ends those that are over.
func (all *viewings) refresh() {
	all.mu.Lock()
	defer all.mu.Unlock()
	surplus := len(all.open) - maxIdle
	all.open = slices.DeleteFunc(all.open, func(v *viewing) bool {
		v.refresh()
		if v.requests > 0 || surplus <= 0 && !v.isOver() {
			return false
		}
		surplus--
		v.close()
		all.closed = append(all.closed, v)
		return true
	})
}

// news returns the viewings that have changed since the last call.
func (all *viewings) news() (records []tether.Viewing) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, v := range slices.Concat(all.closed, all.open) {
		if v.changed {
			records, v.changed = append(records, v.report()), false
		}
	}
	all.closed = nil
	return records
}

package daemon

import (
	"slices"
	"sync"
	"time"

	"homenet/admission"
	"homenet/internal/daemon/web"
	"homenet/internal/library"
	"homenet/internal/up/tether"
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
	// The addresses within a playlist have no token. So a segment takes the token with which
	// its clip's playlist was last asked for, and that playlist the token of a master playlist just before it.
	askedBy  map[string]player // by the playlist's path
	master   player
	masterAt time.Time

	pending chan struct{} // some part has changed
}

func newViewings(n *node) *viewings {
	all := &viewings{node: n, metrics: newMetrics(n), askedBy: map[string]player{}, pending: make(chan struct{}, 1)}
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

func (all *viewings) sawPlaylist(who player, playlist library.Resource) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if web.IsMasterPlaylist(playlist) {
		all.master, all.masterAt = who, time.Now()
		return
	}
	if who.token == "" && who.agent == all.master.agent && all.masterIsPlaying() {
		who.token = all.master.token
	}
	all.askedBy[playlist.Path] = who
}

// masterIsPlaying reports whether the player of the last master playlist may still turn to one of its renditions.
func (all *viewings) masterIsPlaying() bool {
	return time.Since(all.masterAt) < linger || slices.ContainsFunc(all.open, func(v *viewing) bool { return v.player == all.master })
}

// join returns the viewing that a request for a clip, from some byte on, belongs to. It must be left again.
func (all *viewings) join(who player, clip media.ClipID, from units.Bytes) *viewing {
	all.mu.Lock()
	defer all.mu.Unlock()
	video := &all.node.spec.Index.Clips[clip]
	isSegment := video.Segments != nil
	if asker := all.askedBy[video.Name]; who.token == "" && who.agent == asker.agent {
		who.token = asker.token
	}
	for _, v := range slices.Backward(all.open) {
		if v.player != who || v.record.Request.Clip != clip {
			continue
		}
		if !v.takes(from, isSegment) {
			break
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
			records = append(records, v.report())
			v.changed = false
		}
	}
	all.closed = nil
	return records
}

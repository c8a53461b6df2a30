// Package viewer stands between a device's real players and its core. A player's
// opens, reads and closes go in. Fetches, and one record of each viewing, come out.
// Like the core it is a state machine: it is given the time, and has no goroutine,
// socket or file of its own.
//
// A player makes many requests for one viewing. Each request is a Reader, which
// has the core fetch its bytes a stretch at a time. The viewing's screen times the
// player's waits as they pass, so one that never gets a byte is charged in full.
package viewer

import (
	"slices"

	"homenet/admission"
	"homenet/device"
	"homenet/internal/peer/core"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// Core is what a viewer needs of a core.Core.
type Core interface {
	WatchPart(now units.Seconds, part core.Part) admission.TicketID
	Status(admission.TicketID) (core.Status, bool)
	Awaits(id admission.TicketID, offset units.Bytes) bool
	CommitPart(now units.Seconds, id admission.TicketID, blocks media.BlockSet, count bool)
	Close(now units.Seconds, id admission.TicketID)
	Stored(media.ClipID) media.BlockSet
	Began(now units.Seconds, request device.Request)
	Stopped(now units.Seconds, clip media.ClipID, asked, position units.Seconds)
	Lose(now units.Seconds, clip media.ClipID, blocks media.BlockSet)
}

// Spool is the store as a viewer sees it. None of its methods may wait for a disk.
type Spool interface {
	// At returns the piece that has one of a clip's bytes. Video is fetched in whole pieces.
	At(clip media.ClipID, offset units.Bytes) admission.Range
	// AtHand returns the bytes of a clip that can be read, and the blocks that could be cached.
	AtHand(media.ClipID) (ranges.Set, media.BlockSet)
	// Room returns how much may be fetched ahead of all the players together.
	Room() units.Bytes
	// Need says whether a clip is being watched, and which stretches of it players are about to read.
	Need(clip media.ClipID, watched bool, stretches []admission.Range)
}

// Config describes a viewer.
type Config struct {
	Device  int
	Catalog *media.Catalog
	Spool   Spool
	Buffer  units.Seconds // the video that a player must have before it starts
	Base    units.Seconds // the clock's time at which the home's is 0
}

// Viewer is one device's viewer. It is not safe for concurrent use.
type Viewer struct {
	config Config
	core   Core
	now    units.Seconds

	open    []*viewing // oldest first
	serial  uint64
	fetches map[admission.TicketID]*fetch
	tokens  tokens
	closed  []Record // since the last News
	totals  Totals   // of all that have closed
	urgent  bool
}

// New returns a viewer that has no players.
func New(config Config, c Core) *Viewer {
	return &Viewer{config: config, core: c, fetches: map[admission.TicketID]*fetch{}, tokens: tokens{askedBy: map[string]Player{}}}
}

// Request is a player asking for some bytes of a clip.
type Request struct {
	Player  Player
	Clip    media.ClipID
	Bytes   admission.Range
	Segment bool // the clip is an HLS playlist's
	// Wake is called when a Reader that was told to wait should ask again. It must not call the viewer.
	Wake func()
}

// Open begins a request, and its viewing if that is new. The Reader must be closed.
func (w *Viewer) Open(now units.Seconds, request Request) *Reader {
	w.now = now
	request.Player = w.tokens.name(request.Player, w.config.Catalog.Clip(request.Clip).Name)
	v := w.find(request)
	if v == nil {
		w.serial++
		v = newViewing(w, request)
		w.open = append(w.open, v)
	}
	r := &Reader{viewing: v, left: request.Bytes, wake: request.Wake}
	v.enter(r)
	return r
}

// find returns the open viewing to which a request belongs, or nil.
func (w *Viewer) find(request Request) *viewing {
	for _, v := range slices.Backward(w.open) {
		if v.player == request.Player && v.clip == request.Clip {
			if v.takes(request) {
				return v
			}
			break
		}
	}
	return nil
}

// Arrived says that the store has some bytes that came under a ticket.
func (w *Viewer) Arrived(now units.Seconds, id admission.TicketID, bytes admission.Range) {
	w.now = now
	if f := w.fetches[id]; f != nil {
		f.arrivedAt = now
		f.viewing.arrived(bytes)
	}
}

// Changed passes on the core's effect of that name.
func (w *Viewer) Changed(now units.Seconds, id admission.TicketID) {
	w.now = now
	f := w.fetches[id]
	if f == nil || f.committed {
		return
	}
	f.refresh()
	if !f.status.Ended {
		f.viewing.wakeReaders()
		return
	}
	// What it has brought to the cache may be what another viewing waits for.
	for _, v := range w.open {
		if v.clip == f.viewing.clip {
			v.wakeReaders()
		}
	}
}

// Tick ends the viewings that are over, and has waiting readers look again. Call it a few times a second.
func (w *Viewer) Tick(now units.Seconds) {
	w.now = now
	surplus := len(w.open) - maxOpen
	for _, v := range slices.Clone(w.open) {
		v.wakeReaders()
		if len(v.readers) == 0 && (surplus > 0 || v.isOver()) {
			surplus--
			w.finish(v, v.progress().Record)
			v.tellStopped()
		}
	}
}

// Stop ends every viewing where it stands. The viewer must not be used afterwards, except for News.
func (w *Viewer) Stop(now units.Seconds, cause Cause) {
	w.now = now
	for _, v := range slices.Clone(w.open) {
		w.finish(v, v.progress().CutShort(cause, 0))
	}
}

func (w *Viewer) finish(v *viewing, record Record) {
	w.open = slices.DeleteFunc(w.open, func(other *viewing) bool { return other == v })
	w.tellNeeds(v.clip)
	if !v.isProbe() {
		w.closed, w.urgent = append(w.closed, record), true
		w.totals.Add(Progress{Record: record})
	}
}

func (w *Viewer) tellNeeds(clip media.ClipID) {
	var stretches []admission.Range
	for _, f := range w.fetches {
		if f.viewing.clip == clip {
			stretches = append(stretches, f.bytes)
		}
	}
	watched := slices.ContainsFunc(w.open, func(v *viewing) bool { return v.clip == clip })
	w.config.Spool.Need(clip, watched, stretches)
}

// Urgent reports whether a request has begun or ended since the last News.
func (w *Viewer) Urgent() bool { return w.urgent }

// News returns the viewings that have closed since the last call, and the open ones that may have changed.
func (w *Viewer) News(now units.Seconds) (closed []Record, open []Progress) {
	w.now = now
	for _, v := range w.open {
		if (v.changed || len(v.readers) > 0) && !v.isProbe() {
			open = append(open, v.progress())
		}
		v.changed = false
	}
	closed, w.closed, w.urgent = w.closed, nil, false
	return closed, open
}

// Totals sums up all the viewings so far, the open ones as they stand.
func (w *Viewer) Totals(now units.Seconds) Totals {
	w.now = now
	totals := w.totals.Clone()
	for _, v := range w.open {
		if !v.isProbe() {
			totals.Add(v.progress())
		}
	}
	return totals
}

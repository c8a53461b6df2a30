package viewer

import (
	"slices"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// A viewing is over when it has had no open request for this long. A player that names its viewing may pause for longer.
const (
	linger      units.Seconds = 30
	namedLinger               = 5 * units.Minute
)

// maxOpen is how many viewings may be open before the oldest that has no request is closed.
const maxOpen = 256

// longestProbe is the most that a player may ask for without watching: it only wants to know the file's size or kind.
const longestProbe = 1 * units.KiB

// viewing is one player watching one clip. It is one request for the policy and the results.
type viewing struct {
	viewer *Viewer
	serial uint64
	player Player
	clip   media.ClipID
	began  units.Seconds
	first  units.Bytes // where it began to watch
	screen screen

	readers  []*Reader // oldest first
	followed *Reader   // the one that the screen plays; nil if none is open
	leftAt   units.Seconds
	// leftWaiting is what the player was waiting for when it closed its last request, if anything.
	leftWaiting Awaited
	leftStarved bool

	asked     ranges.Set
	awaited   ranges.Set // the pieces for which it has had to wait
	delivered ranges.Set // to the player
	streamed  ranges.Set // to the device, by its own fetches
	spooled   ranges.Set // the part of that which the store is thought to have
	cached    ranges.Set // what the cache held when it was asked for

	sums       sums // of the fetches that are committed
	localStart bool
	announced  bool // to the core, as having begun
	counted    bool
	failed     bool
	changed    bool
}

func newViewing(w *Viewer, request Request) *viewing {
	clip, from := w.config.Catalog.Clip(request.Clip), request.Bytes.From
	return &viewing{
		viewer: w, serial: w.serial, player: request.Player, clip: request.Clip, began: w.now,
		screen: screen{
			size: clip.Size(), rate: clip.Rate, buffer: w.config.Buffer, now: w.now,
			place: place{bytes: admission.Range{From: from, To: from}, since: w.now},
		},
	}
}

func (v *viewing) size() units.Bytes { return v.screen.size }

func (v *viewing) isProbe() bool { return v.asked.Size() < min(longestProbe, v.size()) }

func (v *viewing) isNamed() bool { return v.player.Token != "" }

// held returns the bytes of the clip that are cached now.
func (v *viewing) held() ranges.Set {
	return ranges.OfBlocks(v.viewer.config.Catalog, v.clip, v.viewer.core.Stored(v.clip))
}

func (v *viewing) blocksOf(bytes admission.Range) media.Span {
	return engine.BlocksOf(v.viewer.config.Catalog, v.clip, bytes)
}

// watchedThrough reports whether the player has had the clip's end, and most of the rest.
// The end alone says little: a player looks there for an MP4's index.
func (v *viewing) watchedThrough() bool {
	end := admission.Range{From: v.size() - 1, To: v.size()}
	return v.delivered.Covers(end) && v.delivered.Size() > v.size()/2
}

// takes reports whether another request of the same player, for the same clip, belongs to this viewing.
func (v *viewing) takes(request Request) bool {
	from := request.Bytes.From
	switch {
	case v.failed:
		return request.Segment && from > 0 // a player that is refused one segment goes on to the next
	case v.isNamed():
		return true
	case len(v.readers) == 0 && v.leftStarved && from == v.first:
		return false // it is trying again, which must not hide how the first try went
	}
	return from > 0 || !v.watchedThrough()
}

func (v *viewing) isOver() bool {
	idle := v.viewer.now - v.leftAt
	if v.isNamed() && !v.watchedThrough() && !v.failed {
		return idle > namedLinger
	}
	return idle > linger
}

func (v *viewing) enter(r *Reader) {
	if v.isProbe() {
		v.first = r.left.From
		v.localStart = v.held().Covers(admission.Range{From: v.first, To: v.first + 1})
	}
	v.asked = v.asked.Add(r.left)
	// A request that takes up where an open one will end is the player fetching ahead.
	if v.followed == nil || !slices.ContainsFunc(v.readers, func(other *Reader) bool { return other.left.To == r.left.From }) {
		v.follow(r)
	}
	v.readers = append(v.readers, r)
	v.changed, v.viewer.urgent = true, true
}

func (v *viewing) follow(r *Reader) {
	v.followed = r
	v.screen.turnTo(v.viewer.now, r.left.From)
	v.screen.wait(v.viewer.now, r.waiting)
}

func (v *viewing) leave(r *Reader) {
	w := v.viewer
	v.readers = slices.DeleteFunc(v.readers, func(other *Reader) bool { return other == r })
	v.changed, w.urgent = true, true
	if len(v.readers) > 0 {
		if r == v.followed {
			v.followNext()
		}
		return
	}
	v.screen.pass(w.now)
	length, starved := v.screen.starved()
	v.leftStarved = starved && (length >= longestGlance || len(v.delivered) == 0)
	v.leftWaiting = ""
	if r.waiting {
		v.leftWaiting = r.awaits()
	}
	v.screen.wait(w.now, false)
	v.followed, v.leftAt = nil, w.now
}

// followNext turns to the open request that has reached as far as the screen has video, or else to the newest.
func (v *viewing) followNext() {
	next := slices.IndexFunc(v.readers, func(r *Reader) bool { return r.left.From == v.screen.place.bytes.To })
	if next < 0 {
		next = len(v.readers) - 1
	}
	v.follow(v.readers[next])
}

// request returns the viewing as the home hears of it.
func (v *viewing) request() device.Request {
	config := v.viewer.config
	return device.Request{Viewer: config.Device, Clip: v.clip, Seek: v.first.At(v.screen.rate), Time: max(v.began-config.Base, 0)}
}

// gave takes some bytes that the player has been given.
func (v *viewing) gave(bytes admission.Range) {
	w := v.viewer
	v.delivered = v.delivered.Add(bytes)
	v.screen.got(w.now, bytes)
	if !v.announced && !v.isProbe() {
		v.announced = true
		w.core.Began(w.now, v.request())
	}
}

// tellStopped tells the core how far a viewing that is over had got.
func (v *viewing) tellStopped() {
	if !v.announced {
		return
	}
	reached := v.screen.place.bytes.To
	if v.watchedThrough() {
		reached = v.size()
	}
	v.viewer.core.Stopped(v.viewer.now, v.clip, v.request().Time, reached.At(v.screen.rate))
}

func (v *viewing) arrived(bytes admission.Range) {
	v.streamed, v.spooled = v.streamed.Add(bytes), v.spooled.Add(bytes)
	for _, r := range v.readers {
		if r.waiting && bytes.From <= r.left.From && r.left.From < bytes.To {
			r.wake()
		}
	}
}

func (v *viewing) wakeReaders() {
	for _, r := range v.readers {
		if r.waiting {
			r.wake()
		}
	}
}

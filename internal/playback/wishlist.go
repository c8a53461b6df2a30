package playback

import (
	"slices"
	"sort"

	"homenet/device"
	"homenet/engine"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// mostWishes is how many wants may wait at one device. Past it, the oldest is forgotten.
const mostWishes = 64

// rounding keeps a time that is on a block's edge from taking in the block beyond.
const rounding units.Seconds = 1e-6

// Wishlist is what one device has yet to fetch ahead. It fetches one want at a time, oldest first.
type Wishlist struct {
	rules   *Rules
	device  *device.Device
	pending []device.Want
	playing device.Request // the latest of its own viewer
}

// NewWishlist returns a device's empty list.
func NewWishlist(rules *Rules, d *device.Device) *Wishlist {
	return &Wishlist{rules: rules, device: d, playing: device.Request{Clip: media.NoClip}}
}

// Began hears of a request in the home that will be played. If it is this device's own,
// the caller drops any stream of a want for that clip, as the viewer now brings it.
func (l *Wishlist) Began(request device.Request) {
	if request.Viewer == l.device.ID() {
		l.playing = request
		l.pending = slices.DeleteFunc(l.pending, func(want device.Want) bool { return want.Clip == request.Clip })
		if next := l.rules.Catalog.Next(request.Clip); next != media.NoClip {
			l.add(device.Want{Clip: next, To: l.rules.Ahead})
		}
	}
	for _, want := range l.device.Wanted(request) {
		l.add(want)
	}
}

// Stopped hears that the device's viewer has left a clip, which it asked for at some time, at a display time.
func (l *Wishlist) Stopped(clip media.ClipID, asked, at units.Seconds) {
	catalog := l.rules.Catalog
	finished := at > catalog.Start(clip, catalog.Blocks(clip)-1)+rounding
	resumed := l.playing.Clip == clip && l.playing.Time > asked
	if !finished && !resumed {
		l.add(device.Want{Clip: clip, From: at, To: at + l.rules.Ahead})
	}
}

func (l *Wishlist) add(want device.Want) {
	if want.To > want.From && !slices.Contains(l.pending, want) {
		l.pending = append(l.pending[max(len(l.pending)+1-mostWishes, 0):], want)
	}
}

// Clear forgets every want, as when the device leaves the home.
func (l *Wishlist) Clear() { l.pending = nil }

// Next returns the stream of the oldest want that still needs one.
func (l *Wishlist) Next(now units.Seconds) (Viewing, bool) {
	for len(l.pending) > 0 {
		want := l.pending[0]
		l.pending = l.pending[1:]
		blocks := l.toFetch(want)
		if blocks.From >= blocks.To {
			continue
		}
		request := media.Request{Time: now, Device: int32(l.device.ID()), Clip: want.Clip, Seek: l.rules.Catalog.Start(want.Clip, blocks.From)}
		v := Viewing{Viewing: engine.NewViewing(l.rules.Catalog, media.Workload{Requests: []media.Request{request}, Timed: true}, 0)}
		v.Blocks, v.Rules, v.Want = blocks.To, l.rules, true
		return v, true
	}
	return Viewing{}, false
}

// toFetch rounds a want out to blocks. It returns as many as fit the room, or none if the device has all of those.
func (l *Wishlist) toFetch(want device.Want) media.Span {
	catalog, clip := l.rules.Catalog, want.Clip
	all := catalog.Blocks(clip)
	wanted := media.Span{
		From: sort.Search(all, func(b int) bool { return catalog.Start(clip, b+1) > want.From+rounding }),
		To:   sort.Search(all, func(b int) bool { return catalog.Start(clip, b) >= want.To-rounding }),
	}
	roomEnds := catalog.Offset(clip, wanted.From) + l.device.AheadLimit()
	wanted.To = sort.Search(wanted.To, func(b int) bool { return catalog.Offset(clip, b+1) > roomEnds })
	if l.device.Stored(clip).Covers(wanted) {
		return media.Span{}
	}
	return wanted
}

// Store gives a device the blocks of its want that have arrived whole. It returns the clips whose holdings changed.
func (v *Viewing) Store(d *device.Device) []media.ClipID {
	return d.Fetched(v.Clip, v.Seen().Blocks, ranges.OfTransfers(v.Transfers()).WholeBlocks(v.Rules.Catalog, v.Clip))
}

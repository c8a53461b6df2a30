package core

import (
	"homenet/device"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// This file is fetching ahead. A want is a stream that nobody watches, which the
// peer begins and ends by itself, one at a time.

// wantSlack is added to the time at which a want's chunks are due, so that links send every viewer's first.
const wantSlack = 365 * units.Day

// turnOfHearers keeps apart the devices that hear of one request, so that on a virtual clock they ask in the same order in every run.
const turnOfHearers units.Seconds = 1e-6

type wanting struct {
	wishlist *playback.Wishlist // nil in a home that fetches nothing ahead
	want     *stream            // the one that is being fetched
	stops    map[uint32]stop    // by the serial of their alarms
	stopped  uint32
}

// stop is the viewer leaving a clip at a display time.
type stop struct {
	clip            media.ClipID
	asked, position units.Seconds
}

func (c *Core) startWanting() {
	if rules := c.config.Rules; rules.FetchesAhead && (rules.Ahead > 0 || c.device.HasWants()) {
		c.wishlist, c.stops = playback.NewWishlist(rules, c.device), map[uint32]stop{}
	}
}

// Wanting reports whether the peer is fetching ahead, or may yet without another request.
func (c *Core) Wanting() bool { return c.want != nil || len(c.stops) > 0 }

// Want returns the clip that is being fetched ahead, or media.NoClip.
func (c *Core) Want() media.ClipID {
	if c.want == nil {
		return media.NoClip
	}
	return c.want.Clip
}

// Wants reports whether a chunk is one that the open want is waiting for.
func (c *Core) Wants(chunk *wire.Chunk) bool { return c.want != nil && c.awaiting(chunk) == c.want }

// Began tells the peer that its viewer has started a clip. A stream that is no part does this by itself.
func (c *Core) Began(now units.Seconds, request device.Request) {
	c.now = now
	if c.wishlist == nil {
		return
	}
	if c.device.HasWants() {
		c.send(wire.Everyone, &wire.Began{Clip: uint32(request.Clip), Seek: float64(request.Seek), Time: float64(request.Time)})
	}
	c.wishlist.Began(request)
	if c.want != nil && c.want.Clip == request.Clip {
		c.giveUpTicket(c.want, abandoned)
		c.fail(c.want)
	}
	c.nextWant()
}

// Stopped tells the peer that its viewer has left a clip at a display time. Asked
// is the Time that Began was given. A stream that is no part does this by itself.
func (c *Core) Stopped(now units.Seconds, clip media.ClipID, asked, position units.Seconds) {
	c.now = now
	if c.wishlist != nil && c.present() {
		c.wishlist.Stopped(clip, asked, position)
		c.nextWant()
	}
}

func (c *Core) present() bool { return c.topology != nil && c.topology.Present(c.config.Node) }

func (c *Core) onBegan(viewer int, m *wire.Began) {
	if c.wishlist == nil {
		return
	}
	c.wishlist.Began(device.Request{Viewer: viewer, Clip: media.ClipID(m.Clip), Seek: units.Seconds(m.Seek), Time: units.Seconds(m.Time)})
	c.emit(SetAlarm{c.now + units.Seconds(1+c.config.Node)*turnOfHearers, Alarm{Kind: NextWant}})
}

// noteStart follows each ticket of a stream, and acts on the first of a whole request.
func (c *Core) noteStart(v *stream) {
	if !v.begun && !v.Want {
		v.begun = true
		c.Began(c.now, v.Began())
	}
}

// notePlayed follows the commit of a request.
func (c *Core) notePlayed(v *stream) {
	if c.wishlist == nil {
		return
	}
	v.MarkPlayed(c.device)
	position, at := v.Stop()
	c.stopped++
	c.stops[c.stopped] = stop{v.Clip, v.Time, position}
	c.emit(SetAlarm{max(v.base+at, c.now), Alarm{Kind: ViewerStops, Serial: c.stopped}})
}

func (c *Core) viewerStops(serial uint32) {
	stop := c.stops[serial]
	delete(c.stops, serial)
	c.Stopped(c.now, stop.clip, stop.asked, stop.position)
}

func (c *Core) nextWant() {
	if c.want != nil {
		return
	}
	if !c.present() {
		c.wishlist.Clear()
		return
	}
	want, ok := c.wishlist.Next(c.now)
	if !ok {
		return
	}
	v := &stream{Viewing: want, id: c.ticketID(), sources: map[int]units.Bytes{}}
	v.needed, v.traffic.Wanted = ranges.Of(v.Wanted()), v.Wanted().Size()
	c.streams, c.want = append(c.streams, v), v
	c.ask(v, false)
}

// onDisplaced stops a want at once, and asks for what viewers have left.
func (c *Core) onDisplaced(v *stream) {
	if v != nil && v.Want && v.everBooked {
		c.giveUpTicket(v, replaced)
		c.askAgain(v)
	}
}

// endWant stores the blocks that have arrived whole.
func (c *Core) endWant(v *stream) {
	status, _ := c.Status(v.id)
	c.tellDone(v, nil)
	if !v.Failed {
		c.offerRelays(v)
	}
	c.remove(v)
	c.publishGain(v.Clip, v.Store(c.device))
	c.emit(Fetched{v.id, status.Viewing.Viewing})
	c.want = nil
	c.nextWant()
}

package core

import (
	"slices"

	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/media"
	"homenet/units"
)

// Commit ends a stream that has ended in the model's way: it is counted, its
// servers are told, and the policy is offered what was played. The peer then
// forgets it, or keeps it until it has played the last of its own blocks.
func (c *Core) Commit(now units.Seconds, id admission.TicketID) {
	c.now = now
	v := c.stream(id)
	if v == nil || !v.ended {
		return
	}
	played := v.Played() && c.topology.Present(c.config.Node)
	if played && !v.Committed {
		c.count(v.Seen())
		c.notePlayed(v)
	}
	v.Committed = true
	c.keepPlaying(v)
	if c.dismiss(v, played) {
		c.publishGain(v.Clip, v.Offer(c.device))
	}
}

// CommitPart is Commit for a real player, which makes one request out of many
// streams and may stop at any byte. The caller says which blocks are at hand,
// and whether to count a request. They stay pinned until Close.
func (c *Core) CommitPart(now units.Seconds, id admission.TicketID, blocks media.BlockSet, count bool) {
	c.now = now
	v := c.stream(id)
	if v == nil || v.Committed {
		return
	}
	v.Committed = true
	if !v.ended {
		c.giveUpTicket(v, abandoned)
		c.end(v)
	}
	if count && !v.Failed {
		c.count(v.Seen())
	}
	if c.dismiss(v, !v.Failed) && len(blocks) > 0 {
		c.device.MarkPlayed(v.Clip, media.BlockSet{v.Seen().Blocks})
		c.publishGain(v.Clip, c.device.PlayedBlocks(v.Clip, blocks))
		c.pinOwn(v, c.device.Stored(v.Clip))
	}
}

// dismiss ends the servers' part in a stream, and offers relays what the policy
// lets them keep. It reports whether the viewer's own cache is to be offered it.
func (c *Core) dismiss(v *stream, played bool) bool {
	var served []int
	if played {
		served = v.Servers(nil)
	}
	c.tellDone(v, served)
	return played && c.offerRelays(v)
}

// offerRelays offers relays what they may keep of a stream, and reports whether its viewer is offered it too.
func (c *Core) offerRelays(v *stream) (viewerKeeps bool) {
	relays, viewerKeeps := v.Keepers()
	for _, relay := range relays {
		c.send(relay.Device, &wire.Keep{Blocks: wire.NewHeld(v.Clip, relay.Blocks)})
	}
	return viewerKeeps
}

func (c *Core) onKeep(m *wire.Keep) {
	if blocks := m.Blocks.Blocks(); len(blocks) > 0 {
		clip := media.ClipID(m.Blocks.Clip)
		c.publishGain(clip, c.device.PlayedBlocks(clip, blocks))
	}
}

// publishGain publishes a new clip after those that made room for it. A device
// that is killed in between then has no more on its disk than fits.
func (c *Core) publishGain(gained media.ClipID, changed []media.ClipID) {
	if place := slices.Index(changed, gained); place >= 0 {
		changed = append(slices.Delete(slices.Clone(changed), place, place+1), gained)
	}
	c.publish(changed)
}

// keepPlaying leaves a stream only the pins on what it has yet to play from this cache.
func (c *Core) keepPlaying(v *stream) {
	ahead := v.OwnAhead(c.now - v.base)
	if !c.config.Pins || len(ahead) == 0 {
		c.remove(v)
		return
	}
	c.pinOwn(v, v.BlocksOf(ahead))
	c.emit(SetAlarm{v.base + v.Reaches(ahead[len(ahead)-1].To), Alarm{PlayedOut, v.id, v.attempt}})
}

func (c *Core) playOut(alarm Alarm) {
	if v := c.stream(alarm.Ticket); v != nil && v.attempt == alarm.Serial && v.ended {
		c.remove(v)
	}
}

// pinOwn replaces a stream's pins on this cache.
func (c *Core) pinOwn(v *stream, blocks media.BlockSet) {
	c.unpin(v.Clip, v.pins)
	v.pins = append(v.pins[:0], blocks...)
	c.pin(v.Clip, v.pins)
}

// pinner keeps blocks from eviction, as a device does.
type pinner interface {
	Pin(media.ClipID, media.Span)
	Unpin(media.ClipID, media.Span)
}

type noPins struct{}

func (noPins) Pin(media.ClipID, media.Span)   {}
func (noPins) Unpin(media.ClipID, media.Span) {}

func (c *Core) pin(clip media.ClipID, spans []media.Span) {
	for _, span := range spans {
		c.pinner.Pin(clip, span)
	}
}

func (c *Core) unpin(clip media.ClipID, spans []media.Span) {
	for _, span := range spans {
		c.pinner.Unpin(clip, span)
	}
}

// Stored returns the blocks of a clip that the device has. The result is read-only, and valid until the next input.
func (c *Core) Stored(clip media.ClipID) media.BlockSet { return c.device.Stored(clip) }

// SetPrivate resizes the device's private space. The cache gives way at once.
func (c *Core) SetPrivate(now units.Seconds, private units.Bytes) {
	c.now = now
	c.shrinkBuffer(private)
	c.publish(c.device.SetPrivate(private))
	c.refuseWhatIsGone()
	for _, v := range c.streams {
		c.replaceLost(v)
	}
}

// Lose drops blocks that the store has found damaged, or could not keep.
func (c *Core) Lose(now units.Seconds, clip media.ClipID, blocks media.BlockSet) {
	c.now = now
	for _, span := range blocks {
		c.publish(c.device.Lose(clip, span))
	}
	c.refuseWhatIsGone()
}

// replaceLost asks for what a stream was to play from a cache that has shrunk.
// A real player's own reads show what it lacks, so it needs none of this.
func (c *Core) replaceLost(v *stream) {
	if v.part || v.Want || !v.Played() {
		return
	}
	held, now := c.device.Stored(v.Clip), c.now-v.base
	v.Squeezed(held, now)
	asItStands := c.asItStands(v)
	lost := asItStands.Squeezed(held, now)
	if len(lost) == 0 {
		return
	}
	c.giveUpTicket(v, cutOff)
	v.Lose(lost)
	v.ended = false
	if !c.topology.Present(c.config.Node) {
		c.fail(v)
		return
	}
	c.askAgain(v)
}

// Package playback holds a viewer's rules, which the simulator and the peer
// share: what to ask admission for, when to give up, what it plays from its own
// cache, and what may be cached afterwards.
package playback

import (
	"slices"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/internal/booking"
	"homenet/internal/ranges"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// LongestStall is how long a viewer bears a stall that nobody can end.
const LongestStall = 10 * units.Minute

// Rules are what all the viewers of a home have in common.
type Rules struct {
	Catalog *media.Catalog
	Buffer  units.Seconds
	Sources admission.Sources
	Copies  device.Copies
	Merge   units.Seconds
	Boxes   []bool // by device; nil if every device has a viewer
	// FetchesAhead is false where wants have no meaning: under rounds, or with no room for them.
	FetchesAhead bool
	Ahead        units.Seconds // how much of the likely next viewing a device wants
}

// NewRules returns the rules of a home under one policy.
func NewRules(setup *engine.Setup, strategy device.Strategy) *Rules {
	rules := &Rules{
		Catalog: setup.Catalog, Buffer: setup.Buffer, Sources: setup.Sources, Copies: strategy.Copies, Merge: setup.Merge,
		FetchesAhead: setup.AheadSpace > 0 && !strategy.NoCache, Ahead: setup.Ahead,
	}
	if slices.Contains(setup.Boxes, true) {
		rules.Boxes = setup.Boxes
	}
	return rules
}

// Viewing is one request under some Rules. A copy can change on its own.
type Viewing struct {
	engine.Viewing
	Rules *Rules
	// Patience is the longest that the viewer waits for a start; 0 is no limit.
	Patience units.Seconds
	// Want says that nobody is watching: the device fetches these blocks ahead.
	Want bool
	// Committed is set once the request has been counted and offered to the caches.
	Committed bool

	squeezed bool // the viewer's cache has shrunk meanwhile
}

// Request returns what to ask admission for.
func (v *Viewing) Request(holders []media.Holding, now units.Seconds) admission.Request {
	request := v.Ask(holders, now)
	request.Sources, request.OnePath = v.Rules.Sources, v.Rules.Copies != device.AtViewer
	if len(request.Missing) > 1 {
		request.Missing = ranges.Of(request.Missing...) // what lay in neighbouring transfers may now be one run
	}
	if v.Want {
		request.Buffer = v.Rules.Catalog.Clip(v.Clip).Length // all of it, as soon as can be
	} else if !v.Started() {
		request.Buffer = v.Rules.Buffer
	}
	return request
}

// Claim returns what to show the admission node, if the stream has no ticket.
func (v *Viewing) Claim(holders []media.Holding, now units.Seconds) booking.Claim {
	claim := booking.Claim{Request: v.Request(holders, now), Want: v.Want}
	if !v.Started() {
		claim.Patience = v.Patience // a stall ends no viewing
	}
	return claim
}

// Began returns the request as other devices hear of it.
func (v *Viewing) Began() device.Request {
	return device.Request{Viewer: int(v.Device), Clip: v.Clip, Seek: v.Seek, Time: v.Time}
}

// Stop returns the display time at which the viewer stops, and when that is.
func (v *Viewing) Stop() (position, at units.Seconds) {
	position = v.Rules.Catalog.Clip(v.Clip).Length
	if v.Watch > 0 {
		position = min(v.Seek+position*units.Seconds(v.Watch), position)
	}
	return position, v.Time + v.Wait() + position - v.Seek
}

// StartsLocally reports whether the first block to be played is in the viewer's own cache.
func (v *Viewing) StartsLocally(viewer *device.Device) bool {
	return viewer.Stored(v.Clip).Has(v.Seen().Blocks.From)
}

// MarkPlayed tells the viewer's device which blocks were played from it.
func (v *Viewing) MarkPlayed(viewer *device.Device) {
	if viewer.AheadSize() > 0 {
		viewer.MarkPlayed(v.Clip, media.BlockSet{v.Seen().Blocks}.RemoveAll(v.BlocksOf(ranges.OfTransfers(v.Transfers()))))
	}
}

// GivesUpAt returns when a stranded viewing fails.
func (v *Viewing) GivesUpAt() units.Seconds { return v.StarvesAt() + LongestStall }

// Wanted returns the bytes that are played.
func (v *Viewing) Wanted() admission.Range { return v.Bytes(v.Rules.Catalog) }

func (v *Viewing) bitRate() units.Rate { return v.Rules.Catalog.Clip(v.Clip).Rate }

// Reaches returns when playback gets to a byte, if it waits no more than is known now.
func (v *Viewing) Reaches(offset units.Bytes) units.Seconds {
	return v.Time + v.Wait() + offset.At(v.bitRate()) - v.Seek
}

// OwnAhead returns the bytes that are still to be played from the viewer's own cache.
func (v *Viewing) OwnAhead(now units.Seconds) ranges.Set {
	ahead := v.Wanted()
	ahead.From = v.bitRate().Over(v.Seek + max(now-v.Time-v.WaitedBy(now), 0))
	var missing ranges.Set
	if v.Stranded() {
		missing = ranges.Of(v.Ask(nil, now).Missing...)
	}
	if len(missing) > 0 {
		ahead.From = min(ahead.From, missing[0].From)
	}
	if !v.Played() || v.Want || ahead.Size() <= 0 {
		return nil
	}
	return ranges.Set{ahead}.Without(ranges.OfTransfers(v.Transfers())).Without(missing)
}

// BlocksOf returns the blocks that some bytes of the clip fall in.
func (v *Viewing) BlocksOf(bytes ranges.Set) (blocks media.BlockSet) {
	for _, r := range bytes {
		blocks = blocks.Add(engine.BlocksOf(v.Rules.Catalog, v.Clip, r))
	}
	return blocks
}

// Squeezed notes that the viewer's cache has shrunk. It returns the bytes that
// were to be played from it and are gone.
func (v *Viewing) Squeezed(held media.BlockSet, now units.Seconds) ranges.Set {
	v.squeezed = true
	return v.OwnAhead(now).Without(ranges.OfBlocks(v.Rules.Catalog, v.Clip, held))
}

// Seen returns the request as the home counts it.
func (v *Viewing) Seen() device.Seen {
	blocks := media.Span{To: v.Blocks}
	if v.Seek > 0 {
		blocks.From = min(engine.BlocksOf(v.Rules.Catalog, v.Clip, v.Wanted()).From, v.Blocks-1)
	}
	return device.Seen{Clip: v.Clip, Blocks: blocks, Round: v.Round, Time: v.Time}
}

// Offer gives the viewer's device the blocks that it played and has whole. It
// returns the clips whose holdings changed, as the device's own methods do.
func (v *Viewing) Offer(viewer *device.Device) []media.ClipID {
	if v.Seek == 0 && v.ReplacedAfter == 0 && !v.squeezed {
		return viewer.Played(v.Clip, v.Blocks)
	}
	catalog := v.Rules.Catalog
	held := ranges.OfBlocks(catalog, v.Clip, viewer.Stored(v.Clip))
	played := ranges.Of(v.Wanted()).With(held).Within(ranges.OfBlocks(catalog, v.Clip, media.BlockSet{v.Seen().Blocks}))
	offered := played.WholeBlocks(catalog, v.Clip)
	if len(offered) == 0 {
		return nil
	}
	// A policy for whole clips would refuse one that lacks a block. So it is
	// offered all, and then loses what was evicted during playback and never fetched.
	atHand := ranges.OfTransfers(v.Transfers()).With(held).WholeBlocks(catalog, v.Clip)
	changed := slices.Clone(viewer.PlayedBlocks(v.Clip, offered))
	for _, gone := range offered.RemoveAll(atHand) {
		viewer.Lose(v.Clip, gone)
	}
	if !slices.Contains(changed, v.Clip) {
		changed = append(changed, v.Clip)
	}
	return changed
}

// Hops returns how many wireless links there are on a route of so many nodes from a server.
func Hops(server, nodes int) int {
	if server == linkmodel.Origin {
		return nodes - 2
	}
	return nodes - 1
}

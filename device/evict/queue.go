// Package evict is the victim order that all the built-in policies share:
// spare data first, then the rest of the collaborative space, then the elite
// space, each from the least worth up. A policy supplies what is spare and what
// things are worth. Only clips that changed are looked at again.
package evict

import (
	"homenet/device"
	"homenet/device/internal/clipheap"
	"homenet/device/local"
	"homenet/media"
)

// Rules are what sets one policy apart. Their results for a clip may change
// only when the device lists that clip as stale.
type Rules struct {
	// Blocks evicts single blocks; otherwise clips are kept whole or not at all,
	// and what Device.Lose leaves of one stays or goes as one piece.
	Blocks bool
	// Worth scores a block, or a whole clip as block 0. Blocks leave from the
	// end of a clip, so it should not rise along one.
	Worth func(clip media.ClipID, block int) float64
	// Spare, if set, adds to an empty set the blocks that go before all others.
	Spare func(clip media.ClipID, into media.BlockSet) media.BlockSet
	// Victim, if set, orders the collaborative space in place of Worth and Spare.
	// It picks which of some blocks of a clip go next, and scores them. What
	// scores below 0 goes even if there is room, and the requested clip gets no
	// automatic entry.
	Victim func(clip media.ClipID, among media.BlockSet) (media.Span, float64)
	// Alpha is the share of the cache that is elite.
	Alpha float64
	// Elite, if set, chooses and orders the elite space in place of Worth.
	Elite local.Maker
	// SpareFirst makes Spare count beside Victim, which then orders the spare
	// blocks ahead of all the others.
	SpareFirst bool
}

// The tiers of victims, in the order in which they go.
const (
	spareTier int32 = iota
	ordinaryTier
	eliteTier
)

// Queue keeps a device's victims in order. It is a device.Policy.
type Queue struct {
	device   *device.Device
	catalog  *media.Catalog
	rules    Rules
	ordering local.Ordering // nil unless Rules.Elite is set
	elite    eliteSpace

	victims *clipheap.Heap
	next    []media.Span // by clip: the blocks that its entry in victims stands for
	exempt  media.ClipID // the requested clip, which is not its own victim

	evictable, spare, among media.BlockSet // reused from call to call
}

// New returns the queue of one device.
func New(d *device.Device, rules Rules) *Queue {
	clips := d.Catalog().Len()
	q := &Queue{
		device: d, catalog: d.Catalog(), rules: rules, exempt: media.NoClip,
		victims: clipheap.New(clips, false), next: make([]media.Span, clips),
	}
	if rules.Elite != nil && rules.Alpha > 0 {
		q.ordering = rules.Elite(d)
	}
	q.elite.init(q)
	return q
}

// MakeRoom evicts victims in order until the cache fits.
func (q *Queue) MakeRoom(requested media.ClipID) {
	if q.rules.Victim != nil {
		q.compete(requested)
		return
	}
	if requested != media.NoClip {
		q.trim(requested)
	}
	if q.device.Excess() > 0 {
		q.update(requested)
		for q.device.Excess() > 0 && q.victims.Len() > 0 {
			q.evictTop()
		}
	}
	q.countRequest(requested)
}

// compete makes room with the requested clip as a candidate like any other.
func (q *Queue) compete(requested media.ClipID) {
	q.countRequest(requested)
	q.update(media.NoClip)
	for q.victims.Len() > 0 {
		top := q.victims.Top()
		harmful := top.Tier != eliteTier && top.Score < 0
		if q.device.Excess() <= 0 && !harmful {
			return
		}
		q.evictTop()
	}
}

func (q *Queue) countRequest(clip media.ClipID) {
	if q.ordering != nil && clip != media.NoClip {
		q.ordering.Requested(clip)
		q.device.MarkStale(clip)
	}
}

// trim drops what could not stay of the requested clip even if all else went.
func (q *Queue) trim(clip media.ClipID) {
	d, room := q.device, q.device.Capacity()
	for _, other := range d.PinnedClips() {
		if other != clip {
			room -= q.catalog.SetSize(other, d.Held(other)) - q.catalog.SetSize(other, q.unpinned(other))
		}
	}
	blocks := q.catalog.Blocks(clip)
	if !q.rules.Blocks {
		if q.catalog.Clip(clip).Size() > room || !d.Held(clip).Covers(media.Span{To: blocks}) {
			d.EvictClip(clip)
		}
		return
	}
	for block := blocks - 1; block >= 0 && q.catalog.SetSize(clip, d.Held(clip)) > room; block-- {
		d.Evict(clip, media.Span{From: block, To: block + 1})
	}
}

// update brings the order up to date, leaving one clip out of it.
func (q *Queue) update(exempt media.ClipID) {
	if q.ordering != nil && q.ordering.Drifts() {
		for _, clip := range q.device.Clips() {
			q.device.MarkStale(clip)
		}
	}
	for _, clip := range [...]media.ClipID{q.exempt, exempt} {
		if clip != media.NoClip {
			q.device.MarkStale(clip)
		}
	}
	q.exempt = exempt
	for _, clip := range q.device.Stale() {
		q.elite.refresh(clip)
		q.refresh(clip)
	}
	q.elite.rebalance()
}

// held returns the blocks of a clip that take part in the order.
func (q *Queue) held(clip media.ClipID) media.BlockSet {
	if clip == q.exempt {
		return nil
	}
	return q.device.Held(clip)
}

// unpinned returns the blocks of a clip that can be evicted, in a reused set.
func (q *Queue) unpinned(clip media.ClipID) media.BlockSet {
	pinned := q.device.Pinned(clip)
	switch {
	case len(pinned) == 0:
		return q.device.Held(clip)
	case !q.rules.Blocks:
		return nil
	}
	q.evictable = append(q.evictable[:0], q.device.Held(clip)...).RemoveAll(pinned)
	return q.evictable
}

// refresh finds which blocks of a clip would go next, and puts the clip in its place in the order.
func (q *Queue) refresh(clip media.ClipID) {
	blocks := q.unpinned(clip)
	if len(blocks) == 0 || clip == q.exempt {
		q.victims.Remove(clip)
		return
	}
	span, tier := blocks[len(blocks)-1], eliteTier
	eliteEnd := q.elite.end(clip)
	switch {
	case span.To <= eliteEnd:
	case q.rules.Victim != nil:
		q.askVictim(clip, blocks, eliteEnd)
		return
	case q.rules.Blocks:
		tier = ordinaryTier
		if shared := lastShared(blocks, q.spareBlocks(clip)); shared.To > eliteEnd {
			span, tier = shared, spareTier
		}
		span.From = max(span.From, eliteEnd)
	case coversAll(q.spareBlocks(clip), blocks):
		tier = spareTier
	default:
		tier = ordinaryTier
	}
	if !q.rules.Blocks {
		span.From = 0
	}
	q.next[clip] = span
	q.victims.Set(q.key(tier, clip, span.To-1))
}

// askVictim lets Rules.Victim choose among the blocks of a clip that are not elite.
func (q *Queue) askVictim(clip media.ClipID, blocks media.BlockSet, eliteEnd int) {
	q.among = append(q.among[:0], blocks...).Remove(media.Span{To: eliteEnd})
	tier := ordinaryTier
	if q.rules.SpareFirst {
		if spare := q.spareBlocks(clip); lastShared(q.among, spare).To > 0 {
			q.among, tier = keepOnly(q.among, spare), spareTier
		}
	}
	span, score := q.rules.Victim(clip, q.among)
	q.next[clip] = span
	q.victims.Set(clipheap.Key{Tier: tier, Clip: clip, Score: score})
}

// spareBlocks returns the blocks of a clip that would be spare if held, in a reused set.
func (q *Queue) spareBlocks(clip media.ClipID) media.BlockSet {
	if q.rules.Spare != nil {
		q.spare = q.rules.Spare(clip, q.spare[:0])
	}
	return q.spare
}

func (q *Queue) key(tier int32, clip media.ClipID, block int) clipheap.Key {
	if tier == eliteTier && q.ordering != nil {
		return clipheap.Key{Tier: tier, Clip: clip, Score: q.ordering.Score(clip)}
	}
	if !q.rules.Blocks {
		block = 0
	}
	return clipheap.Key{Tier: tier, Clip: clip, Score: q.rules.Worth(clip, block)}
}

// evictTop evicts from the first clip for as long as it stays first and room is short.
func (q *Queue) evictTop() {
	key := q.victims.Top()
	clip, span := key.Clip, q.next[key.Clip]
	from := span.From
	if q.rules.Blocks && (q.rules.Victim == nil || key.Tier == eliteTier) {
		second, contested := q.victims.Second()
		enough := q.catalog.Offset(clip, span.To) - q.device.Excess()
		for from = span.To - 1; from > span.From; from-- {
			key = q.key(key.Tier, clip, from-1)
			if contested && second.Before(key) || q.catalog.Offset(clip, from) <= enough {
				break
			}
		}
	}
	q.device.Evict(clip, media.Span{From: from, To: span.To})
	if from > span.From {
		q.next[clip].To = from
		q.victims.Set(key)
		return
	}
	q.refresh(clip)
	if q.ordering != nil && len(q.device.Held(clip)) == 0 {
		q.ordering.Evicted(clip)
	}
}

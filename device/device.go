// Package device models one device's storage, and defines the policy that
// manages it. Storage is private space, which never holds cached data, and the
// cache, of which a share α is elite and the rest collaborative.
package device

import (
	"slices"

	"homenet/device/local"
	"homenet/media"
	"homenet/units"
)

// Storage is a device's disk.
type Storage struct {
	Total   units.Bytes
	Private units.Bytes
}

// Cache returns the space that is left for cached video.
func (s Storage) Cache() units.Bytes { return max(s.Total-s.Private, 0) }

// Config describes one device.
type Config struct {
	ID      int // its position in the link matrix
	Storage Storage
	Alpha   float64     // the elite share of the cache, from 0 to 1
	Elite   local.Maker // the elite space's ordering; nil leaves it to the policy
	Cold    bool        // start empty, instead of with the most popular clips
	Box     bool        // it has no viewer
	// AheadSpace is the most of the cache, as a share, that what was fetched ahead may take.
	AheadSpace float64
}

// Device is a cache and the policy that runs it. It is not safe for concurrent use.
type Device struct {
	config     Config
	home       *Home
	policy     Policy
	policyName string
	failure    error
	counter    CountObserver // the policy, if it is one

	held  []media.BlockSet // by clip
	clips []media.ClipID   // those of which any block is held, in no order
	index []int32          // by clip: its position in clips
	used  units.Bytes
	lent  units.Bytes // to the delay buffer
	ahead aheadRoom

	pins       map[media.ClipID]*clipPins
	pinned     []media.ClipID // the keys of pins, in the order in which they came
	ignorePins bool

	stale       clipList // for the policy
	unpublished clipList // for the Home
	before      media.BlockSet

	readsPopularity bool
	aged            bool // every clip's f has changed since the policy last asked what is stale
}

// New returns a device that has joined home and runs the strategy's policy.
func New(config Config, home *Home, strategy Strategy) *Device {
	clips := home.catalog.Len()
	d := &Device{
		config: config, home: home, policyName: strategy.Name, readsPopularity: !strategy.IgnoresCounts,
		held: make([]media.BlockSet, clips), index: make([]int32, clips), pins: map[media.ClipID]*clipPins{},
		stale: newClipList(clips), unpublished: newClipList(clips),
	}
	switch {
	case strategy.Preload != nil:
		for clip, blocks := range strategy.Preload(config.ID) {
			for _, span := range blocks {
				d.store(media.ClipID(clip), span)
			}
		}
		d.dropLatest()
	case !config.Cold:
		d.fillInOrder()
	}
	home.learnCache(config.ID, d.Capacity())
	d.Join(home)
	defer d.enterPolicy().leave()
	d.policy = strategy.New(d)
	d.counter, _ = d.policy.(CountObserver)
	d.checkWantsLikeOthers()
	return d
}

// fillInOrder is the warm start: it stores whole clips in catalogue order, until one does not fit.
func (d *Device) fillInOrder() {
	catalog := d.Catalog()
	for clip := range media.ClipID(catalog.Listed()) {
		if d.used+catalog.Clip(clip).Size() > d.Capacity() {
			return
		}
		d.store(clip, media.Span{To: catalog.Blocks(clip)})
	}
}

// Config returns the device's settings, with its storage as it is now.
func (d *Device) Config() Config { return d.config }

// ID returns the device's position in the link matrix.
func (d *Device) ID() int { return d.config.ID }

// Home returns what the device knows of the home. An engine may replace it, so
// a policy asks each time.
func (d *Device) Home() *Home { return d.home }

// Catalog returns the clips that can be requested.
func (d *Device) Catalog() *media.Catalog { return d.home.catalog }

// Capacity returns the size of the cache, less what it has lent and what it holds of wants.
func (d *Device) Capacity() units.Bytes { return max(d.config.Storage.Cache()-d.lent-d.ahead.size, 0) }

// Used returns the size of what is cached.
func (d *Device) Used() units.Bytes { return d.used }

// Excess returns by how much the cache is over its size; negative is free space.
func (d *Device) Excess() units.Bytes { return d.used - d.Capacity() }

// Held returns the blocks of a clip that the policy manages. The result is read-only, and valid until the next change.
func (d *Device) Held(clip media.ClipID) media.BlockSet { return d.held[clip] }

// Clips returns, in catalogue order, the clips of which any block is cached.
func (d *Device) Clips() []media.ClipID {
	clips := slices.Clone(d.clips)
	slices.Sort(clips)
	return clips
}

// EliteUsed returns how much of what is cached is in the elite space.
func (d *Device) EliteUsed() units.Bytes {
	if reporter, ok := d.policy.(EliteReporter); ok {
		defer d.enterPolicy().leave()
		return reporter.EliteSize()
	}
	return 0
}

// Stale returns the clips that are or just were cached here and whose popularity,
// holders, pins or layout may have changed since the last call. It lets a
// policy keep its victims sorted without visiting every clip.
func (d *Device) Stale() []media.ClipID {
	if d.aged {
		d.aged = false
		for _, clip := range d.clips {
			d.stale.add(clip)
		}
	}
	return d.stale.take()
}

// MarkStale puts a clip in the next result of Stale.
func (d *Device) MarkStale(clip media.ClipID) { d.stale.add(clip) }

// Evict drops some blocks of a clip, except those that are pinned.
func (d *Device) Evict(clip media.ClipID, span media.Span) {
	pinned := d.Pinned(clip)
	if len(pinned) == 0 {
		d.drop(clip, span)
		return
	}
	for _, part := range (media.BlockSet{span}).RemoveAll(pinned) {
		d.drop(clip, part)
	}
}

// EvictClip drops all of a clip that is not pinned.
func (d *Device) EvictClip(clip media.ClipID) { d.Evict(clip, media.Span{To: media.MaxBlocks}) }

// heldWithin returns the size of the cached blocks inside a span.
func (d *Device) heldWithin(clip media.ClipID, span media.Span) (size units.Bytes) {
	for _, own := range d.held[clip] {
		if from, to := max(own.From, span.From), min(own.To, span.To); from < to {
			size += d.home.catalog.SpanSize(clip, media.Span{From: from, To: to})
		}
	}
	return size
}

func (d *Device) store(clip media.ClipID, span media.Span) {
	if span.From >= span.To || d.held[clip].Covers(span) {
		return
	}
	if len(d.held[clip]) == 0 {
		d.index[clip] = int32(len(d.clips))
		d.clips = append(d.clips, clip)
	}
	d.used += d.home.catalog.SpanSize(clip, span) - d.heldWithin(clip, span)
	d.held[clip] = d.held[clip].Add(span)
	d.stale.add(clip)
	d.unpublished.add(clip)
}

func (d *Device) drop(clip media.ClipID, span media.Span) {
	if len(d.held[clip]) == 0 {
		return
	}
	d.used -= d.heldWithin(clip, span)
	d.held[clip] = d.held[clip].Remove(span)
	if len(d.held[clip]) == 0 {
		last := d.clips[len(d.clips)-1]
		d.clips[d.index[clip]], d.index[last] = last, d.index[clip]
		d.clips = d.clips[:len(d.clips)-1]
	}
	d.stale.add(clip)
	d.unpublished.add(clip)
}

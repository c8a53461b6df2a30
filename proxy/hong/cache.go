package hong

import (
	"math"
	"slices"

	"homenet/media"
	"homenet/units"
)

// Cache is one proxy. It remembers the videos that it holds, that are playing or
// that are within LFU's window; CC also keeps a Score for every video ever seen.
type Cache struct {
	config  Config
	ranking ranking
	free    units.Bytes
	videos  map[uint64]*video
	viewers []viewer // in order of arrival

	// Most slots are hits, so only misses and departures are counted, and Stats works out the rest.
	stats       Stats
	tallies     []chunkTally // by chunk number
	missedBytes units.Bytes

	now, countFrom units.Seconds
	slot           int64 // the next to be played
	begun          bool
}

// ranking is a policy. An item is what is cached as one: a chunk, or item 0 of a whole video.
type ranking interface {
	// open prepares a video that was unknown, and arrive hears of each request.
	open(v *video)
	arrive(v *video, chunks int)
	// begin is called before each slot that has viewers is played.
	begin()
	// use reports whether an item is cached. If not, it may admit it.
	use(v *video, item int) bool
	// passed is called when a chunk has lost a guaranteed hit.
	passed(v *video, chunk int)
	// drop evicts an item that is cached.
	drop(v *video, item int)
}

type video struct {
	media.Viewing
	chunks []units.Bytes
	sizes  []units.Bytes // by item
	held   bitset        // by item
	count  int           // of held
	stored *storedCopy   // of a whole video, while it is cached
	needed []int32       // by item, its guaranteed hits; stays 0 for a whole video
	users  int           // viewers, and uses that LFU has yet to forget

	nodes []node   // under LRU and LFU
	rank  standing // under CC and HR
}

// storedCopy is a whole video in the cache, which its first viewer fills chunk by chunk.
type storedCopy struct{ filled int }

// New returns an empty proxy.
func New(config Config) (*Cache, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	c := &Cache{config: config, free: config.Capacity, videos: map[uint64]*video{}, now: -math.MaxFloat64, slot: math.MinInt64}
	if config.Policy == CC || config.Policy == HR {
		c.ranking = newScored(c)
	} else {
		c.ranking = newCounted(c)
	}
	return c, nil
}

// Stats returns the counts for the slots played so far. Call Finish first to include the current viewers.
func (c *Cache) Stats() Stats {
	s := c.stats
	s.ByChunk, s.Evictions = make([]Tally, len(c.tallies)), slices.Clone(s.Evictions)
	tallies := slices.Clone(c.tallies)
	for _, w := range c.viewers {
		if played := int(c.slot - w.start); w.counted && played > 0 {
			tallies[played-1].last++
			s.Bytes += c.offset(w.video, played)
		}
	}
	var played int64
	for m := len(tallies) - 1; m >= 0; m-- {
		played += tallies[m].last
		s.ByChunk[m] = Tally{Played: played, Hits: played - tallies[m].missed}
	}
	s.HitBytes = s.Bytes - c.missedBytes
	if c.config.Chunked && len(s.ByChunk) > 0 {
		s.Found = s.ByChunk[0].Hits
	}
	return s
}

// Request plays the slots before r and adds its viewer; viewings must come in
// order of time. A video whose size or length has changed replaces its old copy.
// The cache learns that a viewer leaves early only when they do. An error leaves
// the cache as it was.
func (c *Cache) Request(r media.Viewing) error {
	if err := r.Check(c.now, c.config.Chunk); err != nil {
		return err
	}
	if !c.begun {
		c.begun, c.countFrom = true, r.Time+c.config.Warmup
	}
	slot := int64(math.Floor(float64(r.Time / c.config.Chunk)))
	for c.slot < slot && len(c.viewers) > 0 {
		c.play()
	}
	c.slot, c.now = max(c.slot, slot), r.Time

	v := c.find(r)
	watched := media.BlocksIn(r.Watched(), c.config.Chunk)
	w := viewer{video: v, start: c.slot, end: c.slot + int64(watched), counted: r.Time >= c.countFrom}
	v.users++
	if c.config.Chunked {
		for m := range v.needed {
			v.needed[m]++
		}
	}
	c.ranking.arrive(v, watched)
	found := !c.config.Chunked && c.ranking.use(v, 0)
	if !c.config.Chunked && v.count > 0 && v.stored == nil {
		v.stored = &storedCopy{}
	}
	w.found = v.stored
	c.viewers = append(c.viewers, w)
	if w.counted {
		c.stats.Requests++
		if found {
			c.stats.Found++
		}
		for len(c.tallies) < watched {
			c.tallies = append(c.tallies, chunkTally{})
		}
	}
	return nil
}

// Finish plays on until every viewer has left. Later requests cannot be earlier than that.
func (c *Cache) Finish() {
	for len(c.viewers) > 0 {
		c.play()
		c.now = units.Seconds(c.slot) * c.config.Chunk
	}
}

func (c *Cache) find(r media.Viewing) *video {
	old := c.videos[r.Object]
	if old != nil && old.Size == r.Size && old.Length == r.Length {
		return old
	}
	v := &video{Viewing: r, chunks: make([]units.Bytes, media.BlocksIn(r.Length, c.config.Chunk))}
	var start units.Bytes
	for m := range v.chunks {
		end := c.offset(v, m+1)
		v.chunks[m], start = end-start, end
	}
	v.sizes = v.chunks
	if !c.config.Chunked {
		v.sizes = []units.Bytes{r.Size}
	}
	v.held, v.needed = newBitset(len(v.sizes)), make([]int32, len(v.sizes))
	c.videos[r.Object] = v
	for old != nil && old.count > 0 {
		c.ranking.drop(old, old.held.first())
	}
	c.ranking.open(v)
	return v
}

// offset returns the size of a video's first chunks.
func (c *Cache) offset(v *video, chunks int) units.Bytes {
	return v.Offset(units.Seconds(chunks) * c.config.Chunk)
}

// put and take mark an item as cached or not, without telling the ranking.
func (c *Cache) put(v *video, item int) {
	v.held.add(item)
	v.count++
	c.free -= v.sizes[item]
}

func (c *Cache) take(v *video, item int) {
	v.held.remove(item)
	v.count--
	c.free += v.sizes[item]
}

// evicted completes the eviction of an item that was taken.
func (c *Cache) evicted(v *video, item int) {
	v.stored = nil
	if c.config.Chunked && c.now >= c.countFrom {
		for len(c.stats.Evictions) <= int(v.needed[item]) {
			c.stats.Evictions = append(c.stats.Evictions, 0)
		}
		c.stats.Evictions[v.needed[item]]++
	}
	c.tidy(v)
}

// tidy forgets a video that nothing refers to.
func (c *Cache) tidy(v *video) {
	if v.count == 0 && v.users == 0 && c.videos[v.Object] == v {
		delete(c.videos, v.Object)
	}
}

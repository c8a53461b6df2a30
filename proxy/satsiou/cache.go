package satsiou

import (
	"math"

	"homenet/internal/heap"
	"homenet/media"
	"homenet/units"
)

// Stats counts what a proxy has served.
type Stats struct {
	Requests      int64
	Hits          int64 // requests served wholly from the cache
	DelayedStarts int64 // requests that did not find their prefix
	Replacements  int64 // segments evicted from cache B, those lost with their prefix included
	Bytes         units.Bytes
	HitBytes      units.Bytes
}

// ByteHitRatio returns the share of the requested bytes that the cache served.
func (s Stats) ByteHitRatio() float64 { return float64(s.HitBytes) / float64(s.Bytes) }

// DelayedShare returns the share of the requests whose start was delayed.
func (s Stats) DelayedShare() float64 { return float64(s.DelayedStarts) / float64(s.Requests) }

// Cache is one proxy. It remembers only the videos whose prefix it holds.
type Cache struct {
	config    Config
	now       units.Seconds
	stats     Stats
	videos    map[uint64]*video
	playing   *heap.Heap[*video] // the first to finish is on top
	a, b      space
	freeSeats []int32
	scan      Scan

	taken   []*video // scratch: the owner of each segment taken for a candidate
	scanned []entry  // the videos that LRUiScan may take segments from
}

// space is cache A or cache B.
type space struct {
	free, idle units.Bytes // idle bytes belong to videos that are not playing
	victims    tournament
}

type video struct {
	media.Viewing       // its last request
	turn          int64 // the number of that request
	requests      int   // RF
	segments      int   // held in cache B
	seat          int32
	playingAt     int // its index in playing, or heap.Gone
	playsUntil    units.Seconds
}

// New returns an empty proxy.
func New(config Config) (*Cache, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	c := &Cache{config: config, now: replay, videos: map[uint64]*video{}}
	c.playing = heap.NewTracked(
		func(a, b *video) bool { return a.playsUntil < b.playsUntil },
		func(v *video, index int) { v.playingAt = index })
	c.a.free = min(config.Capacity, units.Bytes(math.Round(float64(config.Capacity)*config.PrefixShare)))
	c.b.free = config.Capacity - c.a.free
	return c, nil
}

// Stats returns the counts so far.
func (c *Cache) Stats() Stats { return c.stats }

// Request serves one viewing; they must come in order of time. A video whose
// size or length has changed replaces its old copy. A viewer who leaves early
// brings in no segment that they do not reach. An error leaves the cache as it was.
func (c *Cache) Request(r media.Viewing) error {
	if err := r.Check(c.now, c.config.Block); err != nil {
		return err
	}
	c.now = r.Time
	for c.playing.Len() > 0 && c.playing.Top().playsUntil <= c.now {
		c.rest(c.playing.Pop())
	}
	watched := media.BlocksIn(r.Watched(), c.config.Block)
	wanted := r.Offset(units.Seconds(watched) * c.config.Block)
	c.stats.Requests++
	c.stats.Bytes += wanted

	v := c.videos[r.Object]
	if v != nil && (v.Size != r.Size || v.Length != r.Length) {
		c.erase(v)
		v = nil
	}
	if v == nil {
		c.stats.DelayedStarts++
		c.admitPrefix(r)
		return nil
	}
	c.stats.HitBytes += min(wanted, c.held(v, v.segments))
	idle := c.now - v.Time
	c.wake(v)
	c.play(v, r)
	if c.config.end(v.segments) >= watched {
		c.stats.Hits++
	} else {
		c.admitSegment(v, idle)
	}
	return nil
}

// held returns the size of v's prefix and its first n segments.
func (c *Cache) held(v *video, n int) units.Bytes {
	return v.Offset(units.Seconds(c.config.end(n)) * c.config.Block)
}

func (c *Cache) admitPrefix(r media.Viewing) {
	v := &video{Viewing: r, playingAt: heap.Gone, playsUntil: r.Time}
	size := c.held(v, 0)
	if size > c.a.free+c.a.idle {
		return
	}
	for size > c.a.free {
		c.erase(c.a.victims.least(c.now).video)
	}
	c.a.free -= size
	v.seat = int32(len(c.videos))
	if last := len(c.freeSeats) - 1; last >= 0 {
		v.seat, c.freeSeats = c.freeSeats[last], c.freeSeats[:last]
	}
	c.videos[r.Object] = v
	c.play(v, r)
}

// admitSegment caches v's next segment if enough less valued ones make room.
// idle is the time between v's last two requests.
func (c *Cache) admitSegment(v *video, idle units.Seconds) {
	size := c.held(v, v.segments+1) - c.held(v, v.segments)
	if size > c.b.free+c.b.idle {
		return
	}
	worth := Value(c.config.segmentWeight(v.requests, v.segments+1), idle)
	c.taken = c.taken[:0]
	for size > c.b.free {
		victim := c.segmentVictim()
		if victim.video == nil || victim.value(c.now) >= worth {
			for _, owner := range c.taken {
				c.resize(owner, +1)
			}
			return
		}
		c.resize(victim.video, -1)
		c.taken = append(c.taken, victim.video)
	}
	c.stats.Replacements += int64(len(c.taken))
	c.b.free -= size
	v.segments++
}

// segmentVictim returns the least valued last segment. Some idle video must have
// one. The entry has no video if a single scan has run out of segments.
func (c *Cache) segmentVictim() entry {
	if c.config.Policy != LRUiScan {
		return c.b.victims.least(c.now)
	}
	return c.scannedVictim()
}

// resize changes the number of segments of an idle video.
func (c *Cache) resize(v *video, by int) {
	grown := c.held(v, v.segments+by) - c.held(v, v.segments)
	v.segments += by
	c.b.free -= grown
	c.b.idle += grown
	c.offerSegment(v)
}

func (c *Cache) offerSegment(v *video) {
	switch {
	case v.segments == 0:
		c.b.victims.set(v.seat, entry{})
	case c.config.Policy == LRUiScan:
		c.b.victims.set(v.seat, entry{v, 1, v.Time, v.turn})
	default:
		c.b.victims.set(v.seat, entry{v, c.config.segmentWeight(v.requests, v.segments), v.Time, v.turn})
	}
}

// rest makes a video that has stopped playing a possible victim.
func (c *Cache) rest(v *video) {
	prefix := c.held(v, 0)
	c.a.idle += prefix
	c.b.idle += c.held(v, v.segments) - prefix
	c.a.victims.set(v.seat, entry{v, c.config.prefixWeight(v.requests), v.Time, v.turn})
	if v.segments > 0 {
		c.offerSegment(v)
	}
}

// wake undoes rest, unless the video is playing.
func (c *Cache) wake(v *video) {
	if v.playingAt >= 0 {
		return
	}
	prefix := c.held(v, 0)
	c.a.idle -= prefix
	c.b.idle -= c.held(v, v.segments) - prefix
	c.a.victims.set(v.seat, entry{})
	if v.segments > 0 {
		c.b.victims.set(v.seat, entry{})
	}
}

func (c *Cache) play(v *video, r media.Viewing) {
	v.Viewing, v.turn = r, c.stats.Requests
	v.requests++
	v.playsUntil = max(v.playsUntil, r.Time+r.Watched())
	if v.playingAt >= 0 {
		c.playing.Set(v.playingAt, v)
	} else {
		c.playing.Push(v)
	}
}

// erase drops a video's prefix, segments and counters.
func (c *Cache) erase(v *video) {
	c.wake(v)
	if v.playingAt >= 0 {
		c.playing.Remove(v.playingAt)
	}
	prefix := c.held(v, 0)
	c.a.free += prefix
	c.b.free += c.held(v, v.segments) - prefix
	c.stats.Replacements += int64(v.segments)
	c.freeSeats = append(c.freeSeats, v.seat)
	delete(c.videos, v.Object)
}

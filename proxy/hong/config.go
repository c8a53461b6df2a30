// Package hong is the streaming proxy of Hong, De Vleeschauwer and Baccelli,
// "A chunk-based caching algorithm for streaming video", with their baselines.
//
// Time passes in slots, and each viewer plays one chunk a slot. The cache keeps
// either whole videos or single chunks, and fills only with what it misses.
package hong

import (
	"errors"
	"fmt"
	"math"

	"homenet/units"
)

// Policy says how videos or chunks are ranked.
type Policy string

// The policies.
const (
	// CC ranks videos by score. It ranks chunks by their guaranteed hits (the
	// current viewers who still need them), then score, then earliness.
	CC Policy = "cc"
	// HR is CC with true request rates in place of scores.
	HR Policy = "hr"
	// LRU ranks by the last use, so it admits every miss.
	LRU Policy = "lru"
	// LFU ranks by the uses within Window. Among equals, the one whose count has
	// stood longest goes first, and none makes way for a newcomer.
	LFU Policy = "lfu"
)

// Config describes a proxy.
type Config struct {
	Policy   Policy
	Chunked  bool // cache single chunks (the paper's "-1") and not whole videos ("-120")
	Capacity units.Bytes
	Chunk    units.Seconds // the length of a chunk and of a slot
	Window   units.Seconds // LFU's, rounded up to slots
	Scoring  Scoring
	// Videos is L, the capacity in videos, which scales CC's scores. If 0, it is
	// worked out from the mean size of the videos seen, each time their number doubles.
	Videos float64
	// Rate gives HR a video's true request rate, in any unit.
	Rate func(object uint64, at units.Seconds) float64
	// Warmup is how long after the first request the counting starts.
	Warmup units.Seconds
	// GradualOverwrite evicts a whole video as the paper's section III-A does: it is
	// overwritten from its start, behind its viewers, who keep it to the end.
	// If false, they miss from the moment of the eviction.
	GradualOverwrite bool
}

// Defaults returns the paper's settings.
func Defaults(policy Policy, chunked bool, capacity units.Bytes) Config {
	return Config{
		Policy: policy, Chunked: chunked, Capacity: capacity,
		Chunk: units.Minute, Window: 12 * units.Hour, Scoring: PaperScoring(), GradualOverwrite: true,
	}
}

func (c Config) check() error {
	factor := func(x float64) bool { return x > 0 && x <= 1e6 }
	switch {
	case c.Policy != CC && c.Policy != HR && c.Policy != LRU && c.Policy != LFU:
		return fmt.Errorf("unknown policy %q", c.Policy)
	case c.Capacity < 0 || c.Capacity > 1<<62:
		return errors.New("the capacity is out of range")
	case !(c.Chunk > 0 && c.Chunk <= units.Day):
		return errors.New("a chunk must last more than 0 s and at most a day")
	case c.Policy == LFU && !(c.Window > 0 && c.Window/c.Chunk < 1e15):
		return errors.New("LFU's window must be positive and finite")
	case c.Policy == CC && !(factor(c.Scoring.A) && factor(c.Scoring.B) && factor(c.Scoring.C)):
		return errors.New("the score factors A, B and C must be above 0 and at most a million")
	case !(c.Videos >= 0) || math.IsInf(c.Videos, 1) || !(c.Warmup >= 0):
		return errors.New("the capacity in videos and the warm-up cannot be negative")
	case c.Policy == HR && c.Rate == nil:
		return errors.New("hr needs the true request rates")
	}
	return nil
}

// Stats counts what a proxy has served to the viewers who came after the warm-up.
type Stats struct {
	Requests int64
	Hits     int64 // finished viewings that came wholly from the cache
	// Found counts the requests whose video, or its first chunk if Chunked, was in the cache.
	Found    int64
	Bytes    units.Bytes
	HitBytes units.Bytes
	ByChunk  []Tally // by chunk number
	// Evictions counts evicted chunks by their guaranteed hits, if Chunked.
	Evictions []int64
}

// Tally counts playback slots.
type Tally struct{ Played, Hits int64 }

// HitRatio returns the share of the slots that the cache served.
func (t Tally) HitRatio() float64 { return float64(t.Hits) / float64(t.Played) }

// Slots returns the sum of ByChunk. Its hit ratio is the paper's metric.
func (s Stats) Slots() (total Tally) {
	for _, t := range s.ByChunk {
		total.Played += t.Played
		total.Hits += t.Hits
	}
	return total
}

// Package satsiou is the segment-based video proxy of Satsiou and Paterakis,
// "Impact of Frequency-Based Cache Management Policies on the Performance of
// Segment Based Video Caching Proxies", with their LRU-i baseline.
//
// Cache A holds the videos' prefixes and cache B their later segments. A video
// gains at most one segment a request, loses them from its end, and loses
// nothing while it is playing.
package satsiou

import (
	"errors"
	"fmt"
	"math/bits"

	"homenet/media"
	"homenet/units"
)

// Policy says what a prefix or a segment is worth. RF is the number of requests
// since the prefix was cached, T−T′ the time since the last, and i the segment's number.
type Policy string

// The policies.
const (
	LRLFU    Policy = "lrlfu"      // RF/(T−T′) in both caches
	LRLFUi   Policy = "lrlfu-i"    // as LRLFU, but RF/((T−T′)·i) in cache B
	LRUi     Policy = "lru-i"      // LRU in cache A and 1/((T−T′)·i) in cache B
	LRUiScan Policy = "lru-i-scan" // as LRUi, among the ScanDepth least recent videos only
)

// Segmentation says how the blocks after the prefix are grouped.
type Segmentation string

// The segmentations.
const (
	Pyramid Segmentation = "pyramid" // each segment is as long as all that precedes it
	Fixed   Segmentation = "fixed"   // each segment has SegmentBlocks
)

// Config describes a proxy.
type Config struct {
	Policy        Policy
	Segmentation  Segmentation
	Capacity      units.Bytes // of both caches together
	PrefixShare   float64     // cache A's share of Capacity
	Block         units.Seconds
	PrefixBlocks  int
	SegmentBlocks int
	ScanDepth     int
}

// Defaults returns the paper's settings with pyramid segments. The paper gives
// no scan depth: 5 is ours.
func Defaults(policy Policy, capacity units.Bytes) Config {
	return Config{
		Policy: policy, Segmentation: Pyramid, Capacity: capacity,
		PrefixShare: 0.1, Block: 1.8, PrefixBlocks: 32, SegmentBlocks: 960, ScanDepth: 5,
	}
}

func (c Config) check() error {
	switch {
	case c.Policy != LRLFU && c.Policy != LRLFUi && c.Policy != LRUi && c.Policy != LRUiScan:
		return fmt.Errorf("unknown policy %q", c.Policy)
	case c.Segmentation != Pyramid && c.Segmentation != Fixed:
		return fmt.Errorf("unknown segmentation %q", c.Segmentation)
	case c.Capacity < 0 || c.Capacity > 1<<62:
		return errors.New("the capacity is out of range")
	case !(c.PrefixShare >= 0 && c.PrefixShare <= 1):
		return errors.New("the prefix cache's share must be between 0 and 1")
	case !(c.Block > 0 && c.Block <= units.Day):
		return errors.New("a block must last more than 0 s and at most a day")
	case min(c.PrefixBlocks, c.SegmentBlocks) < 1 || max(c.PrefixBlocks, c.SegmentBlocks) > media.MaxBlocks:
		return fmt.Errorf("prefixes and segments must have 1 to %d blocks", media.MaxBlocks)
	case c.Policy == LRUiScan && c.ScanDepth < 1:
		return errors.New("the scan depth must be at least 1")
	}
	return nil
}

// end returns the block at which the prefix and the next n segments end, in a
// video that is long enough.
func (c *Config) end(n int) int {
	if c.Segmentation == Pyramid {
		return c.PrefixBlocks << n
	}
	return c.PrefixBlocks + n*c.SegmentBlocks
}

// number returns i for the nth segment after the prefix, n from 1. Numbers start
// at 0, and a pyramid's prefix of 32 blocks is its segments 0 to 5.
func (c *Config) number(n int) int {
	if c.Segmentation == Pyramid {
		return bits.Len(uint(c.PrefixBlocks-1)) + n
	}
	return n
}

// Value returns a caching value, weight/(T−T′). LRLFU's weight is the video's
// number of requests. What was requested this instant is worth infinity.
func Value(weight float64, idle units.Seconds) float64 { return weight / float64(idle) }

func (c *Config) prefixWeight(requests int) float64 {
	if c.Policy == LRLFU || c.Policy == LRLFUi {
		return float64(requests)
	}
	return 1
}

// segmentWeight is the weight of the nth segment after the prefix.
func (c *Config) segmentWeight(requests, n int) float64 {
	if c.Policy == LRLFU {
		return float64(requests)
	}
	return c.prefixWeight(requests) / float64(c.number(n))
}

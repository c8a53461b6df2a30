package satsiou

import (
	"fmt"
	"slices"
)

// Scan is a reading of LRUiScan. The paper says that a few of the least recent
// videos are examined, but not what happens when one victim frees too little.
type Scan int

// The readings. Under the last two, an admission is given up when the scan has no segment left.
const (
	ScanAgain        Scan = iota // the videos are chosen again after each victim, as under New
	ScanVideosOnce               // they are chosen once for each admission
	ScanSegmentsOnce             // they are chosen once, and each may lose only the segment that was examined
)

// NewWithScan is New under the given reading of LRUiScan.
func NewWithScan(config Config, scan Scan) (*Cache, error) {
	if scan < ScanAgain || scan > ScanSegmentsOnce {
		return nil, fmt.Errorf("unknown scan %d", scan)
	}
	c, err := New(config)
	if err != nil {
		return nil, err
	}
	c.scan = scan
	return c, nil
}

// scannedVictim returns the least valued last segment that the scan offers, or an entry with no video.
func (c *Cache) scannedVictim() (least entry) {
	if len(c.taken) == 0 || c.scan == ScanAgain {
		c.scanned = c.b.victims.stalest(c.now, c.config.ScanDepth, c.scanned)
	}
	for _, e := range c.scanned {
		if e.video.segments == 0 || c.scan == ScanSegmentsOnce && slices.Contains(c.taken, e.video) {
			continue
		}
		e.weight = c.config.segmentWeight(e.video.requests, e.video.segments)
		if least.video == nil || e.worthLess(&least, c.now) {
			least = e
		}
	}
	return least
}

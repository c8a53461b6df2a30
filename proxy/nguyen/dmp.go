package nguyen

import "homenet/units"

// Threshold returns the gap between requests at or above which DMP opens a new
// stream. batches counts the distinct request times in the latest clip length,
// the new one included; fixed is the buffer space that viewers already rely on.
type Threshold func(batches int, fixed units.Seconds) units.Seconds

// FixedThreshold returns a threshold that never changes.
func FixedThreshold(gap units.Seconds) Threshold {
	return func(int, units.Seconds) units.Seconds { return gap }
}

// AdaptiveThreshold returns the paper's equation 2, which spreads quota evenly
// over the batches expected in one clip length.
func AdaptiveThreshold(quota units.Seconds, expectedBatches float64) Threshold {
	return func(batches int, fixed units.Seconds) units.Seconds {
		return quota*units.Seconds(float64(batches)/expectedBatches) - fixed
	}
}

// DMP is online Delayed-Multicast for one clip at one node. A request takes
// constant amortised time.
type DMP struct {
	length, quota units.Seconds
	threshold     Threshold

	sessions []session       // those still playing, oldest first
	fixed    units.Seconds   // the sum of their spans
	reach    units.Seconds   // the last instant that the newest session's buffer can serve
	recent   []units.Seconds // the batches of the latest clip length
}

// session is a stream and the times of its first and latest viewers.
type session struct{ start, last units.Seconds }

// NewDMP returns an idle node that may buffer up to quota of a clip.
func NewDMP(length, quota units.Seconds, threshold Threshold) *DMP {
	return &DMP{length: length, quota: quota, threshold: threshold}
}

// Request serves a viewer and reports whether that opened a stream from
// upstream. Requests at the same instant are one batch.
func (d *DMP) Request(now units.Seconds) (opened bool) {
	if n := len(d.recent); n > 0 && d.recent[n-1] == now {
		return false
	}
	d.release(now)
	d.recent = append(d.recent, now)
	if n := len(d.sessions); n > 0 {
		newest := &d.sessions[n-1]
		if gap := now - newest.last; now <= d.reach && gap < d.threshold(len(d.recent), d.fixed) {
			newest.last = now
			d.fixed += gap
			return false
		}
	}
	// The old buffer is trimmed to its last viewer, and the new one takes all that is free.
	d.sessions = append(d.sessions, session{now, now})
	d.reach = now + d.quota - d.fixed
	return true
}

// release frees the buffers whose last viewer has finished.
func (d *DMP) release(now units.Seconds) {
	for len(d.sessions) > 0 && d.sessions[0].last+d.length <= now {
		d.fixed -= d.sessions[0].last - d.sessions[0].start
		d.sessions = d.sessions[1:]
	}
	if len(d.sessions) == 0 {
		d.fixed = 0 // sheds rounding error
	}
	for len(d.recent) > 0 && d.recent[0]+d.length <= now {
		d.recent = d.recent[1:]
	}
}

// Play serves every request and returns the streams opened, with Clip left 0.
func (d *DMP) Play(requests []units.Seconds) Plan {
	var plan Plan
	for _, t := range requests {
		if d.Request(t) {
			plan = append(plan, Stream{Start: t})
		} else if n := len(plan); n > 0 {
			plan[n-1].Buffer = t - plan[n-1].Start
		}
	}
	return plan
}

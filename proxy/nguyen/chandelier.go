// Package nguyen implements Delayed-Multicast, from "Multi-level caching with
// Delayed-Multicast for video-on-demand" by Nguyen, Hoang and Symvonis.
//
// A node keeps a moving window of each stream that it receives, and serves
// later viewers of the clip from that window. All clips have one bit rate, so
// buffer space and traffic are both measured in playing time. Request times
// are always given in ascending order.
package nguyen

import (
	"cmp"
	"errors"
	"slices"

	"homenet/media"
	"homenet/units"
)

// ErrTooFewStreams says that the requests cannot be served within the stream limit.
var ErrTooFewStreams = errors.New("the requests need more streams than the limit allows")

// Stream is one transmission of a clip from upstream. It serves the requests
// from Start to Start+Buffer.
type Stream struct {
	Clip          media.ClipID
	Start, Buffer units.Seconds
}

// Plan is a set of streams, by clip and then by start.
type Plan []Stream

// Buffer returns the space that the plan needs.
func (p Plan) Buffer() units.Seconds {
	var total units.Seconds
	for _, s := range p {
		total += s.Buffer
	}
	return total
}

// Chandelier returns the plan with the fewest streams that fits in space, and
// of those the one with the least buffer. requests[i] holds clip i's request
// times. A maxStreams of 0 is no limit. Space is never reused, so the plan is
// optimal for a period of up to one clip length.
func Chandelier(requests [][]units.Seconds, space units.Seconds, maxStreams int) (Plan, error) {
	plan := bridgeNarrowest(requests, space)
	if maxStreams > 0 && len(plan) > maxStreams {
		return nil, ErrTooFewStreams
	}
	return plan, nil
}

// PartitionedChandelier runs Chandelier on each clip alone, within its quota.
func PartitionedChandelier(requests [][]units.Seconds, quotas []units.Seconds) Plan {
	var plan Plan
	for clip := range requests {
		for _, s := range bridgeNarrowest(requests[clip:clip+1], quotas[clip]) {
			s.Clip = media.ClipID(clip)
			plan = append(plan, s)
		}
	}
	return plan
}

// bridgeNarrowest buffers across the narrowest gaps that fit. That leaves the
// same cuts as removing the widest, without a running subtraction to drift.
func bridgeNarrowest(requests [][]units.Seconds, space units.Seconds) Plan {
	type gap struct {
		width      units.Seconds
		clip, upTo int
	}
	var gaps []gap
	bridged := make([][]bool, len(requests))
	for clip, times := range requests {
		bridged[clip] = make([]bool, len(times))
		for i := 1; i < len(times); i++ {
			gaps = append(gaps, gap{times[i] - times[i-1], clip, i})
		}
	}
	slices.SortFunc(gaps, func(a, b gap) int {
		return cmp.Or(cmp.Compare(a.width, b.width), a.upTo-b.upTo, a.clip-b.clip)
	})
	var used units.Seconds
	for _, g := range gaps {
		used += g.width
		if used > space {
			break
		}
		bridged[g.clip][g.upTo] = true
	}

	var plan Plan
	for clip, times := range requests {
		for i, t := range times {
			if bridged[clip][i] {
				last := &plan[len(plan)-1]
				last.Buffer = t - last.Start
			} else {
				plan = append(plan, Stream{Clip: media.ClipID(clip), Start: t})
			}
		}
	}
	return plan
}

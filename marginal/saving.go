package marginal

import (
	"math"
	"slices"

	"homenet/media"
	"homenet/units"
)

// rateSteps is how finely a saving follows the rate that a stream still needs.
const rateSteps = 32

// saving is what one device's copy of some blocks saves, given who else holds
// them, summed over the viewers. It is negative where admission would make
// viewers take a badly connected copy in place of the origin's.
type saving struct {
	// delays is the seconds that each bit spares the viewers in the queues, by
	// the rate that the rest of the clip needs, up to the peak.
	delays [rateSteps + 1]float64
	// queues is the number of full bottlenecks that the clip's own viewer avoids.
	queues  float64
	backlog units.Seconds // their mean
}

// saving compares each viewer's tolls without and with a copy on one device.
func (m *market) saving(device int, others deviceSet, t tuning) *saving {
	with := others
	with.add(device)
	var tolls, paid []toll
	var counts []float64
	count := func(holders deviceSet, viewer int, viewers float64) {
		paid = m.tolls(paid[:0], holders, viewer)
		for _, one := range paid {
			i := slices.Index(tolls, one)
			if i < 0 {
				i, tolls, counts = len(tolls), append(tolls, one), append(counts, 0)
			}
			counts[i] += viewers
		}
	}
	for _, group := range m.viewers {
		count(others, group.first, float64(group.size))
		count(with, group.first, -float64(group.size))
	}

	s, weights := &saving{}, 0.0
	for i, one := range tolls {
		if counts[i] == 0 {
			continue
		}
		if one.bottleneck != m.line {
			counts[i] *= t.wireless
		}
		for step := range s.delays {
			s.delays[step] += counts[i] * one.price(m.peak*units.Rate(step)/rateSteps, one.perBit)
		}
		weight := math.Abs(counts[i]) * one.full
		s.queues += counts[i] * one.full
		s.backlog += units.Seconds(weight) * one.backlog
		weights += weight
	}
	if weights > 0 {
		s.backlog /= units.Seconds(weights)
	}
	return s
}

// queueing returns the waiting that the bits between two display times of a clip spare the queues.
func (s *saving) queueing(clip media.Clip, from, to units.Seconds, peak units.Rate) float64 {
	position := float64(clip.Rate/peak) * float64(1-(from+to)/2/clip.Length) * rateSteps
	step := min(int(position), rateSteps-1)
	perBit := s.delays[step] + (s.delays[step+1]-s.delays[step])*(position-float64(step))
	return perBit * float64(clip.Rate) * float64(to-from)
}

// ownWait returns how long the clip's own viewer waits for the backlog, taken to
// be exponential, if playback can go on until some display time without it.
func (s *saving) ownWait(clip media.Clip, until units.Seconds) float64 {
	if until >= clip.Length || s.backlog <= 0 {
		return 0
	}
	return s.queues * float64(s.backlog) * math.Exp(-float64(until/s.backlog))
}

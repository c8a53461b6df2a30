package media

import (
	"math"

	"homenet/units"
)

const week = 7 * units.Day

// Demand is the request rate of one catch-up TV programme over time, in the
// model of Hong, De Vleeschauwer and Baccelli. It decays exponentially from the
// release. A popular programme starts ten times as high and decays twice as
// fast, and j weeks later it starts again from 2/j times Initial.
type Demand struct {
	Release units.Seconds
	Initial float64       // ρ₀, in requests a day
	Decay   units.Seconds // τ
	Popular bool
}

// PerDay returns the request rate at time t, in requests a day.
func (d Demand) PerDay(t units.Seconds) float64 {
	if t < d.Release {
		return 0
	}
	s := d.spell(int((t - d.Release) / week))
	return s.perDay(t)
}

// spell is a period of uninterrupted decay.
type spell struct {
	start, end, decay units.Seconds
	peak              float64 // requests a day at start
}

// spell returns the period that covers week j after the release.
func (d Demand) spell(j int) spell {
	if !d.Popular {
		return spell{d.Release, units.Seconds(math.Inf(1)), d.Decay, d.Initial}
	}
	start := d.Release + units.Seconds(j)*week
	s := spell{start, start + week, d.Decay / 2, 10 * d.Initial}
	if j > 0 {
		s.peak /= 5 * float64(j)
	}
	return s
}

func (s spell) perDay(t units.Seconds) float64 {
	return s.peak * math.Exp(-float64((t-s.start)/s.decay))
}

// after returns the time by which a further count requests are expected since
// t, or false if the spell does not hold that many.
func (s spell) after(t units.Seconds, count float64) (units.Seconds, bool) {
	left := s.perDay(t) * float64(s.decay/units.Day)
	if count >= left {
		return 0, false
	}
	at := t - s.decay*units.Seconds(math.Log1p(-count/left))
	return at, at < s.end
}

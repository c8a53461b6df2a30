package emu

import (
	"fmt"
	"math"
	"time"

	"homenet/units"
)

const (
	// tolerableNoise is how much the host's lateness may add to a latency.
	tolerableNoise = units.Minute
	// tolerableHitch is the lateness that no speed excuses.
	tolerableHitch = time.Second
)

// pace compares the time for which the home streamed with the time that was booked.
type pace struct {
	taken, booked units.Seconds
	bookedUntil   units.Seconds
}

// book adds a stream's time, leaving out what an earlier one has covered.
func (p *pace) book(from, to units.Seconds) {
	p.booked += max(to-max(from, p.bookedUntil), 0)
	p.bookedUntil = max(p.bookedUntil, to)
}

// warning says so if the host's usual hitch has spoilt the latencies.
func (p *pace) warning(options Options, hitch time.Duration) string {
	noise := units.Seconds(hitch.Seconds() * options.Speed)
	if noise <= tolerableNoise && hitch <= tolerableHitch {
		return ""
	}
	// A host that is merely jittery is as late at any speed. One that has
	// fallen behind is not, and has shown what it can do.
	speed := min(float64(tolerableNoise)/2/hitch.Seconds(), options.Speed/2)
	if achieved := options.Speed * float64(p.booked/p.taken) / min(options.Derate, 1); achieved < 0.8*options.Speed {
		speed = 0 // chunks shrink with the speed from here down, so the work would stay
		if achieved > 1.5*CoarsestSpeed {
			speed = min(max(achieved/4, CoarsestSpeed), DefaultWallSpeed/2)
		}
	}
	advice := fmt.Sprintf("use --speed %g, or --clock virtual", roundDown(speed))
	if speed < MinSpeed {
		advice = "use --clock virtual"
	}
	return fmt.Sprintf("The host could not keep up: it was often %v late, which at --speed %g can add %v to a latency; %s.",
		hitch.Round(100*time.Microsecond), options.Speed, noise, advice)
}

// roundDown returns the largest of 1, 2, 5, 10, 20 and so on that is not above x.
func roundDown(x float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(x)))
	for _, step := range []float64{10, 5, 2} {
		if step*decade <= x {
			return step * decade
		}
	}
	return decade
}

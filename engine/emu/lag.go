package emu

import (
	"fmt"
	"math"

	"homenet/internal/clock"
	"homenet/results"
	"homenet/units"
)

const (
	// tolerableNoise is how much the host's lateness may add to a latency.
	tolerableNoise = units.Minute
	// tolerableHitch is the lateness, in milliseconds, that no speed excuses.
	tolerableHitch = 1000
	// usualHitch is the lateness that a stream of some seconds meets even on an idle host.
	usualHitch = 10
	// backlog is the lateness of the median timer at which a host has more work than it can do.
	backlog = 20
)

func measureLag(timers, hitches clock.Lag) *results.Lag {
	ms := func(lag clock.Lag, q float64) float64 { return float64(lag.Quantile(q).Microseconds()) / 1000 }
	return &results.Lag{TimerP50: ms(timers, 0.5), TimerP99: ms(timers, 0.99), Hitch: ms(hitches, 0.5), Worst: ms(hitches, 1)}
}

// lagWarnings says so if the host's lateness has spoilt the latencies.
func lagWarnings(lag results.Lag, speed float64) []string {
	noise := units.Seconds(lag.Hitch / 1000 * speed)
	if noise <= tolerableNoise && lag.Hitch <= tolerableHitch {
		return nil
	}
	// A jittery host is as late at any speed, but that matters less at a low
	// one. A host with a backlog needs less work, which falls with the speed
	// only down to FineSpeed.
	better := float64(tolerableNoise) / 2 / (max(lag.Hitch, usualHitch) / 1000)
	if lag.TimerP50 > backlog || lag.Hitch > tolerableHitch {
		better = FineSpeed
	}
	advice := "--clock virtual"
	if better < speed {
		advice = fmt.Sprintf("--speed %.0f, or %s", roundDown(better), advice)
	}
	return []string{fmt.Sprintf("The host could not keep up: it was up to %.1f ms late during the median stream, which at --speed %.0f can add %v to a latency; use %s.",
		lag.Hitch, speed, noise, advice)}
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

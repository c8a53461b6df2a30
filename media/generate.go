package media

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A Picker draws the clip of each request in turn.
type Picker interface {
	Pick() ClipID
}

// Zipf draws rank i, from 0, with probability proportional to 1/(i+1)^exponent.
// Unlike the standard library's, it takes exponents of 1 and below.
type Zipf struct {
	cumulative []float64
	rng        *rand.Rand
}

// NewZipf returns a Picker over n ranks.
func NewZipf(n int, exponent float64, rng *rand.Rand) *Zipf {
	return newTable(ZipfShares(n, exponent), rng)
}

// NewWeighted returns a Picker that draws each clip with its share. The shares add up to 1.
func NewWeighted(shares []float64, rng *rand.Rand) Picker { return newTable(slices.Clone(shares), rng) }

func newTable(shares []float64, rng *rand.Rand) *Zipf {
	z := &Zipf{cumulative: shares, rng: rng}
	for i := 1; i < len(shares); i++ {
		z.cumulative[i] += z.cumulative[i-1]
	}
	return z
}

// Pick draws a rank.
func (z *Zipf) Pick() ClipID {
	rank, _ := slices.BinarySearch(z.cumulative, z.rng.Float64())
	return ClipID(min(rank, len(z.cumulative)-1))
}

// ZipfShares returns the probability of each of n ranks.
func ZipfShares(n int, exponent float64) []float64 {
	shares, total := make([]float64, n), 0.0
	for i := range shares {
		shares[i] = math.Pow(float64(i+1), -exponent)
		total += shares[i]
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares
}

// Rounds returns a workload in which every device asks for one clip a round.
// Round r starts with device r mod devices, so each takes its turn to be first.
func Rounds(rounds, devices int, clips Picker) Workload {
	requests := make([]Request, 0, rounds*devices)
	for round := range rounds {
		for turn := range devices {
			requests = append(requests, Request{
				Round: int32(round), Device: int32((round + turn) % devices), Clip: clips.Pick(),
			})
		}
	}
	return Workload{Requests: requests}
}

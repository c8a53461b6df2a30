package nguyen

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"homenet/proxy/nguyen"
	"homenet/units"
)

// The agreements that oracles measures.
const (
	fewestStreams = "fewest streams"
	leastBuffer   = "least buffer"
	exactTimes    = "exact times"
	batchedTimes  = "batched times"
)

// smallCases is how many cases a replication enumerates.
const smallCases = 10

// oracles measures how often Chandelier matches enumeration, and how often DMP
// with the right fixed threshold matches partitioned Chandelier.
func (s *Study) oracles(found run, rng *rand.Rand) error {
	matched, cases := map[string]int{}, map[string]int{}
	count := func(name string, same bool) {
		cases[name]++
		if same {
			matched[name]++
		}
	}
	for range smallCases {
		requests := make([][]units.Seconds, 1+rng.IntN(3))
		for i := range requests {
			for range 1 + rng.IntN(5) {
				requests[i] = append(requests[i], minutes(float64(rng.IntN(30))))
			}
			slices.Sort(requests[i])
		}
		space := minutes(float64(rng.IntN(40)))
		plan, err := nguyen.Chandelier(requests, space, 0)
		if err != nil {
			return err
		}
		streams, buffer := enumerate(requests, space)
		count(fewestStreams, len(plan) == streams)
		count(leastBuffer, plan.Buffer() == buffer)
	}
	for _, rate := range s.rates {
		requests := arrivals(rng, rate, s.clipLength())
		for _, x := range s.quotas()[1:10] {
			count(exactTimes, thresholdReproduces(requests, s.clipLength(), minutes(x)))
			count(batchedTimes, thresholdReproduces(nguyen.Batch(requests, units.Minute), s.clipLength(), minutes(x)))
		}
	}
	for name, n := range cases {
		found.Set(curve{experiment: agreement, method: name}, 0, 100*float64(matched[name])/float64(n))
	}
	return nil
}

// enumerate tries every subset of gaps as the cuts. Every clip has a request.
func enumerate(requests [][]units.Seconds, space units.Seconds) (streams int, buffer units.Seconds) {
	var gaps []units.Seconds
	for _, times := range requests {
		for i := 1; i < len(times); i++ {
			gaps = append(gaps, times[i]-times[i-1])
		}
	}
	streams = math.MaxInt
	for cuts := range uint(1) << len(gaps) {
		var needed units.Seconds
		for i, gap := range gaps {
			if cuts>>i&1 == 0 {
				needed += gap
			}
		}
		n := len(requests) + bits.OnesCount(cuts)
		if needed <= space && (n < streams || n == streams && needed < buffer) {
			streams, buffer = n, needed
		}
	}
	return streams, buffer
}

// thresholdReproduces reports whether DMP, with its threshold at the smallest
// gap that partitioned Chandelier cuts, opens the same streams.
func thresholdReproduces(requests []units.Seconds, length, quota units.Seconds) bool {
	offline := nguyen.PartitionedChandelier([][]units.Seconds{requests}, []units.Seconds{quota})
	smallest := units.Seconds(math.Inf(1))
	for _, stream := range offline {
		if i, _ := slices.BinarySearch(requests, stream.Start); i > 0 {
			smallest = min(smallest, requests[i]-requests[i-1])
		}
	}
	return slices.Equal(offline, nguyen.NewDMP(length, quota, nguyen.FixedThreshold(smallest)).Play(requests))
}

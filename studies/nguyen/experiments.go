package nguyen

import (
	"context"
	"math/rand/v2"

	"homenet/media"
	"homenet/proxy/nguyen"
	"homenet/studies/internal/sample"
	"homenet/units"
)

// The methods, as the figures name them.
const (
	unicast        = "unicast"
	batch          = "batch"
	batchPrefix    = "batch-prefix"
	dmp            = "dmp"
	dmpRequestRate = "dmp given the rate of requests"
	chandelier     = "chandelier"
	chandelierPart = "chandelier-part"
	leavesOnly     = "dmp at the leaves"
	rootOnly       = "dmp at the root"
	bothLevels     = "dmp-tree, half at each level"
)

// The experiments. All but the last two measure upstream clip-minutes a period.
const (
	onePeriod = iota // x is the clip's quota
	longRun          // x is the clip's quota
	library          // x is the space
	tree             // x is the space of all nodes together
	treeLinks        // as tree, but the traffic from the root to the leaves
	agreement        // the percentage of cases that match an oracle
)

type (
	curve struct {
		experiment int
		method     string
		rate, zipf float64
	}
	run  = sample.Run[curve]
	runs = sample.Runs[curve]
)

func minutes(x float64) units.Seconds { return units.Seconds(x) * units.Minute }

// arrivals draws a Poisson process with rate requests a minute.
func arrivals(rng *rand.Rand, rate float64, duration units.Seconds) []units.Seconds {
	var times []units.Seconds
	for t := minutes(rng.ExpFloat64() / rate); t < duration; t += minutes(rng.ExpFloat64() / rate) {
		times = append(times, t)
	}
	return times
}

// dmpStreams returns the streams that DMP opens for a clip of known demand.
func dmpStreams(batches []units.Seconds, rate float64, length, quota units.Seconds) int {
	threshold := nguyen.AdaptiveThreshold(quota, nguyen.PoissonBatches(rate, length, units.Minute))
	return len(nguyen.NewDMP(length, quota, threshold).Play(batches))
}

// cost returns upstream clip-minutes.
func cost(streams int, length, prefix units.Seconds) float64 {
	return float64(nguyen.Cost(float64(streams), length, prefix) / units.Minute)
}

func (s *Study) clipLength() units.Seconds { return minutes(float64(s.length)) }

// quotas returns the single clip's buffer sizes: each tenth of its length.
func (s *Study) quotas() []float64 {
	quotas := make([]float64, 11)
	for i := range quotas {
		quotas[i] = float64(i*s.length) / 10
	}
	return quotas
}

func (s *Study) exponents() []float64 { return []float64{s.zipf, 1 - s.zipf} }

// treeRate is the demand of all the leaves together.
func (s *Study) treeRate() float64 { return s.rates[len(s.rates)/2] }

// replicate runs every experiment once. Each has its own random stream, so
// changing one's parameters leaves the others as they were.
func (s *Study) replicate(ctx context.Context, seed uint64) (run, error) {
	found := run{}
	stream := func(experiment uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, experiment)) }
	for _, rate := range s.rates {
		s.singleClip(found, stream(onePeriod), curve{experiment: onePeriod, rate: rate}, 1)
		s.singleClip(found, stream(longRun), curve{experiment: longRun, rate: rate}, s.periods)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	for _, zipf := range s.exponents() {
		for _, rate := range s.libraryRates {
			if err := s.shareSpace(ctx, found, stream(library), curve{experiment: library, rate: rate, zipf: zipf}); err != nil {
				return nil, err
			}
		}
	}
	if err := s.twoLevels(ctx, found, stream(tree)); err != nil {
		return nil, err
	}
	return found, s.oracles(found, stream(agreement))
}

func (c curve) of(method string) curve {
	c.method = method
	return c
}

// singleClip gives every method and quota the same requests, as the paper does.
func (s *Study) singleClip(found run, rng *rand.Rand, c curve, periods int) {
	length := s.clipLength()
	requests := arrivals(rng, c.rate, length*units.Seconds(periods))
	batches := nguyen.Batch(requests, units.Minute)
	for _, x := range s.quotas() {
		quota := minutes(x)
		record := func(method string, streams int, prefix units.Seconds) {
			found.Set(c.of(method), x, cost(streams, length, prefix)/float64(periods))
		}
		record(unicast, len(requests), 0)
		record(batch, len(batches), 0)
		record(batchPrefix, len(batches), quota)
		record(dmp, dmpStreams(batches, c.rate, length, quota), 0)
		if periods == 1 {
			literal := nguyen.AdaptiveThreshold(quota, c.rate*float64(s.length))
			record(dmpRequestRate, len(nguyen.NewDMP(length, quota, literal).Play(batches)), 0)
			record(chandelierPart, len(nguyen.PartitionedChandelier([][]units.Seconds{batches}, []units.Seconds{quota})), 0)
		}
	}
}

// shareSpace compares the quota rules, each clip over one period of its own length.
func (s *Study) shareSpace(ctx context.Context, found run, rng *rand.Rand, c curve) error {
	popularity := media.ZipfShares(s.clips, c.zipf)
	lengths := make([]units.Seconds, s.clips)
	for i := range lengths {
		lengths[i] = minutes(float64(s.length + rng.IntN(s.length/5+1)))
	}
	batches := make([][]units.Seconds, s.clips)
	unbuffered := 0.0
	for i, length := range lengths {
		batches[i] = nguyen.Batch(arrivals(rng, c.rate*popularity[i], length), units.Minute)
		unbuffered += cost(len(batches[i]), length, 0)
	}
	for _, x := range s.spaces {
		if err := ctx.Err(); err != nil {
			return err
		}
		found.Set(c.of(batch), x, unbuffered)
		for _, rule := range nguyen.QuotaRules() {
			total := 0.0
			for i, quota := range rule.Quotas(minutes(x), popularity, lengths) {
				total += cost(dmpStreams(batches[i], c.rate*popularity[i], lengths[i], quota), lengths[i], 0)
			}
			found.Set(c.of(string(rule)), x, total)
		}
		plan, err := nguyen.Chandelier(batches, minutes(x), 0)
		if err != nil {
			return err
		}
		total := 0.0
		for _, stream := range plan {
			total += cost(1, lengths[stream.Clip], 0)
		}
		found.Set(c.of(chandelier), x, total)
	}
	return nil
}

// twoLevels places the same total space at the root, at the leaves, or at both.
func (s *Study) twoLevels(ctx context.Context, found run, rng *rand.Rand) error {
	length := s.clipLength()
	duration := length * units.Seconds(s.periods)
	root := nguyen.Node{Children: make([]nguyen.Node, s.leaves)}
	for i := range root.Children {
		root.Children[i].Requests = nguyen.Batch(arrivals(rng, s.treeRate()/float64(s.leaves), duration), units.Minute)
	}
	for method, atRoot := range map[string]float64{rootOnly: 1, bothLevels: 0.5, leavesOnly: 0} {
		for _, x := range s.quotas() {
			if err := ctx.Err(); err != nil {
				return err
			}
			root.Quota = minutes(x * atRoot)
			for i := range root.Children {
				root.Children[i].Quota = minutes(x * (1 - atRoot) / float64(s.leaves))
			}
			upstream, below := root.Play(length, duration)
			found.Set(curve{experiment: tree, method: method}, x, cost(len(upstream), length, 0)/float64(s.periods))
			found.Set(curve{experiment: treeLinks, method: method}, x, cost(below, length, 0)/float64(s.periods))
		}
	}
	return nil
}

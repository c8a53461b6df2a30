package satsiou

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"homenet/media"
	proxy "homenet/proxy/satsiou"
	"homenet/studies"
	"homenet/studies/internal/sample"
	"homenet/units"
)

// method is a policy with a segmentation.
type method int

const (
	lrlfu method = iota
	lrlfuFixed
	lruI
	lruIFixed
	lrlfuI
	lrlfuIFixed
	scan
	scanFixed
	// Two more readings of lru-i-scan, with pyramids.
	scanVideosOnce
	scanSegmentsOnce
	methodCount
)

// plotted returns the four methods of the paper's figures.
func plotted() []method { return []method{lrlfu, lrlfuFixed, lruI, lruIFixed} }

func (m method) policy() proxy.Policy {
	return [...]proxy.Policy{proxy.LRLFU, proxy.LRUi, proxy.LRLFUi, proxy.LRUiScan, proxy.LRUiScan}[m/2]
}

func (m method) segmentation() proxy.Segmentation {
	if slices.Contains([]method{lrlfuFixed, lruIFixed, lrlfuIFixed, scanFixed}, m) {
		return proxy.Fixed
	}
	return proxy.Pyramid
}

// scans returns the readings of the short scan.
func scans() []method { return []method{scan, scanVideosOnce, scanSegmentsOnce} }

func (m method) String() string {
	switch m {
	case scanVideosOnce:
		return "lru-i-scan, videos chosen once"
	case scanSegmentsOnce:
		return "lru-i-scan, segments chosen once"
	}
	return string(m.policy()) + ", " + string(m.segmentation())
}

func (m method) newCache(config proxy.Config) (*proxy.Cache, error) {
	config.Policy, config.Segmentation = m.policy(), m.segmentation()
	switch m {
	case scanVideosOnce:
		return proxy.NewWithScan(config, proxy.ScanVideosOnce)
	case scanSegmentsOnce:
		return proxy.NewWithScan(config, proxy.ScanSegmentsOnce)
	}
	return proxy.New(config)
}

// sweep varies one parameter, in ascending order.
type sweep struct {
	label    string
	xs       []float64
	settings []setting
}

// experiments is every run of the study and, once run, what each found.
type experiments struct {
	base                                                 setting
	cache, share, videos, length, skew, k, blocks, depth sweep
	sizes                                                []setting // the distinct points of the first four sweeps
	upheavals                                            []setting // large and frequent drift
	rareUpheavals                                        []setting // the same shifts, at longer intervals

	order   []setting
	methods map[setting][]method
	found   map[setting]*[methodCount][]proxy.Stats // by seed
}

// smallShare is the share of cache A at which the paper finds fixed segments better for LRU-i.
const smallShare = 0.05

func plan(base setting, quick bool) *experiments {
	e := &experiments{base: base, methods: map[setting][]method{}}
	e.add(base, append(plotted(), lrlfuI, lrlfuIFixed, scan, scanFixed, scanVideosOnce, scanSegmentsOnce))
	// A quick run keeps each sweep's ends, and its base point if it has one.
	vary := func(label string, methods []method, set func(*setting, float64), xs ...float64) sweep {
		w := sweep{label: label}
		for i, x := range xs {
			s := base
			set(&s, x)
			if quick && i > 0 && i < len(xs)-1 && s != base || slices.Contains(w.settings, s) {
				continue
			}
			w.xs, w.settings = append(w.xs, x), append(w.settings, s)
			e.add(s, methods)
		}
		return w
	}
	around := func(n int, factors ...float64) []float64 {
		for i := range factors {
			factors[i] = math.Ceil(factors[i] * float64(n))
		}
		return factors
	}
	compared := slices.Concat(plotted(), []method{lrlfuI, lrlfuIFixed}, scans())
	e.cache = vary("Cache size (blocks)", compared, func(s *setting, x float64) { s.cache = int(x) },
		around(base.cache, 0.5, 0.75, 1, 1.5, 2)...)
	e.share = vary("Cache A's share of the capacity (%)", compared, func(s *setting, x float64) { s.prefixShare = x / 100 },
		100*smallShare, 10, 15, 20, 30)
	e.videos = vary("Videos in the library", compared, func(s *setting, x float64) { s.videos = int(x) },
		around(base.videos, 0.5, 0.75, 1, 1.5, 2)...)
	e.length = vary("Mean video length (blocks)", compared, func(s *setting, x float64) { s.meanBlocks = int(x) },
		around(base.meanBlocks, 0.5, 0.75, 1, 1.25, 1.5)...)
	for _, s := range slices.Concat(e.cache.settings, e.share.settings, e.videos.settings, e.length.settings) {
		if !slices.Contains(e.sizes, s) {
			e.sizes = append(e.sizes, s)
		}
	}
	e.skew = vary("Skew parameter s", plotted(), func(s *setting, x float64) { s.skew = x }, 0, 0.2, 0.4, 0.6, 0.8)
	e.k = vary("Maximum shifting distance k", plotted(), func(s *setting, x float64) { s.shift = int(x) }, 10, 20, 30, 40, 50)
	e.blocks = vary("Blocks in a fixed segment", []method{lrlfuFixed, lruIFixed}, func(s *setting, x float64) { s.segment = int(x) },
		64, 128, 256, 512, 960)
	e.depth = vary("Videos scanned for a victim", scans(), func(s *setting, x float64) { s.scanDepth = int(x) }, 1, 2, 5, 10, 20)
	e.upheavals = vary("", plotted(), func(s *setting, x float64) { s.shift = int(x) }, around(base.videos, 0.1, 0.25, 1)...).settings
	rarer := []int{10, 50, 100}
	if quick {
		rarer = rarer[:2] // the longest interval is a whole quick run
	}
	for _, s := range e.upheavals {
		for _, factor := range rarer {
			s.every = factor * base.every
			e.rareUpheavals = append(e.rareUpheavals, s)
			e.add(s, plotted())
		}
	}
	return e
}

func (e *experiments) add(s setting, methods []method) {
	if e.methods[s] == nil {
		e.order = append(e.order, s)
	}
	for _, m := range methods {
		if !slices.Contains(e.methods[s], m) {
			e.methods[s] = append(e.methods[s], m)
		}
	}
}

func (e *experiments) run(ctx context.Context, options studies.Options, replications int) error {
	found, err := studies.Map(ctx, options, len(e.order)*replications, func(ctx context.Context, i int) ([]proxy.Stats, error) {
		s := e.order[i/replications]
		return s.play(ctx, e.methods[s], options.Seed+uint64(i%replications))
	})
	if err != nil {
		return err
	}
	e.found = map[setting]*[methodCount][]proxy.Stats{}
	for i, s := range e.order {
		e.found[s] = new([methodCount][]proxy.Stats)
		for _, stats := range found[i*replications : (i+1)*replications] {
			for j, m := range e.methods[s] {
				e.found[s][m] = append(e.found[s][m], stats[j])
			}
		}
	}
	return nil
}

// play gives each method the same requests. A block counts as one byte.
func (s setting) play(ctx context.Context, methods []method, seed uint64) ([]proxy.Stats, error) {
	config := proxy.Defaults(proxy.LRLFU, units.Bytes(s.cache))
	config.PrefixShare, config.PrefixBlocks, config.SegmentBlocks, config.ScanDepth = s.prefixShare, s.prefix, s.segment, s.scanDepth
	// Separate streams keep lengths and times alike across a sweep's points.
	stream := func(n uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, n)) }
	lengths, times, picker := stream(1), stream(2), media.NewDrift(s.videos, 1-s.skew, s.shift, s.every, stream(3))
	blocks := make([]int32, s.videos)
	for i := range blocks {
		blocks[i] = int32(math.Round((0.5 + lengths.Float64()) * float64(s.meanBlocks)))
	}
	caches := make([]*proxy.Cache, len(methods))
	for i, m := range methods {
		var err error
		if caches[i], err = m.newCache(config); err != nil {
			return nil, err
		}
	}
	// Batches let each cache stay warm in the processor's.
	const batchSize = 8192
	var batch []media.Viewing
	now := units.Seconds(0)
	for left := s.requests; left > 0; left -= batchSize {
		batch = batch[:0]
		for range min(left, batchSize) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			now += units.Seconds(s.gap * times.ExpFloat64())
			clip := picker.Pick()
			batch = append(batch, media.Viewing{
				Object: uint64(clip), Time: now, Size: units.Bytes(blocks[clip]), Length: units.Seconds(blocks[clip]) * config.Block,
			})
		}
		for _, cache := range caches {
			for _, r := range batch {
				if err := cache.Request(r); err != nil {
					return nil, err
				}
			}
		}
	}
	stats := make([]proxy.Stats, len(caches))
	for i, cache := range caches {
		stats[i] = cache.Stats()
	}
	return stats, nil
}

// metric is bhr or delayed.
type metric func(setting, method) sample.Ratio

func (e *experiments) bhr(s setting, m method) sample.Ratio {
	return sample.Measure(e.found[s][m], proxy.Stats.ByteHitRatio)
}

func (e *experiments) delayed(s setting, m method) sample.Ratio {
	return sample.Measure(e.found[s][m], proxy.Stats.DelayedShare)
}

package tu

import (
	"context"
	"math/rand/v2"
	"slices"

	"homenet/media"
	"homenet/proxy/tu"
	"homenet/studies/internal/sample"
	"homenet/units"
)

// The methods, as the figures name them.
const (
	deca     = "deca"
	decaInc  = "deca-inc"
	decaOld  = "the old layout"
	deca2L   = "deca-2l"
	papa     = "papa"
	papaImp  = "papa-imp"
	wgop     = "wgop"
	egop     = "egop"
	anyShape = 0 // the suffix of papa-imp's best result over all suffixes
)

type metric int

const (
	score metric = iota
	wait
	early
	refetched // the percentage of the cache that an update fetches
)

// setting is what a library is made from.
type setting struct {
	prefix               int
	alphaV, alphaG, link float64
	shift                float64 // how far each video's peak has moved, as a percentage of its length
	release              bool    // the least popular video has become the most popular
}

// curve names a measurement as a function of the cache percentage.
type curve struct {
	setting
	method   string
	suffix   int     // in prefixes
	lruShare float64 // the percentage of the cache that is deca-2l's LRU level
	metric   metric
}

type (
	run  = sample.Run[curve]
	runs = sample.Runs[curve]
)

// The values that the experiments sweep.
func caches() []float64      { return []float64{0, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100} }
func smallCaches() []float64 { return []float64{10, 20, 30} }
func alphas() []float64      { return []float64{0.2, 0.4, 0.6, 0.8, 1} }
func links() []float64       { return []float64{1, 1.5, 2, 3, 4, 5} }
func shifts() []float64      { return []float64{0, 1, 5, 10, 25} }
func lruShares() []float64   { return []float64{0, 10, 20, 40, 60, 80} }
func suffixes() []int        { return []int{1, 2, 3, 4, 6, 9, 14, 19} }
func drawnSuffixes() []int   { return suffixes()[:4] }

// tightCache is the cache percentage of the experiments that do not sweep it.
const tightCache = 10

// cachesFrom returns the swept cache percentages from low to high.
func cachesFrom(low, high float64) []float64 {
	return slices.DeleteFunc(caches(), func(x float64) bool { return x < low || x > high })
}

func (s *Study) base(prefix int) setting {
	return setting{prefix: prefix, alphaV: s.alphaV, alphaG: s.alphaG, link: s.link}
}

func (s *Study) short() setting  { return s.base(s.prefixes[0]) }
func (s *Study) middle() setting { return s.base(s.prefixes[1]) }
func (s *Study) long() setting   { return s.base(s.prefixes[2]) }

func (at setting) withAlphaV(x float64) setting { at.alphaV = x; return at }
func (at setting) withAlphaG(x float64) setting { at.alphaG = x; return at }
func (at setting) withLink(x float64) setting   { at.link = x; return at }
func (at setting) withShift(x float64) setting  { at.shift = x; return at }

func (at setting) of(method string) curve { return curve{setting: at, method: method} }
func (c curve) shaped(suffix int) curve   { c.suffix = suffix; return c }
func (c curve) in(m metric) curve         { c.metric = m; return c }

// experiment is one replication. After its first error it measures no more.
type experiment struct {
	*Study
	ctx    context.Context
	seed   uint64
	videos []video
	found  run
	err    error
}

func (e *experiment) running() bool {
	if e.err == nil {
		e.err = e.ctx.Err()
	}
	return e.err == nil
}

// demand returns the videos with their popularities.
func (e *experiment) demand(at setting) []tu.Video {
	shares := media.ZipfShares(len(e.videos), at.alphaV)
	if at.release {
		shares = append(shares[1:], shares[0])
	}
	law := tu.KTransform{Alpha: at.alphaG, Kx: e.kx, Ky: e.ky}
	videos := make([]tu.Video, len(e.videos))
	for i, v := range e.videos {
		videos[i] = tu.Video{Frames: v.Sizes, FrameRate: v.FrameRate, GOP: v.GOP, LinkRatio: at.link}
		n := videos[i].GOPs()
		videos[i].Popularity = law.Popularity(n, int(float64(n)*(50+at.shift)/100), shares[i])
	}
	return videos
}

// with calls measure on the library of these videos, unless the experiment has stopped.
func (e *experiment) with(videos []tu.Video, prefix int, measure func(*tu.Library)) {
	if !e.running() {
		return
	}
	var library *tu.Library
	library, e.err = tu.NewLibrary(videos, prefix)
	if e.err == nil {
		measure(library)
	}
}

func percent(library *tu.Library, x float64) units.Bytes {
	return units.Bytes(float64(library.Size()) * x / 100)
}

func (e *experiment) record(c curve, x float64, s tu.Service) {
	e.found.Set(c, x, s.Score)
	e.found.Set(c.in(wait), x, float64(s.Wait))
	e.found.Set(c.in(early), x, float64(s.Early))
}

// sweep measures some methods at some cache percentages. papa has a suffix as
// long as its prefix, and papa-imp every suffix.
func (e *experiment) sweep(at setting, xs []float64, methods ...string) {
	e.with(e.demand(at), at.prefix, func(library *tu.Library) {
		measure := func(c curve, scheme tu.Scheme) {
			for _, x := range xs {
				if e.running() {
					e.record(c, x, scheme(percent(library, x)).Mean())
				}
			}
		}
		for _, method := range methods {
			switch c := at.of(method); method {
			case deca:
				measure(c, library.DECA())
			case wgop:
				measure(c, library.WGOP())
			case egop:
				measure(c, library.EGOP())
			case papa:
				measure(c.shaped(1), library.PAPA(at.prefix))
			case papaImp:
				for _, suffix := range suffixes() {
					measure(c.shaped(suffix), library.ImprovedPAPA(suffix*at.prefix))
				}
				e.keepBestShape(c, xs)
			}
		}
	})
}

func (e *experiment) keepBestShape(c curve, xs []float64) {
	if !e.running() {
		return
	}
	for _, x := range xs {
		best := 0.0
		for _, suffix := range suffixes() {
			best = max(best, e.found.At(c.shaped(suffix), x))
		}
		e.found.Set(c.shaped(anyShape), x, best)
	}
}

// layouts runs the experiments that draw no requests.
func (e *experiment) layouts() {
	for _, prefix := range e.prefixes {
		e.sweep(e.base(prefix), caches(), deca, papa, papaImp, wgop, egop)
		for _, link := range links() {
			e.sweep(e.base(prefix).withLink(link), []float64{tightCache}, deca)
		}
	}
	for _, alpha := range alphas() {
		e.sweep(e.long().withAlphaV(alpha), caches(), deca)
		e.sweep(e.long().withAlphaG(alpha), caches(), deca)
		e.sweep(e.long().withAlphaG(alpha), smallCaches(), papaImp, wgop, egop)
	}
	e.with(e.demand(e.long()), e.long().prefix, e.updates)
}

// updates moves the peaks, and compares rebuilding the old layouts with adapting them.
func (e *experiment) updates(before *tu.Library) {
	old := before.DECA()
	for _, shift := range shifts() {
		at := e.long().withShift(shift)
		e.with(e.demand(at), at.prefix, func(after *tu.Library) {
			rebuilt := after.DECA()
			for _, x := range smallCaches() {
				capacity := percent(after, x)
				previous := old(capacity)
				for method, layout := range map[string]*tu.Layout{
					deca: rebuilt(capacity), decaInc: after.IncrementalDECA(previous, capacity), decaOld: previous.Under(after),
				} {
					e.record(at.of(method), x, layout.Mean())
					e.found.Set(at.of(method).in(refetched), x, 100*float64(layout.Fetched(previous))/float64(max(capacity, 1)))
				}
			}
		})
	}
}

// The two-level experiment's requests, of which the first fifth only warm the
// LRU level, and how long each viewer watches.
const (
	twoLevelRequests = 2500
	viewing          = units.Minute / 2
)

// twoLevels plays requests against a layout made before them: once with the
// popularity unchanged, and once after a video that it has never seen is released.
func (e *experiment) twoLevels() {
	for _, release := range []bool{false, true} {
		at := e.long()
		at.release = release && len(e.videos) > 1
		known := e.demand(e.long())
		if at.release {
			clear(known[len(known)-1].Popularity)
		}
		seeks := drawSeeks(e.demand(at), rand.New(rand.NewPCG(e.seed, 1)))
		e.with(known, at.prefix, func(library *tu.Library) {
			scheme := library.DECA()
			for _, share := range lruShares() {
				lru := percent(library, tightCache*share/100)
				cache := tu.NewTwoLevel(scheme(percent(library, tightCache)-lru), lru)
				total, warm := 0.0, len(seeks)/5
				for i, r := range seeks {
					v := known[r.video]
					if s, _ := cache.Request(r.video, r.gop, 1+int(float64(viewing)*v.FrameRate)/v.GOP); i >= warm {
						total += s.Score
					}
				}
				e.found.Set(curve{setting: at, method: deca2L, lruShare: share}, tightCache, total/float64(len(seeks)-warm))
			}
		})
	}
}

type seek struct{ video, gop int }

func drawSeeks(videos []tu.Video, rng *rand.Rand) []seek {
	var places []seek
	var cumulative []float64
	total := 0.0
	for i, v := range videos {
		for g, p := range v.Popularity {
			total += p
			places, cumulative = append(places, seek{i, g}), append(cumulative, total)
		}
	}
	seeks := make([]seek, twoLevelRequests)
	for i := range seeks {
		place, _ := slices.BinarySearch(cumulative, rng.Float64()*total)
		seeks[i] = places[place]
	}
	return seeks
}

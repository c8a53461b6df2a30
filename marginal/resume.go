package marginal

import (
	"math"
	"slices"

	"homenet/device"
	"homenet/media"
)

// Only the latest unfinished viewings are remembered: so many in the home, and so many on one device.
const mostStops, mostOwnStops = 256, 16

// stop is where a viewing ended early. If the viewer comes back, its buffer is filled from there.
type stop struct {
	clip  media.ClipID
	block int // the last that was played
	heard int // the number of requests by then
}

// stops follows the unfinished viewings in a home, and learns how many are resumed, and how soon.
type stops struct {
	open          []stop  // oldest first; one a clip
	made, resumed float64 // only those resumed within their last block count, since a cache has no other
	logAges       float64 // the sum over those resumed, of ages in requests
}

func (s *stops) find(clip media.ClipID) int {
	return slices.IndexFunc(s.open, func(open stop) bool { return open.clip == clip })
}

// hear takes note of a request, and reports whether it goes on from where one stopped.
func (s *stops) hear(seen device.Seen, blocks, heard int) (resumes bool) {
	if i := s.find(seen.Clip); i >= 0 {
		last := s.open[i]
		resumes = seen.Blocks.From == last.block || seen.Blocks.From == last.block+1
		if seen.Blocks.From == last.block {
			s.resumed++
			s.logAges += math.Log(float64(heard - last.heard))
		}
		s.open = slices.Delete(s.open, i, i+1)
	}
	if seen.Blocks.To > 1 && seen.Blocks.To < blocks {
		s.made++
		s.open = append(s.open[max(len(s.open)+1-mostStops, 0):], stop{seen.Clip, seen.Blocks.To - 1, heard})
	}
	return resumes
}

// chance returns the chance that the next request resumes a stop of some age. Of the
// stops that ever are, half are taken to be resumed by the typical age, two thirds by twice that, and so on.
func (s *stops) chance(age int) float64 {
	if s.resumed == 0 {
		return 0
	}
	ever, typical, a := s.resumed/(s.made+1), math.Exp(s.logAges/s.resumed), float64(age)
	stillOpen := 1 - ever*a/(typical+a)
	return ever * typical / ((typical + a) * (typical + a + 1)) / stillOpen
}

// noteStop remembers where the device's own viewer has just left a clip, and forgets
// what has been resumed since. The others grow older, so they are scored again.
func (p *policy) noteStop(requested media.ClipID) {
	all := &p.estimator.stops
	for _, own := range p.stops {
		p.device.MarkStale(own.clip)
	}
	p.stops = slices.DeleteFunc(p.stops, func(own stop) bool { return !slices.Contains(all.open, own) })
	if i := all.find(requested); i >= 0 && all.resumed > 0 && !p.device.Config().Box {
		p.stops = append(p.stops[max(len(p.stops)+1-mostOwnStops, 0):], all.open[i])
	}
}

// resumption returns the block from which the device's viewer may resume a clip, or none,
// and what it is worth, in the units of popularity × waiting.
func (p *policy) resumption(clip media.ClipID) (block media.Span, worth float64) {
	i := slices.IndexFunc(p.stops, func(own stop) bool { return own.clip == clip })
	if i < 0 {
		return media.Span{}, 0
	}
	e, own := p.estimator, p.stops[i]
	info := p.device.Catalog().Clip(clip)
	fill := p.appraiser.prices.fillAlone(info, []run{{end: float64(info.Length)}}, p.device.ID())
	requests := e.stops.chance(e.history.requests-own.heard) * e.total * float64(len(p.appraiser.prices.viewers))
	return media.Span{From: own.block, To: own.block + 1}, requests * fill
}

// Package marginal keeps the blocks that save the most expected waiting per byte.
//
// Each device finds the home's bottlenecks in the link matrix: the broadband
// line, and the groups of devices with little rate into them. From the requests
// seen and what the devices hold, it estimates how often each is full. A copy
// of a block is then worth the queueing that it spares, which is little if
// another copy already lies behind the same bottlenecks.
package marginal

import (
	"math"
	"sort"

	"homenet/device"
	"homenet/device/evict"
	"homenet/media"
	"homenet/units"
)

// tuning holds what the estimate cannot derive.
type tuning struct {
	// pieces is how many equal parts of a clip are kept or dropped as one. Each
	// change of holders is a further run, and runs all book their rate at once.
	pieces int
	// ownWait weighs a viewer's own wait against the wait that it causes others.
	ownWait float64
	// wireless weighs the wireless bottlenecks against the line.
	wireless float64
	// availability weighs whole clips in the home against waiting.
	availability float64
}

func standard() tuning { return tuning{pieces: 2, ownWait: 3, wireless: 1} }

// New returns the policy. It has one setting for every household.
func New() device.Strategy { return WithAvailability(0) }

// WithAvailability returns the policy with a weight, from 0 to 1, on keeping whole clips in the home.
func WithAvailability(weight float64) device.Strategy {
	t := standard()
	t.availability = weight
	strategy := t.strategy()
	strategy.Name = "marginal"
	strategy.Summary = "keep the blocks that save the most expected waiting, given the links and the other caches"
	return strategy
}

func (t tuning) strategy() device.Strategy {
	shared := &commons{}
	return device.Strategy{New: func(d *device.Device) device.Policy {
		p := &policy{tuning: t, device: d, commons: shared, forecast: shared.forecast(d), savings: map[deviceSet]*saving{}}
		p.Queue = evict.New(d, evict.Rules{
			Blocks: true, Worth: evict.Urgency(d), Victim: p.victim, Alpha: d.Config().Alpha, Elite: d.Config().Elite,
		})
		return p
	}}
}

// Prices are estimated again after this many of the device's own requests, and
// a fifth of all that it has made: often while the caches settle, then rarely.
const (
	shortestInterval = 10
	longestInterval  = 2000
)

type policy struct {
	*evict.Queue
	tuning
	device   *device.Device
	commons  *commons
	forecast *forecast

	market       *market               // nil before the first request
	savings      map[deviceSet]*saving // by the other holders
	played, next int
	union        media.BlockSet
}

func (p *policy) Counted(clip media.ClipID) { p.forecast.hear(clip) }

func (p *policy) MakeRoom(requested media.ClipID) {
	home := p.device.Home()
	if p.market == nil || !p.market.describes(home) {
		p.market, p.next = newMarket(p.commons.terrain(home)), 0
	}
	if p.played++; p.played >= p.next || p.forecast.stale() {
		p.next = p.played + min(shortestInterval+p.played/5, longestInterval)
		p.forecast.choose()
		p.market.update(home, p.forecast)
		clear(p.savings)
		for _, clip := range p.device.Clips() {
			p.device.MarkStale(clip)
		}
	}
	p.Queue.MakeRoom(requested)
}

// victim returns the least valuable stretch among some blocks, and its worth.
func (p *policy) victim(clip media.ClipID, among media.BlockSet) (victim media.Span, worth float64) {
	if p.market == nil {
		return among[len(among)-1], 0 // the first request will ask again
	}
	home := p.device.Home()
	holders := home.Holders(clip)
	worth = math.Inf(1)
	for _, span := range among {
		for from := span.From; from < span.To; {
			others, to := holdersAt(holders, p.device.ID(), from)
			to = min(to, span.To)
			span, playable := media.Span{From: from, To: to}, to
			if others.empty() {
				playable = p.inHome(clip)
			}
			if tail, perBit := p.cheapestTail(clip, span, playable, p.saving(others)); perBit <= worth {
				victim, worth = tail, perBit
			}
			from = to
		}
	}
	return victim, worth * p.forecast.popularity(clip)
}

// inHome returns how many of a clip's first blocks are all somewhere in the home.
func (p *policy) inHome(clip media.ClipID) int {
	p.union = append(p.union[:0], p.device.Held(clip)...)
	for _, holder := range p.device.Home().Holders(clip) {
		if holder.Device != p.device.ID() {
			p.union = p.union.AddAll(holder.Blocks)
		}
	}
	if len(p.union) == 0 || p.union[0].From > 0 {
		return 0
	}
	return p.union[0].To
}

// cheapestTail returns the last pieces of a span that save least for each bit.
// That may be several, as only a whole clip escapes a long queue. With the
// span, a viewer can play some first blocks without joining one.
func (p *policy) cheapestTail(clip media.ClipID, span media.Span, playable int, s *saving) (tail media.Span, perBit float64) {
	catalog := p.device.Catalog()
	info, end := catalog.Clip(clip), catalog.Start(clip, span.To)
	until := catalog.Start(clip, playable)
	queueing, waitWith := 0.0, s.ownWait(info, until)
	perBit = math.Inf(1)
	for from, pieceEnd := span.To, end; from > span.From; {
		from = max(span.From, p.pieceStart(catalog, clip, from-1))
		start := catalog.Start(clip, from)
		queueing += s.queueing(info, start, pieceEnd, p.market.peak)
		saved := queueing + p.ownWait*(s.ownWait(info, min(start, until))-waitWith)
		if saved /= float64(info.Rate) * float64(end-start); saved < perBit {
			tail, perBit = media.Span{From: from, To: span.To}, saved
		}
		pieceEnd = start
	}
	return tail, perBit
}

// pieceStart returns the first block of the piece that a block is in.
func (t tuning) pieceStart(catalog *media.Catalog, clip media.ClipID, block int) int {
	length := catalog.Clip(clip).Length / units.Seconds(t.pieces)
	start := units.Seconds(math.Floor(float64(catalog.Start(clip, block)/length))) * length
	if start == 0 {
		return 0
	}
	return sort.Search(block, func(b int) bool { return catalog.Start(clip, b) >= start })
}

func (p *policy) saving(others deviceSet) *saving {
	s := p.savings[others]
	if s == nil {
		s = p.market.saving(p.device.ID(), others, p.tuning)
		p.savings[others] = s
	}
	return s
}

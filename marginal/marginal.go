// Package marginal keeps the blocks that save the most expected waiting per byte.
//
// It finds the home's bottlenecks in the link matrix: the broadband line, and
// either the groups of devices with little rate into them or the zones of the
// channel. From the latest requests it estimates the queue at each. A stretch
// of a clip is then worth the waiting that the home would gain without it,
// which is little if another copy lies behind the same bottlenecks.
//
// In the code, a topology holds the bottlenecks and the routes across them. An
// estimator hears requests and turns them into prices, one queue a bottleneck.
// Each device's appraiser uses those to value what it holds.
package marginal

import (
	"math"

	"homenet/device"
	"homenet/device/evict"
	"homenet/media"
)

// tuning holds what the estimate cannot derive.
type tuning struct {
	// pieces is how many equal parts of a clip may be kept or dropped apart.
	pieces int
	// ownWait weighs a viewer's own wait against the wait that it causes others.
	ownWait float64
	// wireless weighs the wireless bottlenecks against the line.
	wireless float64
	// availability weighs whole clips in the home against waiting.
	availability float64
}

func standard() tuning { return tuning{pieces: 2, ownWait: 1, wireless: 1} }

// leastWaitWeight lets waiting break ties even if only availability is asked for.
const leastWaitWeight = 1e-3

// New returns the policy. It has one setting for every household.
func New() device.Strategy { return WithAvailability(0) }

// WithAvailability returns the policy with a weight on keeping whole clips in
// the home: from 0, where only waiting counts, to 1, where it only breaks ties.
func WithAvailability(weight float64) device.Strategy {
	t := standard()
	if weight > 0 {
		t.availability = min(weight, 1)
	}
	strategy := t.strategy()
	strategy.Name = "marginal"
	strategy.Summary = "keep the blocks that save the most expected waiting, given the links and the other caches"
	return strategy
}

func (t tuning) strategy() device.Strategy {
	shared := &commons{tuning: t}
	return device.Strategy{New: func(d *device.Device) device.Policy { return newPolicy(d, shared) }}
}

type policy struct {
	*evict.Queue
	*listener
	appraiser appraiser

	viewings int // by the device's own viewer, or relayed by a box
	excerpts int // those that left it without the clip's first half
}

func newPolicy(d *device.Device, shared *commons) *policy {
	p := &policy{listener: shared.listener(d), appraiser: appraiser{tuning: shared.tuning, device: d}}
	p.Queue = evict.New(d, evict.Rules{
		Blocks: true, Worth: evict.Urgency(d), Victim: p.victim, Alpha: d.Config().Alpha, Elite: d.Config().Elite,
	})
	return p
}

func (p *policy) MakeRoom(requested media.ClipID) {
	if requested != media.NoClip {
		p.noteViewing(requested)
	}
	if latest := p.estimator.prices; latest != p.appraiser.prices {
		p.appraiser.excerpts = 2*p.excerpts > p.viewings
		p.appraiser.usePrices(latest)
		for _, clip := range p.device.Clips() {
			p.device.MarkStale(clip)
		}
	}
	p.Queue.MakeRoom(requested)
}

// noteViewing learns from the blocks at hand whether the viewer seeks or stops early, which a policy is not told.
func (p *policy) noteViewing(clip media.ClipID) {
	p.viewings++
	held, blocks := p.device.Held(clip), p.device.Catalog().Blocks(clip)
	half := (blocks + 1) / 2
	whole := held.Covers(media.Span{To: half})
	if p.device.Config().Box {
		// It relays only what the viewer lacks, so it can tell only how far a viewing went.
		whole = held.Has(half-1) || held.Has(blocks-1)
	}
	if !whole {
		p.excerpts++
	}
}

// victim returns the stretch among some blocks that is worth least a byte, and that worth.
func (p *policy) victim(clip media.ClipID, among media.BlockSet) (victim media.Span, least float64) {
	if p.appraiser.prices == nil {
		return among[len(among)-1], 0 // the first request will ask again
	}
	availability := p.appraiser.availability
	waitWeight := max(1-availability, leastWaitWeight) * p.estimator.popularity(p.device.Home(), clip)
	victim, least = among[len(among)-1], math.MaxFloat64
	for _, l := range p.appraiser.appraise(clip, among) {
		worth := waitWeight * l.waiting
		if l.lastWhole {
			worth += availability * p.estimator.wholeClip
		}
		worth /= float64(max(p.device.Catalog().SpanSize(clip, l.stretch), 1))
		if worth <= least {
			victim, least = l.stretch, worth
		}
	}
	return victim, least
}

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
//
// With a start-up buffer, even an idle home waits, and for a single block: startup.go
// prices that. It then also learns how many watch at once (company.go), where
// viewings will be resumed (resume.go) and who watches a clip again (loyalty.go).
package marginal

import (
	"math"

	"homenet/device"
	"homenet/device/evict"
	"homenet/media"
	"homenet/units"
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
	// buffer is the video that must arrive before playback starts.
	buffer units.Seconds
}

func standard() tuning { return tuning{pieces: 2, ownWait: 1, wireless: 1} }

// leastWaitWeight lets waiting break ties even if only availability is asked for.
const leastWaitWeight = 1e-3

// New returns the policy. It has one setting for every household.
func New() device.Strategy { return WithAvailability(0) }

// WithAvailability returns the policy with a weight on keeping whole clips in
// the home: from 0, where only waiting counts, to 1, where it only breaks ties.
func WithAvailability(weight float64) device.Strategy {
	return Options{Availability: weight}.Strategy()
}

func (t tuning) strategy() device.Strategy {
	shared := &commons{tuning: t}
	return device.Strategy{New: func(d *device.Device) device.Policy { return newPolicy(d, shared) }}
}

type policy struct {
	*evict.Queue
	*listener
	appraiser appraiser

	viewings int    // by the device's own viewer, or relayed by a box
	excerpts int    // those that left it without the clip's first half
	stops    []stop // where its viewer may resume, oldest first
	loyalty  loyalty
}

func newPolicy(d *device.Device, shared *commons) *policy {
	p := &policy{listener: shared.listener(d), appraiser: appraiser{tuning: shared.tuning, device: d}}
	p.Queue = evict.New(d, evict.Rules{
		Blocks: true, Worth: evict.Urgency(d), Victim: p.victim, Alpha: d.Config().Alpha, Elite: d.Config().Elite,
	})
	if shared.tuning.buffer > 0 {
		p.loyalty.played = make([]bool, d.Catalog().Len())
	}
	return p
}

// Counted hears each request in the home.
func (p *policy) Counted(clip media.ClipID) {
	p.listener.Counted(clip)
	p.loyalty.counted(p.device.Home(), clip)
}

func (p *policy) MakeRoom(requested media.ClipID) {
	if requested != media.NoClip {
		p.noteViewing(requested)
		p.noteStop(requested)
		p.loyalty.viewed(p.device.Home(), requested)
	}
	if latest := p.estimator.prices; latest != p.appraiser.prices {
		p.appraiser.excerpts = 2*p.excerpts > p.viewings
		p.appraiser.usePrices(latest, p.loyalty.weight(max(len(latest.viewers), 1)))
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
	resumeAt, resuming := p.resumption(clip)
	for _, l := range p.appraiser.appraise(clip, among, resumeAt) {
		worth := waitWeight * l.waiting
		if l.stretch.From < resumeAt.To && resumeAt.From < l.stretch.To {
			worth += max(1-availability, leastWaitWeight) * resuming
		}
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

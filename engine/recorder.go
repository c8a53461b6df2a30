package engine

import (
	"slices"

	"homenet/device"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// Recorder measures a run, so that both engines and all policies are measured
// alike. It is not safe for concurrent use.
type Recorder struct {
	setup    *Setup
	workload media.Workload
	outcomes []results.Outcome
	state    []requestState
	latest   int       // the highest index that has finished
	viewers  []traffic // by device
	links    linkLedger
	caches   cacheCensus
	spaces   spaceHistory
	worst    worstRound
	longest  longestWaits
	events   []results.Event
	stalls   []results.Stall
	merging  results.Merging
	ahead    aheadTally
}

type requestState uint8

const (
	unfinished requestState = iota
	finished
	streamedUnbroken // finished, and fit to check its promise
)

// traffic is what one viewer asked for and where it came from.
type traffic struct {
	hits                                       int
	wanted, local, streamed, wireless, origins units.Bytes
}

// NewRecorder returns a recorder for one workload.
func NewRecorder(setup *Setup, workload media.Workload) *Recorder {
	return &Recorder{
		setup: setup, workload: workload,
		outcomes: make([]results.Outcome, len(workload.Requests)),
		state:    make([]requestState, len(workload.Requests)),
		viewers:  make([]traffic, setup.Devices()),
		links:    newLinkLedger(setup),
		caches:   newCacheCensus(setup),
		spaces:   newSpaceHistory(workload),
		worst:    worstRound{timed: workload.Timed},
	}
}

// Expect replaces the workload, for a home whose requests are known only when it
// stops. Call it before the first Finished.
func (r *Recorder) Expect(workload media.Workload) {
	r.workload, r.worst.timed = workload, workload.Timed
	r.outcomes, r.state = make([]results.Outcome, len(workload.Requests)), make([]requestState, len(workload.Requests))
}

// Finished records a request that has played or failed. The requests of a
// round may come in any order, but before those of the next round.
func (r *Recorder) Finished(v *Viewing) {
	r.outcomes[v.Index], r.state[v.Index] = v.Outcome, finished
	r.latest = max(r.latest, v.Index)
	if r.warmingUp(v.Index) {
		return
	}
	got, t := r.carry(v), &r.viewers[v.Device]
	t.wanted += got.Wanted
	r.worst.add(v)
	r.longest.add(v)
	if v.GaveUp {
		r.links.blame(v.blame)
		r.links.blame(v.Ticket.Blame)
	}
	if !v.Played() {
		return
	}
	t.local += got.Wanted - got.Streamed
	if got.Streamed == 0 {
		t.hits++
	} else if !v.Interrupted() {
		r.state[v.Index] = streamedUnbroken
	}
	r.links.blame(v.blame)
	r.links.blame(v.Ticket.Blame)
	for _, p := range v.pauses {
		r.stalls = append(r.stalls, results.Stall{
			Round: int(v.Round), Time: p.at, Length: p.length,
			Viewer: r.setup.Name(int(v.Device)), Clip: r.setup.Catalog.Clip(v.Clip).Name,
		})
	}
}

// carry adds what a stream brought to its device's traffic, and returns it.
func (r *Recorder) carry(v *Viewing) (got Traffic) {
	if v.Counted != nil {
		got = *v.Counted
	} else {
		got = r.bookedTraffic(v)
	}
	t := &r.viewers[v.Device]
	t.streamed += got.Arrived
	t.wireless += got.Wireless
	t.origins += got.Origin
	r.merging.SavedBytes += got.Merged
	r.links.streaming(v, r.workload.Timed)
	return got
}

// bookedTraffic takes a viewing's tickets for what was sent, and books that to the links.
func (r *Recorder) bookedTraffic(v *Viewing) Traffic {
	sum := Traffic{Wanted: v.Bytes(r.setup.Catalog).Size()}
	transfers := v.Transfers()
	for i := range transfers {
		size := transfers[i].Bytes.Size()
		sum.Streamed += size
		sum.Wireless += r.links.carry(&transfers[i], int(v.Round))
		if transfers[i].Server == linkmodel.Origin {
			sum.Origin += size
		}
		if transfers[i].Feed != nil {
			sum.Merged += size
		}
	}
	sum.Arrived = sum.Streamed
	return sum
}

// Carried adds to a link's use what its sender counted: the bytes, and the time
// that it took to send them. It goes with viewings that have Counted set.
func (r *Recorder) Carried(from, to int, bytes units.Bytes, busy units.Seconds) {
	r.links.count(from, to, bytes, busy)
}

// Buffered notes a size that the gateway's delay buffer has had since the warm-up.
func (r *Recorder) Buffered(size units.Bytes) {
	r.merging.BufferPeakBytes = max(r.merging.BufferPeakBytes, size)
}

// LeavesOut reports whether a request, by its place in the workload, belongs to the warm-up.
func (r *Recorder) LeavesOut(index int) bool { return r.warmingUp(index) }

// Event records an event, and the network that it left.
func (r *Recorder) Event(event results.Event, network linkmodel.Network) {
	r.events = append(r.events, event)
	r.links.setRates(network, event.Round, event.Time)
}

// Sample looks at the caches: after each round, or each request of a timed
// trace. The home must know every present device's holdings and be the same
// each time; the recorder uses up its Moved list.
func (r *Recorder) Sample(home *device.Home, devices []*device.Device) {
	if r.spaces.due() {
		r.spaces.add(r.spaces.look(devices))
	}
	if r.warmingUp(r.latest) {
		r.ahead.playedInWarmUp = playedAhead(devices)
	} else {
		r.caches.sample(home, func(id int) units.Bytes { return -devices[id].Excess() })
	}
}

// Guard makes Sample ask a device's policy only inside guard, for devices that other goroutines use.
func (r *Recorder) Guard(guard func(id int, look func())) { r.spaces.guard = guard }

// SampleHoldings is Sample for devices that are elsewhere, and have reported what they hold.
func (r *Recorder) SampleHoldings(home *device.Home, held []results.Holdings) {
	if r.spaces.due() {
		r.spaces.add(held)
	}
	if !r.warmingUp(r.latest) {
		r.caches.sample(home, func(id int) units.Bytes { return held[id].Free })
	}
}

// Run returns the results so far. They end before the first unfinished request.
func (r *Recorder) Run(devices []*device.Device) *results.Run {
	run := r.RunWith(holdingsOf(devices))
	run.Metrics.Ahead = r.aheadMetrics(devices)
	return run
}

// RunWith is Run for devices that have reported what they hold. It leaves Metrics.Ahead to the caller.
func (r *Recorder) RunWith(held []results.Holdings) *results.Run {
	played := len(r.state)
	if first := slices.Index(r.state, unfinished); first >= 0 {
		played = first
	}
	run := &results.Run{Catalog: r.setup.Catalog, Requests: r.workload.Requests[:played], Outcomes: r.outcomes[:played]}
	run.Metrics = r.metrics(run, held)
	return run
}

package up

import (
	"cmp"
	"slices"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/internal/peer"
	"homenet/internal/peer/topology"
	"homenet/internal/up/tether"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// keptTickets is how many viewings keep their tickets for the report's picture of the worst one. After that only a new worst does.
const keptTickets = 500

// records is what the devices have reported. Home.mu guards it.
type records struct {
	setup    *engine.Setup
	recorder *engine.Recorder
	mirror   *mirror
	private  []units.Bytes // by device

	open      map[viewingID]*openViewing
	closed    []closedViewing
	worstWait units.Seconds
	events    []engine.Event

	earlier, latest peer.Census // each node's counters in its past lives, and in this one
	startup         peer.Census
	startedWith     units.Bytes // in all the caches
}

type viewingID struct {
	device int
	life   topology.Life
	serial uint64
}

type openViewing struct {
	tether.Viewing
	player *PlayerFigures
}

// closedViewing is all that is kept of a request until the home stops.
type closedViewing struct {
	request media.Request
	outcome results.Outcome
	traffic engine.Traffic
	ticket  *admission.Ticket // nil if it has nothing to show
	cut     bool
}

func newRecords(setup *engine.Setup, layout device.Layout) *records {
	r := &records{
		setup: setup, recorder: engine.NewRecorder(setup, media.Workload{Timed: true}), mirror: newMirror(setup, layout),
		open: map[viewingID]*openViewing{}, earlier: make(peer.Census, setup.Devices()+1), latest: make(peer.Census, setup.Devices()+1),
	}
	for _, storage := range setup.Storage {
		r.private = append(r.private, storage.Private)
	}
	return r
}

// begin marks the moment at which the home is ready.
func (r *records) begin() {
	r.startup = r.census()
	for _, d := range r.mirror.devices {
		r.startedWith += d.Used()
	}
}

func (r *records) census() peer.Census {
	all := make(peer.Census, len(r.latest))
	for i := range all {
		all[i] = r.earlier[i].Plus(r.latest[i])
	}
	return all
}

func (r *records) newLife(node int) {
	i := node - linkmodel.Origin
	r.earlier[i], r.latest[i] = r.earlier[i].Plus(r.latest[i]), peer.Counters{}
	if node != linkmodel.Origin {
		r.closeAllOf(node)
		r.mirror.empty(node)
	}
}

func (r *records) update(node int, life topology.Life, status *tether.Status) {
	r.latest[node-linkmodel.Origin] = status.Counters
	if node == linkmodel.Origin {
		return
	}
	r.mirror.set(node, status.Cached, status.Elite)
	r.mirror.setPrivate(node, r.private[node])
	for _, reported := range status.Viewings {
		id := viewingID{node, life, reported.Serial}
		if r.open[id] == nil {
			r.open[id] = &openViewing{}
		}
		v := r.open[id]
		if reported.Counted && !v.Counted {
			r.recorder.Sample(r.mirror.home, r.mirror.devices)
		}
		v.Viewing = reported
		if reported.Closed {
			r.close(id)
		}
	}
}

func (r *records) event(event engine.Event, record results.Event, layout device.Layout) {
	for _, v := range r.open {
		if slices.ContainsFunc(v.Routes, func(route []int) bool { return !topology.Carries(layout.Network, route) }) {
			record.Interrupted++
		}
	}
	r.events = append(r.events, event)
	r.recorder.Event(record, layout.Network)
	r.mirror.setLayout(layout)
	switch event.Kind {
	case engine.Leave:
		r.closeAllOf(event.Device)
	case engine.Private:
		r.private[event.Device] = event.Size
		r.mirror.setPrivate(event.Device, event.Size)
	}
}

// closeAllOf ends the viewings of a device that is gone. Those that were still being fetched have failed.
func (r *records) closeAllOf(device int) {
	for id, v := range r.open {
		if id.device == device {
			v.Outcome.Failed = v.Outcome.Failed || v.isFetching()
			r.close(id)
		}
	}
}

func (v *openViewing) isFetching() bool { return len(v.Routes) > 0 || v.Waiting }

// outcome prefers what a real player measured.
func (v *openViewing) outcome() results.Outcome {
	outcome := v.Outcome
	if p := v.player; p != nil {
		outcome.Startup, outcome.Stalls, outcome.Stalled, outcome.ByPlayer = p.Startup, p.Stalls, p.Stalled, true
	}
	return outcome
}

func (r *records) close(id viewingID) {
	v := r.open[id]
	delete(r.open, id)
	closed := closedViewing{request: v.Request, outcome: v.outcome(), traffic: v.Traffic, cut: v.Cuts > 0}
	wait, ticket := closed.outcome.Wait(), v.Ticket
	if len(r.closed) >= keptTickets && wait <= r.worstWait {
		ticket.Transfers = nil
	}
	if len(ticket.Transfers)+len(ticket.Blame) > 0 {
		closed.ticket = &ticket
	}
	r.worstWait = max(r.worstWait, wait)
	r.closed = append(r.closed, closed)
}

// refuse records a request that was made at a device which is off.
func (r *records) refuse(request media.Request) {
	r.closed = append(r.closed, closedViewing{request: request, outcome: results.Outcome{Failed: true}})
}

// finish returns the run, and how many built-in viewers' requests it leaves out because the end cut them short.
func (r *records) finish() (run *results.Run, cutShort int) {
	for id, v := range r.open {
		if isBuiltIn(v.Token) && v.isFetching() {
			cutShort++
			continue
		}
		r.close(id)
	}
	slices.SortStableFunc(r.closed, func(a, b closedViewing) int { return cmp.Compare(a.request.Time, b.request.Time) })
	workload := media.Workload{Requests: make([]media.Request, len(r.closed)), Timed: true}
	for i, closed := range r.closed {
		workload.Requests[i] = closed.request
	}
	r.recorder.Expect(workload)
	for i := range r.closed {
		closed, v := &r.closed[i], engine.NewViewing(r.setup.Catalog, workload, i)
		if closed.cut {
			v.Break(v.Time, nil) // so that its promise is not checked
		}
		if closed.ticket != nil {
			v.Booked(*closed.ticket)
		}
		v.Outcome, v.Counted = closed.outcome, &closed.traffic
		r.recorder.Finished(&v)
	}
	r.recorder.Sample(r.mirror.home, r.mirror.devices)
	all := r.census()
	all.RecordLinks(r.recorder, nil)
	live := &results.Live{Clock: "wall", Speed: 1, Check: r.recorder.Check(), Links: all.Links(r.setup), Control: all.Control(r.startup)}
	run = r.recorder.Run(r.mirror.devices)
	run.Metrics.Live = live
	return run, cutShort
}

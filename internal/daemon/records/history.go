package records

import (
	"cmp"
	"slices"

	"homenet/device"
	"homenet/engine"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// history goes through a home's events and the changes in its caches, for the recorder.
type history struct {
	setup      *engine.Setup
	ids        map[string]media.ClipID
	recorder   *engine.Recorder
	conditions *engine.Conditions
	known      *device.Home // what the devices that are present hold
	caches     []Contents
	steps      []step
}

type step struct {
	at   units.Seconds
	take func()
}

// reportLag is how long after a viewing's last request its device may take to record what it then cached.
const reportLag units.Seconds = 0.25

func newHistory(home Home, logs []*Log, shifts []units.Seconds, ids map[string]media.ClipID, recorder *engine.Recorder) *history {
	setup := home.Setup
	h := &history{setup: setup, ids: ids, recorder: recorder, conditions: engine.NewConditions(setup), caches: make([]Contents, len(logs))}
	h.known = device.NewHome(setup.Catalog, h.conditions.Layout())
	for _, event := range home.Events {
		h.steps = append(h.steps, step{event.Time, func() { h.apply(event) }})
	}
	for id, log := range logs {
		h.caches[id].Spaces.Private, h.caches[id].Spaces.Free = setup.Storage[id].Private, setup.Storage[id].Cache()
		for _, change := range log.changes {
			h.steps = append(h.steps, step{change.Time + shifts[id], func() { h.change(id, change) }})
		}
	}
	return h
}

// play has the recorder look at the caches after each viewing that was played, and at the end. It returns what they then hold.
func (h *history) play(viewings []Viewing) []results.Holdings {
	for _, v := range viewings {
		if v.Outcome.Played() {
			h.steps = append(h.steps, step{v.Request.Time + v.Lasted + reportLag, h.sample})
		}
	}
	slices.SortStableFunc(h.steps, func(a, b step) int { return cmp.Compare(a.at, b.at) })
	for _, s := range h.steps {
		s.take()
	}
	h.sample()
	held := make([]results.Holdings, len(h.caches))
	for id, cache := range h.caches {
		held[id] = cache.Holdings(h.setup.Catalog, h.ids)
	}
	return held
}

func (h *history) sample() {
	held := make([]results.Holdings, len(h.caches))
	for id, cache := range h.caches {
		held[id] = cache.Spaces.Holdings
	}
	h.recorder.SampleHoldings(h.known, held)
}

func (h *history) apply(event Event) {
	record := h.conditions.Apply(event.Event)
	record.Interrupted = event.Interrupted
	h.recorder.Event(record, h.conditions.Layout().Network)
	h.known.SetLayout(h.conditions.Layout())
	if event.Kind == engine.Return {
		h.listAll(event.Device)
	}
}

func (h *history) change(id int, change change) {
	if change.first {
		for name := range h.caches[id].Clips {
			h.list(id, Held{Clip: name})
		}
	}
	h.caches[id].apply(change)
	for _, held := range change.Clips {
		h.list(id, held)
	}
}

func (h *history) listAll(id int) {
	for _, held := range h.caches[id].Clips {
		h.list(id, held)
	}
}

func (h *history) list(id int, held Held) {
	if clip, known := h.ids[held.Clip]; known && h.known.Present(id) {
		h.known.SetHolding(id, clip, held.Blocks)
	}
}

package viewer

import (
	"cmp"
	"maps"
	"slices"

	"homenet/admission"
	"homenet/engine"
	"homenet/media"
	"homenet/units"
)

// Record is all that is kept of a viewing.
type Record struct {
	Serial uint64 // within its device's life
	Token  string `json:",omitempty"`
	engine.Measured
	Sources map[int]units.Bytes `json:",omitempty"` // what arrived, by server
	Lasted  units.Seconds       // until its last request ended

	// These say why it failed or gave up, and what it was then waiting for.
	Cause   Cause   `json:",omitempty"`
	Awaited Awaited `json:",omitempty"`
}

// Own returns how much of the video came from the device's own cache.
func (r Record) Own() units.Bytes { return r.Traffic.Wanted - r.Traffic.Streamed }

// Cause is why a viewing was not played.
type Cause string

// The causes.
const (
	Unserved    Cause = "nobody could serve it"
	Left        Cause = "its player left"
	Stopped     Cause = "the home was stopped"
	SwitchedOff Cause = "its own device was switched off"
)

// Why says in a sentence why a viewing failed or gave up. It is empty for one that was played.
func (r Record) Why() string {
	waiting := map[Awaited]string{
		Admission: " while it waited for the admission node to answer",
		Turn:      " while it waited for its turn on the links",
		Video:     " while it waited for video that was on its way",
		Server:    " while nobody could serve it",
	}
	if !r.Outcome.GaveUp {
		return string(r.Cause)
	}
	return string(r.Cause) + waiting[r.Awaited]
}

// Awaited is what a player waits for.
type Awaited string

// What can be awaited.
const (
	Admission Awaited = "admission" // an answer from the admission node
	Turn      Awaited = "turn"      // a booking that begins later
	Video     Awaited = "video"     // which is on its way
	Server    Awaited = "server"    // nobody can serve it at the moment
)

// Outcome sorts viewings for counting.
type Outcome string

// The outcomes. Only an open viewing can be Starting.
const (
	Starting Outcome = "starting"
	Hit      Outcome = "hit"
	Streamed Outcome = "streamed"
	Failed   Outcome = "failed"
	GaveUp   Outcome = "gave-up"
)

// Progress is an open viewing. Its Record is what would be kept if the player left now.
type Progress struct {
	Record
	Active   bool // a request is open
	Admitted bool
	Unserved bool    // nobody can serve it at the moment
	Routes   [][]int // on which video is flowing
	Booked   [][]int // those, and the routes whose turn is still to come
	Wait     *Waiting
}

// Waiting describes a screen that has not started, or has stalled.
type Waiting struct {
	For   Awaited
	SoFar units.Seconds
	Left  units.Seconds    // until its turn
	Blame *admission.Blame // the link that admission blames most, if any
}

// Sort returns the viewing's outcome as it stands.
func (p Progress) Sort() Outcome {
	switch {
	case p.Outcome.Failed:
		return Failed
	case p.Outcome.GaveUp && p.Active:
		return Starting
	case p.Outcome.GaveUp:
		return GaveUp
	case p.Traffic.Streamed == 0:
		return Hit
	}
	return Streamed
}

// CutShort returns the record of a viewing whose device has stopped, some time after this was known of it.
func (p Progress) CutShort(cause Cause, after units.Seconds) Record {
	r := p.Record
	switch {
	case !p.Active || r.Outcome.Failed:
	case cause == SwitchedOff:
		r.Outcome.Failed, r.Outcome.SwitchedOff, r.Outcome.GaveUp, r.Cause = true, true, false, cause
	case r.Outcome.GaveUp:
		r.Outcome.Startup += after
		r.Cause = cause
	case p.Wait != nil && len(r.Stalls) > 0:
		r.Stalls = slices.Clone(r.Stalls)
		r.Stalls[len(r.Stalls)-1].Length += after
		r.Outcome.Stalled += after
	}
	return r
}

func (v *viewing) progress() Progress {
	v.screen.pass(v.viewer.now)
	p := Progress{Active: len(v.readers) > 0}
	var open []*fetch
	for _, r := range v.readers {
		for _, f := range r.fetches {
			if !f.committed {
				f.look()
				open = append(open, f)
			}
		}
		p.Unserved = p.Unserved || r.awaits() == Server
	}
	sums := v.sums.clone()
	for _, f := range open {
		sums.add(f)
		p.addRoutes(f)
	}
	p.Admitted, p.Record, p.Wait = sums.admitted, v.record(sums), v.waiting()
	return p
}

func (p *Progress) addRoutes(f *fetch) {
	flowing := f.untilTurn() == 0
	for _, t := range f.unfinished() {
		for _, path := range t.Paths {
			p.Booked = append(p.Booked, path.Nodes)
			if flowing {
				p.Routes = append(p.Routes, path.Nodes)
			}
		}
	}
}

func (v *viewing) waiting() *Waiting {
	length, starved := v.screen.starved()
	if !starved || v.followed == nil {
		return nil
	}
	wait := &Waiting{For: v.followed.awaits(), SoFar: length}
	if len(v.followed.fetches) > 0 {
		f := v.followed.fetches[0]
		wait.Left = f.untilTurn()
		if blame := f.status.Ticket.Blame; len(blame) > 0 {
			worst := slices.MaxFunc(blame, func(a, b admission.Blame) int { return cmp.Compare(a.Wait, b.Wait) })
			wait.Blame = &worst
		}
	}
	return wait
}

func (v *viewing) record(sums sums) Record {
	w := v.viewer
	r := Record{Serial: v.serial, Token: v.player.Token, Sources: sums.sources, Lasted: v.leftAt - v.began}
	r.Traffic, r.Cuts, r.Transfers, r.Blame = sums.traffic, sums.cuts, sums.transfers, sums.blame
	awaited := v.leftWaiting
	if v.followed != nil {
		r.Lasted, awaited = w.now-v.began, ""
		if v.followed.waiting {
			awaited = v.followed.awaits()
		}
	}

	// What it waited for in vain is wanted too, so that a viewing which is let down is no hit.
	wanted := v.delivered.With(v.streamed).With(v.awaited)
	r.Traffic.Wanted = wanted.Size()
	r.Traffic.Streamed = wanted.Without(v.cached.Without(v.streamed)).Size()

	r.Outcome.Startup, r.Outcome.Promised, r.Outcome.LocalStart = v.screen.startup, sums.promised, v.localStart
	switch {
	case v.failed:
		r.Outcome.Failed, r.Cause = true, Unserved
	case len(v.delivered) == 0 || awaited != "" && !v.screen.hasStarted():
		r.Outcome.GaveUp, r.Cause, r.Awaited = true, Left, awaited
		r.Traffic.LastByte = r.Lasted
	}
	for _, stall := range v.screen.counted() {
		r.Stalls = append(r.Stalls, engine.Stall{At: stall.At - v.began, Length: stall.Length})
		r.Outcome.Stalls++
		r.Outcome.Stalled += stall.Length
	}

	request := v.request()
	r.Request = media.Request{Time: request.Time, Device: int32(request.Viewer), Clip: v.clip, Seek: request.Seek}
	if r.Cause != "" || v.leftStarved {
		wanted = v.asked // a replay must not be spared what this player never got
	}
	if !wanted.Covers(admission.Range{From: v.first, To: v.size()}) {
		r.Request.Watch = float64(wanted.Size()) / float64(v.size())
	}
	return r
}

// StartupBounds are the upper ends of the ranges in which Totals counts startup latencies.
func StartupBounds() []units.Seconds {
	return []units.Seconds{0.01, 0.03, 0.1, 0.3, 1, 2, 5, 10, 30, 100, 300}
}

// Totals sums up some viewings. Its zero value has none.
type Totals struct {
	Outcomes map[Outcome]int
	Sources  map[int]units.Bytes
	Stalls   int
	Cuts     int

	// These cover the viewings that have started or given up.
	Timed            int
	Startup, Stalled units.Seconds
	StartedWithin    map[units.Seconds]int // by each of StartupBounds
}

// Add counts a viewing.
func (t *Totals) Add(p Progress) {
	if t.Outcomes == nil {
		t.Outcomes, t.StartedWithin = map[Outcome]int{}, map[units.Seconds]int{}
	}
	outcome := p.Sort()
	t.Outcomes[outcome]++
	t.Sources = addSources(t.Sources, p.Sources)
	t.Cuts += p.Cuts
	if outcome == Failed || outcome == Starting {
		return
	}
	t.Timed++
	t.Startup += p.Outcome.Startup
	t.Stalled += p.Outcome.Stalled
	t.Stalls += int(p.Outcome.Stalls)
	for _, bound := range StartupBounds() {
		if p.Outcome.Startup <= bound && outcome != GaveUp {
			t.StartedWithin[bound]++
		}
	}
}

// Clone returns a copy that can change on its own.
func (t Totals) Clone() Totals {
	t.Outcomes, t.Sources, t.StartedWithin = maps.Clone(t.Outcomes), maps.Clone(t.Sources), maps.Clone(t.StartedWithin)
	return t
}

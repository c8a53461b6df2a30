package admission

import (
	"math"
	"slices"

	"homenet/linkmodel"
	"homenet/units"
)

// In an overloaded home nearly every start time lies in a stretch of the
// calendar that is too full for the run. Booking only makes the calendar
// fuller, so what one search learns about such a stretch holds for later
// searches and larger runs, until something is released. The planner keeps that
// knowledge as dead ends, and skips them. It chooses what a plain scan would.
//
// A dead end is found by probing the times at which reservations end. It holds
// for the times between them too, because no link gets emptier in between.

// margin keeps the conclusions about dead ends well clear of rounding.
const margin = 100 * instant

// route names the transfers that a dead end is about.
type route struct {
	server, viewer int
	onePath        bool
}

// load is the least that a run asks of a route. It is never sent faster than it is played.
type load struct {
	size   units.Bytes
	length units.Seconds
}

func (l load) atMost(other load) bool { return l.size <= other.size && l.length <= other.length }

// roundedDown returns a load that many runs have in common, of over half the size and length.
func (l load) roundedDown() load {
	powerOfTwo := func(x float64) float64 { return math.Ldexp(1, math.Ilogb(x)) }
	return load{units.Bytes(powerOfTwo(float64(l.size))), units.Seconds(powerOfTwo(float64(l.length)))}
}

// deadEnd says that a transfer of at least some load, if it starts before
// until, ends no sooner than soonest. That is usually never.
type deadEnd struct {
	load           load
	until, soonest units.Seconds
	sight          units.Seconds // the furthest that a probe looked beyond its start
}

func (d deadEnd) implies(other deadEnd) bool {
	return d.load.atMost(other.load) && d.until >= other.until && d.soonest >= other.soonest
}

// deadEnds holds what is known of each route. No entry implies another of its route.
type deadEnds map[route][]deadEnd

func (known deadEnds) add(r route, added deadEnd, now units.Seconds) {
	if slices.ContainsFunc(known[r], func(d deadEnd) bool { return d.implies(added) }) {
		return
	}
	kept := slices.DeleteFunc(known[r], func(d deadEnd) bool { return d.until <= now || added.implies(d) })
	known[r] = append(kept, added)
}

// longest returns the longest of from and the route's dead ends that apply to
// its load and in which nothing ends by finish.
func (known deadEnds) longest(r route, from deadEnd, finish units.Seconds) deadEnd {
	longest := from
	for _, d := range known[r] {
		if d.until > longest.until && d.soonest > finish && d.load.atMost(from.load) {
			longest = d
		}
	}
	longest.load = from.load
	return longest
}

// reopen cuts the dead ends back to the starts that rate freed from a time on cannot help.
func (known deadEnds) reopen(freed units.Seconds) {
	for _, list := range known {
		for i := range list {
			list[i].until = min(list[i].until, freed-list[i].sight-margin)
		}
	}
}

// skipDeadEnds sets skipTo for the search's servers, so as to skip only starts
// that cannot end by finish. It returns the soonest that any of them can end.
func (p *planner) skipDeadEnds(s *search, finish units.Seconds) (soonest units.Seconds) {
	p.skipTo, soonest = p.skipTo[:0], never()
	for _, server := range s.servers {
		d := p.explore(s, server, finish, math.MaxFloat64)
		p.skipTo = append(p.skipTo, p.lastBlocked(s, server, d.until)-margin)
		soonest = min(soonest, d.soonest)
	}
	return soonest
}

// recordSlowStarts extends the servers' dead ends over the starts that have a
// trickle of rate free, too little to end by finish.
func (p *planner) recordSlowStarts(s *search, finish units.Seconds) {
	for _, server := range s.servers {
		p.explore(s, server, finish, finish)
	}
}

// explore returns the server's longest known dead end in which nothing ends by
// finish, extended over the next starts that cannot end by tooLate. It goes from
// the general to the particular, so that what it learns serves other runs too.
func (p *planner) explore(s *search, server int, finish, tooLate units.Seconds) deadEnd {
	exact := load{s.run.bytes.Size(), max(s.run.length, instant)}
	d := deadEnd{until: s.request.Now, soonest: never()}
	extend := func(viewer int, l load) {
		r := route{server, viewer, s.request.OnePath}
		d.load = l
		d = p.extend(r, p.deadEnds.longest(r, d, finish), s.request.Now, tooLate)
	}
	if server == linkmodel.Origin && s.request.Viewer != p.network.Gateway {
		// What cannot reach the gateway reaches nobody.
		extend(p.network.Gateway, exact.roundedDown())
		extend(p.network.Gateway, exact)
	} else {
		extend(s.request.Viewer, exact.roundedDown())
	}
	extend(s.request.Viewer, exact)
	return d
}

// extend probes the starts that follow a dead end until one may end by tooLate, and records the result.
func (p *planner) extend(r route, d deadEnd, now, tooLate units.Seconds) deadEnd {
	known := d.until
	for d.until < tooLate {
		next := p.calendar.nextEnd(d.until)
		if next == never() {
			break
		}
		end, sight := p.probe(r, d.load, d.until)
		if end <= tooLate {
			break
		}
		if end < d.soonest && d.until > known {
			p.deadEnds.add(r, d, now) // the part so far will be of use for longer
		}
		d.until, d.soonest, d.sight = next, min(d.soonest, end), max(d.sight, sight)
	}
	if d.until > known {
		p.deadEnds.add(r, d, now)
	}
	return d
}

// probe returns a time before which a load that begins at start cannot end,
// and how far ahead it looked. It errs towards sooner. Like try it lengthens
// the window to suit the rate that is free, but by stages, to keep its sight short.
func (p *planner) probe(r route, l load, start units.Seconds) (end, sight units.Seconds) {
	for sight = l.length; ; {
		want := l.size.Per(sight)
		found := p.router.find(r.server, r.viewer, want, window{start, start + max(sight-margin, 0)})
		if found <= 0 {
			return never(), sight
		}
		if found >= want*(1-1e-9) {
			return start + sight - margin, sight
		}
		sight = min(l.size.At(found), max(4*sight, units.Minute))
	}
}

// lastBlocked returns a time, from on, before which the server can start nothing
// because of the wait that the viewer has already. That wait spreads a transfer
// up to one fixed deadline, and the later it starts the more is free throughout,
// so a bisection finds where the rate stops being 0.
func (p *planner) lastBlocked(s *search, server int, from units.Seconds) units.Seconds {
	deadline := s.due() + s.wait - margin
	blocked, open := from, deadline
	for open-blocked > max(s.run.length, 1) {
		middle := (blocked + open) / 2
		want := s.run.bytes.Size().Per(deadline - from)
		if p.router.find(server, s.request.Viewer, want, window{middle, deadline}) > 0 {
			open = middle
		} else {
			blocked = middle
		}
	}
	return blocked
}

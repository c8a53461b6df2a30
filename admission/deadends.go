package admission

import (
	"math"
	"slices"

	"homenet/linkmodel"
	"homenet/units"
)

// In an overloaded home nearly every start time lies in a stretch of the
// calendar that is too full for the run. Booking only makes the calendar
// fuller, so what one search learns about a stretch holds for later searches
// and larger runs, until something is released. Each node in the tree of the
// reservations' ends keeps that knowledge about its own stretch, so a search
// passes over whole subtrees. It chooses what a plain scan would.
//
// Only the ends are probed. What holds for them holds for any end that is added
// between them later, because no link got emptier in between.

// margin keeps the conclusions about dead ends well clear of rounding.
const margin = 100 * instant

// route names the transfers that a dead end is about.
type route struct {
	server, viewer int32
	onePath        bool
}

// load is the least that a run asks of a route: its size, over no less than its length.
type load struct {
	size   units.Bytes
	length units.Seconds
}

func (l load) atMost(other load) bool { return l.size <= other.size && l.length <= other.length }

// exactDigits is the binary digits that a float64 has after its first.
const exactDigits = 52

// roundedDown cuts the size and the length to some binary digits after their first.
func (l load) roundedDown(digits int) load {
	cut := func(x float64) float64 {
		dropped := exactDigits - min(digits, exactDigits)
		return math.Float64frombits(math.Float64bits(x) >> dropped << dropped)
	}
	return load{units.Bytes(cut(float64(l.size))), units.Seconds(cut(float64(l.length)))}
}

// deadEnd says that a transfer of at least some load, if it starts in a
// stretch, ends no sooner than soonest. That is usually never.
type deadEnd struct {
	load    load
	soonest units.Seconds
}

func (d deadEnd) implies(other deadEnd) bool {
	return d.load.atMost(other.load) && d.soonest >= other.soonest
}

// and returns what holds for the stretches of two dead ends together.
func (d deadEnd) and(other deadEnd) deadEnd {
	return deadEnd{load{max(d.load.size, other.load.size), max(d.load.length, other.load.length)}, min(d.soonest, other.soonest)}
}

// findings is what searches have learnt about the stretch of one node.
type findings struct {
	deadEnds map[route][]deadEnd
	from     units.Seconds // where the stretch began when they were found
	sight    units.Seconds // the latest time that a probe from the stretch has looked at
}

// recall returns a dead end of a node that implies the one wanted.
func (t *timeline) recall(r route, wanted deadEnd) (deadEnd, bool) {
	if t.steps[0].at < t.known.from {
		t.known.deadEnds = nil // the stretch has grown
	}
	for _, d := range t.known.deadEnds[r] {
		if d.implies(wanted) {
			return d, true
		}
	}
	return deadEnd{}, false
}

func (t *timeline) remember(r route, d deadEnd) {
	if t.known.deadEnds == nil {
		t.known.deadEnds = map[route][]deadEnd{}
	}
	t.known.from = t.steps[0].at
	t.known.deadEnds[r] = append(slices.DeleteFunc(t.known.deadEnds[r], d.implies), d)
}

// reopen drops the findings that rate freed in a window may have overturned.
func (t *timeline) reopen(freed window) {
	if t.isEmpty() || t.steps[0].at >= freed.to || t.known.sight < freed.from {
		return
	}
	t.known = findings{}
	for _, child := range t.children {
		child.reopen(freed)
		t.known.sight = max(t.known.sight, child.known.sight)
	}
}

// scout looks for the first end, from a time on, at which a load might start on a route and end by tooLate.
type scout struct {
	*Controller
	route         route
	load          load
	from, tooLate units.Seconds
}

// firstOpening returns the first end, from a time on, at which a server might
// start a run and wait less than toBeat. It is never if there is none.
func (p *planner) firstOpening(s *search, server int, from, toBeat units.Seconds) units.Seconds {
	look := scout{
		Controller: p.Controller, route: route{int32(server), int32(p.network.Gateway), s.request.OnePath},
		load: load{s.run.bytes.Size(), max(s.run.length, instant)},
		from: p.lastBlocked(s, server, from), tooLate: min(s.due()+toBeat+margin, math.MaxFloat64),
	}
	if server == linkmodel.Origin && s.request.Viewer != p.network.Gateway {
		// What cannot reach the gateway reaches nobody, and all viewers share what is learnt about that.
		look.from, _ = look.explore(&p.calendar.ends, never())
	}
	look.route.viewer = int32(s.request.Viewer)
	opening, _ := look.explore(&p.calendar.ends, never())
	return opening
}

// explore searches a node whose stretch lasts until a time. It returns the first
// opening, or never and what makes the part that it searched a dead end.
func (s *scout) explore(node *timeline, until units.Seconds) (opening units.Seconds, dead deadEnd) {
	dead, isKnown := node.recall(s.route, deadEnd{s.load, s.tooLate})
	if isKnown {
		return never(), dead
	}
	if node.children == nil {
		opening, dead = s.exploreLeaf(node)
	} else {
		opening, dead = s.exploreChildren(node, until)
	}
	// The last stretch has no limit, so it is never a dead end.
	if opening == never() && s.from <= node.steps[0].at && until < never() {
		node.remember(s.route, dead)
	}
	return opening, dead
}

func (s *scout) exploreChildren(node *timeline, until units.Seconds) (opening units.Seconds, dead deadEnd) {
	dead.soonest = never()
	for i := node.childAt(s.from); i < len(node.children); i++ {
		child, childUntil := node.children[i], until
		if i+1 < len(node.children) {
			childUntil = node.steps[i+1].at
		}
		opening, childDead := s.explore(child, childUntil)
		node.known.sight = max(node.known.sight, child.known.sight)
		if opening < never() {
			return opening, deadEnd{}
		}
		dead = dead.and(childDead)
	}
	return never(), dead
}

// exploreLeaf probes with the roundest load that is still too much for every
// start, so that the dead end serves as many smaller runs as it can.
func (s *scout) exploreLeaf(leaf *timeline) (opening units.Seconds, dead deadEnd) {
	digits := 0
	dead = deadEnd{s.load.roundedDown(digits), never()}
	for _, start := range leaf.steps {
		if start.at < s.from {
			continue
		}
		if start.at+s.load.length > s.tooLate {
			return start.at, deadEnd{} // the scan will stop here
		}
		end := s.probe(leaf, dead.load, start.at)
		if end <= s.tooLate && (dead.load == s.load || s.probe(leaf, s.load, start.at) <= s.tooLate) {
			return start.at, deadEnd{}
		}
		for end <= s.tooLate {
			digits += 1 + digits/2
			dead.load = s.load.roundedDown(digits)
			end = s.probe(leaf, dead.load, start.at)
		}
		dead.soonest = min(dead.soonest, end)
	}
	return never(), dead
}

// probe returns a time before which a load that begins at start cannot end. It
// errs towards sooner. Like try it lengthens the window to suit the rate that
// is free, but by stages, so that it looks little further than it must.
func (s *scout) probe(leaf *timeline, l load, start units.Seconds) units.Seconds {
	for length := l.length; ; {
		leaf.known.sight = max(leaf.known.sight, start+length+margin)
		want := l.size.Per(length)
		s.searches++
		found := s.router.find(int(s.route.server), int(s.route.viewer), want, window{start, start + max(length-margin, 0)})
		if found <= 0 {
			return never()
		}
		if found >= want*(1-1e-9) {
			return start + length - margin
		}
		length = min(l.size.At(found), max(4*length, units.Minute))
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

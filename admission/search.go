package admission

import (
	"math"
	"slices"

	"homenet/linkmodel"
	"homenet/units"
)

// In a backlog of more than longQueue tickets, a search that has not ended
// after plainStarts start times begins again and skips the dead ends. If it
// still has to try over manyStarts, it records what they have in common.
const (
	longQueue   = 48
	plainStarts = 2
	manyStarts  = 16
)

// choice is one way to send a run.
type choice struct {
	server int
	window window
	rate   units.Rate
	wait   units.Seconds
	hops   float64
}

// search is the question of how best to send one run.
type search struct {
	request *Request
	run     *run
	servers []int
	wait    units.Seconds // what the viewer waits for the earlier runs
	toBeat  units.Seconds // a choice must wait less than this
}

// due returns when the run's last byte is needed by a viewer that does not wait.
func (s *search) due() units.Seconds { return s.request.Arrival + s.run.offset + s.run.length }

// outcome is the answer to a search.
type outcome struct {
	best     choice // has no rate if there is none
	current  bool   // the router still holds the flow of best
	starts   int    // how many start times were tried
	complete bool
}

// chooseSource finds the best way to send a run. The origin displaces a holder
// only if it makes the wait shorter.
func (p *planner) chooseSource(request *Request, r *run, wait units.Seconds) outcome {
	s := search{request: request, run: r, servers: r.servers, wait: wait, toBeat: never()}
	if r.buffered {
		s.wait = 0 // as soon as can be, however long the viewer waits already
	}
	held := p.choose(&s)
	originCompetes := request.Sources == Quickest && r.servers[0] != linkmodel.Origin && p.reaches(linkmodel.Origin, request.Viewer)
	if !originCompetes || held.best.wait <= s.wait+instant {
		return held
	}
	s.servers, s.toBeat = p.origin, held.best.wait
	if fetched := p.choose(&s); fetched.best.rate > 0 {
		return fetched
	}
	held.current = false
	return held
}

// choose finds the choice with the least wait, then the earliest start, the
// fewest hops and the lowest device.
func (p *planner) choose(s *search) outcome {
	if p.backlog.len() <= longQueue {
		return p.scan(s, nil, math.MaxInt)
	}
	if found := p.scan(s, nil, plainStarts); found.complete {
		return found
	}
	// Hope that every known dead end can be skipped. If one of them might end as
	// soon as the choice that this leads to, scan again without skipping it.
	soonest := p.skipDeadEnds(s, -never())
	found := p.scan(s, p.skipTo, math.MaxInt)
	if finish := s.due() + found.best.wait + margin; soonest <= finish && soonest < never() {
		p.skipDeadEnds(s, finish)
		found = p.scan(s, p.skipTo, math.MaxInt)
	}
	if found.starts > manyStarts {
		p.recordSlowStarts(s, s.due()+found.best.wait+margin)
		found.current = false
	}
	return found
}

// scan tries the start times in order, now and whenever a reservation ends,
// until no later one can wait less or it has tried the most that it may.
// SkipTo is nil, or has for each server the time before which it is not tried.
func (p *planner) scan(s *search, skipTo []units.Seconds, most int) (found outcome) {
	best := &found.best
	best.wait = s.toBeat
	start := s.request.Now
	if skipTo != nil && slices.Min(skipTo) > start {
		start = p.calendar.nextEnd(slices.Min(skipTo))
	}
	var ends []step
	for ; start < never(); found.starts++ {
		least := s.run.leastWait(start-s.request.Arrival, s.wait)
		if least >= best.wait-instant {
			break
		}
		if found.starts == most {
			return found
		}
		for i, server := range s.servers {
			if skipTo != nil && start < skipTo[i] {
				continue
			}
			c, ok := p.try(s, server, start, least, best.wait)
			found.current = ok && (c.wait < best.wait-instant || start == best.window.from && c.hops < best.hops-1e-9)
			if !found.current {
				continue
			}
			*best = c
			if c.wait == least && c.hops <= 1 {
				found.complete = true
				return found
			}
		}
		if len(ends) == 0 {
			ends = p.calendar.ends.later(start)
		}
		if len(ends) == 0 {
			break
		}
		start, ends = ends[0].at, ends[1:]
	}
	found.complete = true
	return found
}

// try asks for just enough to keep the wait at least, and settles for less
// while the wait stays within limit.
func (p *planner) try(s *search, server int, start, least, limit units.Seconds) (choice, bool) {
	due, size := s.due(), s.run.bytes.Size()
	c := choice{server: server, window: window{start, max(due+least, start+instant)}, wait: least}
	c.rate = size.Per(c.window.to - start)
	for {
		found := p.router.find(server, s.request.Viewer, c.rate, c.window)
		if found >= c.rate*(1-1e-11) {
			c.hops = p.router.hops(found)
			return c, true
		}
		if found <= 0 {
			return c, false
		}
		c.rate, c.window.to = found, start+size.At(found)
		if late := c.window.to - due; late > least+instant {
			c.wait = late
		}
		if c.wait > limit+instant {
			return c, false
		}
	}
}

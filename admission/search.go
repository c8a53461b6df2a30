package admission

import (
	"slices"

	"homenet/linkmodel"
	"homenet/units"
)

// longQueue is the backlog beyond which it pays to skip dead ends, and to change the calendar in place.
const longQueue = 48

// choice is one way to send a run.
type choice struct {
	server int
	window window
	rate   units.Rate
	wait   units.Seconds
	hops   float64
	feed   *Feed // if the server is the gateway's delay buffer
}

// search is the question of how best to send one run.
type search struct {
	request *Request
	run     *run
	servers []int
	wait    units.Seconds // what the viewer waits for the earlier runs
	toBeat  units.Seconds // a choice must wait less than this
	from    units.Seconds // the earliest start
	atLeast units.Seconds // no choice may wait less than this
}

// due returns when the run's last byte is needed by a viewer that does not wait.
func (s *search) due() units.Seconds { return s.request.Arrival + s.run.offset + s.run.length }

// chooseSource returns the best way to send a run, and whether the router still
// holds its flow. The origin displaces a holder only if it makes the wait shorter.
func (p *planner) chooseSource(request *Request, r *run, wait units.Seconds) (best choice, current bool) {
	s := search{request: request, run: r, servers: r.servers, wait: wait, toBeat: never(), from: request.Now}
	if r.buffered {
		s.wait = 0 // as soon as can be, however long the viewer waits already
	}
	if r.feed != nil && r.servers[0] == linkmodel.Origin {
		return p.chooseFed(s)
	}
	best, current = p.choose(&s)
	originCompetes := request.Sources == Quickest && r.servers[0] != linkmodel.Origin && p.reaches(linkmodel.Origin, request.Viewer)
	if !originCompetes || best.wait <= s.wait+instant {
		return best, current
	}
	s.servers, s.toBeat = p.origin, best.wait
	var fetched choice
	if r.feed != nil {
		fetched, current = p.chooseFed(s)
	} else {
		fetched, current = p.choose(&s)
	}
	if fetched.rate > 0 {
		return fetched, current
	}
	return best, false
}

// choose returns the choice with the least wait, then the earliest start, the
// fewest hops and the lowest device, and whether the router still holds its flow.
// It tries the start times in order, now and whenever a reservation ends, until
// no later one can wait less. The choice has no rate if there is none.
func (p *planner) choose(s *search) (best choice, current bool) {
	best.wait = s.toBeat
	p.openings = p.openings[:0]
	var ends []step
	for start := s.from; ; {
		least := s.run.leastWait(start-s.request.Arrival, s.wait)
		least = max(least, s.atLeast)
		if least >= best.wait-instant {
			return best, current
		}
		if start > s.from && p.backlog.len() > longQueue {
			current = false
			if opening := p.nextOpening(s, start, best.wait); opening > start {
				start, ends = opening, nil
				continue
			}
		}
		for i, server := range s.servers {
			if len(p.openings) > 0 && p.openings[i] > start {
				continue
			}
			c, ok := p.try(s, server, start, least, best.wait)
			current = ok && (c.wait < best.wait-instant || start == best.window.from && c.hops < best.hops-1e-9)
			if !current {
				continue
			}
			best = c
			if c.wait == least && c.hops <= 1 {
				return best, true
			}
		}
		if len(ends) == 0 {
			ends = p.calendar.ends.later(start)
		}
		if len(ends) == 0 {
			return best, current
		}
		start, ends = ends[0].at, ends[1:]
	}
}

// nextOpening brings the servers' openings up to a time, and returns the first of them.
func (p *planner) nextOpening(s *search, from, toBeat units.Seconds) units.Seconds {
	for i, server := range s.servers {
		if i == len(p.openings) {
			p.openings = append(p.openings, -never())
		}
		if p.openings[i] < from {
			p.openings[i] = p.firstOpening(s, server, from, toBeat)
		}
	}
	return slices.Min(p.openings)
}

// try asks for just enough to keep the wait at least, and settles for less
// while the wait stays within limit.
func (p *planner) try(s *search, server int, start, least, limit units.Seconds) (choice, bool) {
	due, size := s.due(), s.run.bytes.Size()
	c := choice{server: server, window: window{start, max(due+least, start+instant)}, wait: least}
	c.rate = size.Per(c.window.to - start)
	for {
		p.searches++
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

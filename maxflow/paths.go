package maxflow

import (
	"slices"

	"homenet/units"
)

// Load returns the last flow summed over all edges. Divided by the flow's
// value, that is its mean number of hops.
func (s *Solver) Load() units.Rate {
	var load units.Rate
	for _, a := range s.used {
		load += max(s.arcs[a].flow, 0)
	}
	return load
}

// Split takes the last flow apart into paths from source to sink, shortest
// first, and uses it up. The nodes are valid only during the call to visit.
func (s *Solver) Split(visit func(nodes []int, rate units.Rate)) {
	for s.findFlowingPath() {
		rate := units.Unlimited()
		s.route = append(s.route[:0], int(s.sink))
		for node := s.sink; node != s.source; node = s.tail(s.via[node]) {
			rate = min(rate, s.arcs[s.via[node]].flow)
			s.route = append(s.route, int(s.tail(s.via[node])))
		}
		for node := s.sink; node != s.source; node = s.tail(s.via[node]) {
			s.arcs[s.via[node]].flow -= rate
		}
		slices.Reverse(s.route)
		visit(s.route, rate)
	}
}

// findFlowingPath searches breadth first along arcs that carry flow. Going by
// shortest paths leaves out any cycle in the flow.
func (s *Solver) findFlowingPath() bool {
	s.search++
	s.seen[s.source] = s.search
	s.queue[0] = s.source
	for head, end := 0, 1; head < end; head++ {
		node := s.queue[head]
		for i := s.first[node]; i < s.first[node+1]; i++ {
			a := &s.arcs[i]
			if a.flow <= negligible*1e-4 || s.seen[a.to] == s.search {
				continue
			}
			s.seen[a.to], s.via[a.to] = s.search, i
			if a.to == s.sink {
				return true
			}
			s.queue[end] = a.to
			end++
		}
	}
	return false
}

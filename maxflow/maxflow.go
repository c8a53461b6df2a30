// Package maxflow finds flows by Ford-Fulkerson with shortest augmenting paths,
// and splits them into paths. It stops at a wanted rate, asks only for the
// capacities that its search touches, and allocates nothing once warm.
package maxflow

import (
	"cmp"
	"slices"

	"homenet/units"
)

// negligible is the spare capacity that counts as none, as it is only rounding.
const negligible units.Rate = 1e-3

// Edge is a directed link between two nodes.
type Edge struct{ From, To int }

// Capacities gives the capacity of each edge, by its index in the list passed to New.
type Capacities interface {
	Capacity(edge int) units.Rate
}

// Fixed is capacities that do not change.
type Fixed []units.Rate

// Capacity returns f[edge].
func (f Fixed) Capacity(edge int) units.Rate { return f[edge] }

// arc is one direction of a pair of nodes that has an edge either way.
type arc struct {
	from, to int32
	reverse  int32
	edge     int32 // −1 if only the opposite direction exists
	used     bool  // listed in Solver.used
	push     uint64
	capacity units.Rate // valid when push is the current one
	flow     units.Rate // net, so the reverse arc holds its negative
}

// Solver finds flows on one graph. It is not safe for concurrent use.
type Solver struct {
	arcs  []arc   // sorted by node, then neighbour
	first []int32 // a node's arcs are first[node] up to first[node+1]

	push, search uint64
	source, sink int32
	used         []int32 // arcs that have carried flow in this push
	seen         []uint64
	via, queue   []int32
	intoSink     []int32 // by node, its arc to the sink; if it has none, −1 or an arc to an earlier sink
	widest       []int32 // a copy of via
	route        []int
}

// New prepares a graph of nodes 0 to nodes−1. Edges must be distinct, and join different nodes.
func New(nodes int, edges []Edge) *Solver {
	type entry struct{ from, to, edge int }
	entries := make([]entry, 0, 2*len(edges))
	for i, e := range edges {
		entries = append(entries, entry{e.From, e.To, i}, entry{e.To, e.From, -1})
	}
	slices.SortFunc(entries, func(a, b entry) int {
		return cmp.Or(a.from-b.from, a.to-b.to, b.edge-a.edge)
	})
	entries = slices.CompactFunc(entries, func(a, b entry) bool { return a.from == b.from && a.to == b.to })

	s := &Solver{
		arcs: make([]arc, len(entries)), first: make([]int32, nodes+1),
		seen: make([]uint64, nodes), via: make([]int32, nodes), queue: make([]int32, nodes),
		sink: -1, intoSink: slices.Repeat([]int32{-1}, nodes),
	}
	for _, e := range entries {
		s.first[e.from+1]++
	}
	for node := range nodes {
		s.first[node+1] += s.first[node]
	}
	// Arcs into a node come up in the order of that node's own arcs.
	next := slices.Clone(s.first)
	for i, e := range entries {
		s.arcs[i] = arc{from: int32(e.from), to: int32(e.to), edge: int32(e.edge), reverse: next[e.to]}
		next[e.to]++
	}
	return s
}

// Push forgets the last flow and finds a new one of up to want, which it
// returns. Neighbours are searched lowest first, so the flow is repeatable.
// If want is unlimited, no path from source to sink may be.
func (s *Solver) Push(source, sink int, want units.Rate, capacities Capacities) units.Rate {
	s.begin(source, sink)
	var total units.Rate
	for source != sink && total < want*(1-1e-12) && s.findPath(capacities, negligible) {
		total += s.augment(want - total)
	}
	return total
}

// PushOnePath is Push along a single path: the shortest that can carry want, or
// failing that the shortest of those that carry the most. Want must be finite.
func (s *Solver) PushOnePath(source, sink int, want units.Rate, capacities Capacities) units.Rate {
	s.begin(source, sink)
	if source == sink || want <= 0 {
		return 0
	}
	// A search that fails stops at a cut, and no path is wider than that cut's widest edge.
	width := want
	for !s.findPath(capacities, max(width*(1-1e-12), negligible)) {
		width = 0
		s.Cut(func(edge int) { width = max(width, capacities.Capacity(edge)) })
		if width <= negligible {
			return 0
		}
	}
	if width < want {
		// Search once more, in vain, to leave the cut for SourceSide. That overwrites the path.
		s.widest = append(s.widest[:0], s.via...)
		s.findPath(capacities, width)
		copy(s.via, s.widest)
	}
	return s.augment(width)
}

// begin forgets the last flow.
func (s *Solver) begin(source, sink int) {
	for _, a := range s.used {
		s.arcs[a].used, s.arcs[a].flow, s.arcs[s.arcs[a].reverse].flow = false, 0, 0
	}
	s.used = s.used[:0]
	s.push++
	s.source = int32(source)
	if s.sink != int32(sink) {
		s.sink = int32(sink)
		for _, a := range s.arcs[s.first[sink]:s.first[sink+1]] {
			s.intoSink[a.to] = a.reverse
		}
	}
}

// augment sends up to most along the path in via, and returns what it sent.
func (s *Solver) augment(most units.Rate) units.Rate {
	step := most
	for node := s.sink; node != s.source; node = s.tail(s.via[node]) {
		a := &s.arcs[s.via[node]]
		step = min(step, a.capacity-a.flow)
	}
	for node := s.sink; node != s.source; node = s.tail(s.via[node]) {
		a := &s.arcs[s.via[node]]
		if !a.used {
			a.used = true
			s.used = append(s.used, s.via[node])
		}
		a.flow += step
		s.arcs[a.reverse].flow = -a.flow
	}
	return step
}

func (s *Solver) tail(a int32) int32 { return s.arcs[a].from }

// findPath searches breadth first for a path with more room than floor, and
// leaves it in via. Each node's arc to the sink is tried as soon as the node is
// reached, which finds the same path a whole level sooner.
func (s *Solver) findPath(capacities Capacities, floor units.Rate) bool {
	s.search++
	s.seen[s.source] = s.search
	s.queue[0] = s.source
	if s.reachSink(s.source, capacities, floor) {
		return true
	}
	for head, end := 0, 1; head < end; head++ {
		node := s.queue[head]
		for i := s.first[node]; i < s.first[node+1]; i++ {
			a := &s.arcs[i]
			if s.seen[a.to] == s.search || s.room(a, capacities) <= floor {
				continue
			}
			s.seen[a.to], s.via[a.to] = s.search, i
			if s.reachSink(a.to, capacities, floor) {
				return true
			}
			s.queue[end] = a.to
			end++
		}
	}
	return false
}

// reachSink ends the path in via with a node's arc to the sink, if that has more room than floor.
func (s *Solver) reachSink(node int32, capacities Capacities, floor units.Rate) bool {
	last := s.intoSink[node]
	if last < 0 || s.arcs[last].to != s.sink || s.room(&s.arcs[last], capacities) <= floor {
		return false
	}
	s.seen[s.sink], s.via[s.sink] = s.search, last
	return true
}

// room returns how much more an arc can carry. It asks for its capacity once a push.
func (s *Solver) room(a *arc, capacities Capacities) units.Rate {
	if a.push != s.push && a.edge >= 0 {
		a.push, a.capacity = s.push, capacities.Capacity(int(a.edge))
	}
	return a.capacity - a.flow
}

// SourceSide reports whether a node is on the source's side of the minimum cut
// nearest the source. It has a meaning after a Push that fell short of want.
func (s *Solver) SourceSide(node int) bool { return s.seen[node] == s.search }

// Cut calls visit for each edge of that minimum cut.
func (s *Solver) Cut(visit func(edge int)) {
	for node := range s.seen {
		if !s.SourceSide(node) {
			continue
		}
		for _, a := range s.arcs[s.first[node]:s.first[node+1]] {
			if a.edge >= 0 && !s.SourceSide(int(a.to)) {
				visit(int(a.edge))
			}
		}
	}
}

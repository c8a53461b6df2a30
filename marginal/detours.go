package marginal

import (
	"homenet/linkmodel"
	"homenet/maxflow"
	"homenet/units"
)

// mostToFollow is the size of the largest home in which each pair of devices'
// detours, or collisions, are worked out.
const mostToFollow = 32

// maxBottlenecks bounds the work in a large home, where only the tightest matter.
func maxBottlenecks(devices int) int { return min(40, 1280/max(devices, 1)) }

// rank puts a server that can keep up with a stream before one that cannot.
// Admission takes the fewest hops among the first, and the quickest of the others.
func rank(wanted, most units.Rate, hops float64) float64 {
	if most < wanted*(1-1e-9) {
		return linkmodel.MaxDevices + float64(wanted/most)
	}
	return hops
}

// routeOverCuts fills in the routes of a home whose links are independent.
func (t *topology) routeOverCuts(cuts []cut, rate units.Rate) {
	for _, c := range cuts {
		t.behind = append(t.behind, c.inside.among(t.behind[line]))
	}
	links := t.layout.Network.Links
	for server := range links.Len() {
		for viewer, reached := range links.Reach(server) {
			if reached {
				needs := make([]float64, len(t.behind))
				addCrossings(needs, cuts, server, viewer, 1)
				t.routes[viewer][server] = route{needs: needs, books: needs}
			}
		}
	}
	if len(cuts) > 0 && len(t.layout.Ranking) <= mostToFollow {
		t.followDetours(cuts, rate)
	}
}

// addCrossings charges each cut that some share of a stream enters on its way from one device to another.
func addCrossings(perBit []float64, cuts []cut, from, to int, share float64) {
	for i := range cuts {
		if c := &cuts[i]; c.inside.has(to) && !c.inside.has(from) {
			perBit[line+1+i] += share / float64(c.capacity)
		}
	}
}

// followDetours routes a stream between each pair as admission would. One that
// is too fast for its direct link spills through relays, and so takes from cuts
// that do not lie between its ends, such as the gateway's own links.
func (t *topology) followDetours(cuts []cut, rate units.Rate) {
	solver, capacities := flowGraph(t.layout.Network.Links)
	for viewer, routes := range t.routes {
		for server := range routes {
			r := &routes[server]
			if r.needs == nil || server == viewer {
				continue
			}
			flow := solver.Push(server, viewer, rate, capacities)
			r.rank = rank(rate, flow, float64(solver.Load()/flow))
			r.books = make([]float64, len(t.behind))
			solver.Split(func(nodes []int, part units.Rate) {
				for i := 1; i < len(nodes); i++ {
					addCrossings(r.books, cuts, nodes[i-1], nodes[i], float64(part/flow))
				}
			})
		}
	}
}

func flowGraph(links *linkmodel.Matrix) (*maxflow.Solver, maxflow.Fixed) {
	var edges []maxflow.Edge
	var capacities maxflow.Fixed
	for from := range links.Len() {
		for to := range links.Len() {
			if rate := links.Rate(from, to); rate > 0 {
				edges = append(edges, maxflow.Edge{From: from, To: to})
				capacities = append(capacities, rate)
			}
		}
	}
	return maxflow.New(links.Len(), edges), capacities
}

package marginal

import (
	"cmp"
	"slices"

	"homenet/linkmodel"
	"homenet/maxflow"
	"homenet/units"
)

// mostForRelays is the size of the largest home in which detours are followed.
// That takes a maximum flow for each pair of devices.
const mostForRelays = 32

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
		t.behind = append(t.behind, c.inside)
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
	if len(cuts) > 0 && len(t.layout.Ranking) <= mostForRelays {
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

// routeOverChannel fills in the routes of a home on one channel, where each
// stream takes the path of least airtime.
func (t *topology) routeOverChannel(rate units.Rate) {
	links, air := t.layout.Network.Links, t.layout.Network.Airspace()
	var paths [][][]int // by server, then viewer
	for server := range links.Len() {
		paths = append(paths, links.LeastAirtime(server))
	}
	zones := busiestZones(links, air, paths, maxBottlenecks(len(t.layout.Ranking)))
	for range zones {
		t.behind = append(t.behind, t.behind[line])
	}
	airtime := make([]float64, air.Zones())
	for server := range paths {
		for viewer, path := range paths[server] {
			if path == nil {
				continue
			}
			clear(airtime)
			addAirtime(airtime, links, air, path)
			needs := make([]float64, len(t.behind))
			for i, zone := range zones {
				needs[line+1+i] = airtime[zone]
			}
			most := units.Rate(1 / slices.Max(needs))
			t.routes[viewer][server] = route{needs: needs, books: needs, rank: rank(rate, most, float64(len(path)-1))}
		}
	}
}

// busiestZones returns those that would fill first if every device sent to every other.
func busiestZones(links *linkmodel.Matrix, air *linkmodel.Airspace, paths [][][]int, most int) []int {
	airtime := make([]float64, air.Zones())
	for _, path := range slices.Concat(paths...) {
		addAirtime(airtime, links, air, path)
	}
	zones := make([]int, air.Zones())
	for zone := range zones {
		zones[zone] = zone
	}
	slices.SortStableFunc(zones, func(a, b int) int { return cmp.Compare(airtime[b], airtime[a]) })
	return zones[:min(most, len(zones))]
}

// addAirtime adds the seconds that a bit on a path takes from each zone.
func addAirtime(airtime []float64, links *linkmodel.Matrix, air *linkmodel.Airspace, path []int) {
	for i := 1; i < len(path); i++ {
		for _, charge := range air.Charges(path[i-1], path[i]) {
			airtime[charge.Zone] += charge.Factor / float64(links.Rate(path[i-1], path[i]))
		}
	}
}

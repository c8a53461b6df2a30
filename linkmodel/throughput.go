package linkmodel

import (
	"homenet/maxflow"
	"homenet/units"
)

// MostFrom returns for each device the most that the given one can send it over
// idle links, with relays. A device's own entry is unlimited.
func (n Network) MostFrom(from int) []units.Rate {
	m := n.Links
	most := make([]units.Rate, m.Len())
	if n.Medium.OneChannel() {
		air := n.Airspace()
		for to, route := range n.LeastAirtime(from) {
			if len(route) > 1 {
				most[to] = air.ratePerShare(m, []Flow{{Path: route, Share: 1}}, air.collisionCost)
			}
		}
	} else {
		solver, rates := m.flowGraph()
		for to := range most {
			most[to] = solver.Push(from, to, units.Unlimited(), rates)
		}
	}
	most[from] = units.Unlimited()
	return most
}

func (m *Matrix) flowGraph() (*maxflow.Solver, maxflow.Fixed) {
	var edges []maxflow.Edge
	var rates maxflow.Fixed
	for from := range m.Len() {
		for to := range m.Len() {
			if rate := m.Rate(from, to); rate > 0 {
				edges, rates = append(edges, maxflow.Edge{From: from, To: to}), append(rates, rate)
			}
		}
	}
	return maxflow.New(m.Len(), edges), rates
}

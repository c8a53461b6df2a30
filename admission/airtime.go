package admission

import (
	"homenet/linkmodel"
	"homenet/units"
)

// wholeChannel is all the airtime. The calendar books rates, so airtime is
// booked as the rate that would take as long on a link this fast.
const wholeChannel = units.Gbps

// leastRate is the smallest rate worth booking; less is only rounding.
const leastRate units.Rate = 1e-3

// airtimeRouter sends a transfer along the one path of least airtime on a shared medium.
type airtimeRouter struct {
	network  linkmodel.Network
	calendar *calendar
	routes   [][][]int // by server, then viewer; filled when first needed

	found      Path
	lineIsFull bool
}

func newAirtimeRouter(network linkmodel.Network, booked *calendar) *airtimeRouter {
	return &airtimeRouter{network: network, calendar: booked, routes: make([][][]int, network.Links.Len())}
}

func (r *airtimeRouter) route(server, viewer int) []int {
	if server == linkmodel.Origin {
		return append(append(r.found.Nodes[:0], server), r.fromDevice(r.network.Gateway, viewer)...)
	}
	return append(r.found.Nodes[:0], r.fromDevice(server, viewer)...)
}

func (r *airtimeRouter) fromDevice(server, viewer int) []int {
	if r.routes[server] == nil {
		r.routes[server] = r.network.Links.LeastAirtime(server)
	}
	return r.routes[server][viewer]
}

func (r *airtimeRouter) find(server, viewer int, want units.Rate, w window) units.Rate {
	nodes := r.route(server, viewer)
	r.found, r.lineIsFull = Path{Nodes: nodes, Rate: want}, false
	r.demands(Path{Nodes: nodes, Rate: 1}, func(link int, perBit, capacity units.Rate) {
		if most := r.calendar.free(link, capacity, w.from, w.to) / perBit; most < r.found.Rate {
			r.found.Rate, r.lineIsFull = most, link != airtimeID
		}
	})
	if r.found.Rate < min(want, leastRate) {
		return 0
	}
	return r.found.Rate
}

func (r *airtimeRouter) hops(units.Rate) float64 { return float64(len(r.found.Nodes) - 1) }

func (r *airtimeRouter) paths(visit func(nodes []int, rate units.Rate)) {
	visit(r.found.Nodes, r.found.Rate)
}

func (r *airtimeRouter) bottleneck(visit func(from, to int, weight float64)) {
	for i, to := range r.found.Nodes[1:] {
		if from := r.found.Nodes[i]; (from == linkmodel.Origin) == r.lineIsFull {
			visit(from, to, float64(1/r.network.Rate(from, to)))
		}
	}
}

func (r *airtimeRouter) demands(path Path, visit func(link int, rate, capacity units.Rate)) {
	var airtime units.Rate
	for i, to := range path.Nodes[1:] {
		from := path.Nodes[i]
		if rate := r.network.Rate(from, to); from == linkmodel.Origin {
			visit(linkID(r.network.Links.Len(), from, to), path.Rate, rate)
		} else {
			airtime += path.Rate * wholeChannel / rate
		}
	}
	if airtime > 0 {
		visit(airtimeID, airtime, wholeChannel)
	}
}

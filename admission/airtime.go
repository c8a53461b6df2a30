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

// airtimeRouter sends a transfer along the one path of least airtime, where links take turns.
type airtimeRouter struct {
	network  linkmodel.Network
	air      *linkmodel.Airspace
	calendar *calendar
	hidden   *collisions // nil if the home has no hidden senders to collide
	routes   [][][]int   // by server, then viewer; filled when first needed

	firstZone int          // the calendar's entry for zone 0, which follows those of the links
	airtime   []units.Rate // by zone; all 0 between calls of demands
	charged   []int        // the zones in airtime

	found    Path
	tightest int // the calendar's entry that held it back: the line's, or a zone's
}

func newAirtimeRouter(network linkmodel.Network, booked *calendar) *airtimeRouter {
	devices, air := network.Links.Len(), network.Airspace()
	r := &airtimeRouter{
		network: network, air: air, calendar: booked, routes: make([][][]int, devices),
		firstZone: (devices + 1) * devices, airtime: make([]units.Rate, air.Zones()),
	}
	booked.makeRoom(r.firstZone + air.Zones())
	if air.HasHiddenSenders() {
		r.hidden = newCollisions(network, air, booked, r.firstZone)
	}
	return r
}

func (r *airtimeRouter) route(server, viewer int) []int {
	if server == linkmodel.Origin {
		return append(append(r.found.Nodes[:0], server), r.fromDevice(r.network.Gateway, viewer)...)
	}
	return append(r.found.Nodes[:0], r.fromDevice(server, viewer)...)
}

func (r *airtimeRouter) fromDevice(server, viewer int) []int {
	if r.routes[server] == nil {
		r.routes[server] = r.network.LeastAirtime(server)
	}
	return r.routes[server][viewer]
}

func (r *airtimeRouter) find(server, viewer int, want units.Rate, w window) units.Rate {
	nodes := r.route(server, viewer)
	r.found = Path{Nodes: nodes, Rate: want}
	r.plainDemands(Path{Nodes: nodes, Rate: 1}, func(link int, perBit, capacity units.Rate) {
		if most := r.calendar.free(link, capacity, w.from, w.to) / perBit; most < r.found.Rate {
			r.found.Rate, r.tightest = most, link
		}
	})
	if r.hidden != nil && r.found.Rate >= min(want, leastRate) {
		if most := r.hidden.allow(nodes, r.found.Rate, w); most.rate < r.found.Rate {
			r.found.Rate, r.tightest = most.rate, r.firstZone+most.zone
		}
	}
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
		if from := r.found.Nodes[i]; r.fillsTightest(from, to) {
			visit(from, to, float64(1/r.network.Rate(from, to)))
		}
	}
}

func (r *airtimeRouter) fillsTightest(from, to int) bool {
	if r.tightest < r.firstZone {
		return from == linkmodel.Origin
	}
	return from != linkmodel.Origin && r.air.Affects(from, to, r.tightest-r.firstZone)
}

func (r *airtimeRouter) demands(path Path, visit func(link int, rate, capacity units.Rate)) {
	r.plainDemands(path, visit)
	if r.hidden != nil {
		r.hidden.demands(path, visit)
	}
}

// plainDemands visits the broadband line and the zones that a path takes rate and airtime from.
func (r *airtimeRouter) plainDemands(path Path, visit func(link int, rate, capacity units.Rate)) {
	r.charged = r.charged[:0]
	for i, to := range path.Nodes[1:] {
		from := path.Nodes[i]
		rate := r.network.Rate(from, to)
		if from == linkmodel.Origin || rate == 0 {
			// A link that has gone is in no zone, so its own entry says that the path does not fit.
			visit(linkID(r.network.Links.Len(), from, to), path.Rate, rate)
			continue
		}
		for _, charge := range r.air.Charges(from, to) {
			if r.airtime[charge.Zone] == 0 {
				r.charged = append(r.charged, charge.Zone)
			}
			r.airtime[charge.Zone] += units.Rate(charge.Factor) * path.Rate * wholeChannel / rate
		}
	}
	for _, zone := range r.charged {
		if r.airtime[zone] > 0 {
			visit(r.firstZone+zone, r.airtime[zone], wholeChannel)
		}
		r.airtime[zone] = 0
	}
}

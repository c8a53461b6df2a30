package admission

import (
	"homenet/linkmodel"
	"homenet/maxflow"
	"homenet/units"
)

// window is the time [from, to) over which a transfer needs its rate.
type window struct{ from, to units.Seconds }

// router finds routes through what the calendar leaves free.
type router interface {
	// find returns the rate, up to want, that server can send to viewer throughout w.
	find(server, viewer int, want units.Rate, w window) units.Rate
	// hops returns the mean number of links that a byte of the last find crosses.
	hops(rate units.Rate) float64
	// paths visits the routes of the last find, once.
	paths(visit func(nodes []int, rate units.Rate))
	// bottleneck visits the links that held the last find below want.
	bottleneck(visit func(from, to int, weight float64))
	// demands visits each calendar entry that a path takes rate from.
	demands(path Path, visit func(link int, rate, capacity units.Rate))
}

// pathSplitter is a router that spreads a transfer over several paths unless it is told not to.
type pathSplitter interface {
	keepToOnePath(only bool)
}

// linkID is a link's place in the calendar.
func linkID(devices, from, to int) int {
	if from == linkmodel.Origin {
		from = devices
	}
	return from*devices + to
}

// flowRouter spreads a transfer over independent links by max-flow. The origin
// is the node after the last device.
type flowRouter struct {
	network  linkmodel.Network
	calendar *calendar
	solver   *maxflow.Solver
	edges    []maxflow.Edge
	rates    []units.Rate
	origin   int
	window   window
	onePath  bool
}

func newFlowRouter(network linkmodel.Network, booked *calendar) *flowRouter {
	r := &flowRouter{network: network, calendar: booked, origin: network.Links.Len()}
	for from := range r.origin + 1 {
		for to := range r.origin {
			if rate := network.Rate(r.device(from), to); rate > 0 {
				r.edges, r.rates = append(r.edges, maxflow.Edge{From: from, To: to}), append(r.rates, rate)
			}
		}
	}
	r.solver = maxflow.New(r.origin+1, r.edges)
	return r
}

func (r *flowRouter) device(node int) int {
	if node == r.origin {
		return linkmodel.Origin
	}
	return node
}

func (r *flowRouter) Capacity(edge int) units.Rate {
	e := r.edges[edge]
	return r.calendar.free(linkID(r.origin, e.From, e.To), r.rates[edge], r.window.from, r.window.to)
}

func (r *flowRouter) find(server, viewer int, want units.Rate, w window) units.Rate {
	if server == linkmodel.Origin {
		server = r.origin
	}
	r.window = w
	if r.onePath {
		return r.solver.PushOnePath(server, viewer, want, r)
	}
	return r.solver.Push(server, viewer, want, r)
}

func (r *flowRouter) keepToOnePath(only bool) { r.onePath = only }

func (r *flowRouter) hops(rate units.Rate) float64 { return float64(r.solver.Load() / rate) }

func (r *flowRouter) paths(visit func(nodes []int, rate units.Rate)) {
	r.solver.Split(func(nodes []int, rate units.Rate) {
		nodes[0] = r.device(nodes[0])
		visit(nodes, rate)
	})
}

func (r *flowRouter) bottleneck(visit func(from, to int, weight float64)) {
	r.solver.Cut(func(edge int) {
		visit(r.device(r.edges[edge].From), r.edges[edge].To, float64(r.rates[edge]))
	})
}

func (r *flowRouter) demands(path Path, visit func(link int, rate, capacity units.Rate)) {
	for i, to := range path.Nodes[1:] {
		from := path.Nodes[i]
		visit(linkID(r.origin, from, to), path.Rate, r.network.Rate(from, to))
	}
}

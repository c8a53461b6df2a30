package admission

import (
	"encoding/binary"
	"slices"

	"homenet/linkmodel"
	"homenet/units"
)

// mostStreamsFollowed is the most routes on the air whose collisions are worked out
// one by one. Among more, every hidden device is taken to be sending, as most then are.
const mostStreamsFollowed = 32

// searchesBetweenDrops says how seldom idle routes are looked for, since that costs as much as a search.
const searchesBetweenDrops = 32

// collisions keeps airtime free for what hidden senders cost on a radio. That depends on who else
// is sending, so it is not booked: it is worked out for each new transfer, from two kinds of calendar
// entry. One holds the rate on a route. The other holds a zone's airtime at worst, if all hidden devices send.
type collisions struct {
	network  linkmodel.Network
	air      *linkmodel.Airspace
	calendar *calendar
	cost     units.Rate // the factor on a colliding hop's airtime

	firstZone  int // the router's entry for the airtime of zone 0
	firstWorst int // the entry for its airtime at worst; those of the routes follow the last zone's

	routes map[string]*radioRoute
	booked []*radioRoute // those that may have something in the calendar
	looked int           // searches of booked since the idle routes were last dropped from it

	// The rest is reused between calls.
	key     []byte
	onAir   []stream
	sending []bool       // by transmitter
	taken   []units.Rate // by zone, the airtime of the streams on the air
	needed  []units.Rate // by zone, the airtime for each bit/s of the new transfer
}

// radioRoute is the wireless part of a path.
type radioRoute struct {
	entry    int
	hops     []radioHop
	zones    []int        // those of its channels; it can fill no other
	slowest  units.Rate   // of its links, and so more than it ever carries
	atWorst  []units.Rate // by zone, the airtime for each bit/s if all hidden devices send
	isListed bool         // in booked
}

type radioHop struct {
	sender  transmitter
	airtime units.Rate // for each bit/s
	charges []linkmodel.Charge
	hidden  []transmitter
}

// transmitter numbers a device on one of its channels.
type transmitter int

// allowance is a rate that fits, and the zone that allows no more.
type allowance struct {
	rate units.Rate
	zone int
}

// stream is a route at its highest rate in some window.
type stream struct {
	route *radioRoute
	rate  units.Rate
}

func newCollisions(network linkmodel.Network, air *linkmodel.Airspace, booked *calendar, firstZone int) *collisions {
	c := &collisions{
		network: network, air: air, calendar: booked, cost: units.Rate(air.CollisionCost()),
		firstZone: firstZone, firstWorst: firstZone + air.Zones(),
		routes: map[string]*radioRoute{}, sending: make([]bool, air.Channels()*network.Links.Len()),
		taken: make([]units.Rate, air.Zones()), needed: make([]units.Rate, air.Zones()),
	}
	booked.makeRoom(c.firstWorst + air.Zones())
	return c
}

// demands visits the entries in which a path is noted. They never refuse it.
func (c *collisions) demands(path Path, visit func(link int, rate, capacity units.Rate)) {
	route := c.routeOf(path.Nodes)
	if route == nil {
		return
	}
	if !route.isListed {
		route.isListed, c.booked = true, append(c.booked, route)
	}
	visit(route.entry, path.Rate, units.Unlimited())
	for zone, airtime := range route.atWorst {
		if airtime > 0 {
			visit(c.firstWorst+zone, path.Rate*airtime, units.Unlimited())
		}
	}
}

// allow returns how much of a rate a path can take throughout w, so that it and the streams
// that it collides with all fit. It has two ways to tell, and neither ever allows too much.
func (c *collisions) allow(nodes []int, rate units.Rate, w window) allowance {
	route := c.routeOf(nodes)
	if route == nil {
		return allowance{rate: rate}
	}
	most := c.mostAtWorst(route, w)
	if most.rate < rate && c.listStreams(w) {
		if among := c.mostAmongStreams(route, w); among.rate >= most.rate {
			return among
		}
	}
	return most
}

// mostAtWorst returns the rate that fits on a route even if all hidden devices send.
func (c *collisions) mostAtWorst(route *radioRoute, w window) allowance {
	most := allowance{rate: units.Unlimited()}
	for _, zone := range route.zones {
		if rate := fitting(route.atWorst[zone], c.calendar.free(c.firstWorst+zone, fullZone, w.from, w.to)); rate < most.rate {
			most = allowance{rate, zone}
		}
		if most.rate < leastRate {
			return allowance{zone: zone}
		}
	}
	return most
}

// mostAmongStreams returns the rate that fits on a route beside the listed streams.
func (c *collisions) mostAmongStreams(route *radioRoute, w window) allowance {
	clear(c.sending)
	clear(c.taken)
	clear(c.needed)
	route.markSenders(c.sending)
	for _, s := range c.onAir {
		s.route.markSenders(c.sending)
	}
	route.addAirtime(c.needed, 1, c.cost, c.isSending)
	for _, s := range c.onAir {
		// Its plain airtime is in the calendar already.
		s.route.addAirtime(c.taken, 0, s.rate*(c.cost-1), c.isSending)
	}
	most := allowance{rate: units.Unlimited()}
	for _, zone := range route.zones {
		if c.needed[zone] == 0 && c.taken[zone] == 0 {
			continue
		}
		if rate := fitting(c.needed[zone], c.calendar.free(c.firstZone+zone, fullZone, w.from, w.to)-c.taken[zone]); rate < most.rate {
			most = allowance{rate, zone}
		}
		if most.rate < leastRate {
			return allowance{zone: zone}
		}
	}
	return most
}

// fullZone is a little more than all the airtime, so that rounding does not overfill a zone that is just full.
const fullZone = wholeChannel * (1 + 1e-12)

// fitting returns the rate whose airtime fits in what a zone has free. An overfull zone
// refuses even a transfer that is not in it, whose senders may be what overfills it.
func fitting(needed, free units.Rate) units.Rate {
	if free <= 0 {
		return 0
	}
	if needed == 0 {
		return units.Unlimited()
	}
	return max(0, free-(fullZone-wholeChannel)) / needed
}

func (c *collisions) isSending(t transmitter) bool { return c.sending[t] }

// listStreams fills onAir for a window. It reports false if there are too many to follow.
func (c *collisions) listStreams(w window) bool {
	c.dropIdleRoutes()
	c.onAir = c.onAir[:0]
	for _, route := range c.booked {
		// A released ticket can leave a trace of rounding behind.
		if rate := c.peak(route, w); rate >= leastRate {
			c.onAir = append(c.onAir, stream{route, rate})
		}
		if len(c.onAir) > mostStreamsFollowed {
			return false
		}
	}
	return true
}

// dropIdleRoutes keeps booked short.
func (c *collisions) dropIdleRoutes() {
	c.looked++
	if c.looked < searchesBetweenDrops {
		return
	}
	c.looked = 0
	c.booked = slices.DeleteFunc(c.booked, func(route *radioRoute) bool {
		route.isListed = c.peak(route, window{-never(), never()}) >= leastRate
		return !route.isListed
	})
}

func (c *collisions) peak(route *radioRoute, w window) units.Rate {
	return route.slowest - c.calendar.free(route.entry, route.slowest, w.from, w.to)
}

// routeOf returns the wireless part of a path; nil if it has none, or crosses a link that has gone.
func (c *collisions) routeOf(nodes []int) *radioRoute {
	if nodes[0] == linkmodel.Origin {
		nodes = nodes[1:]
	}
	c.key = c.key[:0]
	for _, node := range nodes {
		c.key = binary.AppendUvarint(c.key, uint64(node))
	}
	route, known := c.routes[string(c.key)]
	if !known {
		route = c.newRoute(nodes)
		c.routes[string(c.key)] = route
	}
	return route
}

func (c *collisions) newRoute(nodes []int) *radioRoute {
	zones := c.air.Zones()
	route := &radioRoute{entry: c.firstWorst + zones + len(c.routes), slowest: units.Unlimited(), atWorst: make([]units.Rate, zones)}
	affected := make([]bool, zones)
	for hop, to := range nodes[1:] {
		from := nodes[hop]
		rate := c.network.Rate(from, to)
		if rate == 0 {
			return nil
		}
		if !c.network.Wireless(from, to) {
			continue
		}
		route.slowest = min(route.slowest, rate)
		route.hops = append(route.hops, c.newHop(nodes, hop))
		for zone := range zones {
			if !affected[zone] && c.air.Affects(from, to, zone) {
				affected[zone], route.zones = true, append(route.zones, zone)
			}
		}
	}
	if len(route.hops) == 0 {
		return nil
	}
	route.addAirtime(route.atWorst, 1, c.cost, func(transmitter) bool { return true })
	c.calendar.makeRoom(route.entry + 1)
	return route
}

func (c *collisions) newHop(nodes []int, hop int) radioHop {
	from, to := nodes[hop], nodes[hop+1]
	first := c.air.Channel(from, to) * c.network.Links.Len() // of this channel's transmitters
	h := radioHop{sender: transmitter(first + from), airtime: wholeChannel / c.network.Rate(from, to), charges: c.air.Charges(from, to)}
	for _, device := range c.air.HiddenFrom(nodes, hop) {
		h.hidden = append(h.hidden, transmitter(first+device))
	}
	return h
}

func (r *radioRoute) markSenders(sending []bool) {
	for _, hop := range r.hops {
		sending[hop.sender] = true
	}
}

// addAirtime adds each hop's airtime to its zones, times one weight if it is clear and another if it collides.
func (r *radioRoute) addAirtime(zones []units.Rate, ifClear, ifColliding units.Rate, isSending func(transmitter) bool) {
	for _, hop := range r.hops {
		weight := ifClear
		if slices.ContainsFunc(hop.hidden, isSending) {
			weight = ifColliding
		}
		if weight == 0 {
			continue
		}
		for _, charge := range hop.charges {
			zones[charge.Zone] += weight * units.Rate(charge.Factor) * hop.airtime
		}
	}
}

package marginal

import (
	"cmp"
	"math"
	"slices"

	"homenet/linkmodel"
	"homenet/units"
)

// otherStreams is how many streams are taken to be on the air beside any one.
const otherStreams = 2

// channel works out the airtime of paths in a home whose links take turns, where each
// stream takes the path of least airtime. Wires and further channels are zones like any other.
//
// On a radio, a hop takes longer while a device that is hidden from it sends. Who
// sends is not known in advance, so it supposes typical traffic: half from the
// gateway and half from any device, to any viewer.
type channel struct {
	links *linkmodel.Matrix
	air   *linkmodel.Airspace
	paths [][][]int // by server, then viewer

	gateway          int
	present, viewers []int

	silent []float64   // by radio: the chance that it sends for none of the other streams
	caused [][]float64 // by radio, then zone: the seconds that those streams lose for each bit that it sends
}

// routeOverChannel fills in the routes of a home on one channel.
func (t *topology) routeOverChannel(rate units.Rate) {
	c := newChannel(t.layout.Network, t.layout.Ranking, t.viewers)
	zones := c.busiestZones()
	for range zones {
		t.behind = append(t.behind, t.behind[line])
	}
	airtime := make([]float64, c.air.Zones())
	for server := range c.paths {
		for viewer, path := range c.paths[server] {
			if path == nil {
				continue
			}
			clear(airtime)
			c.addAirtime(airtime, path, 1)
			needs := make([]float64, len(t.behind))
			for i, zone := range zones {
				needs[line+1+i] = airtime[zone]
			}
			perBit := slices.Max(needs)
			most, hops := units.Rate(1/perBit), float64(len(path)-1)
			t.routes[viewer][server] = route{needs: needs, books: needs, flatOut: perBit, rank: rank(rate, most, hops)}
		}
	}
}

func newChannel(network linkmodel.Network, present, viewers []int) *channel {
	devices := network.Links.Len()
	c := &channel{links: network.Links, air: network.Airspace(), gateway: network.Gateway, present: present, viewers: viewers}
	radios := devices * c.air.Channels()
	c.silent, c.caused = make([]float64, radios), make([][]float64, radios)
	for server := range devices {
		c.paths = append(c.paths, network.LeastAirtime(server))
	}
	if !c.air.HasHiddenSenders() || len(present) > mostToFollow {
		return c // in a large home, every hidden device is taken to be sending
	}
	sends := make([]float64, radios)
	c.visitTypical(func(path []int, share float64) {
		for hop, sender := range path[:len(path)-1] {
			sends[c.radio(sender, path, hop)] += share
		}
	})
	for radio, share := range sends {
		c.silent[radio] = math.Pow(max(1-share, 0), otherStreams)
		c.caused[radio] = make([]float64, c.air.Zones())
	}
	c.visitTypical(func(path []int, share float64) {
		for hop := range len(path) - 1 {
			// A hidden sender costs the hop nothing more if it collides already.
			lost := otherStreams * share * c.chanceClear(path, hop) * (c.air.CollisionCost() - 1)
			for _, hidden := range c.air.HiddenFrom(path, hop) {
				c.addHop(c.caused[c.radio(hidden, path, hop)], path, hop, lost)
			}
		}
	})
	return c
}

// radio numbers a device on the channel of a hop. It is hidden, and collides, on one channel at a time.
func (c *channel) radio(device int, path []int, hop int) int {
	return c.air.Channel(path[hop], path[hop+1])*c.links.Len() + device
}

// visitTypical visits the paths of typical traffic, each with its share of the streams.
func (c *channel) visitTypical(visit func(path []int, share float64)) {
	for _, server := range c.present {
		share := 0.5 / float64(len(c.present))
		if server == c.gateway {
			share += 0.5
		}
		for _, viewer := range c.viewers {
			if path := c.paths[server][viewer]; path != nil {
				visit(path, share/float64(len(c.viewers)))
			}
		}
	}
}

// busiestZones returns those that typical traffic would fill first.
func (c *channel) busiestZones() []int {
	airtime := make([]float64, c.air.Zones())
	c.visitTypical(func(path []int, share float64) { c.addAirtime(airtime, path, share) })
	zones := make([]int, c.air.Zones())
	for zone := range zones {
		zones[zone] = zone
	}
	slices.SortStableFunc(zones, func(a, b int) int { return cmp.Compare(airtime[b], airtime[a]) })
	return zones[:min(maxBottlenecks(len(c.present)), len(zones))]
}

// addAirtime adds the seconds that some bits on a path take from each zone,
// with the collisions that they are expected to suffer and to cause.
func (c *channel) addAirtime(airtime []float64, path []int, bits float64) {
	for hop, sender := range path[:len(path)-1] {
		collisions := (1 - c.chanceClear(path, hop)) * (c.air.CollisionCost() - 1)
		c.addHop(airtime, path, hop, bits*(1+collisions))
		for zone, lost := range c.caused[c.radio(sender, path, hop)] {
			airtime[zone] += bits * lost
		}
	}
}

func (c *channel) addHop(airtime []float64, path []int, hop int, bits float64) {
	from, to := path[hop], path[hop+1]
	for _, charge := range c.air.Charges(from, to) {
		airtime[charge.Zone] += bits * charge.Factor / float64(c.links.Rate(from, to))
	}
}

// chanceClear returns the chance that no device that is hidden from a hop is sending.
func (c *channel) chanceClear(path []int, hop int) float64 {
	chance := 1.0
	for _, hidden := range c.air.HiddenFrom(path, hop) {
		chance *= c.silent[c.radio(hidden, path, hop)]
	}
	return chance
}

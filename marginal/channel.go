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

// channel works out the airtime of paths in a home on one channel, where each
// stream takes the path of least airtime.
//
// On a radio, a hop takes longer while a device that is hidden from it sends. Who
// sends is not known in advance, so it supposes typical traffic: half from the
// gateway and half from any device, to any viewer.
type channel struct {
	links *linkmodel.Matrix
	air   *linkmodel.Airspace
	paths [][][]int // by server, then viewer

	silent []float64   // by device: the chance that it sends for none of the other streams
	caused [][]float64 // by device, then zone: the seconds that those streams lose for each bit that it sends
}

// routeOverChannel fills in the routes of a home on one channel.
func (t *topology) routeOverChannel(rate units.Rate) {
	c := newChannel(t.layout.Network, t.layout.Ranking)
	zones := c.busiestZones(t.layout.Network.Gateway, t.layout.Ranking)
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
			most := units.Rate(1 / slices.Max(needs))
			t.routes[viewer][server] = route{needs: needs, books: needs, rank: rank(rate, most, float64(len(path)-1))}
		}
	}
}

func newChannel(network linkmodel.Network, present []int) *channel {
	devices := network.Links.Len()
	c := &channel{links: network.Links, air: network.Airspace(), silent: make([]float64, devices), caused: make([][]float64, devices)}
	for server := range devices {
		c.paths = append(c.paths, c.links.LeastAirtime(server))
	}
	if !c.air.HasHiddenSenders() || len(present) > mostToFollow {
		return c // in a large home, every hidden device is taken to be sending
	}
	sends := make([]float64, devices)
	c.visitTypical(network.Gateway, present, func(path []int, share float64) {
		for _, sender := range path[:len(path)-1] {
			sends[sender] += share
		}
	})
	for device, share := range sends {
		c.silent[device] = math.Pow(max(1-share, 0), otherStreams)
		c.caused[device] = make([]float64, c.air.Zones())
	}
	c.visitTypical(network.Gateway, present, func(path []int, share float64) {
		for hop := range len(path) - 1 {
			// A hidden sender costs the hop nothing more if it collides already.
			lost := otherStreams * share * c.chanceClear(path, hop) * (linkmodel.CollisionFactor - 1)
			for _, hidden := range c.air.HiddenFrom(path, hop) {
				c.addHop(c.caused[hidden], path, hop, lost)
			}
		}
	})
	return c
}

// visitTypical visits the paths of typical traffic, each with its share of the streams.
func (c *channel) visitTypical(gateway int, present []int, visit func(path []int, share float64)) {
	devices := float64(len(present))
	for _, server := range present {
		share := 0.5 / devices
		if server == gateway {
			share += 0.5
		}
		for _, viewer := range present {
			if path := c.paths[server][viewer]; path != nil {
				visit(path, share/devices)
			}
		}
	}
}

// busiestZones returns those that typical traffic would fill first.
func (c *channel) busiestZones(gateway int, present []int) []int {
	airtime := make([]float64, c.air.Zones())
	c.visitTypical(gateway, present, func(path []int, share float64) { c.addAirtime(airtime, path, share) })
	zones := make([]int, c.air.Zones())
	for zone := range zones {
		zones[zone] = zone
	}
	slices.SortStableFunc(zones, func(a, b int) int { return cmp.Compare(airtime[b], airtime[a]) })
	return zones[:min(maxBottlenecks(len(present)), len(zones))]
}

// addAirtime adds the seconds that some bits on a path take from each zone,
// with the collisions that they are expected to suffer and to cause.
func (c *channel) addAirtime(airtime []float64, path []int, bits float64) {
	for hop, sender := range path[:len(path)-1] {
		collisions := (1 - c.chanceClear(path, hop)) * (linkmodel.CollisionFactor - 1)
		c.addHop(airtime, path, hop, bits*(1+collisions))
		for zone, lost := range c.caused[sender] {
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
		chance *= c.silent[hidden]
	}
	return chance
}

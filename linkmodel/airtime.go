package linkmodel

import (
	"math"
	"slices"

	"homenet/units"
)

// LeastAirtime returns for each device the route to it, both ends included,
// on which a bit from the given device spends least time on the air. It is nil
// where there is no route. Ties go the same way every time, which gonum's
// searches do not promise.
func (m *Matrix) LeastAirtime(from int) [][]int {
	order, previous := m.airtimeTree(from)
	routes := make([][]int, m.Len())
	routes[from] = []int{from}
	for _, to := range order[1:] {
		routes[to] = slices.Concat(routes[previous[to]], []int{to})
	}
	return routes
}

// airtimeTree is Dijkstra's algorithm. It returns the devices that source reaches,
// itself first and then the nearest, and by device the one before it on its route.
func (m *Matrix) airtimeTree(source int) (order, previous []int) {
	n := m.Len()
	order, previous = make([]int, 0, n), make([]int, n)
	airtime := slices.Repeat([]float64{math.Inf(1)}, n)
	airtime[source] = 0
	open := make([]int, n) // the devices whose route may yet improve, in rising order
	for device := range open {
		open[device] = device
	}
	for nearest := source; nearest >= 0; {
		relay := open[nearest]
		order, open = append(order, relay), slices.Delete(open, nearest, nearest+1)
		nearest = -1
		rates, least := m.rates[relay*n:][:n], math.Inf(1)
		for i, to := range open {
			if rates[to] > 0 {
				if via := airtime[relay] + float64(1/rates[to]); via < airtime[to]*(1-1e-12) {
					airtime[to], previous[to] = via, relay
				}
			}
			if airtime[to] < least {
				nearest, least = i, airtime[to]
			}
		}
	}
	return order, previous
}

// zoneLoad is the airtime that each zone spends for each bit/s of some traffic.
type zoneLoad []float64

func (load zoneLoad) add(charges []Charge, airtime float64) {
	for _, charge := range charges {
		load[charge.Zone] += charge.Factor * airtime
	}
}

// fullAt returns the rate at which the traffic fills its busiest zone.
func (load zoneLoad) fullAt() units.Rate { return units.Rate(1 / slices.Max(load)) }

// airFanOut sends one rate from a device to all others at once, on one channel.
type airFanOut struct {
	links *Matrix
	air   *Airspace
}

func newAirFanOut(m *Matrix, air *Airspace) airFanOut { return airFanOut{links: m, air: air} }

// commonRate returns the most that source can send to each device that it reaches, and how many
// those are. The routes form a tree, in which a link carries a stream for each device beyond it.
func (f airFanOut) commonRate(source int) (units.Rate, int) {
	order, previous := f.links.airtimeTree(source)
	viewers := order[1:]
	if len(viewers) == 0 {
		return 0, 0
	}
	load, streams := make(zoneLoad, f.air.Zones()), make([]float64, f.links.Len())
	for _, to := range slices.Backward(viewers) {
		from := previous[to]
		streams[to]++
		streams[from] += streams[to]
		load.add(f.air.Charges(from, to), streams[to]/float64(f.links.Rate(from, to)))
	}
	return load.fullAt(), len(viewers)
}

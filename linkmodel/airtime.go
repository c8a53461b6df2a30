package linkmodel

import (
	"math"
	"slices"
)

// wireWeight is what a second on a wire counts for, beside one on the air. It
// is only there to choose among routes that take the same airtime.
const wireWeight = 1e-6

// LeastAirtime returns for each device the route to it, both ends included,
// on which a bit from the given device spends least time on the air. It is nil
// where there is no route. Ties go the same way every time, which gonum's
// searches do not promise.
func (m *Matrix) LeastAirtime(from int) [][]int { return Network{Links: m}.LeastAirtime(from) }

// LeastAirtime is the matrix's, but a wire takes no airtime. That of all channels counts alike.
func (n Network) LeastAirtime(from int) [][]int {
	order, previous := n.Links.airtimeTree(from, n.Channels)
	routes := make([][]int, n.Links.Len())
	routes[from] = []int{from}
	for _, to := range order[1:] {
		routes[to] = slices.Concat(routes[previous[to]], []int{to})
	}
	return routes
}

// airtimeTree is Dijkstra's algorithm. It returns the devices that source reaches,
// itself first and then the nearest, and by device the one before it on its route.
func (m *Matrix) airtimeTree(source int, channels *Channels) (order, previous []int) {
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
				hop := float64(1 / rates[to])
				if channels.wires(relay, to) {
					hop *= wireWeight
				}
				if via := airtime[relay] + hop; via < airtime[to]*(1-1e-12) {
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

package linkmodel

import (
	"math"
	"slices"
)

// LeastAirtime returns for each device the route to it, both ends included,
// on which a bit from the given device spends least time on the air. It is nil
// where there is no route. Ties go the same way every time, which gonum's
// searches do not promise.
func (m *Matrix) LeastAirtime(from int) [][]int {
	routes, done := make([][]int, m.Len()), make([]bool, m.Len())
	airtime := slices.Repeat([]float64{math.Inf(1)}, m.Len())
	routes[from], airtime[from] = []int{from}, 0
	for nearest := from; nearest >= 0; {
		relay := nearest
		done[relay], nearest = true, -1
		for to := range m.Len() {
			if done[to] {
				continue
			}
			if via := airtime[relay] + float64(1/m.Rate(relay, to)); via < airtime[to]*(1-1e-12) {
				airtime[to], routes[to] = via, append(slices.Clone(routes[relay]), to)
			}
			if routes[to] != nil && (nearest < 0 || airtime[to] < airtime[nearest]) {
				nearest = to
			}
		}
	}
	return routes
}

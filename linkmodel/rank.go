package linkmodel

import (
	"cmp"
	"slices"

	"homenet/units"
)

// rounding is the relative difference below which two rates count as equal.
const rounding = 1e-9

// Standing says how well a device can serve the rest of the home.
type Standing struct {
	Device int
	// Contention is the load on the busiest link, under the best routing, when
	// the device sends 1 Mbit/s to every device that it reaches. On a radio it is
	// the load on the busiest zone, with each stream on its route of least airtime.
	Contention float64
	// CommonRate is the most that it can send to each of them at once. Like
	// Contention, it is 0 for a device that reaches nobody.
	CommonRate units.Rate
	Reaches    int        // other devices, directly or through relays
	Outgoing   units.Rate // the sum of its own links
}

// Rank orders the devices from the best server to the worst: by most devices
// reached, then least contention, then highest outgoing rate, then number.
// It takes the links to be independent, and is computed once for a matrix and its copies.
func Rank(m *Matrix) []Standing {
	known := Network{Links: m}.facts()
	return slices.Clone(known.ranking.get(func() []Standing {
		return rankBy(known.links, newFanOut(known.links).commonRate)
	}))
}

// Rank lines the devices up in the network's Order. Their medium decides who is the best server. On a
// radio, a device's streams share airtime. Independent links and a shared medium have the ranking of [Rank].
func (n Network) Rank() []Standing {
	standings := n.bestFirst()
	n.Order.arrange(standings, n.OrderSeed)
	return standings
}

func (n Network) bestFirst() []Standing {
	if n.Medium != Radio {
		return Rank(n.Links)
	}
	known := n.facts()
	return slices.Clone(known.ranking.get(func() []Standing {
		air := known.airspace()
		return rankBy(known.links, func(source int) (units.Rate, int) { return air.toAllAtOnce(known.network(), source) })
	}))
}

// ToAllAtOnce returns for each device the most that it can send to each device that it
// reaches, all at once. On a shared medium that is less than the ranking's CommonRate.
func (n Network) ToAllAtOnce() []units.Rate {
	rates := make([]units.Rate, n.Links.Len())
	if n.Medium == Shared {
		for device := range rates {
			rates[device], _ = n.Airspace().toAllAtOnce(n, device)
		}
		return rates
	}
	for _, s := range n.Rank() {
		rates[s.Device] = s.CommonRate
	}
	return rates
}

func rankBy(m *Matrix, commonRate func(source int) (rate units.Rate, reaches int)) []Standing {
	standings := make([]Standing, m.Len())
	common, outgoing := make([]units.Rate, m.Len()), make([]units.Rate, m.Len())
	for device := range standings {
		s := &standings[device]
		s.Device = device
		for to := range m.Len() {
			s.Outgoing += m.Rate(device, to)
		}
		s.CommonRate, s.Reaches = commonRate(device)
		if s.Reaches > 0 {
			s.Contention = float64(units.Mbps / s.CommonRate)
		}
		common[device], outgoing[device] = s.CommonRate, s.Outgoing
	}
	byCommon, byOutgoing := places(common), places(outgoing)
	slices.SortStableFunc(standings, func(a, b Standing) int {
		return cmp.Or(b.Reaches-a.Reaches,
			byCommon[a.Device]-byCommon[b.Device], byOutgoing[a.Device]-byOutgoing[b.Device])
	})
	return standings
}

// places numbers rates from the highest down. Rates that differ only by
// rounding share a place, which unlike a tolerant comparison is transitive.
func places(rates []units.Rate) []int {
	order := make([]int, len(rates))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(rates[b], rates[a]) })
	place := make([]int, len(rates))
	for i := 1; i < len(order); i++ {
		place[order[i]] = place[order[i-1]]
		if rates[order[i]] < rates[order[i-1]]*(1-rounding) {
			place[order[i]]++
		}
	}
	return place
}

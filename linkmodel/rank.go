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
	// the device sends 1 Mbit/s to every device that it reaches.
	Contention float64
	// CommonRate is the most that it can send to each of them at once. Like
	// Contention, it is 0 for a device that reaches nobody.
	CommonRate units.Rate
	Reaches    int        // other devices, directly or through relays
	Outgoing   units.Rate // the sum of its own links
}

// Rank orders the devices from the best server to the worst: by most devices
// reached, then least contention, then highest outgoing rate, then number.
func Rank(m *Matrix) []Standing {
	standings := make([]Standing, m.Len())
	common, outgoing := make([]units.Rate, m.Len()), make([]units.Rate, m.Len())
	flow := newFanOut(m)
	for device := range standings {
		s := &standings[device]
		s.Device = device
		for to := range m.Len() {
			s.Outgoing += m.Rate(device, to)
		}
		if s.CommonRate, s.Reaches = flow.commonRate(device); s.Reaches > 0 {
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

// Rank orders the devices as their medium decides.
func (n Network) Rank() []Standing { return Rank(n.Links) }

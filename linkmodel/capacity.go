package linkmodel

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"homenet/units"
)

// Flow is a stream between devices, on a fixed path.
type Flow struct {
	Path  []int   // the devices that it passes, both ends included
	Share float64 // its rate, in proportion to the other flows'
}

// Capacity returns the largest total rate at which the flows fit together, in
// the proportion of their shares. The error says which flow the network cannot carry.
func (n Network) Capacity(flows []Flow) (units.Rate, error) {
	if len(flows) == 0 {
		return 0, errors.New("there are no flows")
	}
	var largest, total float64
	for i, flow := range flows {
		if err := n.Links.checkFlow(flow); err != nil {
			return 0, fmt.Errorf("flow %d: %w", i+1, err)
		}
		largest = max(largest, flow.Share)
	}
	scaled := slices.Clone(flows)
	for i := range scaled {
		scaled[i].Share /= largest // so that no sum overflows
		total += scaled[i].Share
	}
	if n.Medium.OneChannel() {
		return units.Rate(total) * n.Airspace().ratePerShare(n.Links, scaled, n.collisionCost()), nil
	}
	return units.Rate(total) * n.Links.independentRatePerShare(scaled), nil
}

func (m *Matrix) checkFlow(flow Flow) error {
	if !(flow.Share > 0) || math.IsInf(flow.Share, 1) {
		return fmt.Errorf("its share must be a number above 0, not %v", flow.Share)
	}
	if len(flow.Path) < 2 {
		return errors.New("a path needs at least two devices")
	}
	for i, device := range flow.Path {
		switch {
		case device < 0 || device >= m.Len():
			return fmt.Errorf("there is no device number %d", device)
		case slices.Contains(flow.Path[:i], device):
			return fmt.Errorf("it passes %q twice", m.Name(device))
		case i > 0 && m.Rate(flow.Path[i-1], device) == 0:
			return fmt.Errorf("there is no link from %q to %q", m.Name(flow.Path[i-1]), m.Name(device))
		}
	}
	return nil
}

// independentRatePerShare returns the rate of a share of 1 that fills the busiest link.
func (m *Matrix) independentRatePerShare(flows []Flow) units.Rate {
	shares, most := map[[2]int]float64{}, units.Unlimited()
	for _, flow := range flows {
		for hop, to := range flow.Path[1:] {
			link := [2]int{flow.Path[hop], to}
			shares[link] += flow.Share
			most = min(most, m.Rate(link[0], link[1])/units.Rate(shares[link]))
		}
	}
	return most
}

// ratePerShare returns the rate of a share of 1 that fills the busiest zone.
func (a *Airspace) ratePerShare(m *Matrix, flows []Flow, collisionFactor float64) units.Rate {
	sending := a.senders(flows)
	load := make([]float64, a.Zones()) // the airtime for each bit/s of a share
	for _, flow := range flows {
		for hop, to := range flow.Path[1:] {
			from := flow.Path[hop]
			airtime := flow.Share * float64(1/m.Rate(from, to))
			if sending[a.Channel(from, to)].common(a.hiddenFrom(flow.Path, hop)) > 0 {
				airtime *= collisionFactor
			}
			for _, charge := range a.Charges(from, to) {
				load[charge.Zone] += charge.Factor * airtime
			}
		}
	}
	return units.Rate(1 / slices.Max(load))
}

// toAllAtOnce returns the most that source can send to each device that it reaches,
// each on its route of least airtime, and how many devices those are.
func (a *Airspace) toAllAtOnce(n Network, source int) (units.Rate, int) {
	var flows []Flow
	for _, route := range n.LeastAirtime(source) {
		if len(route) > 1 {
			flows = append(flows, Flow{Path: route, Share: 1})
		}
	}
	if len(flows) == 0 {
		return 0, 0
	}
	return a.ratePerShare(n.Links, flows, a.collisionCost), len(flows)
}

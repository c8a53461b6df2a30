package terminal

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"homenet/linkmodel"
	"homenet/results"
	"homenet/units"
)

// Capacity prints the total rate at which flows fit together, and each one's part of it.
func Capacity(w io.Writer, network linkmodel.Network, flows []linkmodel.Flow, capacity units.Rate) {
	largest := slices.MaxFunc(flows, func(a, b linkmodel.Flow) int { return cmp.Compare(a.Share, b.Share) }).Share
	var total float64
	for _, flow := range flows {
		total += flow.Share / largest
	}
	rates := results.Table{
		Title:  fmt.Sprintf("Together the flows fit at %v (medium: %s)", capacity, cmp.Or(network.Medium, linkmodel.Independent)),
		Header: []string{"path", "Mbit/s"},
	}
	for _, flow := range flows {
		part := capacity * units.Rate(flow.Share/largest/total)
		rates.Rows = append(rates.Rows, []string{joinNames(network.Links, flow.Path, " > "), mbps(part)})
	}
	Table(w, rates)
}

// NoteCollisions warns if some of the flows' senders are hidden from the others.
func NoteCollisions(w io.Writer, network linkmodel.Network, flows []linkmodel.Flow) {
	air := network.Airspace()
	if colliding := air.Colliding(flows); len(colliding) > 0 {
		Note(w, "These flows have hidden senders ("+listDevices(network.Links, colliding)+"), whose frames collide. "+
			"The model is weakest there: a real channel may carry several times less. "+collisionCost(air))
	}
}

func collisionCost(air *linkmodel.Airspace) string {
	return fmt.Sprintf("A colliding link takes %v times its airtime; try others with --collision-cost.", air.CollisionCost())
}

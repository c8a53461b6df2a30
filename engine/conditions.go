package engine

import (
	"slices"

	"homenet/device"
	"homenet/linkmodel"
	"homenet/results"
)

// Conditions follows a home's links, members and admission node through its events.
type Conditions struct {
	setup     *Setup
	network   linkmodel.Network // as if every device were present
	away      []bool
	layout    device.Layout
	admission int
}

// NewConditions returns the conditions before any event.
func NewConditions(setup *Setup) *Conditions {
	c := &Conditions{setup: setup, network: setup.Network, away: make([]bool, setup.Devices()), admission: setup.Admission}
	c.layOut()
	return c
}

// Layout returns the links that work now, and the ranking of the devices present.
func (c *Conditions) Layout() device.Layout { return c.layout }

// Present reports whether a device is in the home now.
func (c *Conditions) Present(id int) bool { return !c.away[id] }

// Admission returns the admission node. It is away only when every device is.
func (c *Conditions) Admission() int { return c.admission }

// Apply makes an event take place and returns its record. Resizing a private
// space is left to the caller, who has the devices.
func (c *Conditions) Apply(e Event) results.Event {
	ranking, admission := c.layout.Ranking, c.admission
	switch e.Kind {
	case Leave, Return:
		c.away[e.Device] = e.Kind == Leave
		c.layOut()
	case LinkRate:
		if e.Device == linkmodel.Origin {
			c.network.Broadband = e.Rate
		} else {
			c.network.Links = c.network.Links.Clone()
			c.network.Links.Set(e.Device, e.To, e.Rate)
		}
		c.layOut()
	}
	if e.Kind == AdmissionFails || c.away[c.admission] {
		c.handOver(ranking)
	}
	what := e.describe(c.setup)
	if c.admission != admission {
		what += "; device " + c.setup.Name(c.admission) + " takes over admission"
	}
	return results.Event{Round: e.Round, Time: e.Time, What: what}
}

// handOver picks the device that followed the admission node in the ranking
// that everyone knew, or the core after the last.
func (c *Conditions) handOver(known []int) {
	if place := slices.Index(known, c.admission); place >= 0 {
		c.admission = known[(place+1)%len(known)]
	} else if len(c.layout.Ranking) > 0 {
		c.admission = c.layout.Ranking[0]
	}
}

func (c *Conditions) layOut() {
	network := c.network
	network.Links = network.Links.Among(func(from, to int) bool { return !c.away[from] && !c.away[to] })
	if c.away[network.Gateway] {
		network.Broadband = 0
	}
	c.layout = device.Layout{Network: network}
	for _, standing := range network.Rank() {
		if !c.away[standing.Device] {
			c.layout.Ranking = append(c.layout.Ranking, standing.Device)
		}
	}
}

package pulse

import (
	"slices"

	"homenet/device"
	"homenet/internal/peer/topology"
	"homenet/linkmodel"
	"homenet/units"
)

// longestMeeting is how long a new node waits, at most, to meet the whole home.
const longestMeeting = 10 * Silence

// Fingerprint sums up the last view, or is 0 before the first.
func (d *Detector) Fingerprint() topology.Fingerprint { return d.fingerprint }

// newView returns the part of the home that is around this node, if that has changed.
func (d *Detector) newView(now units.Seconds) *topology.Topology {
	// A node that began by thinking itself alone would take over admission, so it waits while news still comes.
	meeting := d.fingerprint == 0 && now < min(d.changedAt+Silence, d.started+longestMeeting) && !d.allHaveMet()
	if !d.stale || meeting {
		return nil
	}
	d.stale = false
	network, lives := d.network()
	fingerprint := topology.NewFingerprint(network, lives, d.config.Node)
	if fingerprint == d.fingerprint {
		return nil
	}
	d.fingerprint = fingerprint

	present := topology.Around(network, d.config.Node)
	network.Links = network.Links.Among(func(from, to int) bool { return present[from] && present[to] })
	if !present[network.Gateway] {
		network.Broadband = 0
	}
	layout := device.Layout{Network: network}
	for _, standing := range network.Rank() {
		if present[standing.Device] {
			layout.Ranking = append(layout.Ranking, standing.Device)
		} else {
			lives[standing.Device] = 0
		}
	}
	return topology.New(layout, lives)
}

// allHaveMet reports whether this node, its neighbours, theirs and so on all hear each other.
func (d *Detector) allHaveMet() bool {
	met := map[int]bool{d.config.Node: true}
	for queue := []int{d.config.Node}; len(queue) > 0; queue = queue[1:] {
		node := queue[0]
		for _, neighbour := range d.reports[node].GetNeighbours() {
			other := int(neighbour)
			if !d.hears(node, other) || !d.hears(other, node) {
				return false
			}
			if !met[other] {
				met[other] = true
				queue = append(queue, other)
			}
		}
	}
	return true
}

func (d *Detector) hears(node, other int) bool {
	report := d.reports[node]
	place := slices.Index(report.GetNeighbours(), int32(other))
	return place >= 0 && report.Heard[place]
}

// network returns the links whose ends hear each other, and each device's life.
func (d *Detector) network() (linkmodel.Network, []topology.Life) {
	network := d.config.Network
	network.Links, network.Broadband = linkmodel.New(network.Links.Names()), 0
	lives := make([]topology.Life, network.Links.Len())
	for from, report := range d.reports {
		if from != linkmodel.Origin {
			lives[from] = topology.Life(report.Life)
		}
		for i, other := range report.Neighbours {
			to, rate := int(other), units.Rate(report.Rates[i])
			switch {
			case to == linkmodel.Origin || !report.Heard[i] || !d.hears(to, from):
			case from != linkmodel.Origin:
				network.Links.Set(from, to, rate)
			case to == network.Gateway:
				network.Broadband = rate
			}
		}
	}
	return network, lives
}

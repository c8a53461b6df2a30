// Package topology is what a failure detector tells a peer: which devices and links
// there are, and the routes that control messages take over them.
package topology

import (
	"math"
	"slices"

	"homenet/device"
	"homenet/internal/hash"
	"homenet/linkmodel"
)

// Nowhere is the next hop to a node that is out of reach.
const Nowhere = linkmodel.Origin - 1

// Life counts how often a device's process has been started. It is 0 in a home
// that lives in one process, whose devices forget nothing while they are away.
type Life uint16

// Topology is a home at one time. Control messages cross a link in either
// direction, so a pair is linked if either can send. It never changes, so peers may share it.
type Topology struct {
	device.Layout
	lives   []Life  // by device, or nil
	present []bool  // by device
	toward  [][]int // by destination, then node, both from the origin: the next hop
	roots   []int   // by device: the first in the ranking that it can reach
}

// New works out the routes of a layout.
func New(layout device.Layout, lives []Life) *Topology {
	devices := layout.Network.Links.Len()
	v := &Topology{Layout: layout, lives: lives, present: make([]bool, devices)}
	for _, id := range layout.Ranking {
		v.present[id] = true
	}
	neighbours := make([][]int, devices+1)
	for node := linkmodel.Origin; node < devices; node++ {
		neighbours[node+1] = v.Neighbours(node)
	}
	for to := linkmodel.Origin; to < devices; to++ {
		v.toward = append(v.toward, nextHops(to, neighbours))
	}
	for id := range devices {
		root := slices.IndexFunc(layout.Ranking, func(other int) bool { return v.Joined(id, other) })
		if root < 0 {
			v.roots = append(v.roots, id)
		} else {
			v.roots = append(v.roots, layout.Ranking[root])
		}
	}
	return v
}

// nextHops searches breadth first from a destination.
func nextHops(to int, neighbours [][]int) []int {
	next := slices.Repeat([]int{Nowhere}, len(neighbours))
	next[to+1] = to
	for queue := []int{to}; len(queue) > 0; queue = queue[1:] {
		for _, node := range neighbours[queue[0]+1] {
			if next[node+1] == Nowhere {
				next[node+1] = queue[0]
				queue = append(queue, node)
			}
		}
	}
	return next
}

// Devices returns how many devices the home has, present or not.
func (v *Topology) Devices() int { return len(v.present) }

// Present reports whether a device is in the home. The origin always is.
func (v *Topology) Present(node int) bool { return node == linkmodel.Origin || v.present[node] }

// Life returns a node's life.
func (v *Topology) Life(node int) Life {
	if v.lives == nil || node == linkmodel.Origin {
		return 0
	}
	return v.lives[node]
}

// Linked reports whether two nodes are neighbours.
func (v *Topology) Linked(a, b int) bool {
	return Linked(v.Network, a, b) && v.Present(a) && v.Present(b)
}

// Linked reports whether a network has a link between two nodes, either way.
func Linked(network linkmodel.Network, a, b int) bool {
	a, b = min(a, b), max(a, b)
	if a == linkmodel.Origin {
		return b != a && network.Rate(a, b) > 0
	}
	return network.Rate(a, b) > 0 || network.Rate(b, a) > 0
}

// Neighbours returns the nodes to which one is linked, in order.
func (v *Topology) Neighbours(node int) (linked []int) {
	for other := linkmodel.Origin; other < v.Devices(); other++ {
		if v.Linked(node, other) {
			linked = append(linked, other)
		}
	}
	return linked
}

// Next returns the neighbour on a shortest way to a node, or Nowhere.
func (v *Topology) Next(from, to int) int { return v.toward[to+1][from+1] }

// Joined reports whether messages can pass between two nodes.
func (v *Topology) Joined(a, b int) bool { return v.Next(a, b) != Nowhere }

// Carries reports whether video can follow a route.
func (v *Topology) Carries(route []int) bool { return Carries(v.Network, route) }

// Carries reports whether a network has every link of a route.
func Carries(network linkmodel.Network, route []int) bool {
	for hop, to := range route[1:] {
		if network.Rate(route[hop], to) == 0 {
			return false
		}
	}
	return true
}

// Branches returns a device's neighbours on the tree along which messages to
// everyone spread. One tree for all senders costs no more messages than one for
// each, and far fewer connections.
func (v *Topology) Branches(id int) (branches []int) {
	for other := range v.Devices() {
		if other != id && (v.Next(id, v.roots[id]) == other || v.Next(other, v.roots[other]) == id) {
			branches = append(branches, other)
		}
	}
	return branches
}

// Fingerprint sums up what a node can see of a home: the devices that are
// present, their lives, and the links among them.
type Fingerprint uint64

// Around returns the devices to which a node is joined by links, itself included, by device.
func Around(network linkmodel.Network, node int) []bool {
	joined := make([]bool, network.Links.Len())
	if node != linkmodel.Origin {
		joined[node] = true
	}
	for queue := []int{node}; len(queue) > 0; queue = queue[1:] {
		for other := range joined {
			if !joined[other] && Linked(network, queue[0], other) {
				joined[other] = true
				queue = append(queue, other)
			}
		}
	}
	return joined
}

// NewFingerprint returns the fingerprint of the part of a home that is around a node.
func NewFingerprint(network linkmodel.Network, lives []Life, node int) Fingerprint {
	var sum uint64
	present := Around(network, node)
	for to := range present {
		if !present[to] {
			continue
		}
		sum = hash.Mix(sum ^ uint64(to)<<16 ^ uint64(lives[to]))
		for from := linkmodel.Origin; from < len(present); from++ {
			sum = hash.Mix(sum ^ math.Float64bits(float64(network.Rate(from, to))))
		}
	}
	return Fingerprint(hash.Mix(sum))
}

package peer

import (
	"slices"

	"homenet/device"
	"homenet/linkmodel"
)

// Topology is a home's layout with the routes that control messages take. They
// cross a link in either direction, so a pair is linked if either can send.
// A Topology never changes, so peers share it.
type Topology struct {
	device.Layout
	toward  [][]int // by destination, then node, both from the origin: the next hop, or nowhere
	leaders []int   // by device
}

const nowhere = linkmodel.Origin - 1

// NewTopology works out the routes of a layout, given its admission node.
func NewTopology(layout device.Layout, admission int) *Topology {
	t := &Topology{Layout: layout}
	devices := layout.Network.Links.Len()
	for to := linkmodel.Origin; to < devices; to++ {
		next := slices.Repeat([]int{nowhere}, devices+1)
		next[to+1] = to
		for queue := []int{to}; len(queue) > 0; queue = queue[1:] {
			for n := linkmodel.Origin; n < devices; n++ {
				if next[n+1] == nowhere && t.Linked(n, queue[0]) {
					next[n+1] = queue[0]
					queue = append(queue, n)
				}
			}
		}
		t.toward = append(t.toward, next)
	}
	candidates := layout.Ranking
	if slices.Contains(candidates, admission) {
		candidates = append([]int{admission}, candidates...)
	}
	for d := range devices {
		leader := d
		if i := slices.IndexFunc(candidates, func(other int) bool { return t.joined(d, other) }); i >= 0 {
			leader = candidates[i]
		}
		t.leaders = append(t.leaders, leader)
	}
	return t
}

// Linked reports whether two nodes may be connected.
func (t *Topology) Linked(a, b int) bool {
	a, b = min(a, b), max(a, b)
	if a == linkmodel.Origin {
		return t.Network.Rate(a, b) > 0 && slices.Contains(t.Ranking, b)
	}
	return t.Network.Rate(a, b) > 0 || t.Network.Rate(b, a) > 0
}

// next returns the neighbour on a shortest way to a node, or nowhere.
func (t *Topology) next(from, to int) int { return t.toward[to+1][from+1] }

// joined reports whether messages can pass between two nodes.
func (t *Topology) joined(a, b int) bool { return t.next(a, b) != nowhere }

// leader returns the node that admits a device's requests. In a part of the
// home that is cut off from the admission node, the first in the ranking does.
func (t *Topology) leader(d int) int { return t.leaders[d] }

// onTree reports whether two devices are neighbours on the tree along which
// messages to everyone spread. One tree for all senders costs no more messages
// than one for each, and far fewer connections.
func (t *Topology) onTree(a, b int) bool {
	return a != b && min(a, b) >= 0 && (t.next(a, t.leader(a)) == b || t.next(b, t.leader(b)) == a)
}

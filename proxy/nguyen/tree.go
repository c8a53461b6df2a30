package nguyen

import (
	"slices"

	"homenet/units"
)

// Node is a buffering node of a distribution tree, as one clip sees it.
type Node struct {
	Quota    units.Seconds
	Requests []units.Seconds // from the node's own viewers
	Children []Node
}

// Play runs DMP at every node: a stream that a child opens is a request to its
// parent. It returns the streams that n draws from upstream, and how many cross
// the links below n. Equation 2 assumes a known demand, so each node is told
// the mean rate of the batches that reach it over the run's duration.
func (n Node) Play(length, duration units.Seconds) (upstream Plan, below int) {
	requests := slices.Clone(n.Requests)
	for _, child := range n.Children {
		streams, lower := child.Play(length, duration)
		below += len(streams) + lower
		for _, s := range streams {
			requests = append(requests, s.Start)
		}
	}
	slices.Sort(requests)
	requests = slices.Compact(requests)
	expected := BatchesPerLength(int64(len(requests)), length, duration)
	return NewDMP(length, n.Quota, AdaptiveThreshold(n.Quota, expected)).Play(requests), below
}

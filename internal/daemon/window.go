package daemon

import (
	"homenet/internal/peer/core"
	"homenet/units"
)

// realWindows is how many times longer a route's window is on a real network. There each link has a short
// queue that urgent video cannot overtake. A window must outlast those of its route, or a booked stream runs
// dry while it waits for acknowledgements, and one that was told to wait takes its place.
const realWindows = 5

// chunker returns how the node cuts video up, and how much of it may be on its way.
func (n *Node) chunker() core.Chunker {
	if n.config.RealLinks {
		return longWindows{n.pieces}
	}
	return n.pieces
}

type longWindows struct{ core.Chunker }

func (w longWindows) Window(slowest units.Rate, hops int) units.Bytes {
	return w.Chunker.Window(realWindows*slowest, hops)
}

package marginal

import (
	"math"

	"homenet/linkmodel"
	"homenet/maxflow"
	"homenet/media"
	"homenet/units"
)

// This file prices the start-up buffer. Admission fills it at the highest rate
// that is free, so it costs some waiting even where nothing is short.

// leastRoom is the share of a bottleneck that a buffer is taken to find free, at worst.
// Past that, viewers wait for the rest of the clip, which a queue prices already.
const leastRoom = 0.25

// filling is how the viewers' buffers use one bottleneck.
type filling struct {
	chance float64 // that a request's buffer crosses it
	mean   float64 // the seconds of the whole bottleneck that this takes, over all requests
}

// fillWait returns the seconds that a request's buffer spends at the bottleneck,
// behind the buffers and beside the streams of those who came first.
func (q *queue) fillWait(u *use, c company) float64 {
	if u.fill == 0 {
		return 0
	}
	return (u.fill + c.starting*q.ahead()*q.filling.mean) / q.room(c)
}

// fillHarm returns the seconds that a request adds to the buffers of those who come
// after it: its own buffer goes before theirs, and its stream leaves them less room.
func (q *queue) fillHarm(u *use, c company) float64 {
	room := q.room(c)
	before := c.starting * q.filling.chance * u.fill
	beside := c.watching * q.filling.mean * min(u.peak/room, 1)
	return q.ahead() * (before + beside) / room
}

// ahead is how many of the other viewers come first, on average. As many come after.
func (q *queue) ahead() float64 { return max(q.viewers-1, 0) / 2 }

func (q *queue) room(c company) float64 {
	return max(1-c.watching*q.ahead()*q.meanLoad/max(q.viewers, 1), leastRoom)
}

// bufferedBits returns how much of a run lies in a start-up buffer.
func (t *topology) bufferedBits(clip media.Clip, r *run) float64 {
	return float64(clip.Rate) * max(min(r.end, float64(t.buffer))-r.start, 0)
}

// fillAlone returns the seconds that a viewer's buffer takes in an idle home.
func (t *topology) fillAlone(clip media.Clip, runs []run, viewer int) (seconds float64) {
	for i := 0; i < len(runs) && runs[i].start < float64(t.buffer); i++ {
		seconds += t.bufferedBits(clip, &runs[i]) * t.quickest(runs[i].holders, viewer)
	}
	return seconds
}

// quickest returns the seconds a bit from the best of some holders, or from the origin if none reaches the viewer.
func (t *topology) quickest(holders deviceSet, viewer int) float64 {
	least := math.Inf(1)
	for server := range holders.all() {
		if r := &t.routes[viewer][server]; r.needs != nil {
			least = min(least, r.flatOut)
		}
	}
	if math.IsInf(least, 1) {
		return max(t.linePerBit(), t.routes[viewer][t.layout.Network.Gateway].flatOut)
	}
	return least
}

// findFlatOut fills in the most that each route carries, in a home whose links are independent.
// In a large home it takes the lesser of all that the server can send and the viewer receive.
func (t *topology) findFlatOut() {
	var solver *maxflow.Solver
	var capacities maxflow.Fixed
	if len(t.layout.Ranking) <= mostToFollow {
		solver, capacities = flowGraph(t.layout.Network.Links)
	}
	out, in := totals(t.layout.Network.Links)
	for viewer, routes := range t.routes {
		for server := range routes {
			if routes[server].needs == nil || server == viewer {
				continue
			}
			most := min(out[server], in[viewer])
			if solver != nil {
				most = solver.Push(server, viewer, most, capacities)
			}
			routes[server].flatOut = float64(1 / max(most, units.Kbps))
		}
	}
}

// totals returns, by device, the sum of its links out and of those in.
func totals(links *linkmodel.Matrix) (out, in []units.Rate) {
	out, in = make([]units.Rate, links.Len()), make([]units.Rate, links.Len())
	for from := range links.Len() {
		for to := range links.Len() {
			out[from] += links.Rate(from, to)
			in[to] += links.Rate(from, to)
		}
	}
	return out, in
}

// startup returns the seconds that one request costs in filling buffers, its own and others'.
func (p *prices) startup(alone float64, uses []use) float64 {
	own, harm := alone, 0.0
	for i := range uses {
		q := p.queues[uses[i].bottleneck]
		own, harm = max(own, q.fillWait(&uses[i], p.company)), max(harm, q.fillHarm(&uses[i], p.company))
	}
	return own + harm
}

package engine

import (
	"slices"

	"homenet/admission"
	"homenet/results"
	"homenet/units"
)

// neighbours is how many requests that finished before the worst of a timed
// trace are kept with it, and how many that finished after.
const neighbours = 8

// worstRound keeps the requests of the round with the most waiting.
type worstRound struct {
	timed         bool
	recent, worst []Viewing
	recentWait    units.Seconds
	worstWait     units.Seconds
	worstEnd      units.Seconds // in a timed trace
}

func (w *worstRound) add(v *Viewing) {
	wait := v.Startup + v.Stalled
	if v.Failed {
		wait = 0
	}
	if w.timed {
		w.addTimed(v, wait)
		return
	}
	if len(w.recent) > 0 && w.recent[0].Round != v.Round {
		w.closeRound()
	}
	w.recent = append(w.recent, *v)
	w.recentWait += wait
}

func (w *worstRound) closeRound() {
	if w.recentWait > w.worstWait || len(w.worst) == 0 {
		w.recent, w.worst, w.worstWait = w.worst, w.recent, w.recentWait
	}
	w.recent, w.recentWait = w.recent[:0], 0
}

func (w *worstRound) addTimed(v *Viewing, wait units.Seconds) {
	streamed := v.End() > v.Time
	switch {
	case wait > w.worstWait || len(w.worst) == 0:
		w.worst = slices.DeleteFunc(append(w.worst[:0], w.recent...), func(other Viewing) bool { return other.End() <= v.Time })
		w.worst, w.worstWait, w.worstEnd = append(w.worst, *v), wait, v.End()
	case streamed && v.Time < w.worstEnd && len(w.worst) <= 2*neighbours:
		w.worst = append(w.worst, *v)
	}
	if streamed {
		w.recent = append(slices.Delete(w.recent, 0, max(len(w.recent)-neighbours+1, 0)), *v)
	}
}

func (w *worstRound) round(setup *Setup) *results.Round {
	if !w.timed {
		w.closeRound()
	}
	if len(w.worst) == 0 {
		return nil
	}
	slices.SortFunc(w.worst, func(a, b Viewing) int { return a.Index - b.Index })
	round := &results.Round{Round: int(w.worst[0].Round), Time: w.worst[0].Time}
	for _, v := range w.worst {
		stream := results.Stream{
			Viewer: setup.Name(int(v.Device)), Clip: setup.Catalog.Clip(v.Clip).Name,
			Arrival: v.Time - round.Time, Startup: v.Startup, Failed: v.Failed, Transfers: []results.Transfer{},
			Stalled: v.Stalled, Length: setup.Catalog.Start(v.Clip, v.Blocks),
		}
		for _, t := range v.Transfers() {
			stream.Transfers = append(stream.Transfers, nameTransfer(setup, t, round.Time))
		}
		round.Streams = append(round.Streams, stream)
	}
	return round
}

func nameTransfer(setup *Setup, t admission.Transfer, start units.Seconds) results.Transfer {
	named := results.Transfer{Server: setup.Name(t.Server), Start: t.Start - start, End: t.End - start, Bytes: t.Bytes.Size()}
	for _, path := range t.Paths {
		nodes := make([]string, len(path.Nodes))
		for i, node := range path.Nodes {
			nodes[i] = setup.Name(node)
		}
		named.Paths = append(named.Paths, results.Path{Nodes: nodes, Mbps: path.Rate.Mbps()})
	}
	return named
}

package engine

import (
	"cmp"
	"slices"

	"homenet/admission"
	"homenet/results"
	"homenet/units"
)

const (
	// neighbours is how many requests that finished before a long wait of a timed
	// trace are kept with it, and how many that finished after.
	neighbours = 8
	// keptViewings bounds the requests in the rounds that are kept, though leastRounds always are.
	keptViewings = 400
	leastRounds  = 3
	// keptCuts is how many of the streams that events cut are kept.
	keptCuts = 30
)

// worstRound keeps whole the few requests that a report draws: the rounds with
// the most waiting, and the cut streams that suffered most. It keeps several
// rounds, so that policies can later be shown in the same one.
type worstRound struct {
	timed      bool
	recent     []Viewing // the present round, or a timed trace's latest streams
	recentWait units.Seconds
	kept       []episode // the most waiting first, and the earlier of equals
	cut        []Viewing // the worst first
}

// episode is a round or, in a timed trace, one request with some that overlapped it.
type episode struct {
	key      int // the round, or that request's index
	wait     units.Seconds
	end      units.Seconds // of that request
	viewings []Viewing
}

func (w *worstRound) add(v *Viewing) {
	if v.Interrupted() {
		w.addCut(v)
	}
	wait := v.Wait()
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
	if len(w.recent) == 0 {
		return
	}
	if e := w.keep(w.recentWait, max(keptViewings/len(w.recent), leastRounds)); e != nil {
		e.key, e.viewings = int(w.recent[0].Round), append(e.viewings, w.recent...)
	}
	w.recent, w.recentWait = w.recent[:0], 0
}

// keep returns an empty episode in the place that a wait earns among the worst
// few, or nil if it earns none. It reuses the memory of the one that drops out.
func (w *worstRound) keep(wait units.Seconds, few int) *episode {
	place := len(w.kept)
	for place > 0 && wait > w.kept[place-1].wait {
		place--
	}
	if place >= few || wait == 0 && place > 0 {
		return nil
	}
	var spare []Viewing
	if len(w.kept) >= few {
		spare, w.kept = w.kept[few-1].viewings[:0], w.kept[:few-1]
	}
	w.kept = slices.Insert(w.kept, place, episode{wait: wait, viewings: spare})
	return &w.kept[place]
}

func (w *worstRound) addTimed(v *Viewing, wait units.Seconds) {
	end := v.End()
	streamed := end > v.Time
	for i := range w.kept {
		if e := &w.kept[i]; streamed && v.Time < e.end && len(e.viewings) <= 2*neighbours {
			e.viewings = append(e.viewings, *v)
		}
	}
	if e := w.keep(wait, keptViewings/(2*neighbours+1)); e != nil {
		e.viewings = slices.DeleteFunc(append(e.viewings, w.recent...), func(other Viewing) bool { return other.End() <= v.Time })
		e.key, e.end, e.viewings = v.Index, end, append(e.viewings, *v)
	}
	if streamed {
		w.recent = append(slices.Delete(w.recent, 0, max(len(w.recent)-neighbours+1, 0)), *v)
	}
}

func (w *worstRound) addCut(v *Viewing) {
	place := len(w.cut)
	for place > 0 && sufferedMore(v, &w.cut[place-1]) {
		place--
	}
	if place < keptCuts {
		w.cut = slices.Insert(w.cut[:min(len(w.cut), keptCuts-1)], place, *v)
	}
}

// sufferedMore puts a viewing that was lost first, and then the wait beyond what was promised.
func sufferedMore(a, b *Viewing) bool {
	if !a.Played() || !b.Played() {
		return b.Played()
	}
	return a.Wait()-a.Promised > b.Wait()-b.Promised
}

// round returns the round with the most waiting, or nil if there was none.
func (w *worstRound) round(setup *Setup) *results.Round {
	if !w.timed {
		w.closeRound()
	}
	if len(w.kept) == 0 {
		return nil
	}
	return w.kept[0].named(setup)
}

// rounds returns all that round chose from, as results.Run.HardRounds has them.
func (w *worstRound) rounds(setup *Setup) map[int]*results.Round {
	rounds := make(map[int]*results.Round, len(w.kept))
	for _, e := range w.kept {
		rounds[e.key] = e.named(setup)
	}
	return rounds
}

// cutStreams returns the cut streams that were kept, in the order of their requests.
func (w *worstRound) cutStreams(setup *Setup) (streams []results.CutStream) {
	for _, v := range slices.SortedFunc(slices.Values(w.cut), byIndex) {
		streams = append(streams, results.CutStream{
			Round: int(v.Round), Promised: v.Promised, CutAt: v.breaks, Stream: nameStream(setup, &v, 0),
		})
	}
	return streams
}

func byIndex(a, b Viewing) int { return cmp.Compare(a.Index, b.Index) }

func (e episode) named(setup *Setup) *results.Round {
	slices.SortFunc(e.viewings, byIndex)
	round := &results.Round{Round: int(e.viewings[0].Round), Time: e.viewings[0].Time}
	for i := range e.viewings {
		round.Streams = append(round.Streams, nameStream(setup, &e.viewings[i], round.Time))
	}
	return round
}

// nameStream describes a request, with its times counted from start.
func nameStream(setup *Setup, v *Viewing, start units.Seconds) results.Stream {
	stream := results.Stream{
		Viewer: setup.Name(int(v.Device)), Clip: setup.Catalog.Clip(v.Clip).Name,
		Arrival: v.Time - start, Startup: v.Startup, Failed: v.Failed, GaveUp: v.GaveUp, Transfers: []results.Transfer{},
		Stalled: v.Stalled, Length: setup.Catalog.Start(v.Clip, v.Blocks) - v.Seek,
	}
	for _, t := range v.Transfers() {
		stream.Transfers = append(stream.Transfers, nameTransfer(setup, t, start))
	}
	return stream
}

func nameTransfer(setup *Setup, t admission.Transfer, start units.Seconds) results.Transfer {
	named := results.Transfer{Server: setup.Name(t.Server), Start: t.Start - start, End: t.End - start, Bytes: t.Bytes.Size()}
	named.Merged = t.Feed != nil
	for _, path := range t.Paths {
		nodes := make([]string, len(path.Nodes))
		for i, node := range path.Nodes {
			nodes[i] = setup.Name(node)
		}
		named.Paths = append(named.Paths, results.Path{Nodes: nodes, Mbps: path.Rate.Mbps()})
	}
	return named
}

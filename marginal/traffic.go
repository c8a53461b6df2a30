package marginal

import (
	"homenet/media"
)

// mostRemembered bounds the sets of holders whose crossings all a home's devices together remember.
const mostRemembered = 1 << 14

// run is a stretch of a clip with the same holders throughout, as admission cuts it.
type run struct {
	holders    deviceSet
	to         int     // the block after its last
	start, end float64 // display times
}

func appendRuns(runs []run, catalog *media.Catalog, clip media.ClipID, holders []media.Holding) []run {
	start := 0.0
	for from, blocks := 0, catalog.Blocks(clip); from < blocks; {
		set, to := holdersAt(holders, from)
		to = min(to, blocks)
		end := float64(catalog.Start(clip, to))
		runs = append(runs, run{set, to, start, end})
		from, start = to, end
	}
	return runs
}

// use is what one request takes of one bottleneck. Work is in seconds of the
// whole bottleneck, and the rates are shares of it.
type use struct {
	bottleneck int

	// What it books. All its runs start at once, so their rates add up to the peak.
	work, peak float64

	// What it cannot do without: some work in all, from a first display time
	// on. Need is the steady rate that just meets the hardest run's deadline.
	neededWork, firstNeeded float64
	need, deadline          float64

	fill float64 // the part of neededWork that is the start-up buffer
}

func (u *use) add(c crossing, r *run, bits float64) {
	u.work += bits * c.books
	u.peak += bits * c.books / r.end
	if c.needs == 0 {
		return
	}
	if u.neededWork == 0 {
		u.firstNeeded = r.start
	}
	u.neededWork += bits * c.needs
	if need := u.neededWork / r.end; need > u.need*(1-1e-9) {
		u.need, u.deadline = need, r.end
	}
}

// traffic works out what some viewers' requests take of the bottlenecks. It is not safe for concurrent use.
type traffic struct {
	*topology
	viewers    []viewer
	remembered map[deviceSet][][]crossing // by holders, then viewer

	byRun [][][]crossing
	uses  []use
	index []int // by bottleneck: its place in uses, if it is there
}

func newTraffic(t *topology, viewers []viewer) *traffic {
	return &traffic{topology: t, viewers: viewers, remembered: map[deviceSet][][]crossing{}, index: make([]int, len(t.behind))}
}

// visitUses tells what each viewer would take if it requested a clip. The uses are valid only during the call.
func (t *traffic) visitUses(clip media.Clip, runs []run, visit func(v viewer, uses []use)) {
	t.byRun = t.byRun[:0]
	for i := range runs {
		t.byRun = append(t.byRun, t.crossingsByViewer(runs[i].holders))
	}
	for place, v := range t.viewers {
		t.uses = t.uses[:0]
		for i := range runs {
			bits := float64(clip.Rate) * (runs[i].end - runs[i].start)
			buffered := t.bufferedBits(clip, &runs[i])
			for _, c := range t.byRun[i][place] {
				u := t.useOf(c.bottleneck)
				u.add(c, &runs[i], bits)
				u.fill += buffered * c.needs
			}
		}
		visit(v, t.uses)
	}
}

func (t *traffic) useOf(bottleneck int) *use {
	i := t.index[bottleneck]
	if i >= len(t.uses) || t.uses[i].bottleneck != bottleneck {
		i = len(t.uses)
		t.index[bottleneck] = i
		t.uses = append(t.uses, use{bottleneck: bottleneck})
	}
	return &t.uses[i]
}

func (t *traffic) crossingsByViewer(holders deviceSet) [][]crossing {
	if byViewer, ok := t.remembered[holders]; ok {
		return byViewer
	}
	byViewer := make([][]crossing, len(t.viewers))
	all := make([]crossing, 0, len(t.viewers))
	for place, v := range t.viewers {
		first := len(all)
		all = t.appendCrossings(all, holders, v.device)
		byViewer[place] = all[first:]
	}
	if len(t.remembered)*len(t.routes) >= mostRemembered {
		clear(t.remembered)
	}
	t.remembered[holders] = byViewer
	return byViewer
}

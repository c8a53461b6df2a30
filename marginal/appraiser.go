package marginal

import (
	"iter"
	"math"
	"slices"
	"sort"

	"homenet/device"
	"homenet/internal/hash"
	"homenet/media"
	"homenet/units"
)

// mostRunsToMatch bounds the work on a clip that is in many runs: past it, stretches end only where pieces do.
const mostRunsToMatch = 8

// appraiser finds what the home would lose if one device gave up some of its blocks.
type appraiser struct {
	tuning
	device *device.Device
	prices *prices
	flows  *traffic
	// excerpts says that viewers mostly seek or stop early.
	excerpts bool
	// waits remembers the waiting by a hash of all that it depends on, so like clips share an entry.
	waits map[uint64]float64

	holders []media.Holding
	kept    media.BlockSet
	runs    []run
	borders []int
	losses  []loss
}

// loss is what giving up a stretch of a clip would cost.
type loss struct {
	stretch   media.Span
	waiting   float64 // the further seconds, if each viewer requests the clip once
	lastWhole bool    // the clip is whole in the home, and would no longer be
}

// usePrices takes up a new estimate, in which the device's own viewer has some weight.
func (a *appraiser) usePrices(latest *prices, weight float64) {
	viewers := latest.sample
	if !a.device.Config().Box {
		viewers = latest.viewersFor(a.device.ID(), weight)
	}
	if a.prices == nil || a.prices.topology != latest.topology {
		a.flows = newTraffic(latest.topology, viewers)
	}
	a.flows.viewers = viewers // the same devices, so what it remembers still holds
	a.prices, a.waits = latest, map[uint64]float64{}
}

// appraise returns the loss for each stretch among some blocks that might go. Those that are
// apart, if any, get a stretch of their own. The result is valid until the next call.
func (a *appraiser) appraise(clip media.ClipID, among media.BlockSet, apart media.Span) []loss {
	// The Home has yet to hear of the device's latest changes, so its own entry is replaced.
	a.holders = append(a.holders[:0], media.Holding{Device: a.device.ID(), Blocks: a.device.Held(clip)})
	for _, holder := range a.device.Home().Holders(clip) {
		if holder.Device != a.device.ID() {
			a.holders = append(a.holders, holder)
		}
	}
	a.losses, a.borders = a.losses[:0], a.borders[:0]
	if a.buffer > 0 {
		a.borders = append(a.borders, blockAfter(a.device.Catalog(), clip, a.buffer), apart.From, apart.To)
		slices.Sort(a.borders)
	}
	if a.excerpts {
		a.appraiseForExcerpts(clip, among)
	} else {
		a.appraiseForWholeViewings(clip, among)
	}
	return a.losses
}

// appraiseForWholeViewings works out the clip's waiting without each part
// between two borders, and without each tail. A tail may cost less than its
// parts, as only a whole clip escapes a long queue.
func (a *appraiser) appraiseForWholeViewings(clip media.ClipID, among media.BlockSet) {
	held := a.device.Held(clip)
	waitNow, wholeNow := a.evaluate(clip)
	a.findBorders(clip)
	try := func(from, to int) {
		stretch := media.Span{From: from, To: to}
		a.kept = append(a.kept[:0], held...).Remove(stretch)
		a.holders[0].Blocks = a.kept
		wait, whole := a.evaluate(clip)
		a.losses = append(a.losses, loss{stretch, wait - waitNow, wholeNow && !whole})
	}
	for _, span := range among {
		for part := range cutAt(span, a.borders) {
			try(part.From, span.To)
			if part.To < span.To {
				try(part.From, part.To)
			}
		}
	}
}

// cutAt yields the parts of a span between some borders, which are in rising order.
func cutAt(span media.Span, borders []int) iter.Seq[media.Span] {
	return func(yield func(media.Span) bool) {
		for _, border := range borders {
			if span.From < border && border < span.To {
				if !yield(media.Span{From: span.From, To: border}) {
					return
				}
				span.From = border
			}
		}
		if span.From < span.To {
			yield(span)
		}
	}
}

// appraiseForExcerpts values each run alone, since a viewer who plays a little
// of a clip loses nothing by its being in many runs. A run gets a share of what
// a copy of the whole clip would save beside its other holders: its length over
// the time at which it ends, which favours the start.
func (a *appraiser) appraiseForExcerpts(clip media.ClipID, among media.BlockSet) {
	catalog := a.device.Catalog()
	info := catalog.Clip(clip)
	waitingIfHeldBy := func(holders deviceSet) float64 {
		return a.waiting(info, []run{{holders: holders, end: float64(info.Length)}})
	}
	a.runs = appendRuns(a.runs[:0], catalog, clip, a.holders)
	whole, from := isWhole(a.runs), 0
	for _, r := range a.runs {
		others := r.holders
		others.remove(a.device.ID())
		for _, span := range among {
			for stretch := range cutAt(media.Span{From: max(from, span.From), To: min(r.to, span.To)}, a.borders) {
				share := float64(1 - catalog.Start(clip, stretch.From)/catalog.Start(clip, stretch.To))
				saved := waitingIfHeldBy(others) - waitingIfHeldBy(r.holders)
				a.losses = append(a.losses, loss{stretch, share * saved, whole && others == deviceSet{}})
			}
		}
		from = r.to
	}
}

// findBorders adds the blocks at which a clip's pieces begin, and its present runs end.
func (a *appraiser) findBorders(clip media.ClipID) {
	catalog := a.device.Catalog()
	for piece := 1; piece < a.pieces; piece++ {
		a.borders = append(a.borders, blockAfter(catalog, clip, catalog.Clip(clip).Length*units.Seconds(piece)/units.Seconds(a.pieces)))
	}
	if len(a.runs) <= mostRunsToMatch {
		for i := range a.runs {
			a.borders = append(a.borders, a.runs[i].to)
		}
	}
	slices.Sort(a.borders)
}

// blockAfter returns the first block that starts at or after a display time.
func blockAfter(catalog *media.Catalog, clip media.ClipID, start units.Seconds) int {
	return sort.Search(catalog.Blocks(clip), func(block int) bool { return catalog.Start(clip, block) >= start })
}

// evaluate returns a clip's waiting under a.holders, and whether the home then has all of it.
func (a *appraiser) evaluate(clip media.ClipID) (waiting float64, whole bool) {
	catalog := a.device.Catalog()
	a.runs = appendRuns(a.runs[:0], catalog, clip, a.holders)
	return a.waiting(catalog.Clip(clip), a.runs), isWhole(a.runs)
}

func isWhole(runs []run) bool {
	for i := range runs {
		if runs[i].holders == (deviceSet{}) {
			return false
		}
	}
	return true
}

func (a *appraiser) waiting(clip media.Clip, runs []run) float64 {
	key := hash.Mix(math.Float64bits(float64(clip.Rate)))
	for i := range runs {
		key = hash.Mix(key ^ math.Float64bits(runs[i].end))
		for _, word := range runs[i].holders {
			key = hash.Mix(key ^ word)
		}
	}
	waiting, known := a.waits[key]
	if !known {
		waiting = a.prices.waiting(a.flows, clip, runs, a.tuning)
		a.waits[key] = waiting
	}
	return waiting
}

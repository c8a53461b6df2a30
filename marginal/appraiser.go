package marginal

import (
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

func (a *appraiser) usePrices(latest *prices) {
	if a.prices == nil || a.prices.topology != latest.topology {
		a.flows = newTraffic(latest.topology, latest.viewersFor(a.device.ID()))
	}
	a.prices, a.waits = latest, map[uint64]float64{}
}

// appraise returns the loss for each stretch among some blocks that might go:
// each part between two borders, and each tail. A tail may cost less than its
// parts, as only a whole clip escapes a long queue. The result is valid until the next call.
func (a *appraiser) appraise(clip media.ClipID, among media.BlockSet) []loss {
	// The Home has yet to hear of the device's latest changes, so its own entry is replaced.
	held := a.device.Held(clip)
	a.holders = append(a.holders[:0], media.Holding{Device: a.device.ID(), Blocks: held})
	for _, holder := range a.device.Home().Holders(clip) {
		if holder.Device != a.device.ID() {
			a.holders = append(a.holders, holder)
		}
	}
	waitNow, wholeNow := a.evaluate(clip)
	a.findBorders(clip)

	a.losses = a.losses[:0]
	try := func(from, to int) {
		stretch := media.Span{From: from, To: to}
		a.kept = append(a.kept[:0], held...).Remove(stretch)
		a.holders[0].Blocks = a.kept
		wait, whole := a.evaluate(clip)
		a.losses = append(a.losses, loss{stretch, wait - waitNow, wholeNow && !whole})
	}
	for _, span := range among {
		from := span.From
		for _, border := range a.borders {
			if from < border && border < span.To {
				try(from, span.To)
				try(from, border)
				from = border
			}
		}
		try(from, span.To)
	}
	return a.losses
}

// findBorders lists the blocks at which a clip's pieces begin, and its present runs end.
func (a *appraiser) findBorders(clip media.ClipID) {
	catalog := a.device.Catalog()
	a.borders = a.borders[:0]
	for piece := 1; piece < a.pieces; piece++ {
		start := catalog.Clip(clip).Length * units.Seconds(piece) / units.Seconds(a.pieces)
		a.borders = append(a.borders, sort.Search(catalog.Blocks(clip), func(block int) bool { return catalog.Start(clip, block) >= start }))
	}
	if len(a.runs) <= mostRunsToMatch {
		for i := range a.runs {
			a.borders = append(a.borders, a.runs[i].to)
		}
		slices.Sort(a.borders)
	}
}

// evaluate returns a clip's waiting under a.holders, and whether the home then has all of it.
func (a *appraiser) evaluate(clip media.ClipID) (waiting float64, whole bool) {
	catalog := a.device.Catalog()
	a.runs = appendRuns(a.runs[:0], catalog, clip, a.holders)
	whole = true
	key := hash.Mix(math.Float64bits(float64(catalog.Clip(clip).Rate)))
	for i := range a.runs {
		whole = whole && a.runs[i].holders != deviceSet{}
		key = hash.Mix(key ^ math.Float64bits(a.runs[i].end))
		for _, word := range a.runs[i].holders {
			key = hash.Mix(key ^ word)
		}
	}
	waiting, known := a.waits[key]
	if !known {
		waiting = a.prices.waiting(a.flows, catalog.Clip(clip), a.runs, a.tuning)
		a.waits[key] = waiting
	}
	return waiting, whole
}

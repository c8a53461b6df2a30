package device

import (
	"slices"

	"homenet/device/internal/popularity"
	"homenet/media"
	"homenet/units"
)

// Popularity says where a home's f comes from.
type Popularity string

// The sources of f. The empty value means ByCount.
const (
	ByCount Popularity = "count" // the requests so far
	ByCC    Popularity = "cc"    // the score of Hong and others
	ByLRLFU Popularity = "lrlfu" // the weight of Satsiou and Paterakis
)

// Seen is one played request, as every device of the home hears of it.
type Seen struct {
	Clip   media.ClipID
	Blocks media.Span // those that were played
	Round  int32
	Time   units.Seconds // of the request in a timed trace; 0 in rounds
}

// Seek is a block inside a clip at which some requests have started.
type Seek struct {
	Block    int
	Requests int64
}

// demand is what a Home knows of past requests, beyond their counts.
type demand struct {
	source  Popularity
	scores  popularity.Scores // nil under ByCount
	started bool              // a request has been seen, which fixes the scale of the scores
	boxes   []bool            // by device; it may be nil
	caches  []units.Bytes     // by device; unknownCache if it is not known
	seeks   map[media.ClipID][]Seek
	latest  Seen
}

const unknownCache units.Bytes = -1

// Popularity returns a clip's f, which is finite, and 0 if it was never
// requested. Under ByCount it is exactly Requests. Under the other sources it
// fades with each request for another clip, and only its ratios mean anything.
func (h *Home) Popularity(clip media.ClipID) float64 {
	if h.demand.scores == nil {
		return float64(h.requests[clip])
	}
	return h.demand.scores.Of(clip)
}

// PopularitySource returns where f comes from. It is never empty.
func (h *Home) PopularitySource() Popularity {
	if h.demand.scores == nil {
		return ByCount
	}
	return h.demand.source
}

// Seeks returns where a clip's requests started, by ascending block, leaving out
// block 0. The result is read-only, and valid until the next request.
func (h *Home) Seeks(clip media.ClipID) []Seek { return h.demand.seeks[clip] }

// Latest returns the request that was seen last.
func (h *Home) Latest() Seen { return h.demand.latest }

// Watches reports whether a device has a viewer.
func (h *Home) Watches(device int) bool {
	return device >= len(h.demand.boxes) || !h.demand.boxes[device]
}

// The methods below are for engines; a policy only reads.

// UsePopularity chooses the source of f. Call it before any request is seen.
func (h *Home) UsePopularity(source Popularity) {
	h.demand.source = source
	h.startScores()
}

// UseStorage tells the Home of every device's storage, by which ByCC scales its
// scores. Call it before any request is seen. Without it, a device that was not
// made in this Home is taken to have the mean cache of those that were.
func (h *Home) UseStorage(storage []Storage) {
	for id, disk := range storage {
		h.demand.caches[id] = disk.Cache()
	}
	h.rescale()
}

// UseBoxes tells the Home which devices have no viewer.
func (h *Home) UseBoxes(boxes []bool) { h.demand.boxes = boxes }

// See records a request, and where it started. Scores age by the order in
// which requests are seen, so its round and time may be out of order.
func (h *Home) See(request Seen) {
	h.demand.latest = request
	if request.Blocks.From > 0 {
		h.demand.addSeek(request.Clip, request.Blocks.From)
	}
	h.Count(request.Clip)
}

// Count is See for a request that started at the beginning of its clip.
func (h *Home) Count(clip media.ClipID) {
	h.requests[clip]++
	h.demand.started = true
	h.notify(clip)
	if h.demand.scores != nil {
		h.demand.scores.Request(clip)
		h.notifyAged()
	}
	for id, member := range h.members {
		if member != nil && member.counter != nil && h.Present(id) {
			call := member.enterPolicy()
			member.counter.Counted(clip)
			call.leave()
		}
	}
}

// SetRequests sets a clip's count, as when a peer catches up or restarts. The
// requests that this adds are taken to be made just now, from the clip's
// beginning, and age no other clip. A lower count leaves a score as it is.
func (h *Home) SetRequests(clip media.ClipID, count int64) {
	missed := count - h.requests[clip]
	if h.demand.scores != nil && missed > 0 {
		h.demand.scores.CatchUp(clip, missed)
	}
	h.requests[clip] = count
	h.notify(clip)
}

// CopyDemand makes the Home know of past requests all that another does.
func (h *Home) CopyDemand(from *Home) {
	copy(h.requests, from.requests)
	known := from.demand
	known.caches = slices.Clone(known.caches)
	if known.scores != nil {
		known.scores = known.scores.Clone()
	}
	known.seeks = make(map[media.ClipID][]Seek, len(from.demand.seeks))
	for clip, seeks := range from.demand.seeks {
		known.seeks[clip] = slices.Clone(seeks)
	}
	h.demand = known
	h.notifyAged()
}

func (d *demand) addSeek(clip media.ClipID, block int) {
	if d.seeks == nil {
		d.seeks = map[media.ClipID][]Seek{}
	}
	i, found := slices.BinarySearchFunc(d.seeks[clip], block, func(s Seek, block int) int { return s.Block - block })
	if !found {
		d.seeks[clip] = slices.Insert(d.seeks[clip], i, Seek{Block: block})
	}
	d.seeks[clip][i].Requests++
}

// notifyAged tells the devices that every clip's f may have changed.
func (h *Home) notifyAged() {
	for _, member := range h.members {
		if member != nil {
			member.aged = member.readsPopularity
		}
	}
}

func (h *Home) learnCache(device int, size units.Bytes) {
	if h.demand.caches[device] != size {
		h.demand.caches[device] = size
		h.rescale()
	}
}

// rescale follows a change in the known caches, unless requests have been scored already.
func (h *Home) rescale() {
	if h.demand.source == ByCC && !h.demand.started {
		h.startScores()
	}
}

// startScores makes the scores afresh, from the counts alone.
func (h *Home) startScores() {
	switch h.demand.source {
	case ByCC:
		h.demand.scores = popularity.CC(h.catalog.Len(), h.clipsThatFit())
	case ByLRLFU:
		h.demand.scores = popularity.LRLFU(h.catalog.Len())
	default:
		h.demand.scores = nil
		return
	}
	for clip, count := range h.requests {
		if count > 0 {
			h.demand.scores.CatchUp(media.ClipID(clip), count)
		}
	}
	h.notifyAged()
}

// clipsThatFit returns how many clips of the mean size all the caches hold together.
func (h *Home) clipsThatFit() float64 {
	var total, known float64
	for _, size := range h.demand.caches {
		if size != unknownCache {
			total += float64(size)
			known++
		}
	}
	total *= float64(len(h.demand.caches)) / max(known, 1)
	return total * float64(h.catalog.Listed()) / float64(h.catalog.Size())
}

package device

import (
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

// UsePopularity chooses the source of f. Call it before any request is seen.
func (h *Home) UsePopularity(source Popularity) { h.popularity = source }

// See counts a request.
func (h *Home) See(request Seen) { h.Count(request.Clip) }

// CopyDemand makes the Home know of past requests all that another does.
func (h *Home) CopyDemand(from *Home) {
	h.popularity = from.popularity
	for clip, count := range from.requests {
		h.SetRequests(media.ClipID(clip), count)
	}
}

// Package popularity turns a home's requests into scores that fade, by the
// methods of two single-proxy papers.
//
// Their clock is the number of requests seen. So they need no times, and two
// homes that hear the same requests in the same order agree exactly.
package popularity

import "homenet/media"

// Scores gives each clip its f.
type Scores interface {
	// Request records one request, which ages every other clip.
	Request(clip media.ClipID)
	// CatchUp records requests that were missed, as if all were made just now.
	// It ages nothing, so the order of the calls does not matter.
	CatchUp(clip media.ClipID, missed int64)
	// Of returns f, which is finite, and is 0 only for a clip never requested.
	Of(clip media.ClipID) float64
	// Clone returns a copy that shares nothing.
	Clone() Scores
}

package container

import (
	"math"

	"homenet/units"
)

// pictures is what one video track holds.
type pictures struct {
	span   units.Seconds // from the start of its first frame to the end of its last
	moving bool          // it has more than one frame
}

// playingLength decides how long a file plays. A header's length also covers a stray subtitle and the time before a late
// start, which can make it hours too long, so it stands only if the pictures bear it out.
func playingLength(r *reader, stated units.Seconds, tracks []pictures, hasSound bool) units.Seconds {
	const slack, slackShare = 0.5, 0.01 // the sound often runs a little longer
	var longest pictures
	for _, t := range tracks {
		if t.moving && !longest.moving || t.moving == longest.moving && t.span > longest.span {
			longest = t
		}
	}
	switch {
	case hasSound && !longest.moving:
		r.fail(errCoverArt)
	case longest.span == 0:
		return stated
	case stated > 0 && math.Abs(float64(stated-longest.span)) <= max(slack, slackShare*float64(longest.span)):
		return stated
	}
	return longest.span
}

package evict

import (
	"slices"

	"homenet/media"
)

// EliteBlocks returns what is in the elite space now, by clip.
func (q *Queue) EliteBlocks() map[media.ClipID]media.BlockSet {
	elite := map[media.ClipID]media.BlockSet{}
	if q.EliteSize() == 0 { // which also brings the space up to date
		return elite
	}
	for _, clip := range q.device.Clips() {
		others := media.Span{From: q.elite.end(clip), To: media.MaxBlocks}
		if blocks := slices.Clone(q.device.Held(clip)).Remove(others); len(blocks) > 0 {
			elite[clip] = blocks
		}
	}
	return elite
}

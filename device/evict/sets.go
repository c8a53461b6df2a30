package evict

import "homenet/media"

// lastShared returns the last span that is in both sets, or an empty one.
func lastShared(a, b media.BlockSet) media.Span {
	for i, j := len(a)-1, len(b)-1; i >= 0 && j >= 0; {
		if from, to := max(a[i].From, b[j].From), min(a[i].To, b[j].To); from < to {
			return media.Span{From: from, To: to}
		}
		if a[i].From > b[j].From {
			i--
		} else {
			j--
		}
	}
	return media.Span{}
}

// coversAll reports whether a set holds every block of another.
func coversAll(set, other media.BlockSet) bool {
	for _, span := range other {
		if !set.Covers(span) {
			return false
		}
	}
	return true
}

// keepOnly removes from a set, in place, the blocks that are not in another.
func keepOnly(set, other media.BlockSet) media.BlockSet {
	from := 0
	for _, span := range other {
		set = set.Remove(media.Span{From: from, To: span.From})
		from = span.To
	}
	return set.Remove(media.Span{From: from, To: media.MaxBlocks})
}

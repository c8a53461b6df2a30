package video

import "slices"

// Range is the sent bytes from From up to but not including To.
type Range struct{ From, To int64 }

// Missing is the bytes that a viewer still waits for, as sorted ranges that do not overlap.
type Missing []Range

// Take crosses off r. It reports false, and changes nothing, unless all of r
// was missing and lay within one range.
func (m *Missing) Take(r Range) bool {
	i, _ := slices.BinarySearchFunc(*m, r.From, func(own Range, offset int64) int {
		if own.To <= offset {
			return -1
		}
		return 1
	})
	if r.From >= r.To || i == len(*m) || (*m)[i].From > r.From || (*m)[i].To < r.To {
		return false
	}
	switch own := &(*m)[i]; {
	case *own == r:
		*m = slices.Delete(*m, i, i+1)
	case own.From == r.From:
		own.From = r.To
	case own.To == r.To:
		own.To = r.From
	default:
		rest := Range{r.To, own.To}
		own.To = r.From
		*m = slices.Insert(*m, i+1, rest)
	}
	return true
}

// First returns the first byte of r that is missing, or r.To if none is.
func (m Missing) First(r Range) int64 {
	for _, own := range m {
		if own.To > r.From {
			return min(max(own.From, r.From), r.To)
		}
	}
	return r.To
}

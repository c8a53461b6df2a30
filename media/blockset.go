package media

import "slices"

// Span is the blocks of a clip from From up to but not including To.
type Span struct{ From, To int }

// BlockSet is some of a clip's blocks, as spans that are sorted, not empty and
// not touching. Add and Remove work in place and return the set, as append does.
type BlockSet []Span

// Has reports whether the set holds a block.
func (b BlockSet) Has(block int) bool { return b.Covers(Span{block, block + 1}) }

// Covers reports whether the set holds every block of s.
func (b BlockSet) Covers(s Span) bool {
	for _, own := range b {
		if own.To >= s.To {
			return own.From <= s.From
		}
	}
	return false
}

// Add puts the blocks of s in the set.
func (b BlockSet) Add(s Span) BlockSet {
	if s.From >= s.To {
		return b
	}
	first := 0
	for first < len(b) && b[first].To < s.From {
		first++
	}
	end := first
	for ; end < len(b) && b[end].From <= s.To; end++ {
		s = Span{min(s.From, b[end].From), max(s.To, b[end].To)}
	}
	if end == first+1 {
		b[first] = s
		return b
	}
	return slices.Replace(b, first, end, s)
}

// Remove takes the blocks of s out of the set.
func (b BlockSet) Remove(s Span) BlockSet {
	if s.From >= s.To {
		return b
	}
	for i := len(b) - 1; i >= 0 && b[i].To > s.From; i-- {
		switch own := b[i]; {
		case own.From >= s.To:
		case own.From < s.From && own.To > s.To:
			b[i].To = s.From
			return slices.Insert(b, i+1, Span{s.To, own.To})
		case own.From < s.From:
			b[i].To = s.From
		case own.To > s.To:
			b[i].From = s.To
		default:
			b = append(b[:i], b[i+1:]...)
		}
	}
	return b
}

// AddAll puts every block of other in the set.
func (b BlockSet) AddAll(other BlockSet) BlockSet {
	for _, s := range other {
		b = b.Add(s)
	}
	return b
}

// RemoveAll takes every block of other out of the set.
func (b BlockSet) RemoveAll(other BlockSet) BlockSet {
	for _, s := range other {
		b = b.Remove(s)
	}
	return b
}

// Holding is what one device holds of one clip.
type Holding struct {
	Device int
	Blocks BlockSet
}

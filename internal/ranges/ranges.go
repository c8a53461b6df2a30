// Package ranges keeps sets of a clip's bytes.
package ranges

import (
	"slices"
	"sort"

	"homenet/admission"
	"homenet/media"
	"homenet/units"
)

// Set is ranges that are sorted, not empty and not touching. Add and Remove
// work in place and return the set, as append does.
type Set []admission.Range

// Of returns the set of some ranges, which may be in any order and overlap.
func Of(parts ...admission.Range) (set Set) {
	for _, part := range parts {
		set = set.Add(part)
	}
	return set
}

// OfBlocks returns the bytes of some blocks.
func OfBlocks(catalog *media.Catalog, clip media.ClipID, blocks media.BlockSet) (set Set) {
	for _, span := range blocks {
		set = set.Add(admission.Range{From: catalog.Offset(clip, span.From), To: catalog.Offset(clip, span.To)})
	}
	return set
}

// OfTransfers returns the bytes that some transfers send.
func OfTransfers(transfers []admission.Transfer) (set Set) {
	for i := range transfers {
		set = set.Add(transfers[i].Bytes)
	}
	return set
}

// search returns the first range that ends after a byte.
func (s Set) search(offset units.Bytes) int {
	return sort.Search(len(s), func(i int) bool { return s[i].To > offset })
}

// Add puts r in the set.
func (s Set) Add(r admission.Range) Set {
	if r.Size() <= 0 {
		return s
	}
	first := s.search(r.From - 1)
	end := first
	for ; end < len(s) && s[end].From <= r.To; end++ {
		r = admission.Range{From: min(r.From, s[end].From), To: max(r.To, s[end].To)}
	}
	return slices.Replace(s, first, end, r)
}

// Remove takes r out of the set.
func (s Set) Remove(r admission.Range) Set {
	first := s.search(r.From)
	end := first
	for end < len(s) && s[end].From < r.To {
		end++
	}
	if r.Size() <= 0 || first == end {
		return s
	}
	kept := make([]admission.Range, 0, 2)
	if s[first].From < r.From {
		kept = append(kept, admission.Range{From: s[first].From, To: r.From})
	}
	if s[end-1].To > r.To {
		kept = append(kept, admission.Range{From: r.To, To: s[end-1].To})
	}
	return slices.Replace(s, first, end, kept...)
}

// With returns a new set of the bytes that are in either.
func (s Set) With(other Set) Set { return Of(slices.Concat(s, other)...) }

// Without returns a new set of the bytes that are not in other.
func (s Set) Without(other Set) Set {
	rest := slices.Clone(s)
	for _, r := range other {
		rest = rest.Remove(r)
	}
	return rest
}

// Within returns a new set of the bytes that are also in other.
func (s Set) Within(other Set) Set { return s.Without(s.Without(other)) }

// Covers reports whether the set has every byte of r.
func (s Set) Covers(r admission.Range) bool {
	i := s.search(r.From)
	return r.Size() <= 0 || i < len(s) && s[i].From <= r.From && s[i].To >= r.To
}

// First returns the first byte of r that is in the set, or r.To if none is.
func (s Set) First(r admission.Range) units.Bytes {
	i := s.search(r.From)
	if i == len(s) {
		return r.To
	}
	return min(max(s[i].From, r.From), r.To)
}

// Size returns the number of bytes in the set.
func (s Set) Size() (size units.Bytes) {
	for _, r := range s {
		size += r.Size()
	}
	return size
}

// WholeBlocks returns the blocks of which the set has every byte.
func (s Set) WholeBlocks(catalog *media.Catalog, clip media.ClipID) (whole media.BlockSet) {
	blocks := catalog.Blocks(clip)
	for _, r := range s {
		whole = whole.Add(media.Span{
			From: sort.Search(blocks, func(b int) bool { return catalog.Offset(clip, b) >= r.From }),
			To:   sort.Search(blocks, func(b int) bool { return catalog.Offset(clip, b+1) > r.To }),
		})
	}
	return whole
}

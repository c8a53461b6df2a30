package container

import (
	"iter"
	"math"
	"math/bits"
)

// element is a unit of a Matroska or WebM file (EBML, RFC 8794). Its span is its contents, without its header.
type element struct {
	span
	id        uint64
	openEnded bool // its writer could not go back to fill in its size, so its span runs to its parent's end
}

// elements yields the elements that fill a span. An open-ended one is followed by its own children.
func (r *reader) elements(within span) iter.Seq[element] {
	return func(yield func(element) bool) {
		for within.size() > 0 {
			e := r.element(within)
			if r.err != nil || !yield(e) {
				return
			}
			within.start = e.end
			if e.openEnded {
				within.start = e.start
			}
		}
	}
}

// children yields the elements of one id.
func (r *reader) children(within span, id uint64) iter.Seq[element] {
	return func(yield func(element) bool) {
		for e := range r.elements(within) {
			if e.id == id && !yield(e) {
				return
			}
		}
	}
}

// field returns the number in a parent's child of some id, or 0.
func (r *reader) field(parent element, id uint64) uint64 {
	for child := range r.children(parent.span, id) {
		return r.unsigned(child)
	}
	return 0
}

// elementAt follows a position that the file gives, if an element of the expected id is there.
func (r *reader) elementAt(within span, position, id uint64) (span, bool) {
	if position >= uint64(within.size()) {
		return span{}, false
	}
	e := r.element(span{within.start + int64(position), within.end})
	if r.err != nil || e.id != id {
		return span{}, false
	}
	return e.span, true
}

// element reads the element at the start of a span.
func (r *reader) element(within span) element {
	id, idWidth := r.variableNumber(within, 0)
	marked, sizeWidth := r.variableNumber(within, idWidth)
	unknown := uint64(1)<<(7*sizeWidth) - 1
	size := int64(marked & unknown)
	e := element{span: span{within.start + idWidth + sizeWidth, within.end}, id: id, openEnded: size == int64(unknown)}
	switch {
	case e.openEnded:
	case size <= e.size():
		e.end = e.start + size
	default:
		r.overrun(within)
	}
	return e
}

// variableNumber reads a number whose leading zero bits say how many more bytes it has. The 1 that ends them is kept.
func (r *reader) variableNumber(within span, offset int64) (value uint64, width int64) {
	width = 1
	if offset < within.size() {
		width += int64(bits.LeadingZeros8(uint8(r.number(within, offset, 1))))
	}
	switch {
	case width > 8:
		r.damaged("there is no element at byte %d", within.start)
	case offset+width > within.size():
		r.overrun(within)
	}
	return r.number(within, offset, width), width
}

func (r *reader) overrun(rest span) {
	if rest.end == r.file.Size() {
		r.cutOff("the element at byte %d runs past its end", rest.start)
	} else {
		r.damaged("the element at byte %d has an impossible size", rest.start)
	}
}

func (r *reader) unsigned(e element) uint64 {
	if e.size() > 8 {
		r.damaged("the number at byte %d is too long", e.start)
		return 0
	}
	return r.number(e.span, 0, e.size())
}

func (r *reader) float(e element) float64 {
	if e.size() == 4 {
		return float64(math.Float32frombits(uint32(r.unsigned(e))))
	}
	return math.Float64frombits(r.unsigned(e))
}

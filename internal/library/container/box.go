package container

import (
	"iter"
	"slices"
	"strings"
)

// box is a unit of an MP4 or MOV file (ISO/IEC 14496-12). Its span is its contents, without its header.
type box struct {
	span
	kind string
}

const boxHeaderSize = 8

// mayStartFile reports whether a kind of box can be a file's first.
func mayStartFile(kind string) bool {
	return slices.Contains([]string{"ftyp", "styp", "moov", "moof", "sidx", "emsg", "prft", "mdat", "free", "skip", "wide", "pnot"}, kind)
}

func isTopLevel(kind string) bool {
	return mayStartFile(kind) || slices.Contains([]string{"mfra", "meta", "udta", "uuid", "ssix"}, kind)
}

func isText(kind string) bool {
	return !strings.ContainsFunc(kind, func(c rune) bool { return c < ' ' || c > '~' })
}

func isMP4(head string) bool {
	if len(head) < boxHeaderSize || !mayStartFile(head[4:8]) {
		return false
	}
	return head[4:8] == "mdat" || head[0] < '\t' // Text such as "The free lunch" would state a huge size.
}

// boxes yields the boxes that fill a span. Like players, it ignores padding or a tag after the last one.
func (r *reader) boxes(within span) iter.Seq[box] {
	return func(yield func(box) bool) {
		isFile := within == r.whole()
		for within.size() >= boxHeaderSize && r.err == nil {
			size := r.number(within, 0, 4)
			kind := string(r.bytes(within, 4, 4))
			header := uint64(boxHeaderSize)
			switch size {
			case 0: // the box runs to the end
				size = uint64(within.size())
			case 1: // a 64-bit size follows
				size = r.number(within, boxHeaderSize, 8)
				header += 8
			}
			fits := size >= header && size <= uint64(within.size())
			if isFile && !isTopLevel(kind) && (!fits || kind == "\x00\x00\x00\x00") {
				return
			}
			if !fits {
				r.refuseBox(within, kind, size)
				return
			}
			end := within.start + int64(size)
			if r.err != nil || !yield(box{span{within.start + int64(header), end}, kind}) {
				return
			}
			within.start = end
		}
	}
}

// refuseBox explains a box whose size does not fit the rest of its parent.
func (r *reader) refuseBox(rest span, kind string, size uint64) {
	endsFile := rest.end == r.file.Size()
	switch {
	case endsFile && !isText(kind): // no box, but a trailer that some cameras add
	case endsFile && size > uint64(rest.size()):
		r.cutOff("its %q box lacks %d bytes", kind, size-uint64(rest.size()))
	default:
		r.damaged("the %q box at byte %d has an impossible size", kind, rest.start)
	}
}

// find follows a path of box kinds down from a parent.
func (r *reader) find(parent span, path ...string) (span, bool) {
	if len(path) == 0 {
		return parent, true
	}
	for child := range r.boxes(parent) {
		if child.kind == path[0] {
			return r.find(child.span, path[1:]...)
		}
	}
	return span{}, false
}

// need is find for a box that must be there.
func (r *reader) need(parent span, path ...string) span {
	found, ok := r.find(parent, path...)
	if !ok {
		r.damaged("it has no %q box", path[len(path)-1])
	}
	return found
}

package container

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

const (
	windowSize = 4096
	// maxReads bounds the time that one file can take. Only files that state no length need many: a few for each frame.
	maxReads = 10_000_000
	// maxTrailer is room for a tag with pictures in it, or for padding to a disk's largest block.
	maxTrailer = 16 << 20
)

// span is a range of a file, from start up to but not including end.
type span struct{ start, end int64 }

func (s span) size() int64 { return s.end - s.start }

// reader reads small fields from anywhere in a file. It keeps the first error and then
// returns zeros, so a parser checks err in its loops and at its end, not after every field.
type reader struct {
	file        *io.SectionReader
	window      []byte // the bytes last read from the file
	windowStart int64
	readsLeft   int
	err         error
}

func newReader(file *io.SectionReader) *reader {
	return &reader{file: file, window: make([]byte, 0, windowSize), readsLeft: maxReads}
}

func (r *reader) whole() span { return span{0, r.file.Size()} }

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *reader) damaged(format string, args ...any) {
	r.fail(fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...)))
}

func (r *reader) cutOff(format string, args ...any) {
	r.fail(fmt.Errorf("%w: %s", ErrCutOff, fmt.Sprintf(format, args...)))
}

// forgive forgets a fault of the file, though not one of the disk, and reports whether there was one.
func (r *reader) forgive() bool {
	isFault := errors.Is(r.err, ErrCutOff) || errors.Is(r.err, ErrDamaged)
	if isFault {
		r.err = nil
	}
	return isFault
}

// checkTrailer accepts a tag or padding that runs from start to the file's end. If the mark that starts
// each run of frames comes again, it is no trailer, but damage in the middle of the video.
func (r *reader) checkTrailer(start int64, mark string) {
	rest := span{start, r.file.Size()}
	isTrailer := rest.size() <= maxTrailer
	for at := int64(0); at < rest.size() && isTrailer; at += windowSize - int64(len(mark)) {
		isTrailer = !bytes.Contains(r.bytes(rest, at, min(windowSize, rest.size()-at)), []byte(mark))
	}
	if !isTrailer {
		r.damaged("its frames break off at byte %d of %d", start, rest.end)
	}
}

// head returns enough of the file's start to tell its kind.
func (r *reader) head() string {
	return string(r.bytes(r.whole(), 0, min(r.file.Size(), 512)))
}

// bytes returns count bytes, at most windowSize, from an offset within a span. They last until the next read.
func (r *reader) bytes(within span, offset, count int64) []byte {
	start := within.start + offset
	r.readsLeft--
	switch {
	case r.readsLeft < 0:
		r.damaged("it has too many headers to read")
	case offset < 0 || offset+count > within.size():
		r.damaged("the header at byte %d is too short", within.start)
	case r.err == nil && (start < r.windowStart || start+count > r.windowStart+int64(len(r.window))):
		r.moveWindow(start, count)
	}
	if r.err != nil {
		return make([]byte, count)
	}
	return r.window[start-r.windowStart:][:count]
}

func (r *reader) moveWindow(start, needed int64) {
	got, err := r.file.ReadAt(r.window[:windowSize], start)
	r.window = r.window[:got]
	r.windowStart = start
	switch {
	case int64(got) >= needed:
	case err == io.EOF:
		r.cutOff("it ends within a header")
	default:
		r.fail(err)
	}
}

// number reads a big-endian unsigned number of count bytes.
func (r *reader) number(within span, offset, count int64) uint64 {
	var value uint64
	for _, b := range r.bytes(within, offset, count) {
		value = value<<8 | uint64(b)
	}
	return value
}

// Package wire is what live peers say to each other: the messages of
// homenet.proto, the checks on them, and the frames that carry them.
//
// A frame is its body's length as a varint, then the body. Streams run one way.
package wire

//go:generate protoc --go_out=. --go_opt=paths=source_relative homenet.proto

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"google.golang.org/protobuf/proto"
)

// Limits on a frame's body.
const (
	MaxControl = 4 << 20
	MaxChunk   = 32 << 10         // of video
	MaxVideo   = MaxChunk + 1<<10 // leaves room for the longest route
)

// FrameTimeout is how long the rest of a frame may take, on the host's clock,
// once its first byte has come. A stream may be idle between frames for any time.
const FrameTimeout = 20 * time.Second

// ErrLength is the error for a frame whose length no sound peer would send.
var ErrLength = errors.New("a frame has a bad length")

// Source is the receiving end of a stream.
type Source interface {
	io.Reader
	SetReadDeadline(time.Time) error
}

// FrameReader cuts a stream into frames.
type FrameReader struct {
	source deadlined
	buffer *bufio.Reader
	limit  int
	body   []byte
}

// NewFrameReader returns a reader of frames whose bodies have up to limit bytes.
func NewFrameReader(source Source, limit int) *FrameReader {
	r := &FrameReader{source: deadlined{Source: source}, limit: limit}
	r.buffer = bufio.NewReaderSize(&r.source, 512)
	return r
}

// Each hands over the body of every frame, until an error or a clean end. A body is valid until the next is read.
func (r *FrameReader) Each(handle func(body []byte) error) error {
	for {
		body, err := r.next()
		if err == io.EOF { //nolint:errorlint // a lost connection wraps io.EOF, and is no clean end
			return nil
		}
		if err == nil {
			err = handle(body)
		}
		if err != nil {
			return err
		}
	}
}

func (r *FrameReader) next() ([]byte, error) {
	if _, err := r.buffer.Peek(1); err != nil {
		return nil, err
	}
	r.source.inFrame = true
	defer r.source.endFrame()
	size, err := r.length()
	if err != nil {
		return nil, err
	}
	if size > uint64(r.limit) {
		return nil, fmt.Errorf("%w: one of %d bytes is over the limit of %d", ErrLength, size, r.limit)
	}
	if uint64(cap(r.body)) < size || cap(r.body) > 2*MaxVideo {
		r.body = make([]byte, size)
	}
	body := r.body[:size]
	if _, err := io.ReadFull(r.buffer, body); err != nil {
		return nil, cutOff(err)
	}
	return body, nil
}

// length tells a varint that never ends from a stream that does.
func (r *FrameReader) length() (uint64, error) {
	for n := 1; n <= binary.MaxVarintLen64; n++ {
		head, err := r.buffer.Peek(n)
		if err != nil {
			return 0, cutOff(err)
		}
		if size, read := binary.Uvarint(head); read > 0 {
			_, err = r.buffer.Discard(read)
			return size, err
		}
	}
	return 0, fmt.Errorf("%w: it is over 64 bits", ErrLength)
}

func cutOff(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// deadlined sets a deadline only for a frame that does not arrive in one piece.
type deadlined struct {
	Source
	inFrame, set bool
}

func (d *deadlined) Read(p []byte) (int, error) {
	if d.inFrame && !d.set {
		d.set = true
		// This fails only on a stream that has ended, whose Read cannot block.
		_ = d.SetReadDeadline(time.Now().Add(FrameTimeout))
	}
	return d.Source.Read(p)
}

func (d *deadlined) endFrame() {
	if d.set {
		_ = d.SetReadDeadline(time.Time{})
	}
	d.inFrame, d.set = false, false
}

// Frame returns the frame of a message, unless that is over a limit.
func Frame(m proto.Message, limit int) ([]byte, error) {
	size := proto.Size(m)
	if size > limit {
		return nil, fmt.Errorf("a message of %d bytes is over the limit of %d; use longer blocks", size, limit)
	}
	frame := binary.AppendUvarint(make([]byte, 0, size+binary.MaxVarintLen32), uint64(size))
	return proto.MarshalOptions{UseCachedSize: true}.MarshalAppend(frame, m)
}

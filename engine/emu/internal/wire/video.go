package wire

import (
	"encoding/binary"
	"math"
)

// A video stream is one Header frame, then chunk frames. The first byte of a
// body tells them apart, so that the shaper can without following the stream.
const (
	headerTag = iota
	chunkTag
)

// Header says whom a video stream is for and which way it goes.
type Header struct {
	Attempt
	Route []int // the server, any relays, the viewer
}

func (h *Header) code(c *coder) {
	tag := headerTag
	integer(c, &tag, 0, 0, "kind")
	h.Attempt.code(c)
	c.route(&h.Route)
}

// EncodeHeader returns a header's frame.
func (b Bounds) EncodeHeader(h Header) []byte {
	c := coder{Bounds: b}
	h.code(&c)
	return AppendFrame(nil, c.data)
}

// DecodeHeader reads the body of a video stream's first frame.
func (b Bounds) DecodeHeader(body []byte) (h Header, err error) {
	c := coder{Bounds: b, reading: true, data: body}
	h.code(&c)
	return h, c.finish()
}

// AppendChunkStart appends all of a chunk's frame but its size bytes of video.
func AppendChunkStart(dst []byte, offset int64, size int) []byte {
	var start [1 + binary.MaxVarintLen64]byte
	start[0] = chunkTag
	n := 1 + binary.PutUvarint(start[1:], uint64(offset))
	return append(binary.AppendUvarint(dst, uint64(n+size)), start[:n]...)
}

// DecodeChunk reads the body of a later frame. The video is part of body.
func DecodeChunk(body []byte) (offset int64, video []byte, err error) {
	c := coder{reading: true, data: body}
	var tag int
	integer(&c, &tag, 0, chunkTag, "kind")
	integer(&c, &offset, 0, math.MaxInt64/2, "offset")
	c.require(tag == chunkTag && len(c.data) > 0, "chunk")
	return offset, c.data, c.err
}

// Payload returns how many bytes of a whole frame are video. A frame that is
// neither a header nor a chunk counts in full, so that nothing passes for free.
func Payload(frame []byte) int {
	_, n := binary.Uvarint(frame)
	if n <= 0 || n == len(frame) {
		return len(frame)
	}
	if frame[n] == headerTag {
		return 0
	}
	if _, video, err := DecodeChunk(frame[n:]); err == nil {
		return len(video)
	}
	return len(frame)
}

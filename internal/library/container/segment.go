package container

import (
	"fmt"
	"io"
	"strings"
)

// An MPEG transport stream (ISO/IEC 13818-1) is a row of packets of one size.
const (
	packetSize = 188
	packetMark = 0x47
	// A stream with a picture starts one well within this many packets.
	packetsToSearch = 20_000
)

func isTransportStream(head string) bool {
	return len(head) >= packetSize && head[0] == packetMark && (len(head) == packetSize || head[packetSize] == packetMark)
}

// ProbeSegment checks a file that holds HLS segments or an init segment, and returns its content type,
// even if the file is cut off.
func ProbeSegment(file *io.SectionReader) (contentType string, err error) {
	r := newReader(file)
	head := r.head()
	switch {
	case isMP4(head):
		contentType = "video/mp4"
		var last box
		for b := range r.boxes(r.whole()) {
			last = b
		}
		checkLastFragment(r, last)
	case isTransportStream(head):
		contentType = "video/mp2t"
		if rest := file.Size() % packetSize; rest > 0 && r.number(r.whole(), file.Size()-rest, 1) == packetMark {
			r.cutOff("its last packet is not whole")
		}
	case strings.HasPrefix(strings.TrimPrefix(head, "\ufeff"), "WEBVTT"):
		contentType = "text/vtt"
	case strings.HasPrefix(head, "ID3"): // HLS puts a tag before bare sound
		contentType = packedAudioType(r)
	default:
		r.fail(fmt.Errorf("%w: it is not MPEG-TS, MP4, packed audio or WebVTT", ErrNotVideo))
	}
	return contentType, r.err
}

// packedAudioType looks at the first frame after the ID3 tag, whose size is written in four bytes of seven bits.
func packedAudioType(r *reader) string {
	const tagHeaderSize = 10
	var tagSize int64
	for _, b := range r.bytes(r.whole(), 6, 4) {
		tagSize = tagSize<<7 | int64(b)
	}
	mark := r.number(r.whole(), tagHeaderSize+tagSize, 2)
	switch {
	case mark == 0x0b77:
		return "audio/ac3"
	case mark&0xffe0 == 0xffe0 && mark&0x0006 != 0:
		return "audio/mpeg"
	}
	return "audio/aac"
}

// HasPicture reports whether an init segment declares a video track, or a transport stream carries one.
func HasPicture(segment *io.SectionReader) bool {
	r := newReader(segment)
	r.readsLeft = 2 * packetsToSearch // Many playlists may ask about one file.
	if isTransportStream(r.head()) {
		return streamHasPicture(r)
	}
	moov, _ := r.find(r.whole(), "moov")
	for b := range r.boxes(moov) {
		if b.kind == "trak" && trackKind(r, b.span) == pictureKind {
			return true
		}
	}
	return false
}

// streamHasPicture looks for a packet whose payload starts with 0, 0, 1 and a video stream's id, 0xe0 to 0xef.
func streamHasPicture(r *reader) bool {
	const startsPayload, hasAdaptationField = 0x40, 0x20
	for i := range min(r.file.Size()/packetSize, packetsToSearch) {
		packet := r.bytes(r.whole(), i*packetSize, packetSize)
		start := 4
		if packet[3]&hasAdaptationField != 0 {
			start += 1 + int(packet[4])
		}
		if packet[1]&startsPayload == 0 || start+4 > packetSize {
			continue
		}
		if string(packet[start:start+3]) == "\x00\x00\x01" && packet[start+3]&0xf0 == 0xe0 {
			return true
		}
	}
	return false
}

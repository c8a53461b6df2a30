package container

import (
	"fmt"
	"strings"

	"homenet/units"
)

// Matroska's element ids (RFC 9559).
const (
	idDocType         = 0x4282
	idSegment         = 0x18538067
	idInfo            = 0x1549a966
	idTimestampScale  = 0x2ad7b1
	idDuration        = 0x4489
	idTracks          = 0x1654ae6b
	idTrackEntry      = 0xae
	idTrackType       = 0x83
	idDefaultDuration = 0x23e383
	idCluster         = 0x1f43b675
	idTimestamp       = 0xe7
	idSimpleBlock     = 0xa3
	idBlockGroup      = 0xa0
	idBlock           = 0xa1

	videoTrackType = 1
	nanosecond     = 1e-9
)

// matroska is what has been read of a file so far. Its frames are in blocks, and its blocks in clusters.
type matroska struct {
	tick        float64 // seconds
	statedTicks float64 // its length; 0 if it was written as a stream
	frameLength float64 // seconds; 0 if not stated
	hasPicture  bool

	clusters     int
	firstCluster span
	lastSized    span    // the last cluster that is not open-ended
	clusterTick  float64 // when the cluster being read starts
	latestTick   float64 // of any block
}

func isMatroska(head string) bool { return strings.HasPrefix(head, "\x1a\x45\xdf\xa3") }

func probeMatroska(r *reader) Video {
	contentType := matroskaType(r, r.element(r.whole()))
	m := matroska{tick: 1e6 * nanosecond}
	for e := range r.elements(r.whole()) {
		if e.id == idSegment {
			m.readSegment(r, e)
			break
		}
	}
	switch {
	case m.clusters == 0:
		r.cutOff("it has a header but no pictures")
	case !m.hasPicture:
		r.fail(errNoPicture)
	}
	return Video{ContentType: contentType, Length: m.length(r)}
}

func matroskaType(r *reader, header element) string {
	for e := range r.elements(header.span) {
		if e.id != idDocType {
			continue
		}
		switch strings.TrimRight(string(r.bytes(e.span, 0, min(e.size(), 32))), "\x00") {
		case "webm":
			return "video/webm"
		case "matroska":
			return "video/x-matroska"
		}
	}
	r.fail(fmt.Errorf("%w: it is an EBML file, but neither WebM nor Matroska", ErrNotVideo))
	return ""
}

// readSegment stops at the first cluster if the header gives the file's size and length.
// Otherwise it steps through to the end, to find the last frame and to see that it is whole.
func (m *matroska) readSegment(r *reader, segment element) {
	for e := range r.elements(segment.span) {
		switch e.id {
		case idInfo:
			m.readInfo(r, e)
		case idTracks:
			m.readTracks(r, e)
		case idCluster:
			m.addCluster(e)
		default:
			m.readTime(r, e) // a child of an open-ended cluster
		}
		if m.clusters > 0 && m.hasPicture && m.statedTicks != 0 && !segment.openEnded {
			return
		}
	}
}

func (m *matroska) readInfo(r *reader, info element) {
	for e := range r.elements(info.span) {
		switch e.id {
		case idTimestampScale:
			m.tick = float64(r.unsigned(e)) * nanosecond
		case idDuration:
			m.statedTicks = r.float(e)
		}
	}
}

func (m *matroska) readTracks(r *reader, tracks element) {
	for entry := range r.elements(tracks.span) {
		if entry.id != idTrackEntry {
			continue
		}
		var kind, frameLength uint64
		for e := range r.elements(entry.span) {
			switch e.id {
			case idTrackType:
				kind = r.unsigned(e)
			case idDefaultDuration:
				frameLength = r.unsigned(e)
			}
		}
		if kind == videoTrackType {
			m.hasPicture = true
			m.frameLength = float64(frameLength) * nanosecond
		}
	}
}

func (m *matroska) addCluster(cluster element) {
	if m.clusters == 0 {
		m.firstCluster = cluster.span
	}
	if !cluster.openEnded {
		m.lastSized = cluster.span
	}
	m.clusters++
}

// readTime takes in one child of a cluster. A block's time counts from its cluster's.
func (m *matroska) readTime(r *reader, e element) {
	switch e.id {
	case idTimestamp:
		m.clusterTick = float64(r.unsigned(e))
	case idSimpleBlock:
		m.readBlock(r, e)
	case idBlockGroup:
		for child := range r.elements(e.span) {
			if child.id == idBlock {
				m.readBlock(r, child)
			}
		}
	}
}

func (m *matroska) readBlock(r *reader, block element) {
	_, trackWidth := r.variableNumber(block.span, 0)
	sinceCluster := int16(r.number(block.span, trackWidth, 2))
	m.latestTick = max(m.latestTick, m.clusterTick+float64(sinceCluster))
}

// length returns the stated length, or else the time from the first cluster to the end of the last frame.
func (m *matroska) length(r *reader) units.Seconds {
	if m.statedTicks != 0 {
		return units.Seconds(m.statedTicks * m.tick)
	}
	for e := range r.elements(m.lastSized) {
		m.readTime(r, e)
	}
	var firstTick float64
	for e := range r.elements(m.firstCluster) {
		if e.id == idTimestamp {
			firstTick = float64(r.unsigned(e))
			break
		}
	}
	return units.Seconds((m.latestTick-firstTick)*m.tick + m.frameLength)
}

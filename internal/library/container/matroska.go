package container

import (
	"cmp"
	"fmt"
	"slices"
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
	idTrackNumber     = 0xd7
	idTrackType       = 0x83
	idDefaultDuration = 0x23e383
	idCluster         = 0x1f43b675
	idTimestamp       = 0xe7
	idSimpleBlock     = 0xa3
	idBlockGroup      = 0xa0
	idBlock           = 0xa1

	videoTrackType = 1
	soundTrackType = 2
	nanosecond     = 1e-9
	clusterMark    = "\x1f\x43\xb6\x75" // idCluster, as it is written
)

// matroska is what has been read of a file so far. Its frames are in blocks, and its blocks in clusters.
type matroska struct {
	tick        float64                // seconds
	statedTicks float64                // its length; 0 if it was written as a stream
	contents    span                   // its table of contents, if any
	tracks      map[uint64]*blockTrack // by number
	hasPicture  bool
	hasSound    bool

	hasCluster  bool
	firstTick   *float64 // when the first cluster starts
	clusterTick float64  // when the cluster being read starts
	frames      int      // how many pictures have been read
	moving      bool     // some track has had two
	unread      []span   // the clusters after that, of which only the last pictures matter
}

// blockTrack is a track, and the times of those of its blocks that have been read.
type blockTrack struct {
	isPicture           bool
	frameLength         float64 // seconds; 0 if not stated
	blocks              int
	firstTick, lastTick float64
}

func isMatroska(head string) bool { return strings.HasPrefix(head, "\x1a\x45\xdf\xa3") }

func probeMatroska(r *reader) Video {
	contentType := matroskaType(r, r.element(r.whole()))
	m := matroska{tick: 1e6 * nanosecond, tracks: map[uint64]*blockTrack{}}
	isSized := false
	for segment := range r.children(r.whole(), idSegment) {
		isSized = !segment.openEnded
		m.readSegment(r, segment)
		break
	}
	stated := units.Seconds(m.statedTicks * m.tick)
	switch {
	case !m.hasCluster:
		r.cutOff("it has a header but no pictures")
	case !m.hasPicture:
		r.fail(errNoPicture)
	case isSized && stated != 0 && r.forgive(): // The file is whole, and players step over damage among its frames.
		return Video{ContentType: contentType, Length: stated}
	}
	return Video{ContentType: contentType, Length: playingLength(r, cmp.Or(stated, m.wholeSpan()), m.pictures(), m.hasSound)}
}

func matroskaType(r *reader, header element) string {
	for e := range r.children(header.span, idDocType) {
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

// readSegment reads the headers, the first pictures and the last. Between them it jumps if the file has cues,
// and otherwise steps from cluster to cluster, which also shows whether a file that states no size is whole.
func (m *matroska) readSegment(r *reader, segment element) {
	at := m.readUntil(r, segment.span, func() bool { return m.moving })
	if r.err == nil {
		at = max(at, m.lastCuedPicture(r, segment.span))
		at = m.readUntil(r, span{at, segment.end}, func() bool { return false })
	}
	if segment.openEnded && m.hasCluster && r.forgive() {
		checkStreamEnd(r, at)
	}
	before := m.frames
	for _, cluster := range slices.Backward(m.unread) {
		m.readCluster(r, cluster)
		if m.frames > before {
			return
		}
	}
}

// readUntil reads a segment's elements until it has enough, and returns where it stopped.
func (m *matroska) readUntil(r *reader, within span, enough func() bool) int64 {
	at := within.start
	for e := range r.elements(within) {
		m.readElement(r, e)
		if r.err != nil {
			break
		}
		at = e.end
		if e.openEnded {
			at = e.start
		}
		if enough() {
			break
		}
	}
	return at
}

func (m *matroska) readElement(r *reader, e element) {
	m.hasCluster = m.hasCluster || e.id == idCluster
	switch {
	case e.openEnded && e.id != idCluster && e.id != idSegment:
		r.damaged("the element at byte %d has no size", e.start)
	case e.openEnded: // Its children follow.
	case e.id == idSeekHead && m.contents.size() == 0:
		m.contents = e.span
	case e.id == idInfo:
		m.readInfo(r, e)
	case e.id == idTracks:
		m.readTracks(r, e)
	case e.id == idCluster && m.moving:
		m.unread = append(m.unread, e.span)
	case e.id == idCluster:
		m.readCluster(r, e.span)
	default:
		m.readTime(r, e) // a child of an open-ended cluster
	}
}

// checkStreamEnd judges what could not be read at the end of a file that states no size: frames that are cut off, or a trailer.
func checkStreamEnd(r *reader, at int64) {
	rest := span{at, r.file.Size()}
	start := string(r.bytes(rest, 0, min(rest.size(), int64(len(clusterMark)))))
	if strings.HasPrefix(clusterMark, start) || slices.Contains([]byte{idTimestamp, idSimpleBlock, idBlockGroup}, start[0]) {
		r.cutOff("the frames at byte %d are not whole", at)
	}
	r.checkTrailer(at, clusterMark)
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
	for entry := range r.children(tracks.span, idTrackEntry) {
		kind := r.field(entry, idTrackType)
		t := m.track(r, r.field(entry, idTrackNumber))
		t.isPicture = kind == videoTrackType
		t.frameLength = float64(r.field(entry, idDefaultDuration)) * nanosecond
		m.hasPicture = m.hasPicture || t.isPicture
		m.hasSound = m.hasSound || kind == soundTrackType
	}
}

// track makes a track when it is first met, since blocks may come before the list of tracks.
func (m *matroska) track(r *reader, number uint64) *blockTrack {
	if m.tracks[number] == nil {
		m.tracks[number] = &blockTrack{}
	}
	if len(m.tracks) > maxTracks {
		r.damaged("it has more than %d tracks", maxTracks)
	}
	return m.tracks[number]
}

func (m *matroska) readCluster(r *reader, cluster span) {
	for e := range r.elements(cluster) {
		m.readTime(r, e)
	}
}

// readTime takes in one child of a cluster. A block's time counts from its cluster's.
func (m *matroska) readTime(r *reader, e element) {
	switch e.id {
	case idTimestamp:
		m.clusterTick = float64(r.unsigned(e))
		m.firstTick = cmp.Or(m.firstTick, new(m.clusterTick))
	case idSimpleBlock:
		m.readBlock(r, e)
	case idBlockGroup:
		for block := range r.children(e.span, idBlock) {
			m.readBlock(r, block)
		}
	}
}

func (m *matroska) readBlock(r *reader, block element) {
	marked, width := r.variableNumber(block.span, 0)
	tick := m.clusterTick + float64(int16(r.number(block.span, width, 2)))
	t := m.track(r, marked&^(1<<(7*width)))
	if t.blocks == 0 {
		t.firstTick, t.lastTick = tick, tick
	}
	t.blocks++
	t.firstTick, t.lastTick = min(t.firstTick, tick), max(t.lastTick, tick)
	if t.isPicture {
		m.frames++
		m.moving = m.moving || t.blocks > 1
	}
}

func (m *matroska) pictures() (all []pictures) {
	for _, t := range m.tracks {
		if t.isPicture && t.blocks > 0 {
			all = append(all, pictures{span: units.Seconds((t.lastTick-t.firstTick)*m.tick + t.frameLength), moving: t.blocks > 1})
		}
	}
	return all
}

// wholeSpan stands in for a length that is not stated: the time from the first cluster to the end of any track.
func (m *matroska) wholeSpan() units.Seconds {
	if m.firstTick == nil {
		return 0
	}
	var lastTick, frameLength float64
	for _, t := range m.tracks {
		lastTick = max(lastTick, t.lastTick)
		if t.isPicture {
			frameLength = max(frameLength, t.frameLength)
		}
	}
	return units.Seconds((lastTick-*m.firstTick)*m.tick + frameLength)
}

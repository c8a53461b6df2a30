package container

import (
	"cmp"
	"fmt"
	"math"

	"homenet/units"
)

const maxTracks = 1000

// The kinds of track that matter.
const (
	pictureKind = "vide"
	soundKind   = "soun"
)

// movie is what an MP4's index, its moov box, says. Fragments then add to its tracks.
type movie struct {
	stated         units.Seconds // its length
	ticksPerSecond float64
	hasPicture     bool
	hasSound       bool
	fragmented     bool
	tracks         map[uint64]*track // by id
}

type track struct {
	isPicture      bool
	samples        uint64
	ticksPerSecond float64
	ticks          float64       // the length of its samples
	firstTicks     float64       // the length of the first
	shown          units.Seconds // how much of them its edits show; 0 if it has none
	sampleTicks    uint64        // the length of a fragment's sample that states none
}

func probeMP4(r *reader) Video {
	video := Video{ContentType: "video/quicktime"} // Only old MOV files have no ftyp box.
	var m *movie
	var last box
	hasData := false
	for b := range r.boxes(r.whole()) {
		switch {
		case b.kind == "ftyp" && string(r.bytes(b.span, 0, 4)) != "qt  ":
			video.ContentType = "video/mp4"
		case b.kind == "moov" && m == nil:
			m = readMovie(r, b.span)
		case b.kind == "moof" && m == nil:
			r.fail(errLoneSegment)
		case b.kind == "moof":
			m.addFragment(r, b.span)
		case b.kind == "sidx":
			checkFragmentIndex(r, b.span)
		case b.kind == "mdat":
			hasData = true
		}
		last = b
	}
	switch {
	case m == nil && hasBox(r, "meta"):
		r.fail(fmt.Errorf("%w: it is a still image", ErrNotVideo))
	case m == nil:
		r.cutOff("it has no index (moov box)")
	case !m.hasPicture:
		r.fail(errNoPicture)
	case !hasData:
		r.cutOff("it has an index but no pictures")
	case m.fragmented:
		checkLastFragment(r, last)
		video.Length = playingLength(r, m.longestTrack(), m.pictures(), m.hasSound)
	default:
		video.Length = playingLength(r, cmp.Or(m.stated, m.longestTrack()), m.pictures(), m.hasSound)
	}
	return video
}

func hasBox(r *reader, kind string) bool {
	_, found := r.find(r.whole(), kind)
	return found
}

func readMovie(r *reader, moov span) *movie {
	ticks, ticksPerSecond := readLength(r, r.need(moov, "mvhd"))
	m := &movie{stated: units.Seconds(ticks / ticksPerSecond), ticksPerSecond: ticksPerSecond, tracks: map[uint64]*track{}}
	for b := range r.boxes(moov) {
		if b.kind == "trak" {
			m.addTrack(r, b.span)
		}
	}
	var mvex span
	mvex, m.fragmented = r.find(moov, "mvex")
	for b := range r.boxes(mvex) {
		if b.kind == "trex" {
			m.track(r, r.number(b.span, 4, 4)).sampleTicks = r.number(b.span, 12, 4)
		}
	}
	return m
}

// timeWidth returns the bytes in each time of a movie, track or media header, which depend on its version.
func timeWidth(r *reader, header span) int64 {
	if r.number(header, 0, 1) == 1 {
		return 8
	}
	return 4
}

// readLength reads an mvhd or mdhd box: version and flags, two dates, the time scale and the length.
func readLength(r *reader, header span) (ticks, ticksPerSecond float64) {
	width := timeWidth(r, header)
	scale := r.number(header, 4+2*width, 4)
	length := r.number(header, 8+2*width, width)
	if scale == 0 {
		r.damaged("its time scale is 0")
	}
	if length == allOnes(width) {
		length = 0
	}
	return float64(length), float64(scale)
}

func (m *movie) addTrack(r *reader, trak span) {
	header := r.need(trak, "tkhd")
	id := r.number(header, 4+2*timeWidth(r, header), 4)
	media := r.need(trak, "mdia")
	kind := trackKind(r, trak)
	m.hasPicture = m.hasPicture || kind == pictureKind
	m.hasSound = m.hasSound || kind == soundKind
	t := &track{isPicture: kind == pictureKind}
	t.ticks, t.ticksPerSecond = readLength(r, r.need(media, "mdhd"))
	switch table := r.need(media, "minf", "stbl"); {
	case !checkSamples(r, table):
		t.ticks = 0 // All its samples are in fragments, which are counted later.
	case t.isPicture:
		t.readFrameTimes(r, r.need(table, "stts"))
		t.shown = units.Seconds(shownTicks(r, trak) / m.ticksPerSecond)
	}
	m.tracks[id] = t
	if len(m.tracks) > maxTracks {
		r.damaged("it has more than %d tracks", maxTracks)
	}
}

func trackKind(r *reader, trak span) string {
	return string(r.bytes(r.need(trak, "mdia", "hdlr"), 8, 4))
}

// readFrameTimes adds up an stts box, which lists runs of frames of one length. A recorder may leave the headers' lengths 0.
func (t *track) readFrameTimes(r *reader, stts span) {
	stated := t.ticks
	t.ticks = 0
	runs := int64(r.number(stts, 4, 4))
	for i := int64(0); i < runs && r.err == nil; i++ {
		t.addSamples(r.number(stts, 8+8*i, 4), r.number(stts, 12+8*i, 4))
	}
	t.ticks = cmp.Or(t.ticks, stated)
}

func (t *track) addSamples(count, ticksEach uint64) {
	if t.samples == 0 {
		t.firstTicks = float64(ticksEach)
	}
	t.samples += count
	t.ticks += float64(count) * float64(ticksEach)
}

// playingTicks leaves out a first frame that outlasts all the others together. That is how a file without edits starts late.
func (t *track) playingTicks() float64 {
	if rest := t.ticks - t.firstTicks; t.samples > 2 && t.firstTicks > rest {
		return rest
	}
	return t.ticks
}

// shownTicks adds up a track's edits, in the movie's ticks. It passes over an empty edit, which only delays the start.
func shownTicks(r *reader, trak span) (ticks float64) {
	list, found := r.find(trak, "edts", "elst")
	if !found {
		return 0
	}
	width := timeWidth(r, list)
	edits := int64(r.number(list, 4, 4))
	for i := int64(0); i < edits && r.err == nil; i++ {
		at := 8 + i*(2*width+4) // a length, a start within the samples, and a speed
		if r.number(list, at+width, width) != allOnes(width) {
			ticks += float64(r.number(list, at, width))
		}
	}
	return ticks
}

// allOnes is how a field of some bytes says that it has no value.
func allOnes(width int64) uint64 { return math.MaxUint64 >> (64 - 8*width) }

func (m *movie) pictures() (all []pictures) {
	for _, t := range m.tracks {
		length := units.Seconds(t.playingTicks() / t.ticksPerSecond)
		if t.shown > 0 && !m.fragmented { // Edits are written before the fragments, and may not cover them.
			length = min(length, t.shown)
		}
		if t.isPicture {
			all = append(all, pictures{span: length, moving: t.samples > 1})
		}
	}
	return all
}

func (m *movie) track(r *reader, id uint64) *track {
	found, ok := m.tracks[id]
	if !ok {
		r.damaged("its index has no track %d", id)
		return &track{}
	}
	return found
}

func (m *movie) longestTrack() units.Seconds {
	var longest float64
	for _, t := range m.tracks {
		longest = max(longest, t.ticks/t.ticksPerSecond)
	}
	return units.Seconds(longest)
}

// checkSamples checks that a track's last sample lies within the file, and reports whether it has any.
// Samples (frames) are stored in runs called chunks, so the last one ends at the last chunk's offset plus its samples' sizes.
func checkSamples(r *reader, table span) bool {
	width := int64(8)
	offsets, found := r.find(table, "co64")
	if !found {
		width = 4
		offsets = r.need(table, "stco")
	}
	chunks := int64(r.number(offsets, 4, 4))
	if chunks == 0 {
		return false
	}
	start := r.number(offsets, 8+(chunks-1)*width, width)
	size := lastChunkSize(r, table)
	fileSize := uint64(r.file.Size())
	if start > fileSize || size > fileSize-start {
		r.cutOff("its index lists frames past its end")
	}
	return true
}

// lastChunkSize returns 0 if the samples have no sizes of their own: MOV states a false common size for raw sound.
func lastChunkSize(r *reader, table span) uint64 {
	sizes, found := r.find(table, "stsz")
	if !found || r.number(sizes, 4, 4) != 0 {
		return 0
	}
	samples := int64(r.number(sizes, 8, 4))
	runs := r.need(table, "stsc")
	lastRun := int64(r.number(runs, 4, 4)) - 1
	inChunk := int64(r.number(runs, 8+12*lastRun+4, 4))
	var total uint64
	for i := max(0, samples-inChunk); i < samples && r.err == nil; i++ {
		total += r.number(sizes, 12+4*i, 4)
	}
	return total
}

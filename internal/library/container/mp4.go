package container

import (
	"fmt"
	"math"

	"homenet/units"
)

const maxTracks = 1000

// movie is what an MP4's index, its moov box, says. Fragments then add to its tracks.
type movie struct {
	length     units.Seconds
	hasPicture bool
	fragmented bool
	tracks     map[uint64]*track // by id
}

type track struct {
	ticksPerSecond float64
	ticks          float64 // its length
	sampleTicks    uint64  // the length of a fragment's sample that states none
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
		video.Length = m.longestTrack()
	default:
		video.Length = m.length
	}
	return video
}

func hasBox(r *reader, kind string) bool {
	_, found := r.find(r.whole(), kind)
	return found
}

func readMovie(r *reader, moov span) *movie {
	m := &movie{tracks: map[uint64]*track{}}
	ticks, ticksPerSecond := readLength(r, r.need(moov, "mvhd"))
	m.length = units.Seconds(ticks / ticksPerSecond)
	for b := range r.boxes(moov) {
		if b.kind == "trak" {
			m.addTrack(r, b.span)
		}
	}
	if m.length == 0 {
		m.length = m.longestTrack()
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
	if length == math.MaxUint64>>(64-8*width) { // unknown
		length = 0
	}
	return float64(length), float64(scale)
}

func (m *movie) addTrack(r *reader, trak span) {
	header := r.need(trak, "tkhd")
	id := r.number(header, 4+2*timeWidth(r, header), 4)
	media := r.need(trak, "mdia")
	ticks, ticksPerSecond := readLength(r, r.need(media, "mdhd"))
	if isVideoTrack(r, trak) {
		m.hasPicture = true
	}
	if !checkSamples(r, r.need(media, "minf", "stbl")) {
		ticks = 0 // All its samples are in fragments, which are counted later.
	}
	m.tracks[id] = &track{ticks: ticks, ticksPerSecond: ticksPerSecond}
	if len(m.tracks) > maxTracks {
		r.damaged("it has more than %d tracks", maxTracks)
	}
}

func isVideoTrack(r *reader, trak span) bool {
	return string(r.bytes(r.need(trak, "mdia", "hdlr"), 8, 4)) == "vide"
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

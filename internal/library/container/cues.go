package container

// The ids of a Matroska file's table of contents, and of its index of key frames, which are called cues.
const (
	idSeekHead     = 0x114d9b74
	idSeek         = 0x4dbb
	idSeekID       = 0x53ab
	idSeekPosition = 0x53ac

	idCues               = 0x1c53bb6b
	idCuePoint           = 0xbb
	idCueTrackPositions  = 0xb7
	idCueTrack           = 0xf7
	idCueClusterPosition = 0xf1
)

// lastCuedPicture returns where the cluster with the last key frame starts, or 0. That spares a read of the disk for
// each cluster before it. The cues are optional, so a fault in them is none of the file's.
func (m *matroska) lastCuedPicture(r *reader, segment span) int64 {
	defer r.forgive()
	var last uint64
	for point := range r.children(findCues(r, segment, m.contents), idCuePoint) {
		for positions := range r.children(point.span, idCueTrackPositions) {
			if m.track(r, r.field(positions, idCueTrack)).isPicture {
				last = max(last, r.field(positions, idCueClusterPosition))
			}
		}
	}
	if _, found := r.elementAt(segment, last, idCluster); !found {
		return 0
	}
	return segment.start + int64(last)
}

func findCues(r *reader, segment, contents span) span {
	for seek := range r.children(contents, idSeek) {
		if r.field(seek, idSeekID) == idCues {
			cues, _ := r.elementAt(segment, r.field(seek, idSeekPosition), idCues)
			return cues
		}
	}
	return span{}
}

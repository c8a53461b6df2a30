// Package container reads the headers of video files: what kind a file is, how long it plays, and whether it is whole.
// It skips over the pictures, and allocates nothing by a size that a file states.
package container

import (
	"errors"
	"fmt"
	"io"

	"homenet/units"
)

// The lengths that a clip may have. A header that states another is taken to be damaged.
const (
	MinLength units.Seconds = 0.001
	MaxLength               = 7 * units.Day
)

// The causes for which a file is refused. Errors wrap one of them, unless the disk failed.
var (
	ErrNotVideo = errors.New("not a video")
	ErrCutOff   = errors.New("cut off")
	ErrDamaged  = errors.New("damaged")
)

var (
	errNoPicture   = fmt.Errorf("%w: it has no video track", ErrNotVideo)
	errCoverArt    = fmt.Errorf("%w: it is sound alone, with a still picture", ErrNotVideo)
	errLoneSegment = fmt.Errorf("%w by itself: it is a segment that no playlist lists", ErrNotVideo)
	errLoneStream  = fmt.Errorf("%w by itself: it is an MPEG transport stream that no playlist lists", ErrNotVideo)
)

// Video is what a file's header says.
type Video struct {
	ContentType string
	Length      units.Seconds // how long its pictures play
}

// Probe reads the header of an MP4, MOV, WebM or Matroska file, which it knows by content.
func Probe(file *io.SectionReader) (Video, error) {
	r := newReader(file)
	head := r.head()
	var video Video
	switch {
	case isMP4(head):
		video = probeMP4(r)
	case isMatroska(head):
		video = probeMatroska(r)
	case isTransportStream(head):
		r.fail(errLoneStream)
	default:
		r.fail(fmt.Errorf("%w: it is not MP4, MOV, WebM, Matroska or an HLS playlist", ErrNotVideo))
	}
	if !(video.Length >= MinLength && video.Length <= MaxLength) { // also refuses NaN
		r.damaged("its header gives a length of %g s", float64(video.Length))
	}
	if r.err != nil {
		return Video{}, r.err
	}
	return video, nil
}

package library

import (
	"context"
	"io"
	"os"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/internal/library/container"
)

// MaxClips is the most clips that a folder may hold.
const MaxClips = 10_000

// scanner holds what one Scan has found so far.
type scanner struct {
	ctx     context.Context
	dir     string
	root    *os.Root
	index   Index
	leftOut []LeftOut
}

// Scan lists the videos in dir and its sub-folders, and what it left out, by name.
// A folder with no usable video is an input error; what was left out is returned with it.
func Scan(ctx context.Context, dir string) (*Index, []LeftOut, error) {
	root, err := openRoot(dir)
	if err != nil {
		return nil, nil, err
	}
	defer root.Close() //nolint:errcheck // It was only read.

	s := &scanner{ctx: ctx, dir: dir, root: root}
	err = s.scan()
	if err != nil {
		return nil, nil, err
	}
	slices.SortFunc(s.leftOut, func(a, b LeftOut) int { return strings.Compare(a.Name, b.Name) })
	switch {
	case len(s.index.Clips) > 0:
		s.sortIndex()
		linkEpisodes(s.index.Clips)
		return &s.index, s.leftOut, nil
	case len(s.leftOut) > 0:
		return nil, s.leftOut, input.Errorf(dir, 0, "holds no usable video (%d left out, such as %s)", len(s.leftOut), s.leftOut[0])
	}
	return nil, nil, input.Errorf(dir, 0, "is empty: put MP4, MOV, WebM, Matroska or HLS videos in it")
}

func (s *scanner) scan() error {
	names, err := s.walk()
	if err != nil {
		return err
	}
	hls, err := s.addPlaylists(names)
	if err != nil {
		return err
	}
	for _, name := range names {
		if hls.handled(name) {
			continue
		}
		// A file that a refused playlist lists may still be a video by itself. If not, that playlist's report covers it.
		err := s.addVideo(name)
		if err != nil && !hls.listed[name] {
			s.leaveOut(name, err)
		}
		err = s.mustStop()
		if err != nil {
			return err
		}
	}
	return nil
}

// mustStop returns an error if the scan was cancelled or has found too many clips.
func (s *scanner) mustStop() error {
	if len(s.index.Clips) > MaxClips {
		return input.Errorf(s.dir, 0, "holds more than %d clips: give a smaller folder", MaxClips)
	}
	return s.ctx.Err()
}

func (s *scanner) leaveOut(name string, cause error) {
	s.leftOut = append(s.leftOut, LeftOut{Name: name, Cause: cause})
}

// addVideo adds a file that is a clip by itself.
func (s *scanner) addVideo(name string) error {
	var video container.Video
	file, err := inspect(s.root, name, func(r *io.SectionReader) (err error) {
		video, err = container.Probe(r)
		return err
	})
	if err != nil {
		return err
	}
	extents := []Extent{{File: file, To: file.Size}}
	whole := Part{Clip: len(s.index.Clips), To: file.Size}
	clip := Clip{Name: name, Size: file.Size, Length: video.Length, Version: version(extents, nil), Extents: extents}
	s.index.Clips = append(s.index.Clips, clip)
	s.index.Resources = append(s.index.Resources, Resource{Path: name, ContentType: video.ContentType, Parts: []Part{whole}})
	return nil
}

// sortIndex sorts the clips and resources, and points each part at its clip's new place.
func (s *scanner) sortIndex() {
	unsorted := slices.Clone(s.index.Clips)
	slices.SortFunc(s.index.Clips, func(a, b Clip) int { return strings.Compare(a.Name, b.Name) })
	slices.SortFunc(s.index.Resources, func(a, b Resource) int { return strings.Compare(a.Path, b.Path) })
	places := make(map[string]int, len(unsorted))
	for place, clip := range s.index.Clips {
		places[clip.Name] = place
	}
	for _, resource := range s.index.Resources {
		for i, part := range resource.Parts {
			resource.Parts[i].Clip = places[unsorted[part.Clip].Name]
		}
	}
}

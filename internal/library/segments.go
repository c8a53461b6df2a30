package library

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"homenet/internal/library/container"
	"homenet/internal/library/playlist"
	"homenet/units"
)

// segmentFile is a file that holds one or more HLS segments.
type segmentFile struct {
	File
	contentType string
	fault       error
	cutOff      error // a fault only for a playlist that lists the whole file, and not ranges of it
	uses        []*use
}

// use is one place where a clip takes bytes from a segment file.
type use struct {
	*Extent
	clip int
}

// findSegments checks that a media playlist's segments are all there, and sets its blocks.
func (h *hlsScan) findSegments(p *playlistFile) error {
	var length units.Seconds
	for _, segment := range p.Segments {
		refs := []playlist.Ref{segment.Ref}
		if segment.Init != nil {
			refs = []playlist.Ref{*segment.Init, segment.Ref}
		}
		var block []Extent
		for _, ref := range refs {
			extent, err := h.findExtent(ref)
			if err != nil {
				return fmt.Errorf("line %d: %q: %w", ref.Line, ref.Path, err)
			}
			block = append(block, extent)
		}
		p.blocks = append(p.blocks, block)
		length += segment.Length
	}
	if length < container.MinLength || length > container.MaxLength {
		return fmt.Errorf("its segments last %g s in all; a clip lasts from a millisecond to a week", float64(length))
	}
	p.hasPicture = p.KeyFramesOnly || slices.ContainsFunc(p.blocks[0], h.hasPicture)
	return nil
}

func (h *hlsScan) findExtent(ref playlist.Ref) (Extent, error) {
	if h.ctx.Err() != nil {
		return Extent{}, h.ctx.Err()
	}
	file := h.segments[ref.Path]
	if file == nil {
		file = h.probeSegmentFile(ref.Path)
		h.segments[ref.Path] = file
	}
	switch {
	case file.fault != nil:
		return Extent{}, file.fault
	case ref.To == 0 && file.cutOff != nil:
		return Extent{}, file.cutOff
	case ref.To > file.Size:
		return Extent{}, fmt.Errorf("%w: it has %d bytes, and the playlist needs %d", container.ErrCutOff, file.Size, ref.To)
	}
	return Extent{File: file.File, From: ref.From, To: cmp.Or(ref.To, file.Size)}, nil
}

func (h *hlsScan) probeSegmentFile(name string) *segmentFile {
	if !h.present[name] {
		return &segmentFile{fault: errors.New("the file is missing, hidden, or behind a link to a folder")}
	}
	var file segmentFile
	file.File, file.fault = inspect(h.root, name, func(r *io.SectionReader) (err error) {
		file.contentType, err = container.ProbeSegment(r)
		if errors.Is(err, container.ErrCutOff) {
			file.cutOff, err = err, nil
		}
		return err
	})
	return &file
}

func (h *hlsScan) hasPicture(e Extent) bool {
	file, _, err := openOrdinary(h.root, e.File.Name)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // It was only read.
	return container.HasPicture(io.NewSectionReader(file, int64(e.From), int64(e.To-e.From)))
}

// claimSegments notes, in each file of a playlist, that the given clip uses it.
func (h *hlsScan) claimSegments(p *playlistFile, clip int) {
	for _, block := range p.blocks {
		for i := range block {
			file := h.segments[block[i].File.Name]
			file.uses = append(file.uses, &use{Extent: &block[i], clip: clip})
		}
	}
}

// addClips adds the media playlists' clips to the index, in the order in which they claimed their segments, and a resource for each file.
func (h *hlsScan) addClips(playlists []*playlistFile) {
	for _, file := range h.segments {
		file.closeGaps()
	}
	starts := map[*Extent]units.Bytes{}
	for _, p := range playlists {
		h.index.Clips = append(h.index.Clips, p.layOut(starts))
	}
	for _, file := range h.segments {
		if len(file.uses) > 0 {
			h.index.Resources = append(h.index.Resources, file.resource(starts))
		}
	}
}

// closeGaps sorts a file's uses and widens them to cover it, as it is served whole, at its own offsets.
// Bytes that no playlist lists, such as an index, join the range after them; at the file's end, the range before.
func (f *segmentFile) closeGaps() {
	slices.SortStableFunc(f.uses, func(a, b *use) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(b.To, a.To)) })
	furthest := &Extent{}
	for _, u := range f.uses {
		u.From = min(u.From, furthest.To)
		if u.To > furthest.To {
			furthest = u.Extent
		}
	}
	furthest.To = f.Size
}

// layOut puts a playlist's blocks one after another, and notes where each extent starts in the clip.
func (p *playlistFile) layOut(starts map[*Extent]units.Bytes) Clip {
	clip := Clip{Name: p.name, NoPicture: !p.hasPicture}
	for i, block := range p.blocks {
		for j, extent := range block {
			starts[&block[j]] = clip.Size
			clip.Size += extent.To - extent.From
		}
		clip.Extents = append(clip.Extents, block...)
		clip.Segments = append(clip.Segments, clip.Size)
		clip.SegmentLengths = append(clip.SegmentLengths, p.Segments[i].Length)
		clip.Length += p.Segments[i].Length
	}
	clip.Version = version(clip.Extents, p.text)
	return clip
}

// resource takes each byte of the file from the first use that holds it.
func (f *segmentFile) resource(starts map[*Extent]units.Bytes) Resource {
	var parts []Part
	var covered units.Bytes
	for _, u := range f.uses {
		if u.To <= covered {
			continue
		}
		shift := starts[u.Extent] - u.From
		part := Part{Clip: u.clip, From: covered + shift, To: u.To + shift}
		covered = u.To
		last := len(parts) - 1
		if last >= 0 && parts[last].Clip == part.Clip && parts[last].To == part.From {
			parts[last].To = part.To
		} else {
			parts = append(parts, part)
		}
	}
	return Resource{Path: f.Name, ContentType: f.contentType, Parts: parts}
}

package library

import (
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/internal/library/playlist"
	"homenet/units"
)

const (
	playlistType = "application/vnd.apple.mpegurl"

	// Limits on all of a folder's playlists together, which every device holds in memory.
	maxPlaylistBytes = 32 * units.MB
	maxAddresses     = 200_000
)

// hlsScan is what a scan knows about the folder's playlists and the files that they list.
type hlsScan struct {
	*scanner
	present   map[string]bool // the files that the walk found
	playlists []*playlistFile
	byName    map[string]*playlistFile
	listed    map[string]bool // by any playlist, even a refused one
	segments  map[string]*segmentFile
}

type playlistFile struct {
	playlist.Playlist
	name  string
	text  []byte
	fault error // why it is left out

	// For a media playlist:
	blocks     [][]Extent // each segment, after its init segment if it has a new one
	hasPicture bool
	inMaster   bool
}

func (p *playlistFile) isMaster() bool { return len(p.Renditions) > 0 }

// handled reports whether a file is a playlist, or is served as part of one.
func (h *hlsScan) handled(name string) bool {
	segment := h.segments[name]
	return h.byName[name] != nil || segment != nil && len(segment.uses) > 0
}

// addPlaylists adds the HLS clips among the named files to the index.
func (s *scanner) addPlaylists(names []string) (*hlsScan, error) {
	h := &hlsScan{
		scanner: s,
		present: map[string]bool{}, byName: map[string]*playlistFile{}, listed: map[string]bool{}, segments: map[string]*segmentFile{},
	}
	err := h.readPlaylists(names)
	if err != nil {
		return nil, err
	}
	for _, p := range h.playlists {
		if p.fault == nil && !p.isMaster() {
			p.fault = h.findSegments(p)
		}
	}
	for _, p := range h.playlists {
		if p.fault == nil && p.isMaster() {
			p.fault = h.checkRenditions(p)
		}
	}
	h.addClips(h.keepUsable())
	return h, s.mustStop()
}

func (h *hlsScan) readPlaylists(names []string) error {
	var size units.Bytes
	var addresses int
	for _, name := range names {
		if h.ctx.Err() != nil {
			return h.ctx.Err()
		}
		h.present[name] = true
		text := h.playlistText(name)
		if text == nil {
			continue
		}
		p := &playlistFile{name: name, text: text}
		p.Playlist, p.fault = playlist.Parse(name, text)
		h.playlists = append(h.playlists, p)
		h.byName[name] = p
		for _, listed := range p.Listed {
			h.listed[listed] = true
		}
		size += units.Bytes(len(text))
		addresses += len(p.Listed)
		if size > maxPlaylistBytes || addresses > maxAddresses {
			return input.Errorf(h.dir, 0, "its playlists hold more than %v or %d segments: give a smaller folder",
				maxPlaylistBytes, maxAddresses)
		}
	}
	return nil
}

// playlistText returns a playlist's text, up to just past the limit on its size.
// It returns nil for any other file, and for one that cannot be read, which is reported later.
func (h *hlsScan) playlistText(name string) []byte {
	file, info, err := openOrdinary(h.root, name)
	if err != nil {
		return nil
	}
	defer file.Close() //nolint:errcheck // It was only read.

	head := make([]byte, min(info.Size(), 32))
	_, err = file.ReadAt(head, 0)
	if err != nil {
		return nil
	}
	// The name counts too, so that a playlist with a bad first line is refused for that, and not as an unknown file.
	isNamedSo := strings.EqualFold(path.Ext(name), ".m3u8") && units.Bytes(info.Size()) <= playlist.MaxSize
	if !playlist.Sniff(head) && !isNamedSo {
		return nil
	}
	text, err := io.ReadAll(io.LimitReader(file, int64(playlist.MaxSize)+1))
	if err != nil {
		return nil
	}
	return text
}

// checkRenditions accepts a master playlist only if a player could pick any of its renditions.
func (h *hlsScan) checkRenditions(master *playlistFile) error {
	hasPicture := false
	for _, ref := range master.Renditions {
		rendition := h.byName[ref.Path]
		switch {
		case rendition == nil || rendition.isMaster():
			return fmt.Errorf("line %d: there is no media playlist at %q", ref.Line, ref.Path)
		case rendition.fault != nil:
			return fmt.Errorf("line %d: its rendition %q is left out", ref.Line, ref.Path)
		}
		hasPicture = hasPicture || rendition.hasPicture
	}
	if !hasPicture {
		return errors.New("not a video: none of its renditions has a picture")
	}
	for _, ref := range master.Renditions {
		h.byName[ref.Path].inMaster = true
	}
	return nil
}

// keepUsable reports the faulty playlists, adds the text of the others to the index, and returns those that are clips.
func (h *hlsScan) keepUsable() []*playlistFile {
	var clips, keyFrameLists []*playlistFile
	for _, p := range h.playlists {
		if p.fault == nil && !p.isMaster() && !p.hasPicture && !p.inMaster {
			p.fault = errors.New("not a video: it has no picture, and no usable master playlist lists it")
		}
		if p.fault != nil {
			h.leaveOut(p.name, p.fault)
			continue
		}
		h.index.Resources = append(h.index.Resources, Resource{Path: p.name, ContentType: playlistType, Text: p.text})
		switch {
		case p.isMaster():
		case p.KeyFramesOnly:
			keyFrameLists = append(keyFrameLists, p)
		default:
			h.claimSegments(p, len(h.index.Clips)+len(clips))
			clips = append(clips, p)
		}
	}
	// A list of key frames is a clip only if it has files of its own.
	for _, p := range keyFrameLists {
		if slices.ContainsFunc(slices.Concat(p.blocks...), func(e Extent) bool { return !h.handled(e.File.Name) }) {
			h.claimSegments(p, len(h.index.Clips)+len(clips))
			clips = append(clips, p)
		}
	}
	return clips
}

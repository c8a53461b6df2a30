// Package library finds the videos in the origin's folder and reads them.
//
// Scan lists them in an Index, which can be sent to another process as JSON.
// Open reads the clips of an Index, and refuses a file that has changed since.
// Files are only read, and never outside the folder.
package library

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"homenet/units"
)

// ErrChanged is wrapped by the error of a read from a file that is no longer the one that was scanned.
var ErrChanged = errors.New("the file has changed since the home started")

// Clip is one video: a file, or the segments of an HLS media playlist.
type Clip struct {
	Name    string // its path within the folder, with "/"; for HLS, the media playlist's
	Size    units.Bytes
	Length  units.Seconds // how long its pictures play
	Version string        // short hex; changes when any of its files changes
	Next    string        `json:",omitempty"` // the name of the next episode, if the names show one

	// Segments says, for HLS only, where each block ends in the clip. A block is one segment,
	// with the init segment in front of it if it is the first to use that.
	Segments []units.Bytes `json:",omitempty"`
	// SegmentLengths says how long each of those blocks plays.
	SegmentLengths []units.Seconds `json:",omitempty"`
	// NoPicture marks a master playlist's rendition that holds only sound or subtitles.
	NoPicture bool `json:",omitempty"`

	// Extents are the clip's bytes on disk, in order. Only Open needs them.
	Extents []Extent `json:",omitempty"`
}

// Extent is a range of a file, from From up to but not including To.
type Extent struct {
	File     File
	From, To units.Bytes
}

// Resource is what a device serves at /clips/PATH.
type Resource struct {
	Path, ContentType string
	Text              []byte `json:",omitempty"` // a playlist, served as it is
	Parts             []Part `json:",omitempty"` // otherwise the resource's bytes, in order
}

// Size returns the number of bytes in r.
func (r Resource) Size() units.Bytes {
	size := units.Bytes(len(r.Text))
	for _, part := range r.Parts {
		size += part.To - part.From
	}
	return size
}

// Part is a range of a clip, from From up to but not including To.
type Part struct {
	Clip     int // its place in Index.Clips
	From, To units.Bytes
}

// Index is what a folder holds. Clips are sorted by name, and resources by path.
type Index struct {
	Clips     []Clip
	Resources []Resource
}

// Resource returns the resource at a path, given without percent-escapes.
func (x *Index) Resource(path string) (Resource, bool) {
	place, found := slices.BinarySearchFunc(x.Resources, path, func(r Resource, path string) int {
		return strings.Compare(r.Path, path)
	})
	if !found {
		return Resource{}, false
	}
	return x.Resources[place], true
}

// LeftOut is a file or folder that is not served.
type LeftOut struct {
	Name  string
	Cause error
}

// String gives the name and the cause on one line that is safe to print.
func (l LeftOut) String() string {
	if checkName(l.Name) != nil {
		return fmt.Sprintf("%q: %v", l.Name, l.Cause)
	}
	return fmt.Sprintf("%s: %v", l.Name, l.Cause)
}

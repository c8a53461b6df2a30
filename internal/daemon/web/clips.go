package web

import (
	"net/url"

	"homenet/internal/library"
	"homenet/units"
)

// Clip is one entry of a device's /clips.
type Clip struct {
	Name    string        `json:"name"`
	Bytes   units.Bytes   `json:"bytes"`
	Seconds units.Seconds `json:"seconds"`
}

// Clips lists a library's clips.
func Clips(index *library.Index) []Clip {
	clips := make([]Clip, len(index.Clips))
	for i, clip := range index.Clips {
		clips[i] = Clip{clip.Name, clip.Size, clip.Length}
	}
	return clips
}

// ClipPath returns the escaped path at which a device serves a resource.
func ClipPath(name string) string { return (&url.URL{Path: "/clips/" + name}).EscapedPath() }

package playlist

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"strings"
	"unicode/utf8"
)

const (
	// MaxAddresses is the most segments or renditions in one playlist.
	MaxAddresses = 50_000
	maxAddress   = 4096 // bytes
	maxPath      = 1024 // bytes
)

var errTooMany = fmt.Errorf("the playlist has more than %d addresses", MaxAddresses)

// resolve turns an address into the path within the folder that a player would ask for, and lists it.
func (p *parser) resolve(address string) (Ref, error) {
	switch {
	case len(p.playlist.Listed) >= MaxAddresses:
		return Ref{}, errTooMany
	case address == "":
		return Ref{}, errors.New("the address (URI) is missing")
	case len(address) > maxAddress:
		return Ref{}, fmt.Errorf("the address is longer than %d bytes", maxAddress)
	case strings.Contains(address, `\`): // a browser reads it as "/", and other players do not
		return Ref{}, fmt.Errorf(`%.80q has a backslash: write "/" between folders`, address)
	case strings.TrimSpace(address) != address: // a browser drops it, and other players do not
		return Ref{}, fmt.Errorf("%.80q starts or ends with a space", address)
	}
	parsed, err := url.Parse(address)
	if err != nil {
		return Ref{}, fmt.Errorf(`%.80q is not a valid address: in a file's name, write "%%" as %%25 and ":" as %%3A`, address)
	}
	target := path.Join(path.Dir(p.name), parsed.Path)
	switch {
	case len(target) > maxPath:
		return Ref{}, fmt.Errorf("%.80q leads to a path of more than %d bytes", address, maxPath)
	case !utf8.ValidString(target):
		return Ref{}, fmt.Errorf("%.80q is not UTF-8", address)
	case parsed.Scheme != "" || parsed.Host != "" || path.IsAbs(parsed.Path) || !fs.ValidPath(target):
		return Ref{}, fmt.Errorf("%.80q points outside the folder: addresses must be relative, and stay within it", address)
	}
	p.playlist.Listed = append(p.playlist.Listed, target)
	return Ref{Path: target, Line: p.line}, nil
}

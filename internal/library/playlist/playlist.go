// Package playlist reads HLS playlists (RFC 8216) for video on demand.
// It turns each address into a path within the media folder, and refuses one that leads anywhere else.
package playlist

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"homenet/units"
)

// MaxSize is the size of the largest playlist.
const MaxSize = 4 * units.MB

const (
	firstLine     = "#EXTM3U"
	byteOrderMark = "\ufeff"
)

// Playlist is a media playlist, which has segments, or a master playlist, which has renditions.
type Playlist struct {
	Segments      []Segment // without those marked as gaps, which players do not fetch and which need not exist
	KeyFramesOnly bool      // it lists key frames within other playlists' segments, for fast-forwarding
	Renditions    []Ref     // other playlists

	// Listed has every path within the folder that it names. It is filled even if the playlist is refused.
	Listed []string
}

// Ref is a file that a playlist names, or a range of it.
type Ref struct {
	Path     string
	From, To units.Bytes // both 0 for the whole file
	Line     int
}

// Segment is a few seconds of a clip.
type Segment struct {
	Ref
	Init   *Ref // the init segment, if this is the first to use it
	Length units.Seconds
}

// Sniff reports whether a file that starts with these bytes is meant as a playlist.
func Sniff(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(head, byteOrderMark+" \t\r\n"), []byte(firstLine))
}

// Parse reads the playlist whose path within the folder is name. It reports the first fault, with its line.
func Parse(name string, text []byte) (Playlist, error) {
	p := parser{name: name}
	fault := checkStart(text)
	for line := range strings.Lines(string(text)) {
		p.line++
		err := p.parseLine(strings.TrimRight(line, " \t\r\n"))
		if err != nil && fault == nil {
			fault = fmt.Errorf("line %d: %w", p.line, err)
		}
	}
	if fault == nil {
		fault = p.checkEnd()
	}
	if fault != nil {
		return Playlist{Listed: p.playlist.Listed}, fault
	}
	return p.playlist, nil
}

func checkStart(text []byte) error {
	line, _, _ := bytes.Cut(text, []byte("\n"))
	switch {
	case units.Bytes(len(text)) > MaxSize:
		return fmt.Errorf("the playlist is larger than %v", MaxSize)
	case bytes.HasPrefix(text, []byte(byteOrderMark)),
		bytes.HasPrefix(text, []byte("\xff\xfe")), bytes.HasPrefix(text, []byte("\xfe\xff")):
		return errors.New("line 1: HLS forbids a byte order mark: save the playlist as plain UTF-8")
	case bytes.HasPrefix(line, []byte(firstLine+"\r#")):
		return errors.New("line 1: lines must end with LF or CR LF, not CR alone")
	case string(bytes.TrimRight(line, " \t\r")) != firstLine:
		return errors.New("line 1: a playlist must start with the line " + firstLine)
	}
	return nil
}

// parser holds what earlier lines have said about the next address.
type parser struct {
	name     string
	line     int
	playlist Playlist

	length      *units.Seconds // from EXTINF
	byteRange   *byteRange     // from EXT-X-BYTERANGE
	isGap       bool           // after EXT-X-GAP
	previous    Ref            // the last segment or gap
	init        Ref            // from EXT-X-MAP
	usedInit    Ref            // the last that was given to a segment
	isRendition bool           // after EXT-X-STREAM-INF
	ended       bool           // after EXT-X-ENDLIST
}

func (p *parser) parseLine(line string) error {
	// Players differ on where such a line ends or starts, so one could see an address that was never checked.
	switch {
	case strings.ContainsFunc(line, func(c rune) bool { return unicode.IsControl(c) && c != '\t' }):
		return errors.New("it has a control character")
	case strings.TrimLeftFunc(line, unicode.IsSpace) != line:
		return errors.New("HLS forbids a space at the start of a line")
	case line == "":
		return nil
	case strings.HasPrefix(line, "#EXT"):
		tag, value, _ := strings.Cut(line, ":")
		return p.parseTag(tag, value)
	case strings.HasPrefix(line, "#"):
		return nil
	}
	return p.parseAddress(line)
}

func (p *parser) parseAddress(address string) error {
	ref, err := p.resolve(address)
	if err != nil {
		return err
	}
	if p.isRendition {
		p.isRendition = false
		p.playlist.Renditions = append(p.playlist.Renditions, ref)
		return nil
	}
	if p.length == nil {
		return fmt.Errorf("%.80q has no #EXTINF or #EXT-X-STREAM-INF line before it", address)
	}
	segment := Segment{Ref: ref, Length: *p.length}
	if p.byteRange != nil {
		segment.From, err = p.rangeStart(ref.Path)
		segment.To = segment.From + p.byteRange.size
	}
	if !p.isGap {
		p.addSegment(segment)
	}
	p.previous, p.length, p.byteRange, p.isGap = segment.Ref, nil, nil, false
	return err
}

func (p *parser) addSegment(segment Segment) {
	if !p.init.sameBytes(p.usedInit) {
		segment.Init = new(p.init)
		p.usedInit = p.init
	}
	p.playlist.Segments = append(p.playlist.Segments, segment)
}

func (r Ref) sameBytes(other Ref) bool {
	return r.Path == other.Path && r.From == other.From && r.To == other.To
}

// rangeStart returns where the next segment starts. A range with no offset follows the one before.
func (p *parser) rangeStart(path string) (units.Bytes, error) {
	if p.byteRange.hasOffset {
		return p.byteRange.offset, nil
	}
	if p.previous.Path != path || p.previous.To == 0 || p.previous.To > maxOffset {
		return 0, errors.New("a byte range with no offset must follow a range of the same file")
	}
	return p.previous.To, nil
}

func (p *parser) checkEnd() error {
	segments, renditions := len(p.playlist.Segments), len(p.playlist.Renditions)
	switch {
	case p.length != nil || p.byteRange != nil || p.isRendition:
		return errors.New("cut off: its last entry has no address")
	case segments > 0 && renditions > 0:
		return errors.New("it lists both segments and other playlists")
	case segments == 0 && p.previous.Path != "":
		return errors.New("every segment is marked as a gap")
	case segments == 0 && renditions == 0:
		return errors.New("the playlist lists nothing")
	case segments > 0 && !p.ended:
		return errors.New("the playlist is live or cut off: it has no #EXT-X-ENDLIST line")
	}
	return nil
}

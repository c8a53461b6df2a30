package playlist

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"homenet/units"
)

const (
	offsetBits = 50 // far beyond any file, and far from overflow
	maxOffset  = 1 << offsetBits
)

var errNoAddress = errors.New("the entry before this one has no address")

func (p *parser) parseTag(tag, value string) error {
	switch tag {
	case "#EXTINF":
		return p.parseLength(value)
	case "#EXT-X-BYTERANGE":
		parsed, err := parseByteRange(value)
		p.byteRange = &parsed
		return err
	case "#EXT-X-GAP":
		p.isGap = true
	case "#EXT-X-ENDLIST":
		p.ended = true
	case "#EXT-X-I-FRAMES-ONLY":
		p.playlist.KeyFramesOnly = true
	case "#EXT-X-DEFINE":
		return errors.New("variables (#EXT-X-DEFINE) are not supported")
	case "#EXT-X-STREAM-INF":
		if p.isRendition {
			return errNoAddress
		}
		p.isRendition = true
	case "#EXT-X-MAP", "#EXT-X-MEDIA", "#EXT-X-I-FRAME-STREAM-INF", "#EXT-X-KEY", "#EXT-X-SESSION-KEY":
		return p.parseTagWithAddress(tag, value)
	default:
		// Such as EXT-X-SESSION-DATA or EXT-X-CONTENT-STEERING: a player would fetch what the home does not serve.
		if strings.Contains(value, "URI=") || strings.Contains(value, "X-ASSET-LIST=") {
			return fmt.Errorf("%.40q with an address is not supported", tag)
		}
	}
	return nil
}

func (p *parser) parseLength(value string) error {
	if p.length != nil {
		return errNoAddress
	}
	number, _, _ := strings.Cut(value, ",") // a title follows
	number = strings.TrimSpace(number)
	seconds, err := strconv.ParseFloat(number, 64)
	if err != nil || strings.Trim(number, "0123456789.") != "" {
		return fmt.Errorf("a segment's length must be a number of seconds, such as 4.0, not %.40q", number)
	}
	p.length = new(units.Seconds(seconds))
	return nil
}

func (p *parser) parseTagWithAddress(tag, value string) error {
	attributes, err := parseAttributes(value)
	if err != nil {
		return err
	}
	address, hasAddress := attributes["URI"]
	switch {
	case strings.HasSuffix(tag, "-KEY") && attributes["METHOD"] == "NONE":
		return nil
	case strings.HasSuffix(tag, "-KEY"):
		_, _ = p.resolve(address) // only to list the key's file
		return errors.New("encrypted playlists are not supported")
	case tag == "#EXT-X-MEDIA" && !hasAddress: // the sound or captions are within the video's own segments
		return nil
	}
	ref, err := p.resolve(address)
	if err != nil {
		return err
	}
	if tag != "#EXT-X-MAP" {
		p.playlist.Renditions = append(p.playlist.Renditions, ref)
		return nil
	}
	p.init = ref
	text, hasRange := attributes["BYTERANGE"]
	if !hasRange {
		return nil
	}
	parsed, err := parseByteRange(text)
	p.init.From, p.init.To = parsed.offset, parsed.offset+parsed.size
	return err
}

// parseAttributes reads a list such as TYPE=AUDIO,NAME="a, b", and drops the quotes.
func parseAttributes(list string) (map[string]string, error) {
	attributes := map[string]string{}
	for list != "" {
		name, rest, hasValue := strings.Cut(list, "=")
		name = strings.TrimSpace(name)
		_, repeated := attributes[name]
		if !hasValue || repeated || strings.ContainsAny(name, " \t,\"") {
			return nil, fmt.Errorf("expected a new NAME=VALUE at %.40q", list)
		}
		quoted, isQuoted := strings.CutPrefix(rest, `"`)
		if !isQuoted {
			attributes[name], list, _ = strings.Cut(rest, ",")
			continue
		}
		value, after, isClosed := strings.Cut(quoted, `"`)
		if !isClosed {
			return nil, fmt.Errorf("the value of %.40q has no closing quote", name)
		}
		attributes[name] = value
		list = strings.TrimPrefix(after, ",")
	}
	return attributes, nil
}

type byteRange struct {
	size, offset units.Bytes
	hasOffset    bool
}

// parseByteRange reads SIZE or SIZE@OFFSET.
func parseByteRange(text string) (byteRange, error) {
	sizeText, offsetText, hasOffset := strings.Cut(strings.TrimSpace(text), "@")
	size, err := strconv.ParseUint(sizeText, 10, offsetBits)
	var offset uint64
	if err == nil && hasOffset {
		offset, err = strconv.ParseUint(offsetText, 10, offsetBits)
	}
	if err != nil || size == 0 {
		return byteRange{}, fmt.Errorf("a byte range must be SIZE or SIZE@OFFSET, with a size above 0, not %.40q", text)
	}
	return byteRange{size: units.Bytes(size), offset: units.Bytes(offset), hasOffset: hasOffset}, nil
}

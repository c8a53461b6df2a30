package chart

// Meaning is something other than a series that has one colour wherever it is
// drawn. No series of a Palette takes any of these colours.
type Meaning int

// The meanings. The zero value is none.
const (
	Waiting       Meaning = iota + 1 // and the link that causes most of it
	Origin                           // and the broadband line
	Wireless                         // links, and the neighbours at their far end
	Load                             // of a link, on a heat map
	Elite                            // space
	Collaborative                    // space
	Unused                           // space
)

const (
	waitColour     rgb = 0xc8102e
	stallColour    rgb = 0xf4a6ae
	playColour     rgb = 0xdde1e5
	originColour   rgb = 0x332288
	wirelessColour rgb = 0xa78fd8
	wireColour     rgb = 0x4d3b2a
)

// channelColours are those of the channels besides the main one.
var channelColours = [...]rgb{0x117733, 0xb8860b, 0xaa4499, 0x44aa99}

func (m Meaning) colour() rgb {
	switch m {
	case Waiting:
		return waitColour
	case Origin:
		return originColour
	case Wireless:
		return wirelessColour
	case Elite:
		return 0x6b4a1f
	case Collaborative:
		return 0xd2b98b
	case Unused:
		return 0xf1ede4
	}
	return mutedGrey
}

// shades returns the stops of a heat map's scale, from pale to dark. They are ColorBrewer's.
func (m Meaning) shades() []rgb {
	switch m {
	case Waiting:
		return []rgb{0xfff5f0, 0xfcbba1, 0xfb6a4a, 0xcb181d, 0x67000d}
	case Load:
		return []rgb{0xf7f7f7, 0xd9d9d9, 0x969696, 0x525252, 0x252525}
	case Wireless:
		return []rgb{0xf7f5fb, 0xdadaeb, 0xbcbddc, 0x9e9ac8, 0x807dba}
	}
	return []rgb{0xf3f8fd, 0xc6dbef, 0x6baed6, 0x2171b5, 0x08306b}
}

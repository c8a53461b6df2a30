package playlist

import (
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const mediaExample = `#EXTM3U
#EXT-X-KEY:METHOD=NONE
#EXT-X-MAP:URI="all,1.mp4",BYTERANGE="100@0"
#EXTINF:4.5,A title, with URI="commas"
#EXT-X-BYTERANGE:50@120
all,1.mp4
# a comment

#EXT-X-MAP:URI="all,1.mp4",BYTERANGE="100"
#EXT-X-BYTERANGE:30
#EXTINF:4
./all%2C1.mp4
#EXT-X-MAP:URI="../init.mp4"
#EXTINF:0.25,
sub/caf%C3%A9+1.m4s?token=../../..
#EXT-X-ENDLIST`

const masterExample = `#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,NAME="a,URI=b", URI="sound.m3u8"
#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,NAME="c"
#EXT-X-STREAM-INF:BANDWIDTH=1,CODECS="a,b"
low/v.m3u8
#EXT-X-I-FRAME-STREAM-INF:URI="keys.m3u8"
`

func TestAMediaPlaylist(t *testing.T) {
	for _, lineEnd := range []string{"\n", "\r\n", " \n"} {
		p, err := Parse("film/v.m3u8", []byte(strings.ReplaceAll(mediaExample, "\n", lineEnd)))
		require.NoError(t, err)
		assert.Equal(t, []Segment{
			{Ref{"film/all,1.mp4", 120, 170, 6}, &Ref{"film/all,1.mp4", 0, 100, 3}, 4.5},
			{Ref{"film/all,1.mp4", 170, 200, 12}, nil, 4},
			{Ref{"film/sub/café+1.m4s", 0, 0, 15}, &Ref{"init.mp4", 0, 0, 13}, 0.25},
		}, p.Segments)
	}
}

func TestAMasterPlaylist(t *testing.T) {
	p, err := Parse("m.m3u8", []byte(masterExample))
	require.NoError(t, err)
	assert.Equal(t, []Ref{{Path: "sound.m3u8", Line: 2}, {Path: "low/v.m3u8", Line: 5}, {Path: "keys.m3u8", Line: 6}}, p.Renditions)
}

func TestNoAddressLeavesTheFolder(t *testing.T) {
	addresses := []string{
		"../../a", "../../media/film/a", "%2e%2e/%2E%2E/a", "..%2f..%2fa", "/a", "%2Fa", "//host.invalid/a", "///a",
		"http://host.invalid/a", "file:a", "data:,a", "C:/a", `..\..\a`, " //host.invalid/a", "a\rhttp://host.invalid/a",
	}
	places := []string{"#EXTINF:1,\n$", "#EXT-X-STREAM-INF:A=1\n$", `#EXT-X-MAP:URI="$"` + "\n#EXTINF:1,\na", `#EXT-X-MEDIA:URI="$"`}
	for _, place := range places {
		parse := func(address string) error {
			_, err := Parse("film/v.m3u8", []byte("#EXTM3U\n"+strings.Replace(place, "$", address, 1)+"\n#EXT-X-ENDLIST\n"))
			return err
		}
		require.NoError(t, parse("../a"))
		for _, address := range addresses {
			assert.Error(t, parse(address), "%q in %q", address, place)
		}
	}
}

func TestFaultsNameTheirLineAndCause(t *testing.T) {
	const start = "#EXTM3U\n"
	for _, c := range [][2]string{
		{"", "line 1: a playlist must start"},
		{"\ufeff" + start, "line 1: HLS forbids a byte order mark"},
		{"#EXTM3U\r#EXTINF:1,\ra\r", "line 1: lines must end"},
		{start, "lists nothing"},
		{start + "#EXT-X-PLAYLIST-TYPE:VOD\n#EXTINF:1,\na", "live"},
		{start + "#EXTINF:1,\na\n#EXTINF:1,", "cut off"},
		{start + "#EXTINF:1,\n#EXTINF:1,", "line 3: the entry before"},
		{start + "a", "line 2: \"a\" has no #EXTINF"},
		{start + "#EXTINF:-1,", "line 2: a segment's length"},
		{start + "#EXTINF:NaN,", "line 2: a segment's length"},
		{start + "#EXTINF:1e9,", "line 2: a segment's length"},
		{start + "#EXTINF:1,\n100%.ts", "line 3: \"100%.ts\" is not a valid address"},
		{start + "#EXTINF:1,\ncaf%E9.ts", "not UTF-8"},
		{start + "#EXT-X-BYTERANGE:0@0", "line 2: a byte range"},
		{start + "#EXT-X-BYTERANGE:9223372036854775807@1", "line 2: a byte range"},
		{start + "#EXTINF:1,\na\n#EXTINF:1,\n#EXT-X-BYTERANGE:5\na", "line 6: a byte range with no offset"},
		{start + "#EXT-X-SESSION-KEY:METHOD=SAMPLE-AES", "encrypted"},
		{start + "#EXT-X-DEFINE:NAME=\"a\"", "variables"},
		{start + "#EXT-X-CONTENT-STEERING:SERVER-URI=\"a\"", "not supported"},
		{start + "#EXT-X-MAP:URI=\"a", "no closing quote"},
		{start + "#EXT-X-MAP:URI=\"a\",URI=\"b\"", "a new NAME=VALUE"},
		{start + "#EXT-X-MAP:", "missing"},
		{masterExample + "#EXTINF:1,\na", "both"},
		{start + strings.Repeat("#EXTINF:1,\na\n", MaxAddresses+1), "more than 50000"},
		{start + strings.Repeat("#", int(MaxSize)), "larger than 4 MB"},
	} {
		_, err := Parse("v.m3u8", []byte(c[0]))
		assert.ErrorContains(t, err, c[1], "%.80q", c[0])
	}
}

func FuzzParse(f *testing.F) {
	f.Add(mediaExample)
	f.Add(masterExample)
	f.Fuzz(func(t *testing.T, text string) {
		p, err := Parse("film/v.m3u8", []byte(text))
		for _, path := range p.Listed {
			require.True(t, fs.ValidPath(path), path)
		}
		if err != nil {
			return
		}
		require.NotEqual(t, len(p.Segments) > 0, len(p.Renditions) > 0)
		for _, s := range p.Segments {
			require.Contains(t, p.Listed, s.Path)
			require.True(t, s.Length >= 0 && s.From >= 0 && (s.To > s.From || s.To == 0 && s.From == 0), s)
		}
	})
}

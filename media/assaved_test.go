package media_test

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/media"
	"homenet/units"
)

// story writes each request as "time viewer clip", with "seek+played/length" if it is of part of a clip.
func story(trace *media.Trace) string {
	var lines []string
	for _, r := range trace.Workload.Requests {
		clip, viewer := trace.Clips[r.Clip], "-"
		if trace.Viewers != nil {
			viewer = trace.Viewers[r.Device]
		}
		line := fmt.Sprintf("%g %s %s", float64(r.Time)+float64(r.Round), viewer, clip.Name)
		if r.Watch > 0 {
			line += fmt.Sprintf(" %.0f+%.0f/%.0f", float64(r.Seek), r.Watch*float64(clip.Length), float64(clip.Length))
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

func TestHistoriesAsProgramsSaveThem(t *testing.T) {
	const ferry = "Harbour Lights: Season 1: Rain, Then Fog (Episode 2)"
	const playback = "2026-03-01 19:00:00.1234567\tu1\tf00d\tMovie\tSalt Road\tDirectPlay\tWeb\tLounge\t600\n" +
		"2026-03-01 19:30:00.1234567\tu1\tbeef\tTrailer\tKites\tDirectPlay\tWeb\tLounge\t30\n" +
		"2026-03-01 19:40:00.1234567\tu1\tf00d\tMovie\tSalt Road\tDirectPlay\tWeb\tLounge\t-2147483648\n" +
		"2026-03-01 20:00:00.1234567\tu2\tf00d\tMovie\tSalt Road\tTranscode (v:h264 a:aac)\tWeb\tStudy\t2400\n"
	const combined = `::1 - - [01/Mar/2026:19:00:00 +0000] "GET /a,b.mp4 HTTP/1.1" 206 500 "-" "A \"b\"; c, d"` + "\n" +
		`::1 - - [01/Mar/2026:19:00:01 +0000] "GET /gone.mp4 HTTP/1.1" 404 90 "-" "\""` + "\n" +
		`::1 - - [01/Mar/2026:19:00:02 +0000] "POST /login HTTP/1.1" 200 90 "-" "-"` + "\n" +
		`::1 - - [01/Mar/2026:19:00:03 +0000] "-" 400 0 "-" "-"` + "\n" +
		`::2 - al [01/Mar/2026:20:00:04 +0100] "GET /a,b.mp4 HTTP/2.0" 200 900 "-" "-"` + "\n"
	for _, c := range []struct{ file, text, columns, want, note string }{
		{file: "date-only.csv", want: "0 tv Harbour Lights; 28800 tv Salt Road; 57600 tv Paper Kites", note: "no time of day"},
		{file: "access.log", columns: "time=4,device=1,clip=6", want: "0 tv /harbour.mp4; 600 laptop /salt.mp4"},
		{file: "access.log", want: "0 tv /harbour.mp4; 600 laptop /salt.mp4", note: "size=8"},
		{file: "time-played.csv", want: "0 tv Salt Road 0+1800/7200; 86400 laptop Paper Kites 0+3600/3600", note: "--columns length=7"},
		{file: "time-played.csv", columns: "length=7", want: "0 tv Salt Road 0+450/1800; 86400 laptop Paper Kites 0+3600/3600"},
		{file: "year-first.csv", want: "0 tv a; 86400 tv b; 172800 tv c", note: "with the year first"},
		{file: "dashed-dates.csv", want: "0 tv a; 86400 tv b; 172800 tv c"},
		{file: "ViewingActivity.csv", note: "line 4 is left out: a trailer", want: "0 Odo " + ferry + " 0+725/2470; " +
			"93600 Wren Salt Road 0+1800/5700; 183600 Wren Salt Road 1800+3900/5700; 266400 Wren " + ferry + " 0+2470/2470"},

		{text: "Title,Date\nc,3/14/26\nb,3/14/26\na,3/13/26\n", want: "0 - a; 86400 - b; 129600 - c", note: "Netflix's viewing history"},
		{text: playback, want: "0 Lounge f00d 0+600/2400; 3600 Study f00d 0+2400/2400", note: "line 3 is left out: nothing was played"},
		{
			text: "DateCreated\tUserId\tItemId\tItemType\tItemName\tPlaybackMethod\tClientName\tDeviceName\tPlayDuration\n" + playback,
			want: "0 Lounge f00d 0+600/2400; 3600 Study f00d 0+2400/2400", note: "Jellyfin",
		},
		{text: combined, want: "0 ::1 /a,b.mp4; 4 ::2 /a,b.mp4", note: "3 rows are left out, the first on line 2"},
		{text: "time,user,title,duration\n0,u,a,60\n60,u,a,30\n", want: "0 u a 0+60/60; 60 u a 0+30/60", note: "read as the time played"},
		{text: "time,user,title,duration\n0,u,a,60\n1,u,a,60\n", want: "0 u a; 1 u a", note: "--columns played=4"},
		{text: "time,user,title,minutes,time watched\n0,u,a,2,30\n", want: "0 u a 0+30/120", note: "read as seconds"},
		{text: "time,user,show,title\n0,u,A,Pilot\n1,u,B,Pilot\n2,u,,Film\n", want: "0 u A: Pilot; 1 u B: Pilot; 2 u Film"},
		{text: "ep,time,user,series\n01,0,u,A\n1,1,u,A\n2,2,u,A\n", want: "0 u A E1; 1 u A E1; 2 u A E2"},
		{text: "time,user,video id,episode\n0,u,x7,1\n", want: "0 u x7"},
		{text: "2026-03-01 19:00 +0100 tv a\n2026-03-01 19:00 +0000 tv b\n", columns: "time=1,device=4,clip=5", want: "0 tv a; 3600 tv b"},
		{text: "time (min) user video\n0 tv a\n1 tv b\n", want: "0 tv a; 60 tv b"},
		{text: "time,user,video\nms,,\n0,tv,a\n500,tv,b\n", want: "0 tv a; 0.5 tv b", note: "line 2 is read as the columns' units"},
		{text: "id\n7\n8\n", want: "0 - 7; 1 - 8", note: "in the file's order"},
		{text: "size,id\n5,a\n5,b\n", want: "0 - a; 1 - b", note: "in the file's order"},
		{text: "seen,device,clip\nx,tv,a\ny,tv,b\n", columns: "time=none", want: "0 tv a; 1 tv b"},
		{text: "1700000000 1 600\n1700000001 1 700\n1700000002 2 600\n", want: "0 1 600; 1 1 700; 2 2 600", note: "time=1,clip=2,size=3"},
	} {
		name, path := cmp.Or(c.file, c.text), filepath.Join("testdata", "as-saved", c.file)
		if c.file == "" {
			path = saved(t, c.text)
		}
		trace, err := media.ReadRequests(path, media.TraceOptions{Columns: c.columns, KeepViewers: true})
		if assert.NoError(t, err, name) {
			assert.Equal(t, c.want, story(trace), name)
			assert.Contains(t, strings.Join(trace.Notes, "\n"), c.note, name)
		}
	}
}

func TestOurOwnFormatNeedsNoNote(t *testing.T) {
	trace, err := media.ReadRequests(saved(t, "time,device,clip,watched,seek\n0,tv,news,0.5,60\n"), smallHome())
	require.NoError(t, err)
	assert.Empty(t, trace.Notes)
}

func TestChangingSizesStayWithTheirRequests(t *testing.T) {
	trace, err := media.ReadRequests(saved(t, "time,id,size\n2,a,30\n0,a,10\n1,a,50\n"), media.TraceOptions{})
	require.NoError(t, err)
	assert.Equal(t, []units.Bytes{10, 50, 30}, trace.Sizes)
	assert.Equal(t, units.Bytes(50), trace.Clips[0].Size())
}

func TestACataloguesBareRates(t *testing.T) {
	for bare, want := range map[string]struct {
		rate units.Rate
		note string
	}{"4": {4e6, "read as Mbit/s"}, "4000000": {4e6, "read as bit/s"}, "4000": {4e9, "look like kbit/s"}} {
		catalog, err := media.ReadCatalog(saved(t, "clip,bitrate,minutes\na,"+bare+",1\n"), media.ReadOptions{})
		require.NoError(t, err)
		assert.Equal(t, want.rate, catalog.Clips[0].Rate)
		assert.Contains(t, strings.Join(catalog.Notes, "\n"), want.note)
	}
}

package media_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/media"
	"homenet/units"
)

func TestOneScreenShowsOneVideo(t *testing.T) {
	const header = "time,user,title,played,bookmark,device type\n"
	for _, c := range []struct{ rows, columns, want, note string }{
		{rows: "0,u,a,600,,tv\n600,u,b,60,,tv\n", want: "0 u a 0+600/600; 600 u b 0+60/60"},
		{rows: "100,u,b,60,,tv\n0,u,a,600,,tv\n", want: "0 u a 0+100/600; 100 u b 0+60/60", note: "1 are cut short, and 0 are left"},
		{rows: "0,u,a,600,,tv\n0,u,b,600,,tv\n0,u,c,60,,tv\n", want: "0 u c 0+60/60", note: "0 are cut short, and 2 are left"},
		{rows: "0,u,a,600,,tv\n100,v,b,60,,tv\n", want: "0 u a 0+600/600; 100 v b 0+60/60"},
		{rows: "0,u,a,600,,tv\n100,u,b,60,,phone\n", want: "0 u a 0+600/600; 100 u b 0+60/60"},
		{rows: "0,u,a,600,,tv\n100,u,b,60,,phone\n", columns: "screen=none", want: "0 u a 0+100/600; 100 u b 0+60/60", note: "1 are cut"},
		{rows: "0,u,a,600,,tv\n100,u,b,60,,tv\n", columns: "device=none", want: "0 - a 0+600/600; 100 - b 0+60/60"},
		// A viewing that resumes keeps its place, and the clip its length.
		{rows: "0,u,a,600,1800,tv\n100,u,b,60,,tv\n", want: "0 u a 1200+100/1800; 100 u b 0+60/60", note: "1 are cut"},
	} {
		trace, err := media.ReadRequests(saved(t, header+c.rows), media.TraceOptions{KeepViewers: true, Columns: c.columns})
		require.NoError(t, err)
		notes := strings.Join(trace.Notes, "\n")
		assert.Equal(t, c.want, story(trace), c.rows)
		assert.Contains(t, notes, c.note, c.rows)
		assert.Equal(t, c.note != "", strings.Contains(notes, "one screen"), c.rows)
	}
}

func TestADroppedViewingTakesItsSizeWithIt(t *testing.T) {
	trace, err := media.ReadRequests(saved(t, "time,user,id,played,size\n0,u,a,5,10\n0,u,a,5,20\n9,u,a,5,30\n"), media.TraceOptions{})
	require.NoError(t, err)
	assert.Equal(t, []units.Bytes{20, 30}, trace.Sizes)
}

func TestASavedLogKeepsWhenEachViewingWasReplaced(t *testing.T) {
	options := media.TraceOptions{Devices: []string{"tv"}}
	trace, err := media.ReadRequests(saved(t, "time,device,clip,played,minutes\n0,tv,a,5,30\n9,tv,b,5,30\n9000,tv,c,5,30\n"), options)
	require.NoError(t, err)
	requests := trace.Workload.Requests
	assert.Equal(t, []units.Seconds{9, 0, 0}, []units.Seconds{requests[0].ReplacedAfter, requests[1].ReplacedAfter, requests[2].ReplacedAfter})

	var text strings.Builder
	require.NoError(t, media.WriteRequests(&text, trace.Workload, options.Devices, trace.Clips))
	options.Clips = trace.Clips
	again, err := media.ReadRequests(saved(t, text.String()), options)
	require.NoError(t, err)
	assert.Equal(t, trace.Workload, again.Workload)
}

package results

import (
	"bytes"
	"encoding/csv"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/media"
	"homenet/units"
)

func TestRequestRows(t *testing.T) {
	catalog, err := media.NewCatalog([]media.Clip{{Name: "=1+1", Rate: 8, Length: 1}, {Name: `a, "b"`, Rate: 8, Length: 1}}, 60, 1)
	require.NoError(t, err)
	requests := []media.Request{{Device: 1}, {Round: 1, Clip: 1, Time: 2.5, Seek: 0.5}}
	summary := &Summary{
		Home:     Home{Devices: []HomeDevice{{Name: "tv"}, {Name: "<script>"}}},
		Policies: []Policy{{Name: "p", Sim: &Metrics{}, Live: &Metrics{}}, {Name: "q", Sim: &Metrics{}}},
	}
	runs := []*Run{
		{Catalog: catalog, Requests: requests, Outcomes: []Outcome{{Startup: 1799.9999999998, Promised: 1800}, {Failed: true}}},
		{Catalog: catalog, Requests: requests, Outcomes: []Outcome{{Startup: 0.25, Stalls: 2, Stalled: 30}, {Startup: 1, ByPlayer: true}}},
		{},
	}
	var file strings.Builder
	require.NoError(t, WriteRequests(&file, summary, runs))
	assert.Equal(t, `engine,policy,round,device,clip,startup_s,promised_s,outcome,time_s,stalls,stalled_s,seek_s,measured_by
sim,p,0,<script>,'=1+1,1800,1800,ok,0,0,0,0,model
sim,p,1,tv,"a, ""b""",,,failed,2.5,,,0.5,model
live,p,0,<script>,'=1+1,0.25,0,ok,0,2,30,0,peer
live,p,1,tv,"a, ""b""",1,0,ok,2.5,0,0,0.5,player
`, file.String())
	assert.Error(t, WriteRequests(io.Discard, summary, runs[:2]))
}

func TestAnyTextIsOneCellAndNoFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune("=+-@,;\" \t\n1a("))).Draw(t, "text")
		row, err := csv.NewReader(strings.NewReader("x," + CSVText(text) + ",y\n")).Read()
		require.NoError(t, err)
		require.Len(t, row, 3)
		assert.Equal(t, text, strings.TrimPrefix(row[1], "'"))
		assert.NotRegexp(t, `^\s*([=@]|[-+][\d.]*[^\d.])`, row[1])
	})
	assert.Equal(t, "-12", CSVText("-12"), "a number is no formula")
}

// BenchmarkWriteRequests writes as many rows as the default simulation has.
func BenchmarkWriteRequests(b *testing.B) {
	const rows = 180_000
	catalog, err := media.NewCatalog(media.PaperClips(864), 60, 1)
	require.NoError(b, err)
	run := &Run{Catalog: catalog}
	for i := range rows {
		wait := units.Seconds(i%10/9) * units.Seconds(i) / 7
		run.Requests = append(run.Requests, media.Request{Round: int32(i / 6), Clip: media.ClipID(i % 864)})
		run.Outcomes = append(run.Outcomes, Outcome{Startup: wait, Promised: wait})
	}
	summary := &Summary{Home: Home{Devices: []HomeDevice{{Name: "0"}}}, Policies: []Policy{{Name: "domical-clip", Sim: &Metrics{}}}}
	var file bytes.Buffer
	for b.Loop() {
		file.Reset()
		require.NoError(b, WriteRequests(&file, summary, []*Run{run}))
	}
}

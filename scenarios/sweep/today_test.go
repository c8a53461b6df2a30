package sweep

import (
	"encoding/csv"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/results"
	"homenet/units"
)

// column returns the cells under a heading of one of a sweep's tables.
func column(t *testing.T, table func(io.Writer) error, heading string) (cells []string) {
	t.Helper()
	var text strings.Builder
	require.NoError(t, table(&text))
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	require.NoError(t, err)
	require.Contains(t, rows[0], heading)
	for _, row := range rows[1:] {
		cells = append(cells, row[slices.Index(rows[0], heading)])
	}
	return cells
}

// Two films of 0.9 GB are asked for at once, over a line that carries one.
func TestAViewerWhoGivesUpReachesEveryTable(t *testing.T) {
	folder := t.TempDir()
	clips := write(t, filepath.Join(folder, "clips.csv"), "clip,mbps,minutes\nx,4,30\ny,4,30\n")
	requests := write(t, filepath.Join(folder, "requests.csv"), "round,device,clip\n0,2,x\n0,3,y\n1,2,x\n1,5,x\n")
	base := small(t, "catalog="+clips, "requests="+requests, "cold=true", "cache-size=10GB", "broadband=4", "policy=none,greedy")
	s := run(t, mustPlan(t, base, 1, "patience=10s,10h"), Whole()).Summary()

	assert.Equal(t, []string{"2", "1", "0", "0"}, column(t, s.WritePoints, "gave_up"))
	assert.Equal(t, []string{"0", "0.25", "0", "0.25"}, column(t, s.WritePoints, "local_start_ratio"))
	assert.Equal(t, []string{"0.5", "0.25", "0", "0"}, column(t, s.WriteMeans, "gave_up_ratio"))
	assert.Equal(t, []string{"0.25", "0"}, column(t, s.WriteDifferences, "unplayed_difference"))
	page := s.Study(10)
	assert.Equal(t, []string{"10s", "50.0", "25.0"}, page.Tables[0].Rows[0][:3])
	assert.Equal(t, "Viewers who gave up by viewers' patience", page.Figures[0].Title)
	assert.Regexp(t, `Against none, greedy saves .* 50% of the bytes over the line`, page.Findings[0])
}

func TestTheShareUnplayedRanksBeforeTheWait(t *testing.T) {
	record := made(Axis{"alpha", []string{"0", "1"}}, [2]results.Number{1, 5}, [2]results.Number{1, 5}).Record
	for i, half := range []results.Number{0.05, 0.5} {
		record.Points[i].Policies[0].GaveUp = 1
		record.Points[i].Comparisons[0].Unplayed = &results.ShareDifference{Difference: 0.1, CI95: half}
	}
	s := record.Summary()
	assert.Equal(t, []string{"b", "a"}, []string{s.Results[0].winner(s.Policies), s.Results[1].winner(s.Policies)})
}

func TestADevicesKeyChangesThatDeviceAlone(t *testing.T) {
	s := mustPlan(t, small(t, "private=0"), 1, "devices.3.storage=0,7GB", "cache-size=1GB", "devices.4.watches=false")
	for point, own := range []units.Bytes{0, 7 * units.GB} {
		e, err := s.build(t.Context(), point)
		require.NoError(t, err)
		assert.Equal(t, "0", e.Setup.Name(e.Network.Gateway), "naming a device must not move it")
		for id, storage := range e.Setup.Storage {
			want := units.GB
			if e.Setup.Name(id) == "3" {
				want = own
			}
			assert.Equal(t, want, storage.Total, id)
			assert.Equal(t, e.Setup.Name(id) == "4", e.Setup.IsBox(id), id)
		}
	}
	for want, vary := range map[string]string{
		`--vary devices.tv.storage: the home has no device "tv"`: "devices.tv.storage=0",
		"choose from storage, private, watches":                  "devices.3.name=x",
		"devices.NAME.KEY":                                       "devices.3=1GB",
		`--vary devices.3.storage: "lots"`:                       "devices.3.storage=lots",
		"are the same value":                                     "devices.3.storage=1GB,1000MB",
	} {
		_, err := plan(small(t), 1, vary)
		assert.ErrorContains(t, err, want)
		assert.True(t, input.IsError(err), want)
	}
}

func TestStorageIsAdvisedFromTheLeastUp(t *testing.T) {
	r := &Record{Shard: Whole(), Plan: Plan{Grid: Grid{
		Axes:     []Axis{{"devices.router.storage", []string{"2TB", "0", "128GB"}}, {"devices.tv.storage", []string{"0", "64GB"}}},
		Policies: []string{"p"}, Seeds: []uint64{1},
	}}}
	for i, figures := range [][2]int{{9, 60}, {4, 55}, {10, 100}, {5, 90}, {10, 62}, {5, 57}} {
		service := results.Service{Requests: 1, Wait: results.Latency{Mean: results.Number(figures[0]), CI95: 2}, OriginBytes: units.Bytes(figures[1]) * units.GB}
		r.Points = append(r.Points, Point{Index: i, Values: r.values(i), Policies: []Measures{{Name: "p", Service: service}}})
	}
	assert.Equal(t, []string{
		"Under p, storage cuts the waiting most in tv, by 50% with 64GB; storage cuts the bytes over the line most in router, by 38% with 128GB.",
		"That is against devices.router.storage=0, devices.tv.storage=0, where the mean wait is 10.0 s and 100 GB crosses the line.",
		"In router alone, 128GB saves none of the waiting and 38% of the bytes over the line; " +
			"2TB saves 10% of the waiting (within its interval) and 40% of the bytes over the line.",
		"In tv alone, 64GB saves 50% of the waiting and 10% of the bytes over the line.",
		"The most storage in each at once saves 60% of the waiting and 45% of the bytes over the line.",
	}, r.Summary().storageAdvice())
}

func TestAPointsWarningsAreGivenOnceWithTheirPlace(t *testing.T) {
	s := run(t, mustPlan(t, small(t, "clips=864", "rounds=200", "policy=dcoord"), 2, "cache-ratio=0.05,0.5,1"), Whole()).Summary()
	warnings := s.Study(10).Warnings
	require.Len(t, warnings, 1)
	assert.Regexp(t, `^With cache-ratio=1 \(and likewise with cache-ratio=0.5\): The run is mostly warm-up`, warnings[0])
}

func TestTheYardstickIsNoContender(t *testing.T) {
	record := made(Axis{"alpha", []string{"0", "1"}}, [2]results.Number{9, 1}, [2]results.Number{8, 1}).Record
	record.Policies[1] = "oracle"
	for _, point := range record.Points {
		point.Policies[1].Name, point.Comparisons[0].B = "oracle", "oracle"
	}
	page := record.Summary().Study(10)
	assert.NotContains(t, page.Answer, "oracle")
	for _, table := range page.Tables {
		assert.Contains(t, table.Header, "oracle (yardstick)")
		assert.NotContains(t, slices.Concat(table.Rows...), "oracle")
	}
	for _, figure := range page.Figures {
		assert.True(t, figure.Series[1].Muted, figure.Title)
	}
}

package sweep

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
	"homenet/scenarios"
)

// made returns the summary of a sweep of policies a and b, from their mean waits at each point.
func made(axis Axis, waits ...[2]results.Number) *Summary {
	r := &Record{Shard: Whole(), Plan: Plan{Grid: Grid{Axes: []Axis{axis}, Policies: []string{"a", "b"}}}}
	for seed := range len(waits) / len(axis.Values) {
		r.Seeds = append(r.Seeds, uint64(seed))
	}
	for i, wait := range waits {
		point := Point{Index: i, Values: r.values(r.combinationOf(i)), Seed: r.seedOf(i),
			Comparisons: []results.Comparison{{A: "a", B: "b", Difference: wait[0] - wait[1], CI95: 0.25}}}
		for p, name := range r.Policies {
			latency := results.Latency{Mean: wait[p], CI95: 7}
			point.Policies = append(point.Policies, Measures{Name: name, Service: results.Service{Requests: 1, Startup: latency, Wait: latency}})
		}
		r.Points = append(r.Points, point)
	}
	return r.Summary()
}

func TestDifferencesArePairedBySeed(t *testing.T) {
	// The differences are 1, 2 and 3, with a deviation of 1, and t(0.975, 2) is 4.3027.
	s := made(Axis{"alpha", []string{"0"}}, [2]results.Number{11, 10}, [2]results.Number{22, 20}, [2]results.Number{33, 30})
	result := s.Results[0]
	assert.Equal(t, Replications, result.Method)
	assert.InDelta(t, 2, float64(result.Differences[0].Value), 1e-12)
	assert.InDelta(t, 2.4841, float64(result.Differences[0].CI95), 1e-4)
	assert.InDelta(t, 24.841, float64(result.Policies[1].Startup.CI95), 1e-3)
	assert.Contains(t, s.answer(), "No single policy is clearly ahead")
}

func TestOneSeedUsesItsRunsOwnIntervals(t *testing.T) {
	s := made(Axis{"links", []string{"=a,b", "y", "z", "w"}},
		[2]results.Number{3, 1}, [2]results.Number{1, 2}, [2]results.Number{1, 1.125}, [2]results.Number{5, 1})
	var out strings.Builder
	require.NoError(t, s.WriteDifferences(&out))
	assert.Equal(t, `links,policy_a,policy_b,replications,method,difference_s,ci95_s,low_s,high_s
"'=a,b",a,b,1,batch-means,2,0.25,1.75,2.25
y,a,b,1,batch-means,-1,0.25,-1.25,-0.75
z,a,b,1,batch-means,-0.125,0.25,-0.375,0.125
w,a,b,1,batch-means,4,0.25,3.75,4.25
`, out.String())
	assert.Equal(t, "b starts videos soonest in 2 of the 4 combinations and a in 1; in 1, no single policy is clearly ahead of all the others.", s.answer())
	assert.False(t, s.Results[0].Policies[0].HitRatio.CI95.Defined())
}

func TestSeedsThatChangeNothingGiveNoFalseCertainty(t *testing.T) {
	folder := t.TempDir()
	clips := write(t, filepath.Join(folder, "clips.csv"), "clip,mbps,minutes\nx,20,30\ny,40,60\n")
	requests := write(t, filepath.Join(folder, "requests.csv"), "round,device,clip\n0,1,x\n1,2,y\n2,4,y\n3,5,x\n")
	s := run(t, mustPlan(t, small(t, "catalog="+clips, "requests="+requests, "cold=true"), 3, "admission=0,1"), Whole()).Summary()
	assert.Equal(t, BatchMeans, s.Results[0].Method)
	assert.Positive(t, float64(s.Results[0].Policies[0].Startup.CI95))
	caveats := strings.Join(s.Caveats(), " ")
	assert.Contains(t, caveats, "the seed changed no figure")
	assert.Contains(t, caveats, "Varying admission changed no figure")
}

func TestChartsPutEachResultAtItsValue(t *testing.T) {
	s := run(t, mustPlan(t, small(t), 2, "cache-ratio=1,0.1", "broadband=4,inf"), Whole()).Summary()
	assert.NotContains(t, strings.Join(s.Caveats(), " "), "changed no figure")
	figures := map[string]results.Figure{}
	for _, figure := range s.figures() {
		figures[figure.Title] = figure
	}
	require.Len(t, figures, 16, "four measures, over each of two axes, at each of the other's two values")
	wait := s.Results[3].Policies[1].Startup // cache-ratio=0.1, broadband=inf
	assert.Equal(t, results.Point{X: 0.1, Y: wait.Mean, CI95: wait.CI95}, figures["Mean wait by cache ratio, with broadband=inf"].Series[1].Points[0])
	byBroadband, difference := figures["Paired difference by broadband rate, with cache-ratio=0.1"], s.Results[3].Differences[2]
	assert.Equal(t, []string{"4", "inf"}, byBroadband.XNames)
	assert.Equal(t, "With cache-ratio=0.1", byBroadband.Note)
	assert.Equal(t, results.Point{X: 1, Y: difference.Value, CI95: difference.CI95}, byBroadband.Series[2].Points[1])
}

func TestAxesAreDrawnToSuitTheirValues(t *testing.T) {
	for text, want := range map[string]results.Figure{
		"alpha=0,0.5,1":                {Kind: results.Lines, XLabel: "Elite space α (share of the cache)"},
		"rounds=10,100,1000":           {Kind: results.Lines, XLabel: "Length of the run (rounds)", LogX: true},
		"cache-ratio=0.01,0.3,0.6,0.9": {Kind: results.Lines, XLabel: "Cache ratio (all caches ÷ all clips)"},
		"buffer=0,30s,1m":              {Kind: results.Lines, XLabel: "Start-up buffer (s)"},
		"broadband=4,inf":              {Kind: results.Lines, XLabel: "Broadband rate (Mbit/s)", XNames: []string{"4", "inf"}},
		"cache-size=1GB,2GB":           {Kind: results.Lines, XLabel: "Cache size", XNames: []string{"1GB", "2GB"}},
		"gateway=0,1":                  {Kind: results.Bars, XLabel: "Gateway", XNames: []string{"0", "1"}},
		"routing=mesh,ap":              {Kind: results.Bars, XLabel: "Routing", XNames: []string{"mesh", "ap"}},
	} {
		axis, err := ParseAxis(text)
		require.NoError(t, err)
		got, _ := axis.frame()
		assert.Equal(t, want, got)
	}
}

func TestEveryFlagThatCanBeAnAxisHasAName(t *testing.T) {
	for _, key := range scenarios.Keys() {
		if !key.Live && key.Name != "policy" && key.Name != "seed" {
			assert.Contains(t, quantities(), key.Name)
		}
	}
}

func TestStallsCountInTheWait(t *testing.T) {
	record := made(Axis{"alpha", []string{"0"}}, [2]results.Number{1, 5}).Record
	stalling := &record.Points[0].Policies[0]
	stalling.Stalled, stalling.Wait.Mean = 99, 100
	s := record.Summary()
	assert.Equal(t, "100 ± 7", s.tables(s.Results)[0].Rows[0][1])
	assert.EqualValues(t, 100, s.figures()[0].Series[0].Points[0].Y)
	assert.EqualValues(t, 1, s.Results[0].Policies[0].Startup.Mean)
	assert.Empty(t, s.Caveats())
}

func TestAPointSavedWithoutItsWaitIsFilledInAndExplained(t *testing.T) {
	record := made(Axis{"alpha", []string{"0"}}, [2]results.Number{1, 5}).Record
	point := record.Points[0]
	point.Policies[0].Service = results.Service{Requests: 10, Failed: 2, Startup: results.Latency{Mean: 1}, Stalled: 80}
	point.Policies[1].Service = results.Service{Requests: 10, Startup: results.Latency{Mean: 5}}
	point.Comparisons[0].Requests = 8
	point.fillIn()
	s := record.Summary()
	assert.EqualValues(t, 11, s.Results[0].Policies[0].Wait.Mean)
	assert.EqualValues(t, 5, s.Results[0].Policies[1].Wait.Mean)
	assert.Equal(t, []int{2, 0}, []int{point.Comparisons[0].FailedOnlyA, point.Comparisons[0].FailedOnlyB})
	assert.Regexp(t, "not all fail the same requests.*startup latency alone", strings.Join(s.Caveats(), " "))
}

package sweep

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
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
			point.Policies = append(point.Policies, Measures{Name: name, Service: results.Service{Requests: 1, Startup: results.Latency{Mean: wait[p], CI95: 7}}})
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
	s := run(t, mustPlan(t, small(t, "catalog="+clips, "requests="+requests, "cold=true"), 3, "zipf=0,1"), Whole()).Summary()
	assert.Equal(t, BatchMeans, s.Results[0].Method)
	assert.Positive(t, float64(s.Results[0].Policies[0].Startup.CI95))
	caveats := strings.Join(s.Caveats(), " ")
	assert.Contains(t, caveats, "the seed changed no figure")
	assert.Contains(t, caveats, "Varying zipf changed no figure")
}

func TestChartsPutEachResultAtItsValue(t *testing.T) {
	s := run(t, mustPlan(t, small(t), 2, "cache-ratio=1,0.1", "broadband=4,inf"), Whole()).Summary()
	assert.NotContains(t, strings.Join(s.Caveats(), " "), "changed no figure")
	figures := map[string]results.Figure{}
	for _, figure := range s.figures() {
		figures[figure.Title] = figure
	}
	require.Len(t, figures, 8)
	wait := s.Results[3].Policies[1].Startup // cache-ratio=0.1, broadband=inf
	assert.Equal(t, results.Point{X: 0.1, Y: wait.Mean, CI95: wait.CI95}, figures["Mean wait by cache-ratio, with broadband=inf"].Series[1].Points[0])
	byBroadband, difference := figures["Paired difference by broadband, with cache-ratio=0.1"], s.Results[3].Differences[2]
	assert.Equal(t, []string{"4", "inf"}, byBroadband.XNames)
	assert.Equal(t, results.Point{X: 1, Y: difference.Value, CI95: difference.CI95}, byBroadband.Series[2].Points[1])
}

func TestAxesAreDrawnToSuitTheirValues(t *testing.T) {
	for text, want := range map[string]results.Figure{
		"alpha=0,0.5,1":                {Kind: results.Lines},
		"rounds=10,100,1000":           {Kind: results.Lines, LogX: true},
		"cache-ratio=0.01,0.3,0.6,0.9": {Kind: results.Lines},
		"cache-size=1GB,2GB":           {Kind: results.Lines, XNames: []string{"1GB", "2GB"}},
		"gateway=0,1":                  {Kind: results.Bars, XNames: []string{"0", "1"}},
		"routing=mesh,ap":              {Kind: results.Bars, XNames: []string{"mesh", "ap"}},
	} {
		axis, err := ParseAxis(text)
		require.NoError(t, err)
		got, _ := axis.frame()
		want.XLabel = axis.Flag
		assert.Equal(t, want, got)
	}
}

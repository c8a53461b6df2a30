package wording

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"homenet/results"
	"homenet/units"
)

// givingUp has so many of each policy's 100 viewers give up. Every difference between the shares has the same half-width.
func givingUp(summary *results.Summary, half number, gaveUp ...int) *results.Summary {
	shares := map[string]number{}
	for i, policy := range summary.Policies {
		policy.Sim.GaveUp, shares[policy.Name] = gaveUp[i], number(gaveUp[i])/100
	}
	for i, c := range summary.Comparisons {
		summary.Comparisons[i].Unplayed = &results.ShareDifference{Difference: shares[c.A] - shares[c.B], CI95: half}
	}
	return summary
}

func TestThoseWhoGaveUpRankBeforeTheWait(t *testing.T) {
	for want, summary := range map[string]*results.Summary{
		"b loses the fewest viewers: 5.0% gave up, against 20.0% under a, a gap of 15.0 ± 2.0 percentage points.": givingUp(race(0.1, "a b", 1, 3), 0.02, 20, 5),
		"About as many viewers gave up under a and b (5.0% to 6.0%), so the wait decides: it is shortest under a, at 1.00 s on average; " +
			"a is 2.00 ± 0.10 s (67%) ahead of b.": givingUp(race(0.1, "a b", 1, 3), 0.02, 6, 5),
		"No policy is clearly ahead: 5.0% to 6.0% of the viewers gave up, and the mean wait is 1.00 to 3.00 s.": givingUp(race(5, "a b", 1, 3), 0.02, 6, 5),
		"b and c lose the fewest viewers, too close to tell apart: 5.0% to 6.0% gave up; b is 14.0 ± 2.0 percentage points ahead of a.": givingUp(
			race(5, "a b c", 1, 2, 3), 0.02, 20, 6, 5),
		"Under a, 20 of 100 viewers gave up (20.0%); counting theirs, the wait for a start is 2.00 s on average.": givingUp(race(0, "a", 2), 0, 20),
		"Under a, no video started: every viewer gave up; those who gave up had waited 10.0 s on average.":        givingUp(race(0, "a", 10), 0, 100),
	} {
		assert.Equal(t, want, Of(summary).Main().Answer())
	}
}

func TestNoPolicyRanksAboveOneThatClearlyKeepsMoreViewers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		mean := rapid.Custom(func(t *rapid.T) number { return number(rapid.IntRange(1, 9).Draw(t, "mean")) })
		gaveUp := rapid.SliceOfN(rapid.IntRange(1, 12), 5, 5).Draw(t, "gave up")
		summary := givingUp(race(0.5, "a b c d e", rapid.SliceOfN(mean, 5, 5).Draw(t, "means")...), 0.025, gaveUp...)
		ranked := Of(summary).Main().Ranked()
		assert.Len(t, ranked, 5)
		for i, e := range ranked {
			assert.False(t, slices.ContainsFunc(ranked[i:], func(later Entry) bool { return later.GaveUp <= e.GaveUp-3 }), e.Name)
		}
	})
}

func TestAStartDoesNotIncludeStalls(t *testing.T) {
	stalling := func(summary *results.Summary) Side {
		first := summary.Policies[0].Sim
		first.Stalled, first.Wait = 700, results.Latency{Mean: first.Startup.Mean + 7, Max: 99}
		return Of(summary).Main()
	}
	assert.Equal(t, "Under a, a video starts after 2.00 s on average, and stalls add 7.00 s.", stalling(race(0, "a", 2)).Answer())
	assert.NotContains(t, stalling(race(1, "a b", 2, 50)).Answer(), "start")
}

func TestEachPolicyIsSetAgainstNoCache(t *testing.T) {
	summary := race(1, "none a oracle b c", 40, 10, 1, 20, 39.5)
	for i, size := range []units.Bytes{100, 60, 1, 105, 100} {
		summary.Policies[i].Sim.OriginBytes = size * units.GB
	}
	assert.Equal(t, []string{
		"Against none, a saves 30.0 ± 1.0 s of waiting (75%) and 40 GB over the line (40%).",
		"Against none, b saves 20.0 ± 1.0 s of waiting (50%) but adds 5 GB over the line (5.0%).",
		"Against none, c saves 0.50 ± 1.00 s of waiting (which may be chance) and nothing over the line.",
	}, Of(summary).Main().Savings())

	summary.Policies[1].Sim.Requests = 50
	assert.NotContains(t, Of(summary).Main().Savings()[0], "line", "a run that stopped early took fewer bytes for that reason")
	assert.Empty(t, Of(race(1, "a b", 1, 2)).Main().Savings())
}

func TestAFailureIsPutDownToItsCause(t *testing.T) {
	for off, want := range []string{
		"failed: nobody could serve the viewer.",
		"failed: in 1 case the viewer's own device was off or away, and in the rest nobody could serve the viewer.",
		"failed: the viewer's own device was off or away.",
	} {
		summary := race(0, "a", 1)
		summary.Policies[0].Sim.Failed, summary.Policies[0].Sim.SwitchedOff = 2, off
		assert.Contains(t, strings.Join(Of(summary).Warnings(), " "), want)
	}
}

func TestACauseThatWasNotSavedIsNotGuessed(t *testing.T) {
	summary := race(0, "a", 1)
	assert.NoError(t, json.Unmarshal([]byte(`{"requests": 100, "failed": 2}`), summary.Policies[0].Sim))
	assert.Contains(t, strings.Join(Of(summary).Warnings(), " "), "failed: either the viewer's own device was off or away, or nobody could")
}

func TestTheWorstServedDeviceIsNamed(t *testing.T) {
	summary := race(1, "a b", 1, 2)
	device := func(name string, requests int, wait number) results.DeviceMetrics {
		return results.DeviceMetrics{Name: name, Service: results.Service{Requests: requests, Wait: results.Latency{Mean: wait}}}
	}
	box := device("router", 0, results.Undefined())
	summary.Policies[0].Sim.Devices = []results.DeviceMetrics{box, device("tv", 9, 30), device("phone", 9, 20)}
	summary.Policies[1].Sim.Devices = []results.DeviceMetrics{box, device("tv", 9, 10), device("phone", 9, 80)}
	side := Of(summary).Main()
	assert.Contains(t, side.WorstServed(), "device phone: its mean wait is 50.0 s, against 20.0 s at device tv")
	assert.Equal(t, [][]string{{"phone", "9", "20.0", "80.0"}, {"tv", "9", "30.0", "10.0"}}, side.DeviceTables()[0].Rows)

	summary.Policies[0].Sim.GaveUp, summary.Policies[0].Sim.Devices[1].GaveUp = 9, 9
	assert.Contains(t, Of(summary).Main().WorstServed(), "device tv: 50.0% of its requests gave up")
}

func TestEachOfSeveralHomesIsSetAgainstNoCache(t *testing.T) {
	runs := []*results.Summary{race(1, "none a oracle", 40, 10, 1), race(1, "a none", 30, 20), race(1, "a b", 1, 2)}
	for _, run := range runs {
		run.Policies[0].Sim.OriginBytes, run.Policies[1].Sim.OriginBytes = 100*units.GB, 80*units.GB
	}
	_, details := OfHomes(&results.SavedRuns{Folders: []string{"flat", "house", "barn"}, Runs: runs}).Headline()
	assert.Equal(t, []string{"Against none, a saves 30.0 ± 1.0 s of waiting (75%) and 20 GB over the line (20%) in flat; " +
		"it adds 10.0 ± 1.0 s of waiting (50%) and 20 GB over the line (25%) in house."}, details)
}

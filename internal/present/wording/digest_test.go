package wording

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"homenet/results"
)

type number = results.Number

// race is a summary in which each policy played 100 requests with the given
// mean, and every difference has the same half-width.
func race(half number, names string, means ...number) *results.Summary {
	summary := &results.Summary{Complete: true}
	for i, name := range strings.Fields(names) {
		metrics := &results.Metrics{Service: results.Service{Requests: 100, Startup: results.Latency{Mean: means[i], CI95: half, Max: 2 * means[i]}}}
		for j, earlier := range summary.Policies {
			summary.Comparisons = append(summary.Comparisons, results.Comparison{
				Engine: results.SimEngine, A: earlier.Name, B: name, Requests: 100, Difference: means[j] - means[i], CI95: half,
			})
		}
		summary.Policies = append(summary.Policies, results.Policy{Name: name, Sim: metrics})
	}
	return summary
}

func verdict(summary *results.Summary) string {
	side := Of(summary).Main()
	return strings.Join(append([]string{side.Answer()}, side.Margins()...), " ")
}

func TestWhoIsAhead(t *testing.T) {
	for want, summary := range map[string]*results.Summary{
		"b starts videos soonest, after 60.0 s on average: 20.0 ± 4.0 s (25%) sooner than c. b is also ahead of a by 60.0 ± 4.0 s (50%).": race(4, "a b c", 120, 60, 80),
		"c and b start videos soonest, after 60.0 to 63.0 s on average, too close to tell apart; c is 60.0 ± 4.0 s (50%) ahead of a. " +
			"c and b differ by 3.00 ± 4.00 s, which may be chance.": race(4, "a b c", 120, 63, 60),
		"a starts videos soonest, after 0.200 s on average: 0.600 ± 0.100 s sooner than b.":                                                               race(0.1, "a b", 0.2, 0.8),
		"No policy is clearly the quickest: videos start after 5.00 s on average. a and b have the same mean.":                                            race(0, "a b", 5, 5),
		"No policy is clearly the quickest: videos start after 5.00 to 9.00 s on average. a and b differ by 4.00 s, on too few requests for an interval.": race(results.Undefined(), "a b", 5, 9),
		"No policy is ahead: every video that was played started at once.":                                                                                race(0, "a b", 0, 0),
		"Under a, a video starts after 50.0 ± 2.0 s on average. " +
			"oracle is a yardstick, neither a contender nor a bound: its wait of 10.0 s is 40.0 ± 2.0 s less than under a.": race(2, "oracle a", 10, 50),
		"Under a, a video starts after 5.00 s on average. b played no video, and is not ranked.": race(0, "a b", 5, results.Undefined()),
		"No request had finished, so there is nothing to compare.":                               race(0, ""),
		"No video was played: every request failed, because nobody could serve the viewer.":      race(0, "a", results.Undefined()),
	} {
		assert.Equal(t, want, verdict(summary))
	}
}

func TestAWideIntervalMakesNoWinner(t *testing.T) {
	summary := race(1, "a b c", 64, 50, 55)
	summary.Comparisons[0].CI95 = 20 // of a and b
	assert.Equal(t, "b comes first, with a mean wait of 50.0 s: it is 5.00 ± 1.00 s (9.1%) ahead of c, but not clearly ahead of a.",
		Of(summary).Main().Answer())
	assert.Equal(t, "b comes first, but is not clearly ahead of a", Of(summary).Main().leaders())

	summary = race(1, "a b c", 5, 5, 5)
	for i, gaveUp := range []int{10, 30, 20} {
		summary.Policies[i].Sim.GaveUp = gaveUp
	}
	for i, gap := range []results.ShareDifference{{Difference: -0.2, CI95: 0.3}, {Difference: -0.1, CI95: 0.01}, {Difference: 0.1, CI95: 0.3}} {
		summary.Comparisons[i].Unplayed = &gap
	}
	assert.Regexp(t, `^a comes first, with 10.0% of viewers who gave up .* ahead of c, but not clearly ahead of b\.$`, Of(summary).Main().Answer())
}

func TestTheYardstickNeverWins(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		mean := rapid.Custom(func(t *rapid.T) number { return number(rapid.IntRange(0, 30).Draw(t, "mean")) })
		summary := race(mean.Draw(t, "half")/5, "a oracle b c", rapid.SliceOfN(mean, 4, 4).Draw(t, "means")...)
		assert.NotContains(t, Of(summary).Main().Answer(), Yardstick)
	})
}

func TestAStoppedRunIsRankedOnTheRequestsInCommon(t *testing.T) {
	summary := race(1, "a b", 10, 50)
	summary.Complete, summary.Policies[1].Sim.Requests = false, 20
	summary.Comparisons[0].Requests, summary.Comparisons[0].Difference = 20, 30 // a took 80 s over b's requests
	assert.Equal(t, "b starts videos soonest, after 50.0 s on average: 30.0 ± 1.0 s sooner than a.", verdict(summary))
	assert.Contains(t, Of(summary).Warnings()[0], "Incomplete")
}

func TestAShortVirtualRunNamesTheFlagThatLengthensIt(t *testing.T) {
	for _, c := range []struct {
		timed     bool
		simulated int
		remedy    string
	}{{false, 100, "raise --live-rounds"}, {true, 1000, "raise --live-requests"}, {true, 999, "this workload has too few for any --live-requests"}} {
		summary := race(1, "a b", 10, 50)
		summary.Home.Timed = c.timed
		for i, policy := range summary.Policies {
			live := *policy.Sim
			live.Live, live.Requests, policy.Sim.Requests = &results.Live{Clock: "virtual"}, 24, c.simulated
			summary.Policies[i].Live = &live
		}
		assert.Contains(t, Of(summary).Brief(), "Real peers played only 24 requests a policy, and need 1,000 to rank the policies; "+c.remedy+".")
	}
}

func TestOnlyLongVirtualRunsRankLivePolicies(t *testing.T) {
	for _, c := range []struct {
		clock    string
		requests int
		ranks    bool
	}{{"wall", 24, false}, {"wall", 5000, false}, {"virtual", 999, false}, {"virtual", 1000, true}} {
		summary := race(1, "a b", 10, 50)
		summary.Comparisons[0].Engine = results.LiveEngine
		for i := range summary.Policies {
			policy := &summary.Policies[i]
			policy.Live, policy.Sim = policy.Sim, nil
			policy.Live.Live, policy.Live.Requests = &results.Live{Clock: c.clock}, c.requests
		}
		assert.Equal(t, c.ranks, strings.HasPrefix(verdict(summary), "a starts videos soonest"), c)
		assert.Equal(t, !c.ranks, strings.Contains(strings.Join(Of(summary).LiveVerdict(), " "), "cannot rank"), c)
	}
}

func TestOverloadIsNamedOnlyIfNoPolicyEscapesIt(t *testing.T) {
	summary := race(1, "a b", 1e5, 1e5)
	summary.Policies[0].Sim.Startup.P50 = 1e5
	assert.Empty(t, Of(summary).Warnings())
	summary.Policies[1].Sim.Startup.P50 = 1e5
	assert.Contains(t, Of(summary).Warnings()[0], "overloaded")
}

func TestAReconstructionIsNamedOnce(t *testing.T) {
	d := Of(&results.Summary{Home: results.Home{Reconstructed: true}, Notes: []string{"Other."}})
	assert.Contains(t, d.Reconstruction(), "reconstruction")
	d.Notes = append(d.Notes, "The matrix is reconstructed.")
	assert.Equal(t, "The matrix is reconstructed.", d.Reconstruction())
	assert.Equal(t, []string{"Other."}, d.OtherNotes())
}

func TestStallsCountInAFolderThatKeptOnlyTheirTotal(t *testing.T) {
	summary := race(1, "a b", 10, 11)
	summary.Policies[0].Sim.Stalled = 50_000
	d := Of(summary)
	assert.Equal(t, []string{"b", "a"}, names(d.Sim.Ranked()))
	assert.InDelta(t, 499, float64(d.Sim.Lead(d.Sim.Entries[1], d.Sim.Entries[0]).Difference), 1e-9)
	assert.False(t, d.Sim.Entries[0].Wait.P95.Defined())
	assert.False(t, d.Sim.Entries[1].StartedWithin2s.Defined())
	assert.Contains(t, d.Warnings()[0], "only the total of their stalls")
}

func TestDifferentFailuresAreNamed(t *testing.T) {
	summary := race(1, "a b", 10, 50)
	summary.Policies[0].Sim.Failed, summary.Policies[1].Sim.Failed, summary.Comparisons[0].Requests = 3, 3, 97
	summary.FillIn()
	assert.NotContains(t, strings.Join(Of(summary).Warnings(), " "), "different")
	summary.Comparisons[0].Requests = 95
	summary.FillIn()
	assert.Contains(t, strings.Join(Of(summary).Warnings(), " "), "a failed 2 that b played and b failed 2 that a played")
}

func chain(medium string) *results.Summary {
	summary := race(1, "p", 10)
	summary.Home = results.Home{
		Medium: medium, Gateway: "a", Devices: []results.HomeDevice{{Name: "a"}, {Name: "b"}, {Name: "c"}},
		LinksMbps: [][]float64{{0, 4, 0}, {4, 0, 4}, {0, 4, 0}},
	}
	summary.Policies[0].Sim.LinkUse = []results.LinkUse{
		{From: "origin", To: "a", Busy: 0.9}, {From: "a", To: "b", Busy: 0.75}, {From: "b", To: "c", Busy: 0.5},
	}
	return summary
}

func TestCaveatsFollowTheMedium(t *testing.T) {
	assert.Regexp(t, `--medium radio.* 125% of the airtime`, Of(chain("independent")).Caveats())
	assert.Empty(t, Of(chain("shared")).Caveats())
	radio := chain("radio")
	assert.Empty(t, Of(radio).Caveats())
	radio.Home.HiddenSenders, radio.Home.HiddenPairs = []results.HiddenPair{{Senders: [2]string{"a", "c"}, Receivers: []string{"b"}}}, 1
	assert.Regexp(t, `a and c \(heard by b\)\. The radio model is weakest`, Of(radio).Caveats())
}

func TestDevicesBeyondTheGatewaysReachAreNamed(t *testing.T) {
	summary := chain("shared")
	assert.Empty(t, Of(summary).Warnings())
	summary.Home.LinksMbps[1][2] = 0
	assert.Regexp(t, `1 device cannot be reached from the gateway, a: c\..*--gateway`, Of(summary).Warnings())
}

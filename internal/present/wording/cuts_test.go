package wording

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/results"
	"homenet/units"
)

func withCuts(cuts ...results.CutStream) *results.Summary {
	summary := race(0, "p", 1)
	metrics := summary.Policies[0].Sim
	metrics.CutStreams, metrics.Events = cuts, []results.Event{
		{Round: 1, Time: 300, What: "a leaves", Interrupted: 1},
		{Round: 1, Time: 300, What: "b returns"},
		{Round: 1, Time: 600, What: "the line breaks", Interrupted: 1},
		{Round: 2, Time: 100, What: "c leaves", Interrupted: 1},
	}
	return summary
}

func cutAt(round int, stream results.Stream, times ...units.Seconds) results.CutStream {
	stream.Viewer, stream.Length = "tv", 1800
	return results.CutStream{Round: round, Promised: 10, CutAt: times, Stream: stream}
}

func TestEachCutIsPutDownToItsEvent(t *testing.T) {
	const first, third = "1: a leaves (round 1, 300 s)", "3: the line breaks (round 1, 600 s)"
	for _, c := range []struct {
		cut                  results.CutStream
		event, wait, outcome string
	}{
		{cutAt(1, results.Stream{Startup: 10}, 300), first, "10.0", "played on"},
		{cutAt(1, results.Stream{Startup: 10, Stalled: 50}, 603), third, "60.0", "stalled for 50.0 s"}, // peers notice a little later
		{cutAt(1, results.Stream{Startup: 900}, 300, 600), first + "\nand " + third, "900", "started 890 s late"},
		{cutAt(1, results.Stream{Failed: true}, 600), third, "–", "failed after 600 s"},
		{cutAt(1, results.Stream{Startup: 10}, 200), "no event (round 1)", "10.0", "played on"},
		{cutAt(1, results.Stream{Startup: 10}), first + "\nor " + third, "10.0", "played on"}, // saved without its times
	} {
		d := Of(withCuts(c.cut))
		assert.Equal(t, [][]string{{c.event, "p", "tv", "10.0", c.wait, c.outcome}}, d.CutTable(d.Sim).Rows)
	}
}

func TestAVideoThatDiedIsInTheHeadline(t *testing.T) {
	played := cutAt(1, results.Stream{}, 300)
	assert.Contains(t, Of(withCuts(played)).FaultHeadline(), "Playback never stalled")
	headline := Of(withCuts(played, cutAt(1, results.Stream{Failed: true}, 600))).FaultHeadline()
	assert.NotContains(t, headline, "never stalled")
	assert.Contains(t, headline, "ended 1 viewing: under p, one at device tv failed after 600 s")
}

func TestCutsWithNoEventAreCounted(t *testing.T) {
	summary := race(0, "p", 1)
	policy := &summary.Policies[0]
	policy.Live, policy.Sim = policy.Sim, nil
	policy.Live.Live = &results.Live{Cuts: 230}
	assert.Contains(t, Of(summary).FaultHeadline(), "No event took place. Live streams were cut 230 times")
}

func TestAirtimeIsNamedOnlyWhereLinksTakeTurns(t *testing.T) {
	waiting := func(medium string, channels ...results.Channel) string {
		summary := chain(medium)
		summary.Home.Channels = channels
		for i, share := range []number{0.2, 0.7, 0.1} {
			summary.Policies[0].Sim.LinkUse[i].WaitShare = share
		}
		return Of(summary).Airtime()
	}
	assert.Contains(t, waiting("radio"), "caused 80% of the waiting")
	assert.Empty(t, waiting("independent"))
	assert.Empty(t, waiting("radio", results.Channel{Name: results.WiredChannel, Pairs: [][2]string{{"b", "a"}}}), "a wire takes no airtime")
}

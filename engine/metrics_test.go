package engine_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/domical"
	"homenet/engine"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// record hands ready outcomes to a recorder, in a home of two devices and one clip.
func record(t *testing.T, warmUp int, workload media.Workload, outcomes ...results.Outcome) *results.Run {
	t.Helper()
	catalog, err := media.NewCatalog([]media.Clip{{Name: "film", Rate: units.Mbps, Length: units.Hour}}, units.Minute, 1)
	require.NoError(t, err)
	setup := &engine.Setup{
		Network: linkmodel.Network{Links: linkmodel.New([]string{"a", "b"})},
		Catalog: catalog, Storage: make([]device.Storage, 2), WarmUp: warmUp,
	}
	home := device.NewHome(catalog, engine.NewConditions(setup).Layout())
	devices := []*device.Device{device.New(setup.Config(0), home, domical.Clip()), device.New(setup.Config(1), home, domical.Clip())}
	recorder := engine.NewRecorder(setup, workload)
	for i, outcome := range outcomes {
		viewing := engine.NewViewing(catalog, workload, i)
		viewing.Outcome = outcome
		recorder.Finished(&viewing)
	}
	return recorder.Run(devices)
}

func TestTheWaitIncludesStallsAndSetsSeeksApart(t *testing.T) {
	workload := media.Workload{
		Requests: []media.Request{{}, {Device: 1}, {Round: 1, Seek: 60}, {Round: 1, Device: 1, Seek: 90}, {Round: 2}},
	}
	m := record(t, 0, workload,
		results.Outcome{Startup: 2, Stalls: 1, Stalled: 18},
		results.Outcome{Startup: 10},
		results.Outcome{Startup: 0, Stalls: 2, Stalled: 6, ByPlayer: true},
		results.Outcome{Failed: true},
		results.Outcome{Startup: 4},
	).Metrics
	assert.EqualValues(t, 4, m.Startup.Mean)
	assert.EqualValues(t, 10, m.Wait.Mean)
	assert.EqualValues(t, 20, m.Wait.Max)
	assert.EqualValues(t, 6, m.SeekWait.Mean)
	assert.InDelta(t, 34.0/3, float64(m.OpeningWait.Mean), 1e-9)
	assert.Equal(t, 2, m.Seeks)
	assert.EqualValues(t, 0.4, m.StartedWithin2s)
	assert.Equal(t, 1, m.ByPlayer)
	assert.False(t, m.Devices[1].SeekWait.Mean.Defined(), "its only seek failed")
	assert.Equal(t, []results.Period{
		{FirstRound: 0, Rounds: 1, Played: 2, MeanWait: 15},
		{FirstRound: 1, Rounds: 1, Played: 1, MeanWait: 6},
		{FirstRound: 2, Rounds: 1, Played: 1, MeanWait: 4},
	}, m.WaitOverRun)
}

func TestAWarmUpIsLeftOutOfFiguresAndComparisons(t *testing.T) {
	for name, workload := range map[string]media.Workload{
		"rounds from 0": {Requests: []media.Request{{}, {Device: 1}, {Round: 1}, {Round: 1, Device: 1}}},
		"rounds from 1": {Requests: []media.Request{{Round: 1}, {Round: 1, Device: 1}, {Round: 2}, {Round: 2, Device: 1}}},
		"timed":         {Requests: []media.Request{{}, {Time: 1}, {Time: 2}, {Time: 3}}, Timed: true},
	} {
		a := record(t, 1, workload, results.Outcome{Startup: 900}, results.Outcome{Failed: true}, results.Outcome{Startup: 1},
			results.Outcome{Startup: 3})
		b := record(t, 1, workload, results.Outcome{}, results.Outcome{}, results.Outcome{Stalled: 8, Stalls: 1},
			results.Outcome{Failed: true})
		assert.Equal(t, []int{2, 2, 0}, []int{a.Metrics.WarmUpRequests, a.Metrics.Requests, a.Metrics.Failed}, name)
		assert.EqualValues(t, 2, a.Metrics.Wait.Mean, name)
		assert.EqualValues(t, 900, a.Metrics.WaitOverRun[0].MeanWait, name)
		assert.Len(t, a.Outcomes, 4, name)

		c := results.Compare(results.SimEngine, "a", "b", a, b)
		assert.EqualValues(t, -7, c.Difference, name)
		assert.Equal(t, []int{1, 0, 1}, []int{c.Requests, c.FailedOnlyA, c.FailedOnlyB}, name)
	}
}

func TestARunWithoutRequestsHasNoFigures(t *testing.T) {
	m := record(t, 3, media.Workload{Timed: true}).Metrics
	assert.False(t, m.Wait.Mean.Defined())
	assert.False(t, m.StartedWithin2s.Defined())
	assert.Empty(t, m.WaitOverRun)
}

func TestTheHardestRoundsAreKeptAndNoMore(t *testing.T) {
	const rounds = 1000
	var workload media.Workload
	var outcomes []results.Outcome
	for round := range rounds {
		workload.Requests = append(workload.Requests, media.Request{Round: int32(round)}, media.Request{Round: int32(round), Device: 1})
		outcomes = append(outcomes, results.Outcome{Startup: units.Seconds(round * 7 % rounds)}, results.Outcome{})
	}
	run := record(t, 0, workload, outcomes...)
	assert.EqualValues(t, rounds-1, run.Metrics.WorstRound.Streams[0].Startup)
	assert.Len(t, run.HardRounds, 200)
	for number, round := range run.HardRounds {
		assert.EqualValues(t, number*7%rounds, round.Streams[0].Startup)
		assert.GreaterOrEqual(t, round.Streams[0].Startup, units.Seconds(rounds-200))
	}
}

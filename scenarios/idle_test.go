package scenarios_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
	"homenet/scenarios"
)

// smallWith returns a quick scenario under settings written as "key=value key=value".
func smallWith(t *testing.T, settings string) *scenarios.Scenario {
	t.Helper()
	s := scenarios.Default()
	s.Rounds, s.Clips, s.LinkScale = 40, 60, 0.25
	for setting := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(setting, "=")
		require.NoError(t, s.Set(key, value))
	}
	return s
}

func summarise(t *testing.T, s *scenarios.Scenario) *results.Summary {
	t.Helper()
	experiment, err := s.Build(t.Context())
	require.NoError(t, err)
	result, err := experiment.Simulate(t.Context(), scenarios.Options{})
	require.NoError(t, err)
	return experiment.Summary(result)
}

// Each case is played with and without its setting, so the simulator says whether it is idle.
func TestAKeyIsIdleJustWhenItChangesNoWait(t *testing.T) {
	for _, c := range []struct{ others, setting string }{
		{"", "access-point=3"}, {"routing=ap", "access-point=3"},
		{"", "drift-shift=50"}, {"workload=drift", "drift-shift=50"},
		{"", "home-seed=9"}, {"devices=5", "home-seed=9"},
		{"workload=catch-up", "zipf=2"}, {"workload=catch-up", "clips=7"}, {"workload=catch-up", "cold=true"}, {"", "zipf=2"},
		{"", "private=0.7"},
		{"", "elite=lru"}, {"alpha=0.5", "elite=lru"}, {"policy=greedy", "elite=lru"}, {"policy=dcoord alpha=0.5", "elite=lru"},
		{"policy=greedy,oracle", "alpha=0.5"}, {"policy=dcoord", "alpha=0.5"},
		{"", "availability=1"},
		{"", "days=9"}, {"workload=household", "days=9"}, {"workload=household", "rounds=9"}, {"workload=household", "watch=0.5"},
		{"workload=household days=30", "zipf=3"},
		{"", "ahead=2m"}, {"workload=household days=30", "ahead=2m"}, {"workload=household days=30 policy=none", "ahead=2m"},
		{"workload=household days=30 ahead=2m", "ahead-space=0.001"}, {"workload=household days=30", "ahead-space=0.5"},
		{"", "patience=10s"}, {"policy=none", "cache-ratio=2"}, {"policy=none", "alpha=0.5"},
		{"", "ranking=reverse"}, {"policy=dcoord,greedy,lce,none", "ranking=reverse"},
		{"", "dcoord-demotes=owned"}, {"policy=domical-clip", "dcoord-demotes=owned"},
		{"medium=shared", "collision-cost=9"},
	} {
		waits := func(summary *results.Summary) (means []results.Number) {
			for _, policy := range summary.Policies {
				means = append(means, policy.Sim.Wait.Mean)
			}
			return means
		}
		without, with := summarise(t, smallWith(t, c.others)), summarise(t, smallWith(t, c.others+" "+c.setting))
		key, _, _ := strings.Cut(c.setting, "=")
		why, idle := smallWith(t, c.others).Idle(key)
		assert.Equal(t, assert.ObjectsAreEqual(waits(without), waits(with)), idle, c)
		assert.NotContains(t, strings.Join(without.Warnings, " "), "no effect", c)
		if idle {
			assert.Contains(t, with.Warnings, "--"+key+" has no effect: "+why+".", c)
		} else {
			assert.NotContains(t, strings.Join(with.Warnings, " "), "no effect", c)
		}
	}
}

func TestAWarmUpMustLeaveSomething(t *testing.T) {
	for _, c := range []struct {
		settings string
		live     bool
		refusal  string
	}{
		{"warm-up=39", true, ""},
		{"warm-up=40", false, "--warm-up: 40 of 40 rounds leaves nothing"},
		{"workload=catch-up warm-up=5 live-requests=30", false, ""},
		{"workload=catch-up warm-up=5 live-requests=30", true, "--live-requests"},
	} {
		experiment, err := smallWith(t, c.settings).Build(t.Context())
		if err == nil {
			err = experiment.CheckWarmUp(c.live)
		}
		if c.refusal == "" {
			assert.NoError(t, err, c)
		} else {
			assert.ErrorContains(t, err, c.refusal, c)
		}
	}
}

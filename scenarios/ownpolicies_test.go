package scenarios_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/domical"
	"homenet/policies"
	"homenet/scenarios"
)

const domicalScript = "../examples/policies/domical.star"

func renamed(name string) device.Strategy {
	strategy := domical.Greedy()
	strategy.Name = name
	return strategy
}

func TestDomicalAsAScriptGivesItsWaitsInBothEngines(t *testing.T) {
	s := scenarios.Default()
	s.Policies, s.Alpha, s.Rounds, s.LiveRounds, s.Clock = []string{domicalScript, "domical-clip"}, 0.25, 500, 15, "virtual"
	e, err := s.Build(t.Context())
	require.NoError(t, err)
	result, err := e.Run(t.Context(), scenarios.Options{})
	require.NoError(t, err)
	assert.Equal(t, result.Sim[1].Outcomes, result.Sim[0].Outcomes)
	require.Len(t, result.Live[0].Outcomes, 15*6)
	assert.Positive(t, result.Live[0].Metrics.Startup.Mean)
	for i, want := range result.Live[1].Outcomes {
		assert.InDelta(t, float64(want.Promised), float64(result.Live[0].Outcomes[i].Promised), 0.01)
	}
}

func TestAScriptIsReadOnceFromBesideItsScenario(t *testing.T) {
	folder := t.TempDir()
	const text = "def worth(device, clip, block):\n    return 1\n"
	require.NoError(t, os.WriteFile(filepath.Join(folder, "Mine.star"), []byte(text), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "home.yaml"), []byte("policy: [Mine.star, DCOORD]\nrounds: 2\n"), 0o600))
	s, err := scenarios.Load(filepath.Join(folder, "home.yaml"))
	require.NoError(t, err)
	require.NoError(t, os.Remove(filepath.Join(folder, "Mine.star")))
	require.NoError(t, s.Set("policy", s.Get("policy")))
	assert.Equal(t, []string{"Mine", "dcoord"}, s.Policies)

	sent, err := json.Marshal(s.Clone().PolicySpecs()[0])
	require.NoError(t, err)
	var received policies.Spec
	require.NoError(t, json.Unmarshal(sent, &received))
	assert.Equal(t, text, received.Script)
	strategy, err := received.Strategy()
	require.NoError(t, err)
	assert.Equal(t, "Mine", strategy.Name)
}

func TestAProgramsOwnPolicyIsComparedUnlessOthersAreNamed(t *testing.T) {
	s, err := scenarios.LoadWith("uk1x", renamed("Mine"))
	require.NoError(t, err)
	assert.Equal(t, append(scenarios.Default().Policies, "Mine"), s.Policies)
	require.NoError(t, s.Set("policy", "all"))
	assert.Equal(t, append(policies.Names(), "Mine"), s.Policies)
	require.NoError(t, s.Set("policy", "mine,none"))
	assert.Equal(t, []string{"Mine", "none"}, s.Policies)
}

func TestAPolicyNeedsANameOfItsOwn(t *testing.T) {
	for _, name := range []string{"", "Greedy", "none", "all", "a,b", "=1+1", "../x", "x.star", "twice"} {
		_, err := scenarios.LoadWith("uk1x", renamed("twice"), renamed(name))
		assert.ErrorContains(t, err, "the program's own policy", name)
	}
	assert.ErrorContains(t, scenarios.Default().Set("policy", "greedy.star"), "the name greedy is taken")
	assert.ErrorContains(t, scenarios.Default().Set("policy", domicalScript+","+domicalScript), "domical is listed twice")
}

func TestASavedScenarioNamesAStrategyThatAProgramAdded(t *testing.T) {
	s := scenarios.Default()
	s.Rounds = 1
	e, err := s.Build(t.Context())
	require.NoError(t, err)
	e.Strategies = append(e.Strategies, renamed("mine"))
	file, err := os.Create(filepath.Join(t.TempDir(), scenarios.FileName))
	require.NoError(t, err)
	require.NoError(t, e.Files()[0].Write(file))
	require.NoError(t, file.Close())

	_, err = scenarios.Load(file.Name())
	assert.ErrorContains(t, err, `unknown policy "mine"`)
	again, err := scenarios.LoadWith(file.Name(), renamed("mine"))
	require.NoError(t, err)
	assert.Equal(t, append(s.Policies, "mine"), again.Policies)
}

// BenchmarkScript simulates uk1x under the same rules as a script and in Go.
func BenchmarkScript(b *testing.B) {
	for _, policy := range []string{domicalScript, "domical-clip"} {
		b.Run(filepath.Base(policy), func(b *testing.B) {
			s := scenarios.Default()
			s.Policies = []string{policy}
			e, err := s.Build(b.Context())
			require.NoError(b, err)
			for b.Loop() {
				_, err := e.Simulate(b.Context(), scenarios.Options{})
				require.NoError(b, err)
			}
		})
	}
}

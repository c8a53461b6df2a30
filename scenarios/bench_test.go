package scenarios_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/scenarios"
)

// BenchmarkSimulate gives each policy's speed on one core, and how it scales.
func BenchmarkSimulate(b *testing.B) {
	for _, home := range []struct {
		name     string
		settings []string
	}{
		{"uk1x", nil},
		{"uk0.25x", []string{"link-scale", "0.25"}},
		{"rounds=100000", []string{"rounds", "100000"}},
		{"clips=8640", []string{"clips", "8640"}},
		{"devices=6", []string{"devices", "6"}},
		{"devices=16", []string{"devices", "16", "rounds", "3750"}},
		{"devices=64", []string{"devices", "64", "rounds", "938"}},
		{"devices=256", []string{"devices", "256", "rounds", "235"}},
	} {
		for _, policy := range []string{"dcoord", "domical-clip", "domical-block", "marginal"} {
			b.Run(fmt.Sprintf("%s/%s", home.name, policy), func(b *testing.B) {
				experiment := build(b, "uk1x", append([]string{"policy", policy}, home.settings...)...)
				for b.Loop() {
					_, err := experiment.Simulate(b.Context(), scenarios.Options{Jobs: 1})
					require.NoError(b, err)
				}
				b.ReportMetric(float64(b.N*len(experiment.Workload.Requests))/b.Elapsed().Seconds(), "requests/s")
			})
		}
	}
}

// build loads a scenario and sets some keys, each followed by its value.
func build(t testing.TB, name string, settings ...string) *scenarios.Experiment {
	t.Helper()
	s, err := scenarios.Load(name)
	require.NoError(t, err)
	for i := 0; i < len(settings); i += 2 {
		require.NoError(t, s.Set(settings[i], settings[i+1]))
	}
	experiment, err := s.Build(t.Context())
	require.NoError(t, err)
	return experiment
}

package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
	"homenet/scenarios"
	"homenet/units"
)

func TestTheRouterHasTheNextEpisodeReadyForAnyone(t *testing.T) {
	scenario, err := scenarios.LoadWith("testdata/home.yaml", strategy())
	require.NoError(t, err)
	experiment, err := scenario.Build(t.Context())
	require.NoError(t, err)
	result, err := experiment.Run(t.Context(), scenarios.Options{})
	require.NoError(t, err)

	// A buffer of 4 s is 8 Mbit. That takes 1 s over the line, and 0.1 s from the router.
	for _, runs := range [][]*results.Run{result.Sim, result.Live} {
		plain, ahead := runs[0], runs[1]
		assert.InDelta(t, 1, float64(plain.Outcomes[1].Promised), 1e-3)
		assert.InDelta(t, 1, float64(ahead.Outcomes[0].Promised), 1e-3)
		assert.InDelta(t, 0.1, float64(ahead.Outcomes[1].Promised), 1e-3)
		assert.Equal(t, &results.Ahead{FetchedBytes: 75 * units.MB, UsedBytes: 75 * units.MB}, ahead.Metrics.Ahead)
		assert.Equal(t, plain.Metrics.OriginBytes, ahead.Metrics.OriginBytes)
	}
}

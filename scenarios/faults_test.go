package scenarios_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
	"homenet/scenarios"
)

// inBothEngines plays a small scenario. Slack is how far a wait may stray in that engine, in seconds.
func inBothEngines(t *testing.T, name string, settings map[string]string, check func(m *results.Metrics, slack float64)) {
	scenario, err := scenarios.Load(filepath.Join("testdata", "faults", name+".yaml"))
	require.NoError(t, err)
	require.NoError(t, scenario.Set("clock", "virtual"))
	for key, value := range settings {
		require.NoError(t, scenario.Set(key, value))
	}
	experiment, err := scenario.Build(t.Context())
	require.NoError(t, err)
	result, err := experiment.Run(t.Context(), scenarios.Options{})
	require.NoError(t, err)
	if scenario.Derate == 1 {
		check(&result.Sim[0].Metrics, 1e-3)
	}
	slack := 0.5
	if scenario.Derate != 1 {
		slack = 20 // the event loses a stripe of 10 s, which took twice that
	}
	check(&result.Live[0].Metrics, slack)
}

func TestWholeWaitsUnderFaults(t *testing.T) {
	for name, want := range map[string]float64{"dip": 1809, "blink": 1801, "cut": 5405, "weak-holder": 358_200} {
		t.Run(name, func(t *testing.T) {
			inBothEngines(t, name, nil, func(m *results.Metrics, slack float64) {
				assert.Zero(t, m.Failed)
				assert.InDelta(t, want, float64(m.Wait.Max), slack)
			})
		})
	}
}

func TestTheQuickestSourceSparesAWeakHolder(t *testing.T) {
	inBothEngines(t, "weak-holder", map[string]string{"sources": "quickest"}, func(m *results.Metrics, slack float64) {
		assert.InDelta(t, 0, float64(m.Wait.Max), slack)
	})
}

func TestALinkIsBusyAtEachMomentsOwnRate(t *testing.T) {
	// The line sends for 1,700 s at a quarter of its rate, and then for 400 s at all of it.
	inBothEngines(t, "busy", nil, func(m *results.Metrics, _ float64) {
		assert.InDelta(t, (1700.0/4+400)/2100, float64(m.LinkUse[0].Busy), 0.01)
	})
}

func TestAClipThatIsPlayingIsNotEvicted(t *testing.T) {
	inBothEngines(t, "playing", nil, func(m *results.Metrics, _ float64) { assert.EqualValues(t, 0.5, m.HitRatio) })
}

func TestAWipedCacheKeepsOnlyWhatWasFetchedAgain(t *testing.T) {
	// The news, the film, all but ten seconds of the news again, and at last its first block.
	inBothEngines(t, "wiped", nil, func(m *results.Metrics, _ float64) {
		assert.InDelta(t, 450e6+900e6+447.5e6+15e6, float64(m.OriginBytes), 1)
	})
}

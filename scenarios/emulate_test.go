package scenarios_test

import (
	"context"
	"fmt"
	"log"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/media"
	"homenet/scenarios"
)

// decline keeps the cache as it started.
type decline struct{ *device.Device }

func (d decline) MakeRoom(media.ClipID) {}

// A policy of one's own runs in the simulator, then on libp2p peers.
func ExampleExperiment_Run() {
	scenario := scenarios.Default()
	scenario.Policies, scenario.Rounds, scenario.LiveRounds, scenario.Clock = []string{"dcoord"}, 100, 2, "virtual"
	experiment, err := scenario.Build(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	experiment.Strategies = append(experiment.Strategies, device.Strategy{
		Name: "decline", New: func(d *device.Device) device.Policy { return decline{d} },
	})
	result, err := experiment.Run(context.Background(), scenarios.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, policy := range experiment.Summary(result).Policies {
		fmt.Println(policy.Name, policy.Sim.Requests, "simulated,", policy.Live.Requests, "on", len(policy.Live.Peers), "peers")
	}
	// Output:
	// dcoord 600 simulated, 12 on 6 peers
	// decline 600 simulated, 12 on 6 peers
}

func TestLiveRoundsArePromisedWhatALongerSimulationGives(t *testing.T) {
	build := func(rounds int) *scenarios.Experiment {
		s := scenarios.Default()
		s.LinkScale, s.Rounds, s.LiveRounds, s.Clock = 0.25, rounds, 2, "virtual"
		e, err := s.Build(t.Context())
		require.NoError(t, err)
		return e
	}
	live, err := build(60).Run(t.Context(), scenarios.Options{})
	require.NoError(t, err)
	longer, err := build(62).Simulate(t.Context(), scenarios.Options{})
	require.NoError(t, err)
	for i, run := range live.Live {
		require.Len(t, run.Outcomes, 12)
		for j, outcome := range run.Outcomes {
			assert.Equal(t, longer.Sim[i].Outcomes[360+j].Startup, outcome.Promised)
		}
	}
	assert.Error(t, build(60).Emulate(t.Context(), live, scenarios.Options{}), "the warm caches are used up")
}

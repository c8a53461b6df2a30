package sim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/engine"
	"homenet/engine/sim"
	"homenet/internal/booking"
	"homenet/internal/input"
	"homenet/media"
	"homenet/policies"
	"homenet/units"
)

// Device 1 asks for one clip many times at once, and queues for a line that carries one stream.
// If device 0 holds the clip's second half, each stream also books a trickle from there for all its wait.
func TestOnlyALongQueueOfStreamsInPartsIsRefusedNewTickets(t *testing.T) {
	for _, c := range []struct {
		name     string
		held     media.BlockSet
		newRate  units.Rate
		refusing bool
	}{
		{"in parts", media.BlockSet{{From: 15, To: 30}}, 2000 * units.Mbps, true},
		{"whole", nil, 2000 * units.Mbps, false},
	} {
		setup := home(t, 2, [][]float64{{0, 1000}, {1000, 0}}, halfHour(2))
		setup.Storage[1].Total = setup.Storage[1].Private
		setup.Events = []engine.Event{{Time: 1, Kind: engine.LinkRate, Device: 0, To: 1, Rate: c.newRate}}
		strategy := policies.None()
		strategy.Preload = func(id int) []media.BlockSet { return [][]media.BlockSet{{c.held}, nil}[id] }
		workload := media.Workload{Requests: make([]media.Request, booking.MaxOffers+100)}
		for i := range workload.Requests {
			workload.Requests[i].Device = 1
		}
		_, err := sim.Run(t.Context(), setup, strategy, workload, sim.Options{})
		if !c.refusing {
			require.NoError(t, err, c.name)
			continue
		}
		assert.True(t, input.IsError(err), c.name)
		assert.ErrorContains(t, err, "when link 0 → 1 becomes 2000 Mbit/s, at 1 s, 10099 streams in long parts are waiting")
	}
}

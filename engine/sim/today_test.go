package sim_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/engine"
	"homenet/media"
	"homenet/units"
)

// todaysHome is a random home whose clips form a series and are fetched ahead. Its viewers may be impatient, and it may have a box.
func todaysHome(t *testing.T, rng *rand.Rand) (*engine.Setup, media.Workload) {
	setup, workload := randomHome(t, rng)
	for !workload.Timed {
		setup, workload = randomHome(t, rng)
	}
	clips := make([]media.Clip, setup.Catalog.Len())
	for i := range clips {
		clips[i] = setup.Catalog.Clip(media.ClipID(i))
		clips[i].Next = fmt.Sprint((i + 1) % len(clips))
	}
	var err error
	setup.Catalog, err = media.NewCatalog(clips, units.Minute, 1)
	require.NoError(t, err)
	setup.Ahead, setup.AheadSpace = units.Seconds(30+rng.IntN(200)), []float64{0.1, 0.4, 1}[rng.IntN(3)]
	setup.Patience, setup.Buffer = []units.Seconds{0, 10, 200}[rng.IntN(3)], units.Seconds(4*rng.IntN(2))
	setup.Merge = []units.Seconds{0, 0, 300}[rng.IntN(3)]
	if rng.IntN(2) == 0 {
		box := rng.IntN(setup.Devices())
		setup.Boxes = make([]bool, setup.Devices())
		setup.Boxes[box] = true
		workload.Requests = slices.DeleteFunc(workload.Requests, func(r media.Request) bool { return int(r.Device) == box })
	}
	return setup, workload
}

func TestTodaysHomesKeepEveryPromiseThroughFaults(t *testing.T) {
	var gaveUp, displaced int
	var used units.Bytes
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 7))
			setup, workload := todaysHome(t, rng)
			if seed%2 == 0 {
				setup.Events = randomEvents(rng, setup, true)
			}
			a := runAudited(t, setup, learners()[int(seed)%len(learners())], workload)
			for _, v := range a.viewings {
				if setup.Patience > 0 && !v.Failed {
					assert.LessOrEqual(t, v.Startup, setup.Patience+1e-3)
				}
				if v.GaveUp && !v.Interrupted() {
					assert.Empty(t, v.Transfers())
				}
			}
			for _, want := range a.wants {
				if want.Interrupted() && len(setup.Events) == 0 {
					displaced++
				}
			}
			gaveUp, used = gaveUp+a.metrics.GaveUp, used+a.metrics.Ahead.UsedBytes
		})
	}
	assert.Positive(t, gaveUp)
	assert.Positive(t, displaced)
	assert.Positive(t, used)
}

package sim_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/engine"
	"homenet/engine/sim"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/results"
	"homenet/units"
)

// home returns cold devices with 10 GB caches, whose gateway is device 0. Rates are in Mbit/s.
func home(t testing.TB, broadband float64, rates [][]float64, clips ...media.Clip) *engine.Setup {
	t.Helper()
	var names []string
	var storage []device.Storage
	for id := range rates {
		names, storage = append(names, fmt.Sprint(id)), append(storage, device.Storage{Total: 12 * units.GB, Private: 2 * units.GB})
	}
	links := linkmodel.New(names)
	for from, row := range rates {
		for to, rate := range row {
			links.Set(from, to, units.Rate(rate)*units.Mbps)
		}
	}
	catalog, err := media.NewCatalog(clips, units.Minute, 1)
	require.NoError(t, err)
	return &engine.Setup{
		Network: linkmodel.Network{Links: links, Broadband: units.Rate(broadband) * units.Mbps},
		Catalog: catalog, Storage: storage, Cold: true,
	}
}

func halfHour(mbps units.Rate) media.Clip {
	return media.Clip{Name: "clip", Rate: mbps * units.Mbps, Length: 30 * units.Minute}
}

// learners are the policies that need no preparation.
func learners() (all []device.Strategy) {
	for _, strategy := range policies.All() {
		if strategy.Place == nil {
			all = append(all, strategy)
		}
	}
	return all
}

func play(t testing.TB, setup *engine.Setup, strategy device.Strategy, workload media.Workload) *results.Run {
	t.Helper()
	run, err := sim.Run(t.Context(), setup, strategy, workload, sim.Options{})
	require.NoError(t, err)
	return run
}

// randomHome returns a small, often sparse home under pressure, with requests for it.
func randomHome(t testing.TB, rng *rand.Rand) (*engine.Setup, media.Workload) {
	rates := make([][]float64, 2+rng.IntN(5))
	for from := range rates {
		for range rates {
			rates[from] = append(rates[from], float64(rng.IntN(2)*(1+rng.IntN(12))))
		}
	}
	clips := make([]media.Clip, 3+rng.IntN(10))
	for i := range clips {
		clips[i] = media.Clip{Name: fmt.Sprint(i), Rate: units.Rate(1+rng.IntN(4)) * units.Mbps, Length: units.Seconds(30 + rng.IntN(900))}
	}
	setup := home(t, float64(1+rng.IntN(10)), rates, clips...)
	setup.Cold, setup.Alpha = rng.IntN(2) == 0, []float64{0, 0, 0.3, 0.7, 1}[rng.IntN(5)]
	if rng.IntN(3) == 0 {
		setup.Network.Medium = linkmodel.Shared
	}
	for id := range setup.Storage {
		setup.Storage[id] = device.Storage{Total: units.Bytes(100+rng.IntN(700)) * units.MB, Private: 100 * units.MB}
	}
	workload := media.Rounds(8, len(rates), media.NewZipf(len(clips), 0.7, rng))
	workload.Timed = rng.IntN(2) == 0
	var now units.Seconds
	for i := range workload.Requests {
		r := &workload.Requests[i]
		if rng.IntN(4) == 0 {
			r.Watch = rng.Float64()
		}
		if workload.Timed {
			r.Round, r.Time = 0, now
			now += units.Seconds(rng.IntN(300))
		}
	}
	return setup, workload
}

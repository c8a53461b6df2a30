package marginal

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/domical"
	"homenet/engine"
	"homenet/engine/sim"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

func matrix(rates ...[]units.Rate) *linkmodel.Matrix {
	m := linkmodel.New([]string{"a", "b", "c", "d"}[:len(rates)])
	for from, row := range rates {
		for to, rate := range row {
			m.Set(from, to, rate*units.Mbps)
		}
	}
	return m
}

// twoRooms has two well-connected pairs of devices, with 2 Mbit/s between the pairs.
func twoRooms() *linkmodel.Matrix {
	return matrix([]units.Rate{0, 100, 0, 0}, []units.Rate{100, 0, 2, 0}, []units.Rate{0, 2, 0, 100}, []units.Rate{0, 0, 100, 0})
}

func setup(t *testing.T, links *linkmodel.Matrix, clips int, cache units.Bytes) *engine.Setup {
	catalog, err := media.NewCatalog(media.PaperClips(clips), units.Minute, 1)
	require.NoError(t, err)
	s := &engine.Setup{Network: linkmodel.Network{Links: links, Broadband: 8 * units.Mbps}, Catalog: catalog, Cold: true}
	for range links.Len() {
		s.Storage = append(s.Storage, device.Storage{Total: cache})
	}
	return s
}

func devices(s *engine.Setup, strategy device.Strategy) (*device.Home, []*device.Device) {
	home := s.NewHome(engine.NewConditions(s).Layout())
	var all []*device.Device
	for id := range s.Devices() {
		all = append(all, device.New(s.Config(id), home, strategy))
	}
	return home, all
}

func watch(d *device.Device, clip media.ClipID, times int) {
	for range times {
		d.Home().Count(clip)
		d.Played(clip, d.Catalog().Blocks(clip))
	}
}

func TestFindsTheWallBetweenTwoRooms(t *testing.T) {
	cuts := findCuts(linkmodel.Network{Links: twoRooms()}, []int{0, 1, 2, 3}, setOf(0, 1, 2, 3), 8*units.Mbps)
	require.Len(t, cuts, 2)
	assert.Equal(t, []deviceSet{{0b1100}, {0b0011}}, []deviceSet{cuts[0].inside, cuts[1].inside})
	assert.Equal(t, []units.Rate{2 * units.Mbps, 2 * units.Mbps}, []units.Rate{cuts[0].capacity, cuts[1].capacity})
}

func TestCutCapacitiesAreTheSumOfTheirLinks(t *testing.T) {
	for seed := range uint64(20) {
		links := linkmodel.Generate(7, seed)
		cuts := findCuts(linkmodel.Network{Links: links}, []int{0, 1, 2, 3, 4, 5, 6}, setOf(0, 1, 2, 3, 4, 5, 6), units.Gbps)
		require.NotEmpty(t, cuts)
		for _, c := range cuts {
			var sum units.Rate
			for from := range 7 {
				for to := range 7 {
					if !c.inside.has(from) && c.inside.has(to) {
						sum += links.Rate(from, to)
					}
				}
			}
			assert.InDelta(t, float64(sum), float64(c.capacity), 1e-3)
		}
	}
}

func TestLoadsAddLikeCoinTosses(t *testing.T) {
	coin := noLoad()
	coin.add(0.5, 0.5)
	three := coin.times(3)
	assert.InDeltaSlice(t, []float64{0.125, 0.375, 0.5}, []float64{three.chance.at(0), three.chance.at(0.5), three.chance.at(1)}, 1e-12)
	assert.InDelta(t, 0.125*0.5, three.overload(), 1e-12, "three heads ask for half as much again")
}

func TestASecondCopyIsKeptOnlyBehindAnotherBottleneck(t *testing.T) {
	for _, medium := range []linkmodel.Medium{linkmodel.Independent, linkmodel.Shared} {
		// Clips 0 and 6 are alike, and a cache has room for one.
		s := setup(t, twoRooms(), 7, 450*units.MB)
		s.Network.Medium = medium
		home, all := devices(s, New())
		home.SetRequests(0, 100)
		home.SetRequests(6, 20)
		watch(all[0], 0, 1)
		for _, d := range all[1:3] {
			watch(d, 6, 1)
			watch(d, 0, 1)
		}
		if medium == linkmodel.Independent {
			assert.Equal(t, []media.ClipID{6}, all[1].Clips(), "its room already has clip 0, so it declines it")
		} else {
			assert.Equal(t, []media.ClipID{0}, all[1].Clips(), "on one channel, a copy a hop nearer saves airtime")
		}
		assert.Equal(t, []media.ClipID{0}, all[2].Clips(), "the far room needs its own copy (%s)", medium)
	}
}

func TestDeclinesACopyThatWouldSlowOthersDown(t *testing.T) {
	// Device 3 hears well but sends at 0.1 Mbit/s, and admission prefers any holder to the origin.
	links := matrix([]units.Rate{0, 50, 50, 50}, []units.Rate{50, 0, 50, 0}, []units.Rate{50, 50, 0, 0}, []units.Rate{0.1, 0, 0, 0})
	s := setup(t, links, 6, units.TB)
	_, all := devices(s, New())
	watch(all[3], 0, 1)
	assert.Empty(t, all[3].Clips())

	s.Alpha = 0.5
	_, all = devices(s, New())
	watch(all[3], 0, 1)
	assert.Equal(t, []media.ClipID{0}, all[3].Clips(), "the elite space is the device's own")
}

func TestBeatsDomicalAndTheOracleBeatsBoth(t *testing.T) {
	s := setup(t, twoRooms(), 60, 15*units.GB)
	workload := media.Rounds(400, 4, media.NewZipf(60, 0.73, rand.New(rand.NewPCG(9, 9))))
	oracle, err := Oracle().Prepare(t.Context(), device.Hindsight{
		Layout: engine.NewConditions(s).Layout(), Catalog: s.Catalog, Storage: s.Storage, Popularity: media.ZipfShares(60, 0.73),
	})
	require.NoError(t, err)
	var waits []float64
	for _, strategy := range []device.Strategy{oracle, New(), domical.Block()} {
		var last []*device.Device
		run, err := sim.Run(t.Context(), s, strategy, workload, sim.Options{Handover: func(d []*device.Device) { last = d }})
		require.NoError(t, err)
		if waits = append(waits, float64(run.Metrics.Startup.Mean)); strategy.Preload != nil {
			for id, held := range placement(last) {
				assert.Equal(t, strategy.Preload(id), held, "the oracle's placement is fixed")
			}
		}
	}
	assert.IsIncreasing(t, waits)
}

func TestFollowsChangingTastes(t *testing.T) {
	// Each clip is all the rage for a while and then never requested again; the caches hold two.
	s := setup(t, matrix([]units.Rate{0}), 1200, 900*units.MB)
	_, all := devices(s, New())
	for clip := media.ClipID(0); clip < 1200; clip += 6 {
		times := 20
		if clip < 12 {
			times = 200
		}
		watch(all[0], clip, times)
		if clip > 600 {
			require.Contains(t, all[0].Clips(), clip, "old favourites must not keep a new clip out")
		}
	}
}

func TestSteadyTastesKeepPlainCounts(t *testing.T) {
	for _, exponent := range []float64{0.25, 0.73, 1.2} {
		home, _ := devices(setup(t, twoRooms(), 864, 0), domical.Clip())
		e, picker := newEstimator(&commons{}, 864), media.NewZipf(864, exponent, rand.New(rand.NewPCG(1, 2)))
		for range 30_000 {
			clip := picker.Pick()
			home.Count(clip)
			e.history.add(home, clip)
			e.chooseCounts(home)
			if e.chosen != homeCounts {
				require.Fail(t, "fading counts were chosen", "exponent %v", exponent)
			}
		}
	}
}

func TestSharingAHistoryChangesNothing(t *testing.T) {
	// Devices that each have a strategy of their own share nothing, like peers in separate processes.
	apart := device.Strategy{New: func(d *device.Device) device.Policy { return New().New(d) }}
	s := setup(t, twoRooms(), 60, 5*units.GB)
	s.Events = []engine.Event{
		{Round: 50, Kind: engine.Leave, Device: 3}, {Round: 150, Kind: engine.Return, Device: 3},
		{Round: 200, Kind: engine.Leave, Device: 0}, {Round: 260, Kind: engine.Return, Device: 0},
	}
	workload := media.Rounds(400, 4, media.NewZipf(6, 0.73, rand.New(rand.NewPCG(9, 9))))
	for i := range workload.Requests {
		workload.Requests[i].Clip += media.ClipID(i / 30) // tastes move on, so that the history is used
	}
	var caches []device.Placement
	var waits []float64
	for _, strategy := range []device.Strategy{New(), apart} {
		keep := func(last []*device.Device) { caches = append(caches, placement(last)) }
		run, err := sim.Run(t.Context(), s, strategy, workload, sim.Options{Handover: keep})
		require.NoError(t, err)
		waits = append(waits, float64(run.Metrics.Startup.Mean))
	}
	assert.Equal(t, caches[0], caches[1])
	assert.Equal(t, waits[0], waits[1])
}

func play(t *testing.T, s *engine.Setup, strategy device.Strategy, rounds int) results.Metrics {
	picker := media.NewZipf(s.Catalog.Len(), 0.73, rand.New(rand.NewPCG(9, 9)))
	run, err := sim.Run(t.Context(), s, strategy, media.Rounds(rounds, s.Devices(), picker), sim.Options{})
	require.NoError(t, err)
	return run.Metrics
}

func TestBeatsDomicalOnEveryMedium(t *testing.T) {
	for _, medium := range []linkmodel.Medium{linkmodel.Independent, linkmodel.Shared, linkmodel.Radio} {
		s := setup(t, linkmodel.Generate(8, 8), 120, 12*units.GB)
		s.Network.Medium = medium
		if medium == linkmodel.Independent {
			// Slow links send streams on detours through the gateway.
			s.Network.Links, s.Network.Broadband = s.Network.Links.Scaled(0.1), units.Unlimited()
		}
		assert.Less(t, play(t, s, New(), 1000).Wait.Mean, play(t, s, domical.Clip(), 1000).Wait.Mean, medium)
	}
}

func TestAvailabilityIsBoughtWithWaiting(t *testing.T) {
	s := setup(t, twoRooms(), 120, 20*units.GB)
	var availability, waits []float64
	for _, weight := range []float64{0, 0.5, 1} {
		m := play(t, s, WithAvailability(weight), 1500)
		availability, waits = append(availability, float64(m.Availability)), append(waits, float64(m.Wait.Mean))
	}
	assert.IsIncreasing(t, availability)
	assert.IsIncreasing(t, waits)
}

func TestFillsItsCachesInOddHomes(t *testing.T) {
	for name, change := range map[string]func(*engine.Setup){
		"no links":      func(s *engine.Setup) { s.Network.Links = s.Network.Links.Scaled(0) },
		"no line limit": func(s *engine.Setup) { s.Network.Broadband = units.Unlimited() },
		"the line fails": func(s *engine.Setup) {
			s.Events = []engine.Event{{Round: 50, Kind: engine.LinkRate, Device: linkmodel.Origin}}
		},
		"gateway leaves": func(s *engine.Setup) { s.Events = []engine.Event{{Round: 50, Kind: engine.Leave}} },
	} {
		for _, medium := range []linkmodel.Medium{linkmodel.Independent, linkmodel.Shared, linkmodel.Radio} {
			s := setup(t, twoRooms(), 60, 5*units.GB)
			s.Network.Medium = medium
			change(s)
			var gateway *device.Device
			workload := media.Rounds(100, 4, media.NewZipf(60, 0.73, rand.New(rand.NewPCG(9, 9))))
			keep := func(last []*device.Device) { gateway = last[0] }
			_, err := sim.Run(t.Context(), s, WithAvailability(0.5), workload, sim.Options{Handover: keep})
			require.NoError(t, err)
			assert.InDelta(t, 4e9, float64(gateway.Used()), 1e9, "%s, %s", name, medium)
		}
	}
}

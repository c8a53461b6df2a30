package emu_test

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"homenet/device"
	"homenet/domical"
	"homenet/engine"
	"homenet/engine/emu"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// resolution is how far the stripes let a measured latency stray on a short route, in seconds.
const resolution = 1.5

// The clips of smallHome.
const (
	news  media.ClipID = iota // 2 Mbit/s for 30 minutes
	film                      // 4 Mbit/s for 30 minutes
	match                     // the same
)

// Links in Mbit/s, by sender.
type links [][]units.Rate

func slow() links  { return links{{0, 1}, {9, 0}} }
func relay() links { return links{{0, 1, 5}, {9, 0, 3}, {5, 0.5, 0}} }
func fast() links  { return links{{0, 20, 20}, {20, 0, 20}, {20, 20, 0}} }

func uk(scale float64) *linkmodel.Matrix {
	return links{
		{0, 2, 12, 14, 0, 9}, {1, 0, 6, 3, 13, 0}, {10, 8, 0, 17, 2, 11},
		{13, 2, 15, 0, 5, 16}, {0, 11, 1, 3, 0, 0}, {1, 0, 9, 14, 1, 0},
	}.matrix().Scaled(scale)
}

func (l links) matrix() *linkmodel.Matrix {
	names := make([]string, len(l))
	for i := range names {
		names[i] = strconv.Itoa(i)
	}
	m := linkmodel.New(names)
	for from, row := range l {
		for to, mbps := range row {
			m.Set(from, to, mbps*units.Mbps)
		}
	}
	return m
}

func newSetup(t testing.TB, m *linkmodel.Matrix, clips []media.Clip, cache units.Bytes) *engine.Setup {
	catalog, err := media.NewCatalog(clips, units.Minute, 1)
	require.NoError(t, err)
	return &engine.Setup{
		Network: linkmodel.Network{Links: m, Broadband: 8 * units.Mbps}, Catalog: catalog,
		Storage: slices.Repeat([]device.Storage{{Total: cache}}, m.Len()),
	}
}

// smallHome has empty caches of 10 GB.
func smallHome(t testing.TB, l links, events ...engine.Event) *engine.Setup {
	setup := newSetup(t, l.matrix(), []media.Clip{
		{Name: "news", Rate: 2 * units.Mbps, Length: 1800},
		{Name: "film", Rate: 4 * units.Mbps, Length: 1800},
		{Name: "match", Rate: 4 * units.Mbps, Length: 1800},
	}, 10*units.GB)
	setup.Cold, setup.Events = true, events
	return setup
}

// halfCached has warm caches that together hold half of the clips.
func halfCached(t testing.TB, m *linkmodel.Matrix, clips []media.Clip) *engine.Setup {
	var size units.Bytes
	for _, clip := range clips {
		size += clip.Size()
	}
	return newSetup(t, m, clips, size/2/units.Bytes(m.Len()))
}

// shortClips are the paper's, a tenth as long.
func shortClips(n int) []media.Clip {
	clips := media.PaperClips(n)
	for i := range clips {
		clips[i].Length /= 10
	}
	return clips
}

func zipfRounds(setup *engine.Setup, rounds int, seed uint64) media.Workload {
	return media.Rounds(rounds, setup.Devices(), media.NewZipf(setup.Catalog.Len(), 0.73, rand.New(rand.NewPCG(seed, 0))))
}

func inRounds(requests ...media.Request) media.Workload { return media.Workload{Requests: requests} }

func timed(requests ...media.Request) media.Workload {
	return media.Workload{Requests: requests, Timed: true}
}

// holding is Domical in a home that starts with the given blocks of one clip, by device.
func holding(clip media.ClipID, blocks map[int]int) device.Strategy {
	strategy := domical.Block()
	strategy.Preload = func(id int) []media.BlockSet {
		held := make([]media.BlockSet, clip+1)
		held[clip] = held[clip].Add(media.Span{To: blocks[id]})
		return held
	}
	return strategy
}

// watched returns a strategy that lists its devices as they are made.
func watched(strategy device.Strategy, devices *[]*device.Device) device.Strategy {
	newPolicy := strategy.New
	strategy.New = func(d *device.Device) device.Policy {
		*devices = append(*devices, d)
		return newPolicy(d)
	}
	return strategy
}

// contents copies the caches, by device and then clip.
func contents(devices []*device.Device) []map[media.ClipID]media.BlockSet {
	all := make([]map[media.ClipID]media.BlockSet, len(devices))
	for id, d := range devices {
		all[id] = map[media.ClipID]media.BlockSet{}
		for _, clip := range d.StoredClips() {
			all[id][clip] = slices.Clone(d.Stored(clip))
		}
	}
	return all
}

func virtually(t testing.TB, setup *engine.Setup, strategy device.Strategy, workload media.Workload, options emu.Options) *results.Run {
	options.Clock = emu.Virtual
	run, err := emu.Run(t.Context(), setup, strategy, nil, workload, options)
	require.NoError(t, err)
	require.Len(t, run.Outcomes, len(workload.Requests))
	return run
}

func startups(run *results.Run) (measured, promised []float64) {
	for _, outcome := range run.Outcomes {
		measured, promised = append(measured, float64(outcome.Startup)), append(promised, float64(outcome.Promised))
	}
	return measured, promised
}

func carried(run *results.Run, from, to string) float64 {
	for _, link := range run.Metrics.Links {
		if link.From == from && link.To == to {
			return float64(link.Bytes)
		}
	}
	return 0
}

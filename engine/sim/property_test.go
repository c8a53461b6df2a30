package sim_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/engine/sim"
	"homenet/internal/ranges"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// audit checks a run from the outside, using only its transfers and its caches.
type audit struct {
	t        *testing.T
	setup    *engine.Setup
	viewings []engine.Viewing
	wants    []engine.Viewing
	streams  []engine.Viewing          // both
	arrived  map[deviceClip]ranges.Set // what each device had at the start, or has had over a link
	devices  []*device.Device
	metrics  results.Metrics

	timed  bool
	round  int32
	caches [][]media.BlockSet // by device and clip, before the round or the request changed them
}

func runAudited(t *testing.T, setup *engine.Setup, strategy device.Strategy, workload media.Workload) *audit {
	a := &audit{t: t, setup: setup, timed: workload.Timed, round: -1, arrived: map[deviceClip]ranges.Set{}}
	newPolicy := strategy.New
	strategy.New = func(d *device.Device) device.Policy {
		a.devices = append(a.devices, d)
		for _, clip := range d.Clips() {
			a.arrived[deviceClip{d.ID(), clip}] = ranges.OfBlocks(setup.Catalog, clip, d.Held(clip))
		}
		return newPolicy(d)
	}
	options := sim.Options{Observe: func(v *engine.Viewing) {
		a.viewings = append(a.viewings, *v)
		a.noteArrivals(v)
		a.checkCaches()
		a.noteCaches(v)
		a.checkWhole(v)
	}}
	run, err := sim.Run(t.Context(), setup, strategy, workload, sim.ObservingWants(options, func(v *engine.Viewing) {
		a.wants = append(a.wants, *v)
		a.noteArrivals(v)
		a.checkCaches()
	}))
	require.NoError(t, err)
	require.Len(t, run.Outcomes, len(workload.Requests))
	require.Len(t, a.viewings, len(workload.Requests))
	a.checkCaches()
	setup.Events = setup.Events[:len(run.Metrics.Events)] // those after the last request do not take place, though a want may outlast it
	a.streams = slices.Concat(a.viewings, a.wants)
	for i := range a.viewings {
		a.checkPlayback(&a.viewings[i])
		a.checkLinks(&a.viewings[i])
	}
	for i := range a.wants {
		a.checkLinks(&a.wants[i])
	}
	a.checkNoFreeVideo()
	a.metrics = run.Metrics
	for _, link := range run.Metrics.LinkUse {
		require.False(t, link.Busy > 1+1e-6, "link %s → %s is busy %v of the time", link.From, link.To, link.Busy)
	}
	return a
}

func (a *audit) noteCaches(v *engine.Viewing) {
	if !a.timed && v.Round == a.round {
		return
	}
	a.round, a.caches = v.Round, make([][]media.BlockSet, len(a.devices))
	for id, d := range a.devices {
		for clip := range media.ClipID(a.setup.Catalog.Len()) {
			a.caches[id] = append(a.caches[id], slices.Clone(d.Stored(clip)))
		}
	}
}

func (a *audit) checkCaches() {
	for _, d := range a.devices {
		var used units.Bytes
		for _, clip := range d.Clips() {
			used += a.setup.Catalog.SetSize(clip, d.Held(clip))
		}
		var stored units.Bytes
		for _, clip := range d.StoredClips() {
			stored += a.setup.Catalog.SetSize(clip, d.Stored(clip))
		}
		storage := d.Config().Storage
		cache := storage.Total - storage.Private
		tooMuchAhead := float64(stored-used) > a.setup.AheadSpace*float64(cache)
		if used != d.Used() || stored-used != d.AheadSize() || used > d.Capacity() || stored > cache || tooMuchAhead {
			require.Failf(a.t, "a cache is wrong", "device %d holds %d bytes and counts %d, in %+v", d.ID(), used, d.Used(), storage)
		}
	}
}

type deviceClip struct {
	device int
	clip   media.ClipID
}

func (a *audit) noteArrivals(v *engine.Viewing) {
	for _, transfer := range v.Transfers() {
		for _, path := range transfer.Paths {
			for _, node := range path.Nodes {
				if node != transfer.Server || transfer.Feed != nil {
					key := deviceClip{node, v.Clip}
					a.arrived[key] = a.arrived[key].Add(transfer.Bytes)
				}
			}
		}
	}
}

// checkNoFreeVideo wants every byte that is stored to have crossed a link to its device, or been there at the start.
func (a *audit) checkNoFreeVideo() {
	for _, d := range a.devices {
		for _, clip := range d.StoredClips() {
			stored := ranges.OfBlocks(a.setup.Catalog, clip, d.Stored(clip))
			require.Empty(a.t, stored.Without(a.arrived[deviceClip{d.ID(), clip}]), "device %d, clip %d", d.ID(), clip)
		}
	}
}

// checkPlayback wants no byte twice, and each transfer's first and last byte in time.
func (a *audit) checkPlayback(v *engine.Viewing) {
	if !v.Played() {
		return
	}
	transfers, rate := slices.Clone(v.Transfers()), a.setup.Catalog.Clip(v.Clip).Rate
	slices.SortFunc(transfers, func(x, y admission.Transfer) int { return cmp.Compare(x.Bytes.From, y.Bytes.From) })
	var end units.Bytes
	for _, transfer := range transfers {
		require.GreaterOrEqual(a.t, transfer.Bytes.From, end)
		end = transfer.Bytes.To
		begin := v.Time + v.Startup + v.Stalled + 0.01
		require.LessOrEqual(a.t, transfer.Start, begin+transfer.Bytes.From.At(rate))
		require.LessOrEqual(a.t, transfer.End, begin+transfer.Bytes.To.At(rate))
		var sum units.Rate
		for _, path := range transfer.Paths {
			require.Equal(a.t, []int{transfer.Server, int(v.Device)}, []int{path.Nodes[0], path.Nodes[len(path.Nodes)-1]})
			sum += path.Rate
		}
		require.InDelta(a.t, float64(transfer.Bytes.Size()), float64(sum.Over(transfer.End-transfer.Start)), 50)
	}
	require.LessOrEqual(a.t, end, a.setup.Catalog.Offset(v.Clip, v.Blocks))
}

// checkWhole wants every block that was not sent in full to be in the viewer's own cache.
func (a *audit) checkWhole(v *engine.Viewing) {
	squeezed := func(e engine.Event) bool { return e.Kind == engine.Private && e.Device == int(v.Device) }
	if !v.Played() || slices.ContainsFunc(a.setup.Events, squeezed) {
		return
	}
	for block := range v.Blocks {
		from, to := a.setup.Catalog.Offset(v.Clip, block), a.setup.Catalog.Offset(v.Clip, block+1)
		missing := to - from
		for _, transfer := range v.Transfers() {
			missing -= max(0, min(to, transfer.Bytes.To)-max(from, transfer.Bytes.From))
		}
		if missing != 0 && !a.caches[v.Device][v.Clip].Has(block) {
			require.Failf(a.t, "missing bytes", "request %d lacks %d bytes of block %d", v.Index, missing, block)
		}
	}
}

// networkAt replays the events up to an instant.
func (a *audit) networkAt(round int32, now units.Seconds) (network linkmodel.Network, away []bool) {
	network, away = a.setup.Network, make([]bool, a.setup.Devices())
	network.Links = network.Links.Clone()
	for _, e := range a.setup.Events {
		switch {
		case (engine.Event{Round: int(round), Time: now}).Before(e):
		case e.Kind == engine.Leave || e.Kind == engine.Return:
			away[e.Device] = e.Kind == engine.Leave
		case e.Kind == engine.LinkRate && e.Device == linkmodel.Origin:
			network.Broadband = e.Rate
		case e.Kind == engine.LinkRate:
			network.Links.Set(e.Device, e.To, e.Rate)
		}
	}
	network.Links = network.Links.Among(func(from, to int) bool { return !away[from] && !away[to] })
	if away[network.Gateway] {
		network.Broadband = 0
	}
	return network, away
}

// checkLinks sums all transfers just after each instant at which a viewing's load could be too much.
func (a *audit) checkLinks(v *engine.Viewing) {
	var instants []units.Seconds
	for _, transfer := range v.Transfers() {
		instants = append(instants, transfer.Start+1e-3, transfer.End-1e-3)
	}
	streams := a.streams
	for _, now := range instants {
		network, _ := a.networkAt(v.Round, now)
		shares := map[[2]int]float64{}
		for i := range streams {
			for _, transfer := range streams[i].Transfers() {
				if streams[i].Round != v.Round || now < transfer.Start || now >= transfer.End {
					continue
				}
				for _, path := range transfer.Paths {
					for hop, to := range path.Nodes[1:] {
						link := [2]int{path.Nodes[hop], to}
						share := float64(path.Rate / network.Rate(link[0], to))
						if network.Medium == linkmodel.Shared && link[0] != linkmodel.Origin {
							link = [2]int{}
						}
						shares[link] += share
					}
				}
			}
		}
		for link, share := range shares {
			if share > 1+1e-6 {
				require.Failf(a.t, "overbooked", "link %v carries %g of its rate at %v in round %d", link, share, now, v.Round)
			}
		}
	}
}

func TestRandomHomesKeepEveryPromise(t *testing.T) {
	var waited, failed int
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			setup, workload := randomHome(t, rand.New(rand.NewPCG(seed, 1)))
			reached := setup.Network.Links.Reach(0)
			for _, v := range runAudited(t, setup, learners()[int(seed)%len(learners())], workload).viewings {
				assert.Zero(t, v.Stalls)
				assert.False(t, v.Failed && reached[v.Device], "the origin could have served it")
				if v.Failed {
					failed++
				} else if v.Startup > 0 {
					waited++
				}
			}
		})
	}
	assert.Positive(t, waited)
	assert.Positive(t, failed)
}

func randomEvents(rng *rand.Rand, setup *engine.Setup, timed bool) (events []engine.Event) {
	for range 1 + rng.IntN(10) {
		e := engine.Event{
			Round: rng.IntN(8), Time: units.Seconds(rng.IntN(600)), Device: rng.IntN(setup.Devices()),
			Kind: []engine.EventKind{engine.Leave, engine.Return, engine.LinkRate, engine.Private, engine.AdmissionFails}[rng.IntN(5)],
		}
		if timed {
			e.Round, e.Time = 0, e.Time*8
		}
		switch e.Kind {
		case engine.LinkRate:
			if e.To, e.Rate = rng.IntN(setup.Devices()), units.Rate(rng.IntN(4))*units.Mbps; e.To == e.Device {
				e.Device, e.To = linkmodel.Origin, 0
			}
		case engine.Private:
			e.Size = units.Bytes(rng.Int64N(int64(setup.Storage[e.Device].Total) + 1))
		}
		events = append(events, e)
	}
	slices.SortFunc(events, func(a, b engine.Event) int { return cmp.Or(a.Round-b.Round, cmp.Compare(a.Time, b.Time)) })
	return events
}

func TestRandomFaultSchedules(t *testing.T) {
	stalls := 0
	for seed := range uint64(1000) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 2))
			setup, workload := randomHome(t, rng)
			setup.Events = randomEvents(rng, setup, workload.Timed)
			a := runAudited(t, setup, learners()[int(seed)%len(learners())], workload)
			for _, v := range a.viewings {
				stalls += int(v.Stalls)
				if v.Failed {
					assert.True(t, a.wasCutOff(&v), "request %d failed although the origin reached its viewer", v.Index)
				}
			}
		})
	}
	assert.Greater(t, stalls, 100, "the schedules must cut streams")
}

// wasCutOff reports whether the origin could not reach a viewer after one of the events of the instant at which it failed.
func (a *audit) wasCutOff(v *engine.Viewing) bool {
	all := a.setup.Events
	defer func() { a.setup.Events = all }()
	for applied := range len(all) + 1 {
		at := engine.Event{Round: int(v.Round), Time: v.End()}
		if applied < len(all) && all[applied].Before(at) {
			continue
		}
		a.setup.Events = all[:applied]
		if network, away := a.networkAt(v.Round, v.End()); away[v.Device] || network.Broadband == 0 || !network.Links.Reach(0)[v.Device] {
			return true
		}
	}
	return false
}

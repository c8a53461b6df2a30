package emu_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/engine/emu"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/units"
)

// TestRandomFaultSchedules plays seeds 0 to 24, or as many as HOMENET_FAULT_SCHEDULES says.
func TestRandomFaultSchedules(t *testing.T) {
	schedules, err := strconv.Atoi(cmp.Or(os.Getenv("HOMENET_FAULT_SCHEDULES"), "25"))
	require.NoError(t, err)
	var requests, failed, events, interrupted, stalls int
	for seed := range uint64(schedules) {
		t.Run(fmt.Sprint("seed-", seed), func(t *testing.T) {
			s := newSchedule(t, seed)
			strategy := policies.All()[seed%uint64(len(policies.All()))]
			options := emu.Options{Clock: emu.Virtual, Observe: s.observe, Speed: 7919.5} // a sent byte straddles the edges of blocks
			if seed%7 == 0 {
				options.Derate = 0.6 // streams outlive their tickets
			}
			lead := units.Seconds(10)
			if seed%6 == 1 {
				options.Clock, options.Speed, lead = emu.Wall, 25_000, 100 // hosts close real sockets
			}
			run, err := emu.Run(t.Context(), s.setup, watched(strategy, &s.devices), nil, s.workload, options)
			require.NoError(t, err)
			require.Len(t, run.Outcomes, len(s.workload.Requests))
			s.checkNoLinkIsOverbooked(lead)
			requests, failed, stalls = requests+run.Metrics.Requests, failed+run.Metrics.Failed, stalls+run.Metrics.Stalls
			for _, event := range run.Metrics.Events {
				events, interrupted = events+1, interrupted+event.Interrupted
			}
		})
	}
	t.Logf("%d requests, %d failed; %d events broke %d streams and caused %d stalls", requests, failed, events, interrupted, stalls)
}

// schedule is a random home with random faults, and what was seen of its run.
type schedule struct {
	*testing.T
	setup    *engine.Setup
	workload media.Workload
	states   []state

	devices  []*device.Device
	offMain  map[[2]int][2]int // for each link that is off the main channel, the one with which it takes turns
	round    int32
	caches   []map[media.ClipID]media.BlockSet // before the round, or the request, changed them
	history  []snapshot                        // of the caches, in a timed run
	bookings []booking
}

// snapshot is the caches as they were when a request ended, before it changed them.
type snapshot struct {
	at     units.Seconds
	caches []map[media.ClipID]media.BlockSet
}

// state is the home from one event until the next.
type state struct {
	since engine.Event
	device.Layout
}

type booking struct {
	round int
	admission.Transfer
}

func newSchedule(t *testing.T, seed uint64) *schedule {
	const rounds, span = 4, 900
	rng := rand.New(rand.NewPCG(seed, 1))
	devices := 2 + rng.IntN(5)
	rate := func() units.Rate { return []units.Rate{0, 1, 3, 7}[rng.IntN(4)] }
	l := make(links, devices)
	for from := range l {
		for range devices {
			l[from] = append(l[from], rate())
		}
	}
	setup := halfCached(t, l.matrix(), shortClips(18))
	setup.Network.Gateway, setup.Admission, setup.Cold = rng.IntN(devices), rng.IntN(devices), rng.IntN(4) == 0
	setup.Network.Medium = []linkmodel.Medium{linkmodel.Shared, linkmodel.Radio, linkmodel.Independent, linkmodel.Independent}[rng.IntN(4)]
	setup.Buffer, setup.Sources = units.Seconds(4*rng.IntN(2)), []admission.Sources{admission.Holders, admission.Quickest}[rng.IntN(2)]
	s := &schedule{T: t, setup: setup, workload: zipfRounds(setup, rounds, seed), round: -1}
	s.workload.Timed = rng.IntN(2) == 0
	var now units.Seconds
	for i := range s.workload.Requests {
		r := &s.workload.Requests[i]
		if r.Watch = []float64{0, 0, 0.4}[rng.IntN(3)]; s.workload.Timed {
			now += units.Seconds(rng.ExpFloat64() * span / float64(devices))
			r.Round, r.Time = 0, now
		}
	}
	var away []int
	for range 2 + rng.IntN(10) {
		e := engine.Event{Round: rng.IntN(rounds), Time: units.Seconds(rng.IntN(span / 2)), Device: rng.IntN(devices)}
		if s.workload.Timed {
			e.Round, e.Time = 0, e.Time+units.Seconds(e.Round*span)
		}
		setup.Events = append(setup.Events, e)
	}
	slices.SortFunc(setup.Events, func(a, b engine.Event) int { return cmp.Or(a.Round-b.Round, cmp.Compare(a.Time, b.Time)) })
	for i := range setup.Events {
		switch e, kind := &setup.Events[i], rng.IntN(10); {
		case kind < 3 && len(away) > 0:
			e.Kind, e.Device, away = engine.Return, away[0], away[1:]
		case kind < 4:
			e.Kind, away = engine.Leave, append(away, e.Device)
		case kind < 5:
			e.Kind, e.Device, e.To, e.Rate = engine.LinkRate, linkmodel.Origin, setup.Network.Gateway, rate()*units.Mbps
		case kind < 8:
			e.Kind, e.To, e.Rate = engine.LinkRate, (e.Device+1+rng.IntN(devices-1))%devices, rate()*units.Mbps
		case kind < 9:
			e.Kind, e.Size = engine.Private, setup.Storage[0].Total*units.Bytes(rng.IntN(4))/3
		default:
			e.Kind = engine.AdmissionFails
		}
	}
	if seed%3 != 0 {
		s.modernise(rand.New(rand.NewPCG(seed, 2)))
	}
	conditions := engine.NewConditions(setup)
	s.states = []state{{engine.Event{Round: -1}, conditions.Layout()}}
	for _, e := range setup.Events {
		conditions.Apply(e)
		s.states = append(s.states, state{e, conditions.Layout()})
	}
	return s
}

// modernise adds some of patience, a box, a wire, a second channel and fetching ahead.
func (s *schedule) modernise(rng *rand.Rand) {
	setup := s.setup
	setup.Patience = []units.Seconds{0, 10, 200}[rng.IntN(3)]
	if rng.IntN(2) == 0 {
		box := rng.IntN(setup.Devices())
		setup.Boxes = make([]bool, setup.Devices())
		setup.Boxes[box] = true
		s.workload.Requests = slices.DeleteFunc(s.workload.Requests, func(r media.Request) bool { return int(r.Device) == box })
	}
	if order := rng.Perm(setup.Devices()); len(order) > 2 && rng.IntN(2) == 0 {
		setup.Network.Channels = linkmodel.NewChannels(
			linkmodel.Channel{Name: linkmodel.Wired, Pairs: [][2]int{{order[0], order[1]}}},
			linkmodel.Channel{Name: "backhaul", Pairs: [][2]int{{order[0], order[2]}}})
		s.offMain = map[[2]int][2]int{
			{order[0], order[1]}: {order[0], order[1]}, {order[1], order[0]}: {order[1], order[0]},
			{order[0], order[2]}: {order[0], order[2]}, {order[2], order[0]}: {order[0], order[2]},
		}
	}
	clips := shortClips(setup.Catalog.Len())
	for i := range clips {
		clips[i].Next = clips[(i+1)%len(clips)].Name
	}
	var err error
	setup.Catalog, err = media.NewCatalog(clips, units.Minute, 1)
	require.NoError(s, err)
	setup.Ahead, setup.AheadSpace = units.Seconds(60*rng.IntN(3)), 0.4
}

// stateAt returns the place in states of the one that holds at a time.
func (s *schedule) stateAt(round int, at units.Seconds) int {
	now, i := engine.Event{Round: round, Time: at}, len(s.states)-1
	for now.Before(s.states[i].since) {
		i--
	}
	return i
}

func (s *schedule) observe(v *engine.Viewing) {
	if s.workload.Timed || v.Round != s.round {
		s.round, s.caches = v.Round, contents(s.devices)
	}
	if s.workload.Timed {
		s.history = append(s.history, snapshot{v.End(), s.caches})
	}
	for _, d := range s.devices {
		require.LessOrEqual(s, d.Used()+d.AheadSize(), d.Config().Storage.Cache())
	}
	for _, t := range v.Transfers() {
		s.bookings = append(s.bookings, booking{int(v.Round), t})
	}
	switch {
	case v.Failed:
		s.checkNobodyCouldReach(v)
	case v.GaveUp:
		require.Equal(s, s.setup.Patience, v.Startup)
	default:
		s.checkEveryByteCameOnce(v)
	}
}

// checkEveryByteCameOnce allows gaps only where the viewer held the blocks. The
// viewer itself has checked each byte of the transfers.
func (s *schedule) checkEveryByteCameOnce(v *engine.Viewing) {
	catalog, transfers := s.setup.Catalog, slices.Clone(v.Transfers())
	slices.SortFunc(transfers, func(a, b admission.Transfer) int { return cmp.Compare(a.Bytes.From, b.Bytes.From) })
	end := catalog.Offset(v.Clip, v.Blocks)
	squeezed := slices.ContainsFunc(s.setup.Events, func(e engine.Event) bool { return e.Kind == engine.Private && e.Device == int(v.Device) })
	var next units.Bytes
	for _, t := range append(transfers, admission.Transfer{Bytes: admission.Range{From: end, To: end}}) {
		require.GreaterOrEqual(s, t.Bytes.From, next, "request %d got bytes twice", v.Index)
		if gap := (admission.Range{From: next, To: t.Bytes.From}); gap.Size() > 0 && !squeezed {
			require.True(s, s.caches[v.Device][v.Clip].Covers(engine.BlocksOf(catalog, v.Clip, gap)), "request %d lacks %v", v.Index, gap)
		}
		next = t.Bytes.To
	}
}

// checkNobodyCouldReach looks for a moment at which the viewer was away, or a block had no way to it.
func (s *schedule) checkNobodyCouldReach(v *engine.Viewing) {
	first, last := s.stateAt(int(v.Round), v.Time), s.stateAt(int(v.Round), v.End()+1e-3)
	viewer, caches := int(v.Device), s.caches
	// Only an event has a cut stream tried again, so a copy that is cached while it waits is no help.
	if then := slices.IndexFunc(s.history, func(old snapshot) bool { return old.at >= v.End() }); then >= 0 {
		caches = s.history[then].caches
	}
	for _, state := range s.states[first : last+1] {
		network := state.Network
		var within media.BlockSet
		for _, id := range state.Ranking {
			if network.Links.Reach(id)[viewer] {
				within = within.AddAll(caches[id][v.Clip])
			}
		}
		online := network.Broadband > 0 && network.Links.Reach(network.Gateway)[viewer]
		if !slices.Contains(state.Ranking, viewer) || !online && !within.Covers(media.Span{To: v.Blocks}) {
			return
		}
	}
	s.Errorf("request %d failed although it could have been served", v.Index)
}

// checkNoLinkIsOverbooked adds up the tickets wherever one starts or the home changes.
// Each path may deliver its last chunk early by lead, and then needs its links no longer.
func (s *schedule) checkNoLinkIsOverbooked(lead units.Seconds) {
	moments := slices.Clone(s.setup.Events)
	for _, b := range s.bookings {
		moments = append(moments, engine.Event{Round: b.round, Time: b.Start})
	}
	for _, moment := range moments {
		now := moment.Time + 1e-3
		network := s.states[s.stateAt(moment.Round, now)].Network
		shares := map[[2]int]float64{}
		for _, b := range s.bookings {
			if b.round != moment.Round || now < b.Start || now > b.End-lead*units.Seconds(len(b.Paths)) {
				continue
			}
			for _, path := range b.Paths {
				for hop, to := range path.Nodes[1:] {
					from := path.Nodes[hop]
					link := [2]int{from, to}
					if network.Medium == linkmodel.Shared && from != linkmodel.Origin {
						own, off := s.offMain[link]
						link = [2]int{partOf(network.Links, to), partOf(network.Links, to)}
						if off {
							link = own
						}
					}
					shares[link] += float64(path.Rate / network.Rate(from, to))
					require.LessOrEqual(s, shares[link], 1+1e-6, "link %v in round %d at %v", link, moment.Round, now)
				}
			}
		}
	}
}

// partOf returns the lowest device that is joined to the given one. Parts of a
// home that cannot hear each other book their airtime apart.
func partOf(m *linkmodel.Matrix, id int) int {
	either := m.Clone()
	for a := range m.Len() {
		for b := range m.Len() {
			either.Set(a, b, m.Rate(a, b)+m.Rate(b, a))
		}
	}
	return slices.Index(either.Reach(id), true)
}

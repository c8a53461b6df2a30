package emu_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/dcoord"
	"homenet/device"
	"homenet/domical"
	"homenet/engine"
	"homenet/engine/emu"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

func TestViewerResumesAtTheByteWhereItsServerStopped(t *testing.T) {
	// Device 2 sends half of the film in time. The rest comes from the origin at
	// half the bit rate, which takes 900 s longer than it plays.
	for name, event := range map[string]engine.Event{
		"server leaves":  {Time: 900, Kind: engine.Leave, Device: 2},
		"link breaks":    {Time: 900, Kind: engine.LinkRate, Device: 2, To: 1},
		"cache squeezed": {Time: 900, Kind: engine.Private, Device: 2, Size: 10 * units.GB},
	} {
		t.Run(name, func(t *testing.T) {
			onBothClocks(t, func(t *testing.T, options emu.Options) {
				setup := smallHome(t, links{{0, 2, 0}, {2, 0, 0}, {0, 4, 0}}, event)
				run, err := emu.Run(t.Context(), setup, holding(film, map[int]int{2: 30}), nil, inRounds(media.Request{Device: 1, Clip: film}), options)
				require.NoError(t, err)
				outcome := run.Outcomes[0]
				assert.False(t, outcome.Failed)
				assert.Zero(t, outcome.Promised)
				assert.InDelta(t, 0, float64(outcome.Startup), resolution)
				assert.EqualValues(t, 1, outcome.Stalls)
				assert.InDelta(t, 900, float64(outcome.Stalled), 2*resolution, "the chunk on its way is lost too")
				assert.Equal(t, 900e6, carried(run, "2", "1")+carried(run, "0", "1"), "no byte twice, and none left out")
				assert.InDelta(t, 450e6, carried(run, "2", "1"), 3e6)
				assert.Equal(t, 1, run.Metrics.Events[0].Interrupted)
			})
		})
	}
}

func TestResumingInTimeIsNoStall(t *testing.T) {
	setup := smallHome(t, links{{0, 20, 0, 0}, {0, 0, 20, 0}, {0, 0, 0, 0}, {0, 0, 20, 0}}, engine.Event{Time: 903, Kind: engine.Leave, Device: 3})
	run := virtually(t, setup, holding(film, map[int]int{3: 30}), inRounds(media.Request{Device: 2, Clip: film}), emu.Options{})
	assert.Equal(t, 1, run.Metrics.Events[0].Interrupted)
	assert.Zero(t, run.Outcomes[0].Stalls)
}

func TestHostsCloseAndReturnOverTCP(t *testing.T) {
	setup := smallHome(t, fast(),
		engine.Event{Time: 900, Kind: engine.Leave, Device: 1},
		engine.Event{Round: 2, Kind: engine.Return, Device: 1})
	workload := inRounds(
		media.Request{Device: 2, Clip: film}, media.Request{Device: 1, Clip: news},
		media.Request{Round: 1, Device: 1, Clip: film},
		media.Request{Round: 2, Device: 0, Clip: film}, media.Request{Round: 2, Device: 1, Clip: news})
	run, err := emu.Run(t.Context(), setup, holding(film, map[int]int{1: 30}), nil, workload, emu.Options{Speed: 20_000})
	require.NoError(t, err)
	var failed []bool
	for _, outcome := range run.Outcomes {
		failed = append(failed, outcome.Failed)
	}
	assert.Equal(t, []bool{false, true, true, false, false}, failed, "a viewer that is away fails")
	assert.Equal(t, 900e6, carried(run, "1", "0"), "device 1 kept its cache, and told the others")
}

func TestNewAdmissionNodeKnowsWhatIsBooked(t *testing.T) {
	setup := smallHome(t, fast(), engine.Event{Time: 100, Kind: engine.AdmissionFails})
	setup.Network.Broadband = 4 * units.Mbps
	workload := timed(media.Request{Device: 2, Clip: film}, media.Request{Time: 200, Device: 2, Clip: match})
	run := virtually(t, setup, domical.Clip(), workload, emu.Options{})
	measured, _ := startups(run)
	assert.InDeltaSlice(t, []float64{0, 1600}, measured, resolution)
	assert.Contains(t, run.Metrics.Events[0].What, "device 1 takes over")
	assert.Zero(t, run.Metrics.Events[0].Interrupted)
}

func TestDirectoryOutlivesEachOwner(t *testing.T) {
	for leaver := range 4 {
		all := links{{0, 20, 20, 20}, {20, 0, 20, 20}, {20, 20, 0, 20}, {20, 20, 20, 0}}
		setup := smallHome(t, all, engine.Event{Round: 1, Kind: engine.Leave, Device: leaver})
		holder, viewer := int32(leaver+1)%4, int32(leaver+2)%4
		workload := inRounds(media.Request{Device: holder, Clip: film}, media.Request{Round: 1, Device: viewer, Clip: film})
		run := virtually(t, setup, dcoord.Clip(), workload, emu.Options{})
		assert.Zero(t, run.Metrics.Failed)
		assert.EqualValues(t, 900e6, run.Metrics.OriginBytes, "device %d left", leaver)
	}
}

func TestRequestsThatNobodyCanServeFail(t *testing.T) {
	setup := smallHome(t, links{{0, 5, 0}, {5, 0, 0}, {5, 0, 0}}, engine.Event{Time: 60, Kind: engine.LinkRate, Device: linkmodel.Origin})
	for _, strategy := range []device.Strategy{dcoord.Clip(), domical.Clip()} {
		run := virtually(t, setup, strategy, inRounds(media.Request{Device: 2}, media.Request{Device: 1}), emu.Options{})
		assert.Equal(t, 2, run.Metrics.Failed)
	}
}

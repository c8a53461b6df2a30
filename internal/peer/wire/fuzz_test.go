package wire_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/internal/peer/core"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/units"
)

type blockChunks struct{}

func (blockChunks) Align(_ media.ClipID, at units.Bytes) units.Bytes       { return (at + 999) / 1000 * 1000 }
func (blockChunks) Size(core.Pace) units.Bytes                             { return 1000 }
func (blockChunks) Cut(_ media.ClipID, from, size units.Bytes) units.Bytes { return from + size }
func (blockChunks) Window(units.Rate, int) units.Bytes                     { return 2000 }

// FuzzACoreBearsWhateverPassesTheChecks gives two frames to device 1, which holds clip 1 and has asked for clip 0.
// The bits of mode choose whether it admits, is eager and can reach device 2, and then its policy.
func FuzzACoreBearsWhateverPassesTheChecks(f *testing.F) {
	bounds := newBounds(f)
	ruling := encode(f, wire.Wrap(0, 1, &wire.Ruling{Ticket: firstTicket, Question: 1, Outcome: wire.Ruling_BOOKED, Booking: booking()}))
	for mode := range uint8(8) {
		for _, message := range samples() {
			frame := encode(f, wire.Wrap(0, 1, message))
			f.Add(mode*9, frame, ruling)
			f.Add(mode*9, ruling, frame)
		}
		f.Add(mode, ruling, encode(f, &wire.Chunk{Ticket: firstTicket, Attempt: 1, Route: []int32{2, 1}, To: 1000}))
	}
	f.Fuzz(func(t *testing.T, mode uint8, first, second []byte) { feed(t, bounds, mode, first, second) })
}

func feed(t *testing.T, bounds wire.Bounds, mode uint8, frames ...[]byte) {
	p := newTarget(t, bounds.Catalog, mode)
	for _, frame := range frames {
		if envelope, err := bounds.ReadEnvelope(frame); err == nil {
			p.Receive(p.now, 0, envelope)
		}
		if chunk, err := bounds.ReadChunk(frame); err == nil {
			if fate, _ := p.Route(p.now, int(chunk.Route[len(chunk.Route)-2]), chunk); fate == core.Play {
				p.Arrived(p.now, chunk)
			}
		}
		p.runFor(0.1)
	}
	p.runFor(6)
	p.Status(firstTicket)
	p.Commit(p.now, firstTicket)
	p.Close(p.now, firstTicket)
	p.Effects()
}

// target is a core whose alarms ring, and whose messages go nowhere.
type target struct {
	*core.Core
	now    units.Seconds
	alarms []core.SetAlarm
}

func newTarget(t *testing.T, catalog *media.Catalog, mode uint8) *target {
	names := slices.DeleteFunc(policies.Names(), func(name string) bool { return name == "oracle" })
	strategy, err := policies.ByName(names[int(mode>>3)%len(names)])
	require.NoError(t, err)
	present := devices - int(mode>>2&1)
	layout := device.Layout{Network: linkmodel.Network{Links: linkmodel.New([]string{"a", "b", "c"}), Broadband: 8000}}
	for from := range present {
		layout.Ranking = append(layout.Ranking, from)
		for to := range from {
			layout.Network.Links.Set(from, to, 16000)
			layout.Network.Links.Set(to, from, 16000)
		}
	}
	cache := device.New(device.Config{ID: 1, Storage: device.Storage{Total: 6000}, Cold: true}, device.NewHome(catalog, layout), strategy)
	cache.Home().Count(1)
	cache.Played(1, blocks)
	p := &target{Core: core.New(core.Config{
		Node: 1, Admission: int(mode & 1), Rules: &playback.Rules{Catalog: catalog, Copies: strategy.Copies}, Strategy: strategy,
		Chunks: blockChunks{}, Timing: core.Timing{Answer: 1.5, Lease: 6}, Pins: true, Flow: []core.Flow{core.Fluid{}, core.Eager{}}[mode>>1&1],
	}, cache)}
	p.SetTopology(0, topology.New(layout, nil))
	p.runFor(0)
	require.EqualValues(t, firstTicket, p.Watch(0, core.Watch{Request: media.Request{Device: 1}}))
	p.runFor(0)
	return p
}

func (p *target) runFor(duration units.Seconds) {
	end := p.now + duration
	for {
		for _, effect := range p.Effects() {
			if alarm, ok := effect.(core.SetAlarm); ok {
				p.alarms = append(p.alarms, alarm)
			}
		}
		due := slices.IndexFunc(p.alarms, func(a core.SetAlarm) bool { return a.At <= end })
		if due < 0 {
			p.now = end
			return
		}
		alarm := p.alarms[due]
		p.alarms, p.now = slices.Delete(p.alarms, due, due+1), max(p.now, alarm.At)
		p.Ring(p.now, alarm.Alarm)
	}
}

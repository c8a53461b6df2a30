package wire_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"homenet/device"
	"homenet/internal/peer/core"
	"homenet/internal/peer/pulse"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/units"
)

// loneNode is a core with its failure detector, as a node on a real network has them. Its neighbours are the test.
type loneNode struct {
	target
	id       int
	bounds   wire.Bounds
	detector *pulse.Detector
}

// newLoneNode starts a node of a home in which all hear each other. The gateway is device 0, and merges fetches.
// The bits of mode choose the node, whether it admits, and its policy.
func newLoneNode(t *testing.T, bounds wire.Bounds, mode uint8) *loneNode {
	names := slices.DeleteFunc(policies.Names(), func(name string) bool { return name == "oracle" })
	strategy, err := policies.ByName(names[int(mode>>3)%len(names)])
	require.NoError(t, err)
	n := &loneNode{id: int(mode&3)%devices - 1, bounds: bounds}
	network := linkmodel.Network{Links: linkmodel.New([]string{"a", "b", "c"})}
	var cache *device.Device
	if n.id != linkmodel.Origin {
		home := device.NewHome(bounds.Catalog, device.Layout{Network: network, Ranking: []int{n.id}})
		cache = device.New(device.Config{ID: n.id, Storage: device.Storage{Total: 6000}, Cold: true}, home, strategy)
		home.Count(1)
		cache.Played(1, blocks)
	}
	n.Core = core.New(core.Config{
		Node: n.id, Life: 1, Admission: int(mode >> 2 & 1), Rules: &playback.Rules{Catalog: bounds.Catalog, Copies: strategy.Copies, Merge: 2},
		Strategy: strategy, Chunks: blockChunks{}, Timing: core.Timing{Settle: 0.03, Answer: 1.5, Lease: 6}, Pins: cache != nil, Flow: core.Eager{},
	}, cache)
	n.detector = pulse.New(pulse.Config{Node: n.id, Life: 1, Network: network}, 0)
	own, rates := soundPulse(1).Reports[n.id+1], map[int]units.Rate{}
	for i, neighbour := range own.Neighbours {
		rates[int(neighbour)] = units.Rate(own.Rates[i])
	}
	n.detector.SetLinks(rates)
	for neighbour := range rates {
		n.detector.Receive(0, neighbour, soundPulse(1))
	}
	n.pass(0.2)
	require.NotNil(t, n.Topology())
	if cache != nil {
		n.Watch(n.now, core.Watch{Request: media.Request{Device: int32(n.id)}})
	}
	return n
}

func soundPulse(version uint64) *wire.Pulse {
	report := func(node int32, neighbours []int32, rates ...float64) *wire.Report {
		return &wire.Report{Node: node, Life: 1, Version: version, Neighbours: neighbours, Rates: rates, Heard: slices.Repeat([]bool{true}, len(rates))}
	}
	return &wire.Pulse{Reports: []*wire.Report{
		report(linkmodel.Origin, []int32{0}, 8000), report(0, []int32{linkmodel.Origin, 1, 2}, 0, 16000, 16000),
		report(1, []int32{0, 2}, 16000, 16000), report(2, []int32{0, 1}, 16000, 16000),
	}}
}

func (n *loneNode) pass(duration units.Seconds) {
	if _, view := n.detector.Tick(n.now); view != nil {
		n.SetTopology(n.now, view)
	}
	n.runFor(duration)
}

// bear takes each frame as every kind that it can pass for, and then lets the neighbours fall silent.
func (n *loneNode) bear(frames ...[]byte) {
	neighbour := []int{0, 2, 0}[n.id+1]
	for _, frame := range frames {
		if message, err := n.bounds.ReadPulse(frame); err == nil {
			n.detector.Receive(n.now, neighbour, message)
		}
		if envelope, err := n.bounds.ReadEnvelope(frame); err == nil {
			n.Receive(n.now, neighbour, envelope)
		}
		if chunk, err := n.bounds.ReadChunk(frame); err == nil {
			n.take(chunk)
		}
		n.pass(0.1)
	}
	for range 16 {
		n.pass(0.5)
	}
}

func (n *loneNode) take(chunk *wire.Chunk) {
	previous := max(slices.Index(chunk.Route, int32(n.id))-1, 0)
	fate, _ := n.Route(n.now, int(chunk.Route[previous]), chunk)
	if fate != core.Drop && n.Buffers(chunk) != 0 {
		n.Passed(n.now, chunk)
	}
	if fate == core.Play {
		n.Arrived(n.now, chunk)
	}
}

// framesFor lists what a node may be sent: every message, orders that it can serve or merge, chunks and a pulse.
func framesFor(node int) (messages []proto.Message) {
	const viewer = 2
	server, ticket := int32(node), int64(node<<24|1)
	fetch := transfer(0, clipSize, linkmodel.Origin, 0, viewer)
	merged := transfer(0, clipSize, 0, viewer)
	merged.Feed = &wire.Feed{Ticket: 7, To: clipSize, End: 3}
	bodies := append(samples(),
		&wire.Ruling{Ticket: ticket, Question: 1, Outcome: wire.Ruling_BOOKED, Booking: booking()},
		&wire.Order{Ticket: 7, Attempt: 1, Clip: 1, Transfers: []*wire.Transfer{transfer(0, clipSize, server, viewer)}},
		&wire.Order{Ticket: 7, Attempt: 1, Fetches: []*wire.Transfer{fetch}},
		&wire.Order{Ticket: 8, Attempt: 1, Transfers: []*wire.Transfer{merged}},
		&wire.Ack{Ticket: 7, Attempt: 1, Received: 1000}, &wire.Done{Ticket: 7, Attempt: 1},
	)
	for _, body := range bodies {
		messages = append(messages, wire.Wrap(viewer, node, body))
	}
	return append(messages, soundPulse(2), soundPulse(3), soundPulse(4),
		&wire.Chunk{Ticket: 7, Attempt: 1, Route: []int32{linkmodel.Origin, 0, viewer}, To: 1000},
		&wire.Chunk{Ticket: ticket, Attempt: 1, Route: []int32{viewer, server}, To: 1000},
	)
}

func FuzzALoneNodeBearsAnyFrames(f *testing.F) {
	bounds := newBounds(f)
	for mode := range uint8(3) {
		messages := framesFor(int(mode) - 1)
		for i, message := range messages {
			f.Add(mode, encode(f, message), encode(f, messages[(i+1)%len(messages)]), encode(f, messages[(i+7)%len(messages)]))
		}
	}
	f.Fuzz(func(t *testing.T, mode uint8, first, second, third []byte) {
		newLoneNode(t, bounds, mode).bear(first, second, third)
	})
}

func TestALoneNodeBearsAlteredFrames(t *testing.T) {
	bounds, random := newBounds(t), rand.New(rand.NewPCG(3, 4))
	for range *mutations / 3 {
		mode := uint8(random.Uint32())
		node := newLoneNode(t, bounds, mode)
		var frames [][]byte
		var sent []proto.Message
		for range 8 {
			message := pick(random, framesFor(node.id)...)
			altered := message.ProtoReflect()
			if envelope, is := message.(*wire.Envelope); is {
				altered = envelope.Open().ProtoReflect()
				envelope.From = pick[int32](random, envelope.From, envelope.From, linkmodel.Origin, 0, 1)
			}
			for range random.IntN(4) {
				alter(random, altered)
			}
			sent, frames = append(sent, message), append(frames, encode(t, message))
		}
		require.NotPanics(t, func() { node.bear(frames...) }, "mode %d: %v", mode, sent)
	}
}

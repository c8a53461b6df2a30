package wire_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

const (
	devices  = 3
	clips    = 2
	blocks   = 4
	clipSize = 4000
)

// newBounds has clips of 4 s and 4,000 bytes, in four blocks.
func newBounds(t testing.TB) wire.Bounds {
	catalog, err := media.NewCatalog(slices.Repeat([]media.Clip{{Name: "clip", Rate: 8000, Length: 4}}, clips), 1, 1)
	require.NoError(t, err)
	return wire.Bounds{Devices: devices, Catalog: catalog}
}

func encode(t testing.TB, m proto.Message) []byte {
	data, err := proto.Marshal(m)
	require.NoError(t, err)
	return data
}

func transfer(from, to int64, route ...int32) *wire.Transfer {
	return &wire.Transfer{From: from, To: to, Start: -1, End: 3, Paths: []*wire.Path{{Nodes: route, Rate: 8000}}}
}

func booking() *wire.Booking {
	return &wire.Booking{
		Wait: 1, Transfers: []*wire.Transfer{transfer(0, 1000, 2, 1), transfer(1000, clipSize, linkmodel.Origin, 0, 1)},
		Blame: []*wire.Blame{{From: linkmodel.Origin, To: devices - 1, Wait: 1}},
	}
}

// firstTicket is the id of device 1's first viewing.
const firstTicket = 1<<24 | 1

// samples has every kind of message, with values at their bounds.
func samples() []wire.Body {
	held := &wire.Held{Clip: clips - 1, Edges: []uint32{0, 1, 2, blocks}}
	holders := []*wire.Holder{{Device: 0, Edges: []uint32{0, 1}}, {Device: devices - 1, Edges: []uint32{0, blocks}}}
	return []wire.Body{
		&wire.Holdings{Kind: wire.Holdings_MORE, Version: math.MaxUint64, Clips: []*wire.Held{held, {}}},
		&wire.Requested{Version: 1, Clip: clips - 1, FirstBlock: blocks - 1, EndBlock: blocks, Round: math.MaxInt32, Time: 2},
		&wire.Began{Clip: clips - 1, Seek: 1, Time: 2},
		&wire.Tally{Clips: []uint32{0, clips - 1}, Counts: []int64{0, math.MaxInt64 / 2}, Versions: make([]uint64, devices)},
		&wire.Versions{Holdings: 3, Counts: 4},
		&wire.Resend{Holdings: true},
		&wire.Lookup{Ticket: firstTicket, Question: 1, Clip: clips - 1},
		&wire.Found{Ticket: firstTicket, Question: 1, Holders: holders},
		&wire.Claim{
			Ticket: firstTicket, Question: 1, EndBlock: blocks, Holders: holders, Age: 1, Waited: 1, Seek: 0.5, Buffer: 2,
			Missing: []int64{500, clipSize}, Number: 1, Booking: booking(), Hopeful: true,
		},
		&wire.Ruling{Ticket: firstTicket, Question: 1, Outcome: wire.Ruling_IMPROVED, Number: 1, Booking: booking()},
		&wire.Release{Ticket: firstTicket},
		&wire.Lead{Term: 7, Leader: devices - 1},
		&wire.Order{Ticket: firstTicket, Attempt: 1, Clip: 1, Transfers: []*wire.Transfer{transfer(0, clipSize, 1, 0)}},
		&wire.Answer{Ticket: firstTicket, Attempt: 1, Refusal: held},
		&wire.Ack{Ticket: firstTicket, Attempt: 1, Received: 1000},
		&wire.Done{Ticket: firstTicket, Attempt: 1, Clip: clips - 1, Served: true},
		&wire.Keep{Blocks: held},
	}
}

func TestEveryKindOfMessageSurvivesWholeAndOnlyWhole(t *testing.T) {
	bounds := newBounds(t)
	require.Len(t, samples(), (&wire.Envelope{}).ProtoReflect().Descriptor().Oneofs().Get(0).Fields().Len())
	for _, message := range samples() {
		data := encode(t, wire.Wrap(devices-1, wire.Everyone, message))
		got, err := bounds.ReadEnvelope(data)
		require.NoError(t, err)
		assert.True(t, proto.Equal(message, got.Open()), "%T", message)
		assert.Equal(t, []int32{devices - 1, wire.Everyone}, []int32{got.From, got.To})
		assert.Contains(t, wire.Topics(), got.Topic())
		for size := range len(data) {
			_, err := bounds.ReadEnvelope(data[:size])
			assert.Error(t, err, "the first %d bytes of a %T", size, message)
		}
	}
}

func TestATicketMovesToTheReceiversClock(t *testing.T) {
	ticket := func(start units.Seconds) admission.Ticket {
		paths := []admission.Path{{Nodes: []int{2, 1}, Rate: 3000}, {Nodes: []int{2, 0, 1}, Rate: 5000}}
		sent := admission.Transfer{Server: 2, Bytes: admission.Range{From: 10, To: 20}, Start: start, End: start + 4, Rate: 8000, Paths: paths}
		return admission.Ticket{ID: 5, Arrival: 1, Wait: 3, Transfers: []admission.Transfer{sent}, Blame: []admission.Blame{{From: 2, To: 1, Wait: 3}}}
	}
	assert.Equal(t, ticket(102), wire.NewBooking(ticket(12), 10).Ticket(5, 1, 100))
}

func TestSetsSurviveConversion(t *testing.T) {
	holders := []media.Holding{{Device: 2, Blocks: media.BlockSet{{From: 0, To: 1}, {From: 2, To: 4}}}}
	assert.Equal(t, holders, wire.ModelHolders(wire.NewHolders(holders)))
	assert.Equal(t, holders[0].Blocks, wire.NewHeld(1, holders[0].Blocks).Blocks())
	bytes := []admission.Range{{From: 0, To: 7}, {From: 9, To: 1 << 40}}
	assert.Equal(t, bytes, wire.ModelRanges(wire.NewEdges(bytes)))
}

func TestOnlyTransfersConcernTheOrigin(t *testing.T) {
	bounds := newBounds(t)
	for _, message := range samples() {
		name := string(proto.MessageName(message).Name())
		allowed := slices.Contains([]string{"Order", "Answer", "Ack", "Done", "Keep"}, name)
		for _, e := range []*wire.Envelope{wire.Wrap(linkmodel.Origin, 0, message), wire.Wrap(0, linkmodel.Origin, message)} {
			_, err := bounds.ReadEnvelope(encode(t, e))
			assert.Equal(t, allowed, err == nil, name)
		}
	}
	for _, message := range samples() {
		_, err := bounds.ReadEnvelope(encode(t, wire.Wrap(linkmodel.Origin, wire.Everyone, message)))
		assert.Error(t, err, "%T from the origin to everyone", message)
	}
	for _, ends := range [][2]int{{devices, 0}, {0, devices}, {wire.Everyone, 0}, {0, wire.Everyone - 1}} {
		_, err := bounds.ReadEnvelope(encode(t, wire.Wrap(ends[0], ends[1], &wire.Ack{})))
		assert.Error(t, err, ends)
	}
}

func badMessages() []wire.Body {
	bad := []wire.Body{
		&wire.Holdings{Kind: 3}, &wire.Holdings{Clips: []*wire.Held{{Clip: clips}}},
		&wire.Requested{Clip: clips, EndBlock: 1}, &wire.Requested{EndBlock: blocks + 1}, &wire.Requested{FirstBlock: 1, EndBlock: 1},
		&wire.Requested{EndBlock: 1, Round: math.MaxInt32 + 1},
		&wire.Tally{Clips: []uint32{clips}, Counts: []int64{1}}, &wire.Tally{Clips: []uint32{0}}, &wire.Tally{Versions: make([]uint64, devices+1)},
		&wire.Tally{Clips: []uint32{0}, Counts: []int64{-1}}, &wire.Tally{Clips: []uint32{0}, Counts: []int64{math.MaxInt64/2 + 1}},
		&wire.Lookup{Clip: clips}, &wire.Found{Clip: clips}, &wire.Order{Clip: clips}, &wire.Done{Clip: clips}, &wire.Ruling{Clip: clips},
		&wire.Claim{Clip: clips, EndBlock: 1}, &wire.Claim{}, &wire.Claim{EndBlock: blocks + 1}, &wire.Claim{EndBlock: blocks, Seek: 4},
		&wire.Claim{EndBlock: 1, Number: -1}, &wire.Ruling{Number: -1}, &wire.Ruling{Outcome: 6}, &wire.Began{Clip: clips},
		&wire.Lead{Leader: devices}, &wire.Ack{Received: -1}, &wire.Keep{},
	}
	for _, edges := range [][]uint32{{0}, {1, 1}, {2, 1}, {0, blocks + 1}, {0, 1, 1, 2}} {
		held := &wire.Held{Edges: edges}
		bad = append(bad, &wire.Holdings{Clips: []*wire.Held{held}}, &wire.Keep{Blocks: held}, &wire.Answer{Refusal: held})
	}
	for _, edges := range [][]int64{{0}, {-1, 1}, {1, 1}, {0, clipSize + 1}} {
		bad = append(bad, &wire.Claim{EndBlock: blocks, Missing: edges})
	}
	for _, holders := range [][]*wire.Holder{{{Device: devices}}, {{Device: 1}, {Device: 1}}, {{Device: 1}, {}}, {{Edges: []uint32{0}}}} {
		bad = append(bad, &wire.Found{Holders: holders}, &wire.Claim{EndBlock: 1, Holders: holders})
	}
	bookings := []*wire.Booking{{Blame: []*wire.Blame{{From: devices}}}, {Blame: []*wire.Blame{{To: linkmodel.Origin}}}}
	for _, x := range []float64{-1, math.NaN(), math.Inf(1)} {
		bad = append(bad, &wire.Began{Seek: x}, &wire.Claim{EndBlock: 1, Patience: x})
		bad = append(bad, &wire.Requested{EndBlock: 1, Time: x}, &wire.Claim{EndBlock: 1, Age: x}, &wire.Claim{EndBlock: 1, Waited: x},
			&wire.Claim{EndBlock: 1, Seek: x}, &wire.Claim{EndBlock: 1, Buffer: x})
		bookings = append(bookings, &wire.Booking{Wait: x}, &wire.Booking{Blame: []*wire.Blame{{Wait: x}}})
	}
	for _, transfers := range badTransfers() {
		bad, bookings = append(bad, &wire.Order{Transfers: transfers}), append(bookings, &wire.Booking{Transfers: transfers})
	}
	for _, b := range bookings {
		bad = append(bad, &wire.Ruling{Booking: b}, &wire.Claim{EndBlock: blocks, Booking: b})
	}
	return bad
}

func badRoutes() [][]int32 {
	return [][]int32{{}, {0}, {0, 0}, {0, 1, 0}, {0, devices}, {wire.Everyone, 0}, {0, linkmodel.Origin}}
}

func badTransfers() [][]*wire.Transfer {
	paths := transfer(0, 1, 0, 1).Paths
	bad := [][]*wire.Transfer{
		{transfer(-1, 1, 0, 1)}, {transfer(1, 1, 0, 1)}, {transfer(0, clipSize+1, 0, 1)}, {transfer(0, 2, 0, 1), transfer(1, 3, 0, 1)},
		{{To: 1}}, {{To: 1, Start: 1, Paths: paths}}, {{To: 1, Start: math.NaN(), Paths: paths}}, {{To: 1, End: math.Inf(1), Paths: paths}},
		{{To: 1, Paths: slices.Concat(paths, transfer(0, 1, 2, 1).Paths)}},
	}
	for _, route := range badRoutes() {
		bad = append(bad, []*wire.Transfer{transfer(0, 1, route...)})
	}
	for _, rate := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		bad = append(bad, []*wire.Transfer{{To: 1, Paths: []*wire.Path{{Nodes: []int32{0, 1}, Rate: rate}}}})
	}
	return bad
}

func TestMessagesOutOfBoundsAreRefused(t *testing.T) {
	bounds := newBounds(t)
	for _, message := range badMessages() {
		_, err := bounds.ReadEnvelope(encode(t, wire.Wrap(0, 1, message)))
		assert.ErrorContains(t, err, "out of bounds", "%T %v", message, message)
	}
}

func TestChunksAreChecked(t *testing.T) {
	bounds, route := newBounds(t), []int32{linkmodel.Origin, 0, devices - 1}
	good := &wire.Chunk{Clip: clips - 1, Route: route, To: clipSize, Slack: -2, Body: make([]byte, wire.MaxChunk)}
	got, err := bounds.ReadChunk(encode(t, good))
	require.NoError(t, err)
	assert.True(t, proto.Equal(good, got))

	bad := []*wire.Chunk{
		{Clip: clips, Route: route, To: 1}, {Route: route}, {Route: route, From: -1, To: 1}, {Route: route, To: clipSize + 1},
		{Route: route, To: 1, Slack: math.NaN()}, {Route: route, To: 1, Body: make([]byte, wire.MaxChunk+1)},
	}
	for _, route := range badRoutes() {
		bad = append(bad, &wire.Chunk{Route: route, To: 1})
	}
	for i, chunk := range bad {
		_, err := bounds.ReadChunk(encode(t, chunk))
		assert.ErrorContains(t, err, "out of bounds", i)
	}
}

func TestPulsesAreChecked(t *testing.T) {
	bounds := newBounds(t)
	report := func(node, neighbour int32, rate float64) *wire.Report {
		return &wire.Report{Node: node, Neighbours: []int32{neighbour}, Rates: []float64{rate}, Heard: []bool{true}}
	}
	good := &wire.Pulse{Digest: 9, Reports: []*wire.Report{report(linkmodel.Origin, 0, math.Inf(1)), report(devices-1, linkmodel.Origin, 0)}}
	got, err := bounds.ReadPulse(encode(t, good))
	require.NoError(t, err)
	assert.True(t, proto.Equal(good, got))

	for _, bad := range []*wire.Report{
		report(devices, 0, 1), report(0, devices, 1), report(0, 1, -1), report(0, 1, math.Inf(1)), report(linkmodel.Origin, 0, math.NaN()),
		{Neighbours: []int32{1}, Rates: []float64{1}}, {Neighbours: []int32{1}, Heard: []bool{true}},
		{Neighbours: make([]int32, devices+1), Rates: make([]float64, devices+1), Heard: make([]bool, devices+1)},
	} {
		_, err := bounds.ReadPulse(encode(t, &wire.Pulse{Reports: []*wire.Report{bad}}))
		assert.ErrorContains(t, err, "out of bounds", "%v", bad)
	}
}

package peer

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"homenet/admission"
	"homenet/device"
	"homenet/domical"
	"homenet/internal/peer/core"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/internal/shaper"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// bench is all around one peer: device 1 in the row 0, 1, 2. It holds a clip of four chunks of
// 1,000 bytes. Its links take no time, and its clock stands still.
type bench struct {
	*testing.T
	*Peer
	full     bool
	broken   bool // its store
	jobs     []func()
	chunks   []int64 // the first byte of each that was sent
	messages []wire.Body
	troubles []error
}

const chunkSize = 1000

func newBench(t *testing.T) *bench {
	catalog, err := media.NewCatalog([]media.Clip{{Name: "clip", Rate: 8 * chunkSize, Length: 4}}, 1, 1)
	require.NoError(t, err)
	links := linkmodel.New([]string{"0", "1", "2"})
	for _, other := range []int{0, 2} {
		links.Set(1, other, units.Mbps)
		links.Set(other, 1, units.Mbps)
	}
	layout, strategy := device.Layout{Network: linkmodel.Network{Links: links}, Ranking: []int{0, 1, 2}}, domical.Block()
	strategy.Preload = func(int) []media.BlockSet { return []media.BlockSet{{{To: 4}}} }
	b := &bench{T: t}
	b.Peer = New(Config{
		Config:  core.Config{Node: 1, Rules: &playback.Rules{Catalog: catalog}, Strategy: strategy, Flow: core.Eager{}, Chunks: evenChunks{}},
		Devices: 3, Device: device.New(device.Config{ID: 1, Storage: device.Storage{Total: units.MB}}, device.NewHome(catalog, layout), strategy),
		Clock: stillClock{}, Transport: transport{b}, Links: instantLinks{}, Store: store{b},
		Disk:    func(job func()) { b.jobs = append(b.jobs, job) },
		Full:    func(int) bool { return b.full },
		Trouble: func(err error) { b.troubles = append(b.troubles, err) },
	})
	b.SetTopology(topology.New(layout, nil))
	return b
}

type stillClock struct{}

func (stillClock) Now() units.Seconds       { return 0 }
func (stillClock) At(units.Seconds, func()) {}

type instantLinks struct{}

func (instantLinks) Withdraw(int, shaper.Tag) {}

func (instantLinks) Send(parcel shaper.Parcel) error {
	parcel.Done(0, nil)
	return nil
}

type evenChunks struct{}

func (evenChunks) Align(_ media.ClipID, offset units.Bytes) units.Bytes   { return offset }
func (evenChunks) Size(core.Pace) units.Bytes                             { return chunkSize }
func (evenChunks) Cut(_ media.ClipID, from, size units.Bytes) units.Bytes { return from + size }
func (evenChunks) Window(units.Rate, int) units.Bytes                     { return units.MB }

type store struct{ *bench }

func (s store) Read(_ media.ClipID, bytes admission.Range) ([]byte, error) {
	assert.True(s, s.mu.TryLock(), "the disk works under the peer's lock")
	s.mu.Unlock()
	if s.broken {
		return nil, errors.New("a bad sector")
	}
	return make([]byte, bytes.Size()), nil
}

func (store) Take(media.ClipID, admission.Range, []byte) error { return nil }
func (store) Keep(media.ClipID, media.BlockSet) media.BlockSet { return nil }

type transport struct{ *bench }

func (t transport) Send(_ int, protocol mesh.Protocol, frame []byte) {
	body, _ := protowire.ConsumeBytes(frame)
	if protocol == mesh.Video {
		chunk, err := t.bounds.ReadChunk(body)
		require.NoError(t, err)
		t.chunks = append(t.chunks, chunk.From)
		return
	}
	envelope, err := t.bounds.ReadEnvelope(body)
	require.NoError(t, err)
	t.messages = append(t.messages, envelope.Open())
}

func (b *bench) hear(from int, protocol mesh.Protocol, message proto.Message) {
	body, err := proto.Marshal(message)
	require.NoError(b, err)
	require.NoError(b, b.Receive(from, protocol, body))
}

// order has device 2 ask for the clip.
func (b *bench) order() {
	path := admission.Path{Nodes: []int{1, 2}, Rate: 8 * chunkSize}
	transfer := admission.Transfer{Server: 1, Bytes: admission.Range{To: 4 * chunkSize}, End: 4, Rate: path.Rate, Paths: []admission.Path{path}}
	b.hear(2, mesh.Control, wire.Wrap(2, 1, &wire.Order{Ticket: 7, Attempt: 1, Transfers: wire.NewTransfers([]admission.Transfer{transfer}, 0)}))
}

// pass has device 0 send a chunk through the peer, which is due after some time.
func (b *bench) pass(from int64, slack float64) {
	b.hear(0, mesh.Video, &wire.Chunk{Ticket: 8, Attempt: 1, Route: []int32{0, 1, 2}, From: from, To: from + 1, Slack: slack, Body: []byte{0}})
}

func (b *bench) spinDisk() {
	for len(b.jobs) > 0 {
		job := b.jobs[0]
		b.jobs = b.jobs[1:]
		job()
	}
}

func TestAPeerAnswersAndRelaysWhileItsDiskIsBusy(t *testing.T) {
	b := newBench(t)
	b.order()
	b.pass(55, 0)
	require.Len(t, b.messages, 1)
	assert.IsType(t, &wire.Answer{}, b.messages[0])
	assert.Equal(t, []int64{55}, b.chunks)
	b.spinDisk()
	assert.Equal(t, []int64{55, 0, 1000, 2000, 3000}, b.chunks)
	assert.EqualValues(t, 4001, b.Counters().Links[2].Video)
}

func TestAFullOutboxHoldsVideoBackInOrderOfNeed(t *testing.T) {
	b := newBench(t)
	b.full = true
	b.order()
	b.spinDisk()
	b.pass(55, 2.5) // the others are due after 1, 2, 3 and 4 s
	assert.Empty(t, b.chunks)
	assert.Zero(t, b.Counters().Video(), "what is held has not been sent")
	b.full = false
	b.Room(2)
	assert.Equal(t, []int64{0, 1000, 55, 2000, 3000}, b.chunks)
}

func TestAViewerThatIsDoneIsSentNothingThatWasHeld(t *testing.T) {
	b := newBench(t)
	b.full = true
	b.order()
	b.pass(55, 0)
	b.hear(2, mesh.Control, wire.Wrap(2, 1, &wire.Done{Ticket: 7, Attempt: 1}))
	b.spinDisk()
	b.full = false
	b.Room(2)
	assert.Equal(t, []int64{55}, b.chunks)
}

func TestBlocksThatCannotBeReadAreLostAndRefused(t *testing.T) {
	b := newBench(t)
	b.broken = true
	b.order()
	b.spinDisk()
	assert.Empty(t, b.chunks)
	assert.Empty(t, b.config.Device.Held(0))
	assert.ErrorContains(t, b.troubles[0], `clip "clip", at byte 0: a bad sector`)
	refusals := 0
	for _, message := range b.messages {
		if answer, is := message.(*wire.Answer); is && answer.Refusal != nil {
			refusals++
		}
	}
	assert.Equal(t, 1, refusals)
}

func TestAPeerRefusesNonsenseAndIgnoresAllOnceStopped(t *testing.T) {
	b := newBench(t)
	for _, protocol := range []mesh.Protocol{mesh.Control, mesh.Video, mesh.Pulse} {
		assert.Error(t, b.Receive(0, protocol, []byte{0xff}), protocol)
	}
	assert.True(t, b.Stop())
	b.order()
	b.pass(55, 0)
	assert.Empty(t, b.jobs)
	assert.Empty(t, b.chunks)
}

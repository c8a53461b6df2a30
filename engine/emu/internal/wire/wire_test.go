package wire

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

func testBounds(t testing.TB) Bounds {
	catalog, err := media.NewCatalog(media.PaperClips(6), units.Minute, 1)
	require.NoError(t, err)
	return Bounds{Devices: 4, Catalog: catalog}
}

func transfer(nodes ...int) admission.Transfer {
	return admission.Transfer{
		Server: nodes[0], Bytes: admission.Range{From: 5, To: 9000}, Start: 1.5, End: 7, Rate: 3,
		Paths: []admission.Path{{Nodes: nodes, Rate: 3}},
	}
}

// samples has every kind of message, with every field set.
func samples() []Envelope {
	blocks := media.BlockSet{{From: 0, To: 3}, {From: 4, To: 30}}
	holders := []media.Holding{{Device: 0, Blocks: blocks}, {Device: 3, Blocks: blocks[1:]}}
	transfers := []admission.Transfer{transfer(linkmodel.Origin, 0, 2)}
	booking := Booking{1, admission.Ticket{ID: 1 << 40, Arrival: 2, Wait: 0.1, Transfers: transfers, Blame: []admission.Blame{{From: -1, To: 0, Wait: 0.1}}}}
	return []Envelope{
		{1, Everyone, &Holdings{[]Held{{0, blocks}, {5, nil}}}},
		{1, Everyone, &Requested{5}},
		{1, Everyone, &Tally{[]Count{{2, 1e12}}}},
		{1, 0, &Register{[]Held{{1, blocks}}}},
		{1, 0, &Lookup{7, 2}},
		{0, 1, &Found{Lookup{7, 2}, holders}},
		{2, 0, &Admit{admission.Request{ID: 7, Viewer: 2, Clip: 1, Blocks: 30, Holders: holders, Arrival: 1, Now: 2, Missing: []admission.Range{{From: 1, To: 2}, {From: 2, To: 8}}, Waited: 3}}},
		{2, 0, &Restore{booking}},
		{0, 2, &Verdict{booking, true}},
		{2, 0, &Release{7}},
		{2, linkmodel.Origin, &Order{Attempt{7, 1}, 1, transfers}},
		{linkmodel.Origin, 2, &Answer{Attempt{7, 1}, true}},
		{2, 3, &Done{7, 1, true}},
	}
}

type still struct{ io.Reader }

func (still) SetReadDeadline(time.Time) error { return nil }

func bodyOf(t testing.TB, b Bounds, e Envelope) []byte {
	frame, err := b.Encode(e)
	require.NoError(t, err)
	body, err := NewFrameReader(still{bytes.NewReader(frame)}, MaxControl).First()
	require.NoError(t, err)
	return body
}

func TestMessagesSurviveWholeAndOnlyWhole(t *testing.T) {
	b := testBounds(t)
	for _, e := range samples() {
		body := bodyOf(t, b, e)
		got, err := b.Decode(e.Protocol(), body)
		require.NoError(t, err)
		assert.Equal(t, e, got)
		for cut := range len(body) {
			_, err := b.Decode(e.Protocol(), body[:cut])
			assert.Error(t, err, "%T cut to %d bytes", e.Message, cut)
		}
		_, err = b.Decode(e.Protocol(), append(body, 0))
		assert.Error(t, err, "%T with a byte to spare", e.Message)
	}
}

func TestValuesOutOfBoundsAreRefused(t *testing.T) {
	b := testBounds(t)
	order := func(t admission.Transfer) Envelope { return Envelope{2, 1, &Order{Transfers: []admission.Transfer{t}}} }
	changed := func(change func(*admission.Transfer)) Envelope {
		t := transfer(1, 2)
		change(&t)
		return order(t)
	}
	for name, e := range map[string]Envelope{
		"unknown sender":        {4, 0, &Lookup{}},
		"unknown clip":          {1, Everyone, &Requested{6}},
		"block past the end":    {1, Everyone, &Holdings{[]Held{{0, media.BlockSet{{From: 0, To: 31}}}}}},
		"spans out of order":    {1, Everyone, &Holdings{[]Held{{0, media.BlockSet{{From: 5, To: 6}, {From: 0, To: 1}}}}}},
		"holder twice":          {0, 1, &Found{Holders: []media.Holding{{Device: 1}, {Device: 1}}}},
		"lookup to everyone":    {1, Everyone, &Lookup{}},
		"lookup at the origin":  {1, linkmodel.Origin, &Lookup{}},
		"cache at the origin":   {linkmodel.Origin, Everyone, &Holdings{}},
		"no blocks":             {1, 0, &Admit{}},
		"asked after now":       {1, 0, &Admit{admission.Request{Blocks: 1, Arrival: 1}}},
		"route with a loop":     order(transfer(1, 0, 1, 2)),
		"route via the origin":  order(transfer(1, linkmodel.Origin, 2)),
		"route of one node":     order(transfer(1)),
		"another's route":       changed(func(t *admission.Transfer) { t.Server = 0 }),
		"no route":              changed(func(t *admission.Transfer) { t.Paths = nil }),
		"rate of nothing":       changed(func(t *admission.Transfer) { t.Paths[0].Rate = 0 }),
		"time that is not one":  changed(func(t *admission.Transfer) { t.End = units.Seconds(math.NaN()) }),
		"bytes beyond the clip": changed(func(t *admission.Transfer) { t.Bytes.To = units.TB }),
	} {
		_, err := b.Decode(e.Protocol(), bodyOf(t, b, e))
		assert.Error(t, err, name)
	}
}

func TestOnlyVideoCountsAsPayload(t *testing.T) {
	frame := append(AppendChunkStart(nil, 1<<30, 300), make([]byte, 300)...)
	assert.Equal(t, 300, Payload(frame))
	assert.Zero(t, Payload(testBounds(t).EncodeHeader(Header{Route: []int{0, 1}})))
	assert.Equal(t, 4, Payload([]byte{3, 9, 9, 9}))
}

func TestFramesHaveALimitAndADeadline(t *testing.T) {
	ignore := func([]byte) error { return nil }
	frame := AppendFrame(nil, make([]byte, 200))
	assert.NoError(t, NewFrameReader(still{bytes.NewReader(frame)}, 200).Each(ignore))
	assert.ErrorContains(t, NewFrameReader(still{bytes.NewReader(frame)}, 199).Each(ignore), "over the limit")
	for _, cut := range []int{1, 2, 201} {
		assert.ErrorIs(t, NewFrameReader(still{bytes.NewReader(frame[:cut])}, 200).Each(ignore), io.ErrUnexpectedEOF)
	}
	lost := fmt.Errorf("connection closed: %w", io.EOF)
	assert.Equal(t, lost, NewFrameReader(still{io.MultiReader(bytes.NewReader(frame), iotest.ErrReader(lost))}, 200).Each(ignore))
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		began := time.Now()
		go func() {
			_, _ = far.Write(frame[:9])
			_, _ = far.Write(frame[9:])
			time.Sleep(time.Hour) // idle between frames, which is allowed
			_, _ = far.Write(frame[:9])
		}()
		assert.ErrorIs(t, NewFrameReader(near, 200).Each(ignore), os.ErrDeadlineExceeded)
		assert.Equal(t, time.Hour+FrameTimeout, time.Since(began))
	})
}

// Whatever decodes must encode to something that decodes the same.
func FuzzControl(f *testing.F) {
	b := testBounds(f)
	for _, e := range samples() {
		f.Add(bodyOf(f, b, e))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		for _, protocol := range ControlProtocols() {
			if e, err := b.Decode(protocol, body); err == nil {
				again, err := b.Decode(protocol, bodyOf(t, b, e))
				require.NoError(t, err)
				require.Equal(t, e, again)
			}
		}
	})
}

func FuzzVideo(f *testing.F) {
	b := testBounds(f)
	f.Add(append(AppendChunkStart(b.EncodeHeader(Header{Attempt{3, 1}, []int{-1, 0, 2}}), 700, 3), 1, 2, 3))
	f.Fuzz(func(t *testing.T, stream []byte) {
		_ = NewFrameReader(still{bytes.NewReader(stream)}, MaxVideo).Each(func(body []byte) error {
			if header, err := b.DecodeHeader(body); err == nil {
				again, err := b.DecodeHeader(bodyAfterLength(b.EncodeHeader(header)))
				require.NoError(t, err)
				require.Equal(t, header, again)
			}
			if _, video, err := DecodeChunk(body); err == nil {
				require.GreaterOrEqual(t, Payload(AppendFrame(nil, body)), len(video))
			}
			return nil
		})
	})
}

// bodyAfterLength returns the body of a frame that is shorter than 128 bytes.
func bodyAfterLength(frame []byte) []byte { return frame[1:] }

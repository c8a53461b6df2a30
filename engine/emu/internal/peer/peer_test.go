package peer

import (
	"context"
	"encoding/binary"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"homenet/admission"
	"homenet/device"
	"homenet/domical"
	"homenet/engine/emu/internal/mesh"
	"homenet/engine/emu/internal/video"
	"homenet/engine/emu/internal/wire"
	"homenet/internal/clock"
	"homenet/linkmodel"
	"homenet/linkmodel/shaper"
	"homenet/media"
	"homenet/units"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// couple is two linked devices and no origin. Device 0 holds clip 0, and device 1 nothing.
type couple struct {
	*testing.T
	*Config
	peers    [2]*Peer
	failures chan error
}

func newCouple(t *testing.T) *couple {
	catalog, err := media.NewCatalog(media.PaperClips(2), units.Minute, 1)
	require.NoError(t, err)
	links := linkmodel.New([]string{"a", "b"})
	links.Set(0, 1, 4*units.Mbps)
	links.Set(1, 0, 4*units.Mbps)
	layout := device.Layout{Network: linkmodel.Network{Links: links}, Ranking: []int{0, 1}}
	c := &couple{T: t, failures: make(chan error, 8)}
	c.Config = &Config{
		Bounds: wire.Bounds{Devices: 2, Catalog: catalog}, Strategy: domical.Clip(),
		Clock: clock.Virtual(time.Minute), Scale: 1e4, Grain: 60,
		Fail: func(err error) { c.failures <- err }, Cached: func(int, media.ClipID, media.BlockSet) {}, Arrived: func() {},
	}
	c.Shape = shaper.New(shaper.Config{Network: layout.Network, Clock: c.Clock, Scale: 1e4, Payload: wire.Payload}).Wrap
	c.Mesh, err = mesh.New(mesh.Config{Names: links.Names(), Clock: c.Clock, InMemory: true, Timeout: time.Minute})
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(func() {
		cancel()
		assert.NoError(t, c.Mesh.Close())
	})
	topology := NewTopology(layout, 0)
	c.Mesh.SetLinks(topology.Linked)
	for id := range c.peers {
		config := device.Config{ID: id, Storage: device.Storage{Total: catalog.Clip(0).Size()}, Cold: id == 1}
		c.peers[id] = New(ctx, c.Config, id, device.New(config, device.NewHome(catalog, layout), c.Strategy))
		require.NoError(t, c.peers[id].Listen())
		c.peers[id].SetTopology(topology)
	}
	c.settle()
	c.peers[0].CatchUp()
	c.settle()
	return c
}

func (c *couple) settle() { require.NoError(c, c.Clock.Settle(c.Context())) }

// fetch has device 1 ask for a clip.
func (c *couple) fetch(clip media.ClipID) *Fetch {
	f := c.peers[1].Fetch(admission.Request{Viewer: 1, Clip: clip, Blocks: 30}, 0)
	c.settle()
	return f
}

// sendRaw writes bytes to device 1 on a new stream from device 0.
func (c *couple) sendRaw(name wire.Protocol, data []byte) shaper.Stream {
	stream, err := c.peers[0].host.Load().Open(c.Context(), 1, protocol.ID(name.ID()))
	require.NoError(c, err)
	_, err = stream.Write(data)
	require.NoError(c, err)
	c.settle()
	return stream
}

func TestABadMessageResetsItsStreamAndNothingElse(t *testing.T) {
	c := newCouple(t)
	f := c.fetch(0)
	require.NoError(t, c.Clock.Run(t.Context(), 600))
	require.False(t, f.Arrived())

	for _, name := range append(wire.ControlProtocols(), wire.Video) {
		for kind, data := range map[string][]byte{
			"oversized": binary.AppendUvarint(nil, wire.MaxControl+1),
			"malformed": wire.AppendFrame(nil, []byte{0xff, 0xff, 0xff}),
			"empty":     wire.AppendFrame(nil, nil),
		} {
			_, err := c.sendRaw(name, data).Write([]byte{0})
			assert.Error(t, err, "%s on %s", kind, name)
		}
		require.NoError(t, c.sendRaw(name, []byte{9, 1, 2}).Close(), "cut off")
		c.settle()
	}

	c.peers[0].Announce(1)
	require.NoError(t, c.Clock.Run(t.Context(), 2000))
	assert.True(t, f.Arrived())
	assert.NoError(t, f.Fault())
	assert.EqualValues(t, 1, c.peers[1].device.Home().Requests(1))
	assert.Empty(t, c.failures)
}

func TestViewerChecksEveryByte(t *testing.T) {
	chunk := func(clip media.ClipID, offset int64) []byte {
		return video.Append(wire.AppendChunkStart(nil, offset, 100), clip, offset, 100)
	}
	flipped := chunk(0, 0)
	flipped[len(flipped)-1] ^= 1
	for want, chunks := range map[string][]byte{
		"wrong bytes at offset 0":        flipped,
		"wrong bytes at offset 50":       chunk(1, 50),
		"unwanted bytes at offset 99":    append(chunk(0, 0), chunk(0, 99)...),
		"unwanted bytes at offset 44901": chunk(0, 44_901),
	} {
		c := newCouple(t)
		f := c.fetch(0)
		c.sendRaw(wire.Video, append(c.EncodeHeader(wire.Header{Route: []int{0, 1}}), chunks...))
		assert.ErrorContains(t, f.Fault(), want)
	}
}

func TestServerRefusesBlocksThatItDoesNotHold(t *testing.T) {
	c := newCouple(t)
	c.peers[1].do(func() { c.peers[1].learn(0, []wire.Held{{Clip: 1, Blocks: media.BlockSet{{To: 30}}}}) })
	c.fetch(1)
	require.Len(t, c.failures, 1)
	assert.ErrorContains(t, <-c.failures, `device "a" refused to send clip "1"`)
}

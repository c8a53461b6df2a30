package mesh

import (
	"io"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/peer/wire"
)

// slowReader counts frames, and reads none until its gate is closed.
func slowReader(t *testing.T) (s *station, gate chan struct{}, frames *atomic.Int64) {
	gate, frames = make(chan struct{}), &atomic.Int64{}
	return stationWith(t, func(c *Config) {
		c.Receive = func(int, Protocol, []byte) error {
			select {
			case <-gate:
			case <-t.Context().Done():
			}
			frames.Add(1)
			return nil
		}
	}), gate, frames
}

func TestAFullQueueHoldsItsSenderBackAndLosesNothing(t *testing.T) {
	room := make(chan int, 1)
	a := stationWith(t, func(c *Config) { c.Room = func(to int) { room <- to } })
	b, gate, arrived := slowReader(t)
	join(a, b)
	chunk, sent := frame(strings.Repeat("x", wire.MaxChunk)), int64(0)
	fill := func() {
		for ; !a.Full(1); sent++ {
			a.Send(1, Video, chunk)
		}
	}
	fill()
	assert.Less(t, sent*wire.MaxChunk, int64(4*fullVideo), "a neighbour that reads nothing soon stops its sender")
	close(gate)
	for range 20 {
		require.Equal(t, 1, next(t, room))
		fill()
	}
	require.Eventually(t, func() bool { return arrived.Load() == sent }, patience, time.Millisecond)
	assert.Zero(t, a.Counters())
}

func TestARelayMayQueueTheWindowsOfManyStreams(t *testing.T) {
	a := newStation(t, nil)
	b, gate, arrived := slowReader(t)
	join(a, b)
	const frames = 10 * (4 << 20) / wire.MaxChunk
	chunk := frame(strings.Repeat("x", wire.MaxChunk))
	for range frames {
		a.Send(1, Video, chunk)
	}
	require.Zero(t, a.Counters())
	close(gate)
	require.Eventually(t, func() bool { return arrived.Load() == frames }, patience, time.Millisecond)
}

func TestASenderGoesOnWhenItsQueueIsLost(t *testing.T) {
	room := make(chan int, 1)
	a := stationWith(t, func(c *Config) { c.Room = func(to int) { room <- to } })
	b, _, _ := slowReader(t)
	join(a, b)
	const frames = 4 * fullVideo / wire.MaxChunk
	for range frames {
		a.Send(1, Video, frame(strings.Repeat("x", wire.MaxChunk)))
	}
	require.True(t, a.Full(1))
	assert.False(t, a.Full(2), "no other neighbour is held up")
	require.NoError(t, b.Close())
	assert.Equal(t, 1, next(t, room))
	assert.False(t, a.Full(1))
	assert.Greater(t, a.Counters().Dropped, int64(frames/2))
}

func TestOpeningAStreamHasATimeLimitAtBothEnds(t *testing.T) {
	hasty, mute := stationWith(t, func(c *Config) { c.Timeout = 500 * time.Millisecond }), newStation(t, nil)
	mute.host.Network().SetStreamHandler(func(stream network.Stream) { _, _ = io.Copy(io.Discard, stream) })
	join(hasty, mute)
	hasty.Send(1, Control, frame("unanswered"))
	assert.Error(t, next(t, hasty.dropped))

	address, err := hasty.Address().multiaddr()
	require.NoError(t, err)
	mute.host.Peerstore().AddAddr(hasty.Address().ID, address, time.Hour)
	stream, err := mute.host.Network().NewStream(t.Context(), hasty.Address().ID)
	require.NoError(t, err)
	require.NoError(t, stream.SetReadDeadline(time.Now().Add(patience)))
	_, err = io.ReadAll(stream)
	assert.ErrorIs(t, err, network.ErrReset, "a stream that names no protocol is ended")
}

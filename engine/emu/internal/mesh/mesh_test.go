package mesh

import (
	"errors"
	"io"
	"sync/atomic"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"homenet/internal/clock"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const sink = "/sink/1.0.0"

// row is three devices of which only 0-1 and 1-2 are linked. Each counts what it reads.
type row struct {
	*Mesh
	clock       *clock.Clock
	hosts       [3]*Host
	read, ended atomic.Int64
}

func adjacent(a, b int) bool { return a-b == 1 || b-a == 1 }

func newRow(t *testing.T, inMemory bool) *row {
	r := &row{clock: clock.Virtual(time.Minute)}
	var err error
	r.Mesh, err = New(Config{Names: []string{"a", "b", "c"}, Clock: r.clock, InMemory: inMemory, Timeout: time.Minute})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, r.Close()) })
	r.SetLinks(adjacent)
	for n := range r.hosts {
		r.start(t, n)
	}
	return r
}

func (r *row) start(t *testing.T, n int) {
	h, err := r.Start(n)
	require.NoError(t, err)
	r.hosts[n] = h
	h.Handle(sink, func(s *Reader) error {
		defer r.ended.Add(1)
		buffer := make([]byte, 1000)
		for {
			n, err := s.Read(buffer)
			r.read.Add(int64(n))
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
		}
	})
}

func onBothTransports(t *testing.T, test func(*testing.T, *row)) {
	t.Run("tcp", func(t *testing.T) { test(t, newRow(t, false)) })
	t.Run("memory", func(t *testing.T) { test(t, newRow(t, true)) })
}

func TestHomeIsQuietOnlyWhenEveryByteHasBeenRead(t *testing.T) {
	onBothTransports(t, func(t *testing.T, r *row) {
		stream, err := r.hosts[0].Open(t.Context(), 1, sink)
		require.NoError(t, err)
		var written int64
		for size := 1; size < 1e6; size *= 3 {
			_, err := stream.Write(make([]byte, size))
			require.NoError(t, err)
			written += int64(size)
			require.NoError(t, r.clock.Settle(t.Context()))
			require.Equal(t, written, r.read.Load())
		}
		state := r.hosts[0].host.Network().Conns()[0].ConnState()
		assert.EqualValues(t, "/noise", state.Security)
		assert.EqualValues(t, "/yamux/1.0.0", state.StreamMultiplexer)
	})
}

func TestHomeIsQuietOnlyWhenTheReaderHasSeenTheEnd(t *testing.T) {
	onBothTransports(t, func(t *testing.T, r *row) {
		for i := range int64(25) {
			stream, err := r.hosts[0].Open(t.Context(), 1, sink)
			require.NoError(t, err)
			_, err = stream.Write(make([]byte, 50_000))
			require.NoError(t, err)
			switch i % 5 {
			case 0:
				require.NoError(t, stream.Close())
			case 1:
				require.NoError(t, stream.Reset())
			case 2:
				r.SetLinks(func(int, int) bool { return false })
				r.SetLinks(adjacent)
			default: // the sender leaves and returns, or the reader does
				leaver := int(i%5 - 3)
				require.NoError(t, r.Stop(leaver))
				r.start(t, leaver)
			}
			require.NoError(t, r.clock.Settle(t.Context()))
			require.Equal(t, i+1, r.ended.Load())
			_, err = stream.Write([]byte{0})
			require.Error(t, err)
		}
		assert.Empty(t, r.flows)
	})
}

func TestHostsListenOnLoopbackOnly(t *testing.T) {
	for _, h := range newRow(t, false).hosts {
		addrs := h.host.Network().ListenAddresses()
		require.Len(t, addrs, 1)
		assert.Regexp(t, `^/ip4/127\.0\.0\.1/tcp/\d+$`, addrs[0].String())
	}
}

func TestUnlinkedDevicesDoNotDial(t *testing.T) {
	onBothTransports(t, func(t *testing.T, r *row) {
		_, err := r.hosts[0].Open(t.Context(), 2, sink)
		assert.ErrorContains(t, err, "gater")
	})
}

// The caller is a host of a second mesh, whose own gater has been told to let the call out.
func TestListenerRefusesStrangersAndUnlinkedDevices(t *testing.T) {
	for _, c := range []struct {
		name     string
		poseAs   int // a device of the home whose key the caller has, or -1
		accepted bool
	}{{"stranger", -1, false}, {"unlinked device", 2, false}, {"neighbour", 1, true}} {
		t.Run(c.name, func(t *testing.T) {
			home := newRow(t, false)
			outside, err := New(Config{Names: []string{"x", "y"}, Clock: home.clock, Timeout: time.Minute})
			require.NoError(t, err)
			defer func() { assert.NoError(t, outside.Close()) }()
			outside.byID[home.ID(0)] = 0
			outside.SetLinks(adjacent)
			if c.poseAs >= 0 {
				outside.nodes[1] = home.nodes[c.poseAs]
			}
			caller, err := outside.Start(1)
			require.NoError(t, err)

			target := home.hosts[0]
			// The handshake may finish at the caller before the listener hangs up.
			if err = caller.host.Connect(t.Context(), peer.AddrInfo{ID: home.ID(0), Addrs: target.host.Network().ListenAddresses()}); err == nil {
				_, err = caller.host.NewStream(t.Context(), home.ID(0), sink)
			}
			if c.accepted {
				assert.Len(t, target.host.Network().Conns(), 1)
			} else {
				assert.Error(t, err)
				assert.Empty(t, target.host.Network().Conns())
			}
		})
	}
}

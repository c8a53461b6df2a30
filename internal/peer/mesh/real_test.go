package mesh

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/units"
)

// lone is a station on a real network. It accepts only the greeting that is its own.
type lone struct {
	*station
	refusals  chan string
	strangers chan peer.ID
}

func newLone(t *testing.T, greeting string, changes ...func(*Config)) lone {
	l := lone{refusals: make(chan string, 100), strangers: make(chan peer.ID, 100)}
	l.station = stationWith(t, func(c *Config) {
		c.Real = &RealNetwork{
			Greeting: func(int) []byte { return []byte(greeting) },
			Rates:    map[int]units.Rate{0: units.Mbps, 1: units.Mbps},
			Judge: func(_ int, theirs []byte) error {
				if string(theirs) == greeting {
					return nil
				}
				l.refusals <- string(theirs)
				return errors.New("another home")
			},
			Stranger: func(_ string, id peer.ID) { l.strangers <- id },
		}
		for _, change := range changes {
			change(c)
		}
	})
	return l
}

func TestOnARealNetworkFramesArriveInOrder(t *testing.T) {
	a, b := newLone(t, "home"), newLone(t, "home")
	join(a.station, b.station)
	for i := range 500 {
		a.Send(1, Video, frame(fmt.Sprint(i)))
	}
	for i := range 500 {
		require.Equal(t, heard{0, Video, fmt.Sprint(i)}, next(t, b.frames))
	}
	b.Send(0, Pulse, frame("back"))
	assert.Equal(t, heard{1, Pulse, "back"}, next(t, a.frames))
	a.Send(1, Pulse, frame("beside the video"))
	next(t, b.frames)
	assert.Equal(t, 2, b.Connections(), "one for each kind of frame that it is sent")
	assert.Zero(t, a.Counters())
}

func TestBothEndsLearnWhyTheyRefuseEachOther(t *testing.T) {
	a, b := newLone(t, "one home"), newLone(t, "another")
	join(a.station, b.station)
	for range 10 {
		a.Send(1, Control, frame("hello"))
		assert.ErrorContains(t, next(t, a.dropped), "another home")
		assert.Equal(t, "another", next(t, a.refusals))
		assert.Equal(t, "one home", next(t, b.refusals))
	}
	assert.Empty(t, b.frames)
}

func TestAStrangerIsNamedWhetherItCallsOrAnswers(t *testing.T) {
	a, b, stranger := newLone(t, "home"), newLone(t, "home"), newLone(t, "home")
	a.SetNeighbours(map[int]Address{1: {ID: b.Address().ID, Port: stranger.Address().Port}})
	stranger.SetNeighbours(map[int]Address{0: a.Address()})
	stranger.Send(0, Control, frame("hello"))
	assert.Equal(t, stranger.Address().ID, next(t, a.strangers))
	a.Send(1, Control, frame("hello"))
	assert.Equal(t, stranger.Address().ID, next(t, a.strangers))
	assert.Empty(t, a.frames)
	assert.Empty(t, stranger.frames)
}

func TestAHostListensWhereItIsTold(t *testing.T) {
	first := newStation(t, nil)
	at := netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), uint16(first.Address().Port))
	_, err := Listen(Config{Key: first.config.Key, Timeout: patience, Options: Options{Listen: at}})
	assert.ErrorContains(t, err, at.String(), "its port is taken")
}

func TestASlowLinkHoldsItsSenderBackAndShowsItsPace(t *testing.T) {
	const piece, pause = 16 << 10, 20 * time.Millisecond
	room, arrived := make(chan int, 1), atomic.Int64{}
	a := newLone(t, "home", func(c *Config) { c.Room = func(to int) { room <- to } })
	b := newLone(t, "home", func(c *Config) {
		c.Receive = func(int, Protocol, []byte) error {
			arrived.Add(1)
			time.Sleep(pause)
			return nil
		}
	})
	join(a.station, b.station)
	for sent := range int64(20) {
		if a.Full(1) {
			next(t, room)
		}
		require.LessOrEqual(t, sent-arrived.Load(), int64(2), "only two pieces are on their way")
		a.Send(1, Video, frame(strings.Repeat("x", piece)))
	}
	pace := a.Paces()[1]
	require.Positive(t, pace.Bytes)
	assert.Less(t, pace.Bytes.Per(pace.Time), 2*units.Bytes(piece).Per(units.Seconds(pause.Seconds())))
}

func TestACallWithoutReceiptsIsGivenUpAndMadeAgain(t *testing.T) {
	a, b := newLone(t, "home", func(c *Config) { c.Timeout = time.Second }), newLone(t, "home")
	join(a.station, b.station)
	a.Send(1, Control, frame("block"))
	a.Send(1, Control, frame("never read"))
	assert.Error(t, next(t, a.dropped))
	assert.Equal(t, heard{0, Control, "again"}, insist(t, a.station, 1, b.station, Control))
}

func TestANeighbourMayKeepOnlyAFewConnections(t *testing.T) {
	a, b := newLone(t, "home"), newLone(t, "home")
	join(a.station, b.station)
	address, err := b.Address().multiaddr()
	require.NoError(t, err)
	for range 3 * maxConnections {
		conn, err := a.carrier.Dial(t.Context(), address, b.Address().ID)
		require.NoError(t, err)
		t.Cleanup(func() { _ = conn.Close() })
	}
	require.Eventually(t, func() bool { return b.Connections() == maxConnections }, patience, time.Millisecond)
}

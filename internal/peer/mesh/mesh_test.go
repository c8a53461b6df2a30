package mesh

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/peer/wire"
)

// patience only keeps a broken test from hanging.
const patience = 30 * time.Second

type heard struct {
	from     int
	protocol Protocol
	body     string
}

// station is a host that passes on all that it is told. It refuses the body "bad", and stops reading at "block".
type station struct {
	*Host
	frames, ended chan heard
	dropped       chan error
}

func overBothTransports(t *testing.T, test func(t *testing.T, board *Switchboard)) {
	t.Run("tcp", func(t *testing.T) { test(t, nil) })
	t.Run("memory", func(t *testing.T) { test(t, NewSwitchboard()) })
}

func newStation(t *testing.T, board *Switchboard) *station {
	key, err := NewKey()
	require.NoError(t, err)
	return stationWithKey(t, board, key)
}

// stationWith makes a station on TCP whose configuration has been changed.
func stationWith(t *testing.T, change func(*Config)) *station {
	key, err := NewKey()
	require.NoError(t, err)
	return stationWithKey(t, nil, key, change)
}

func stationWithKey(t *testing.T, board *Switchboard, key Key, changes ...func(*Config)) *station {
	s := &station{frames: make(chan heard, 2000), ended: make(chan heard, 100), dropped: make(chan error, 2000)}
	config := Config{
		Key: key, Board: board, Timeout: patience,
		Receive: func(from int, protocol Protocol, body []byte) error {
			switch string(body) {
			case "bad":
				return errors.New("malformed")
			case "block":
				<-t.Context().Done()
				return t.Context().Err()
			}
			s.frames <- heard{from, protocol, string(body)}
			return nil
		},
		Dropped: func(_, _ int, cause error) { s.dropped <- cause },
		Ended:   func(from int, protocol Protocol) { s.ended <- heard{from: from, protocol: protocol} },
	}
	for _, change := range changes {
		change(&config)
	}
	var err error
	s.Host, err = Listen(config)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

// join makes all the stations neighbours, numbered in order.
func join(stations ...*station) {
	for _, s := range stations {
		neighbours := map[int]Address{}
		for node, other := range stations {
			if other != s {
				neighbours[node] = other.Address()
			}
		}
		s.SetNeighbours(neighbours)
	}
}

func frame(body string) []byte { return append(binary.AppendUvarint(nil, uint64(len(body))), body...) }

func next[T any](t *testing.T, events <-chan T) (event T) {
	t.Helper()
	select {
	case event = <-events:
	case <-time.After(patience):
		require.FailNow(t, "nothing came")
	}
	return event
}

// insist sends a frame until one arrives, as a stream that has been reset loses some before its writer knows.
func insist(t *testing.T, sender *station, to int, receiver *station, protocol Protocol) heard {
	t.Helper()
	require.Eventually(t, func() bool {
		sender.Send(to, protocol, frame("again"))
		return len(receiver.frames) > 0
	}, patience, 20*time.Millisecond)
	return <-receiver.frames
}

func TestFramesArriveInOrderBothWays(t *testing.T) {
	overBothTransports(t, func(t *testing.T, board *Switchboard) {
		stations := []*station{newStation(t, board), newStation(t, board)}
		join(stations...)
		assert.Zero(t, stations[0].Connections(), "hosts connect only when they have something to say")
		const count = 100
		protocols := []Protocol{Control, Video, Pulse}
		body := func(i int) string { return strings.Repeat(fmt.Sprint(i, " "), i*10) }
		for from, sender := range stations {
			for i := range count * len(protocols) {
				sender.Send(1-from, protocols[i%3], frame(body(i/3)))
			}
			seen := map[Protocol]int{}
			for range count * len(protocols) {
				got := next(t, stations[1-from].frames)
				require.Equal(t, heard{from, got.protocol, body(seen[got.protocol])}, got)
				seen[got.protocol]++
			}
			assert.Empty(t, sender.dropped)
		}
		assert.Equal(t, 1, stations[0].Connections())
	})
}

func TestAHostListensOnLoopbackOnly(t *testing.T) {
	s := newStation(t, nil)
	addresses := s.host.Network().ListenAddresses()
	require.Len(t, addresses, 1)
	assert.Equal(t, fmt.Sprintf("/ip4/127.0.0.1/tcp/%d", s.Address().Port), addresses[0].String())
}

func TestOnlyNeighboursMayTalk(t *testing.T) {
	overBothTransports(t, func(t *testing.T, board *Switchboard) {
		a, b, stranger := newStation(t, board), newStation(t, board), newStation(t, board)
		join(a, b)
		a.Send(2, Control, frame("to nobody"))
		assert.ErrorIs(t, next(t, a.dropped), ErrNoNeighbour)

		stranger.SetNeighbours(map[int]Address{0: a.Address()})
		stranger.Send(0, Control, frame("from a stranger"))
		assert.Error(t, next(t, stranger.dropped))
		assert.Equal(t, Counters{Dropped: 1, Refused: 1}, a.Counters())

		a.SetNeighbours(map[int]Address{1: {ID: b.Address().ID, Port: stranger.Address().Port}})
		a.Send(1, Control, frame("to the wrong host"))
		assert.Error(t, next(t, a.dropped))
		assert.Empty(t, stranger.frames)

		join(a, b)
		b.Send(0, Control, frame("hello"))
		assert.Equal(t, heard{1, Control, "hello"}, next(t, a.frames))

		a.SetNeighbours(nil)
		assert.Equal(t, heard{from: 1, protocol: Control}, next(t, a.ended))
		require.Eventually(t, func() bool {
			b.Send(0, Control, frame("from a former neighbour"))
			return len(b.dropped) > 0
		}, patience, 10*time.Millisecond)
		assert.Empty(t, a.frames)
	})
}

func TestABadFrameResetsOnlyItsStream(t *testing.T) {
	overBothTransports(t, func(t *testing.T, board *Switchboard) {
		for _, bad := range [][]byte{frame("bad"), frame(strings.Repeat("x", wire.MaxVideo+1)), []byte(strings.Repeat("\xff", 11))} {
			a, b := newStation(t, board), newStation(t, board)
			join(a, b)
			a.Send(1, Control, frame("before"))
			assert.Equal(t, "before", next(t, b.frames).body)
			a.Send(1, Video, bad)
			assert.Equal(t, heard{protocol: Video}, next(t, b.ended))
			a.Send(1, Control, frame("after"))
			assert.Equal(t, "after", next(t, b.frames).body)
			assert.Equal(t, heard{0, Video, "again"}, insist(t, a, 1, b, Video))
			assert.Empty(t, b.ended)
			assert.Equal(t, Counters{Malformed: 1}, b.Counters())
		}
	})
}

func TestANeighbourThatStopsReadingHoldsUpNoOther(t *testing.T) {
	overBothTransports(t, func(t *testing.T, board *Switchboard) {
		a, stuck, c := newStation(t, board), newStation(t, board), newStation(t, board)
		join(a, stuck, c)
		a.Send(1, Control, frame("block"))
		large := frame(strings.Repeat("x", wire.MaxControl))
		for sent := 0; len(a.dropped) == 0; sent += len(large) {
			require.Less(t, sent, 2*maxControl)
			a.Send(1, Control, large[:len(large):len(large)])
		}
		assert.ErrorIs(t, <-a.dropped, ErrNotReading)
		a.Send(2, Control, frame("another neighbour"))
		assert.Equal(t, "another neighbour", next(t, c.frames).body)
		a.Send(1, Pulse, frame("another stream"))
		assert.Equal(t, "another stream", next(t, stuck.frames).body)
	})
}

func TestANodeMayReturnOnANewPort(t *testing.T) {
	overBothTransports(t, func(t *testing.T, board *Switchboard) {
		a, b := newStation(t, board), newStation(t, board)
		join(a, b)
		a.Send(1, Pulse, frame("first life"))
		next(t, b.frames)
		b.Send(0, Pulse, frame("first life"))
		next(t, a.frames)

		returned := stationWithKey(t, board, b.config.Key) // while the old port is still taken
		require.NoError(t, b.Close())
		assert.Equal(t, heard{from: 1, protocol: Pulse}, next(t, a.ended))
		join(a, returned)
		a.Send(1, Pulse, frame("second life"))
		assert.Equal(t, heard{0, Pulse, "second life"}, next(t, returned.frames))
	})
}

package wire_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"net"
	"os"
	"slices"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/peer/wire"
)

type untimed struct{ io.Reader }

func (untimed) SetReadDeadline(time.Time) error { return nil }

func readAll(source wire.Source, limit int) (bodies []string, err error) {
	err = wire.NewFrameReader(source, limit).Each(func(body []byte) error {
		bodies = append(bodies, string(body))
		return nil
	})
	return bodies, err
}

func TestFramesAreCutWhereverTheStreamBreaks(t *testing.T) {
	const stream = "\x03abc\x00\x02de"
	bodies, err := readAll(untimed{iotest.OneByteReader(bytes.NewBufferString(stream))}, 3)
	require.NoError(t, err)
	assert.Equal(t, []string{"abc", "", "de"}, bodies)

	for _, cutOff := range []string{"\x03", "\x03ab", "\x80"} {
		bodies, err := readAll(untimed{bytes.NewBufferString(cutOff)}, 3)
		assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
		assert.Empty(t, bodies)
	}
	refusal := wire.NewFrameReader(untimed{bytes.NewBufferString(stream)}, 3).Each(func([]byte) error { return os.ErrInvalid })
	assert.ErrorIs(t, refusal, os.ErrInvalid)
}

func TestAFrameOverTheLimitIsNeitherWrittenNorRead(t *testing.T) {
	message := &wire.Chunk{Body: []byte("abc")} // a tag, a length and three bytes
	frame, err := wire.Frame(message, 5)
	require.NoError(t, err)
	assert.Equal(t, "\x05\x52\x03abc", string(frame))
	_, err = wire.Frame(message, 4)
	assert.ErrorContains(t, err, "over the limit")
	for _, size := range []uint64{5, math.MaxUint64} {
		_, err = readAll(untimed{bytes.NewReader(binary.AppendUvarint(nil, size))}, 4)
		assert.ErrorContains(t, err, "over the limit")
	}
}

func TestTheLargestChunkFitsAFrame(t *testing.T) {
	_, err := wire.Frame(&wire.Chunk{
		Ticket: -1, Attempt: math.MaxUint32, Clip: math.MaxUint32, Route: slices.Repeat([]int32{255}, 257), Outlet: math.MaxUint32,
		From: math.MaxInt64, To: math.MaxInt64, Slack: 1, AckEvery: math.MaxInt64, Body: make([]byte, wire.MaxChunk),
	}, wire.MaxVideo)
	assert.NoError(t, err)
}

func TestAStreamMayIdleBetweenFramesButNotWithinOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		start := time.Now()
		go func() {
			// A frame that is just in time, a long pause, and a frame that drips and never ends.
			pauses := []time.Duration{0, wire.FrameTimeout - time.Second, time.Hour, wire.FrameTimeout / 2}
			for i, data := range []string{"\x02a", "b", "\x09c", "d"} {
				time.Sleep(pauses[i])
				_, err := far.Write([]byte(data))
				assert.NoError(t, err)
			}
		}()
		bodies, err := readAll(near, 9)
		assert.Equal(t, []string{"ab"}, bodies)
		assert.ErrorIs(t, err, os.ErrDeadlineExceeded)
		assert.Equal(t, time.Hour+2*wire.FrameTimeout-time.Second, time.Since(start))
	})
}

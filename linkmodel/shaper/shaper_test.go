package shaper_test

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/clock"
	"homenet/linkmodel"
	"homenet/linkmodel/shaper"
	"homenet/units"
)

// sink records when each frame arrives.
type sink struct {
	clock         *clock.Clock
	arrivals      []float64
	bytes         int
	closed, reset bool
	err           error
}

func (s *sink) Write(p []byte) (int, error) {
	if s.err != nil {
		return 0, s.err
	}
	s.arrivals = append(s.arrivals, float64(s.clock.Now()))
	s.bytes += len(p)
	return len(p), nil
}

func (s *sink) Close() error { s.closed = true; return nil }
func (s *sink) Reset() error { s.reset = true; return nil }

// bench is three devices: 0 sends to 1 at 9 Mbit/s, 1 to 0 at 1, and 1 to 2 at 3.
type bench struct {
	*testing.T
	clock   *clock.Clock
	network linkmodel.Network
	shaper  *shaper.Shaper
}

func newBench(t *testing.T, adjust func(*shaper.Config)) *bench {
	links := linkmodel.New([]string{"a", "b", "c"})
	links.Set(0, 1, 9*units.Mbps)
	links.Set(1, 0, 1*units.Mbps)
	links.Set(1, 2, 3*units.Mbps)
	c := clock.Virtual(time.Minute)
	config := shaper.Config{Network: linkmodel.Network{Links: links, Broadband: 8 * units.Mbps}, Clock: c}
	if adjust != nil {
		adjust(&config)
	}
	return &bench{T: t, clock: c, network: config.Network, shaper: shaper.New(config)}
}

// send queues frames of 125,000 bytes, which is 1 Mbit, on a new stream.
func (b *bench) send(from, to, frames int) (shaper.Stream, *sink) {
	out := &sink{clock: b.clock}
	stream := b.shaper.Wrap(shaper.Link{From: from, To: to}, out)
	for range frames {
		_, err := stream.Write(make([]byte, 125_000))
		require.NoError(b, err)
	}
	return stream, out
}

func (b *bench) run(until units.Seconds) { require.NoError(b, b.clock.Run(b.Context(), until)) }

func TestDirectionsAndTheBroadbandLineAreIndependent(t *testing.T) {
	b := newBench(t, nil)
	_, fast := b.send(0, 1, 30)
	_, slow := b.send(1, 0, 30)
	_, line := b.send(linkmodel.Origin, 0, 30)
	b.run(2.01)
	assert.Len(t, fast.arrivals, 18)
	assert.Equal(t, []float64{1, 2}, slow.arrivals)
	assert.Len(t, line.arrivals, 16)
	assert.EqualValues(t, 250_000, b.shaper.Carried(shaper.Link{From: 1, To: 0}))
}

func TestSixStreamsShareALink(t *testing.T) {
	b := newBench(t, nil)
	var sinks []*sink
	for range 6 {
		_, out := b.send(0, 1, 10)
		sinks = append(sinks, out)
	}
	b.run(4.01)
	for _, out := range sinks {
		assert.Len(t, out.arrivals, 9*4/6)
	}
}

func TestNothingIsFreeAfterAnIdleSpell(t *testing.T) {
	b := newBench(t, nil)
	b.send(1, 0, 1)
	b.run(1000)
	_, out := b.send(1, 0, 2)
	b.run(2000)
	assert.Equal(t, []float64{1001, 1002}, out.arrivals)
}

func TestNoByteCrossesALinkOfRateZero(t *testing.T) {
	b := newBench(t, nil)
	for _, link := range []shaper.Link{{From: 2, To: 1}, {From: 0, To: 2}, {From: linkmodel.Origin, To: 1}} {
		stream, out := b.send(link.From, link.To, 0)
		_, err := stream.Write([]byte{1})
		assert.ErrorIs(t, err, shaper.ErrNoLink)
		b.run(b.clock.Now() + 1e9)
		assert.Zero(t, out.bytes)
	}
}

func TestSharedMediumSharesAirtimeButNotWithBroadband(t *testing.T) {
	b := newBench(t, func(c *shaper.Config) { c.Network.Medium = linkmodel.Shared })
	_, first := b.send(0, 1, 9)
	_, second := b.send(1, 2, 9)
	_, line := b.send(linkmodel.Origin, 0, 8)
	b.run(100)
	assert.InDelta(t, 9.0/9+9.0/3, max(first.arrivals[8], second.arrivals[8]), 1e-9)
	assert.InDelta(t, 1, line.arrivals[7], 1e-9)
}

func TestScaleDerateAndFraming(t *testing.T) {
	b := newBench(t, func(c *shaper.Config) {
		c.Scale, c.Derate = 100, 0.5
		c.Payload = func(frame []byte) int { return max(len(frame)-62_500, 0) }
	})
	stream, out := b.send(1, 0, 0)
	for _, size := range []int{10, 125_000, 10} {
		_, err := stream.Write(make([]byte, size))
		require.NoError(t, err)
	}
	b.run(1000)
	assert.Equal(t, []float64{0, 100, 100}, out.arrivals, "framing is free but keeps its place")
	assert.EqualValues(t, 6_250_000, b.shaper.Carried(shaper.Link{From: 1, To: 0}))
}

func TestUnlimitedBroadbandTakesNoTime(t *testing.T) {
	b := newBench(t, func(c *shaper.Config) { c.Network.Broadband = units.Unlimited() })
	_, out := b.send(linkmodel.Origin, 0, 2)
	b.run(1)
	assert.Equal(t, []float64{0, 0}, out.arrivals)
}

func TestCloseWaitsForTheQueueAndResetFreesTheLink(t *testing.T) {
	b := newBench(t, nil)
	dropped, droppedOut := b.send(1, 0, 5)
	kept, keptOut := b.send(1, 0, 2)
	require.NoError(t, kept.Close())
	b.run(0.5)
	assert.False(t, keptOut.closed)
	require.NoError(t, dropped.Reset())
	b.run(10)
	assert.Equal(t, []float64{1.5, 2.5}, keptOut.arrivals)
	assert.True(t, keptOut.closed)
	assert.True(t, droppedOut.reset)
	assert.Empty(t, droppedOut.arrivals)
}

func TestAReaderThatHasGoneFailsItsStreamOnly(t *testing.T) {
	b := newBench(t, nil)
	failing, failingOut := b.send(1, 0, 5)
	failingOut.err = errors.New("gone")
	_, out := b.send(1, 0, 2)
	b.run(10)
	assert.Equal(t, []float64{2, 3}, out.arrivals)
	_, err := failing.Write([]byte{1})
	assert.ErrorIs(t, err, failingOut.err)
}

func TestLinksChangeAndBreak(t *testing.T) {
	b := newBench(t, nil)
	stream, out := b.send(1, 0, 9)
	b.run(1.5)
	b.network.Links.Set(1, 0, 4*units.Mbps)
	b.shaper.SetNetwork(b.network)
	b.run(2.6)
	b.network.Links.Set(1, 0, 0)
	b.shaper.SetNetwork(b.network)
	b.run(100)
	assert.Equal(t, []float64{1, 2, 2.25, 2.5}, out.arrivals)
	assert.True(t, out.reset)
	_, err := stream.Write([]byte{1})
	assert.ErrorIs(t, err, shaper.ErrNoLink)
}

// bursts lets 4 Mbit through at once every 4 s.
type bursts struct{}

func (bursts) Mean() units.Rate                        { return units.Mbps }
func (bursts) Deliverable(t units.Seconds) units.Bytes { return units.Bytes(t/4) * 500_000 }
func (bursts) When(n units.Bytes) units.Seconds        { return units.Seconds((n + 499_999) / 500_000 * 4) }

func TestALinkFollowsItsTrace(t *testing.T) {
	for derate, want := range map[float64][]float64{1: {4, 4, 4, 4, 8, 24}, 0.5: {4, 4, 8, 8, 12, 24}} {
		b := newBench(t, func(c *shaper.Config) {
			c.Derate, c.Traces = derate, map[shaper.Link]shaper.Trace{{From: 1, To: 0}: bursts{}}
		})
		stream, out := b.send(1, 0, 5)
		b.run(21)
		_, err := stream.Write(make([]byte, 125_000))
		require.NoError(t, err)
		b.run(100)
		assert.Equal(t, want, out.arrivals)
	}
}

package mesh

import (
	"fmt"
	"math"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"homenet/internal/clock"
	"homenet/linkmodel"
	"homenet/linkmodel/shaper"
	"homenet/units"
)

// BenchmarkShaper loads both directions of one loopback TCP connection for two
// seconds on the wall clock, and reports how far each is from its rate.
func BenchmarkShaper(b *testing.B) {
	for _, mbps := range [][2]units.Rate{{0.08, 0.08}, {1, 1}, {9, 1}, {50, 50}, {400, 50}} {
		b.Run(fmt.Sprintf("%g-and-%g-Mbps", float64(mbps[0]), float64(mbps[1])), func(b *testing.B) {
			var worst float64
			for b.Loop() {
				worst = max(worst, shapingError(b, [2]units.Rate{mbps[0] * units.Mbps, mbps[1] * units.Mbps}))
			}
			b.ReportMetric(100*worst, "%error")
		})
	}
}

func shapingError(b *testing.B, rates [2]units.Rate) (worst float64) {
	const span = units.Seconds(2)
	c := clock.Wall(1, time.Minute)
	m, err := New(Config{Names: []string{"a", "b"}, Clock: c, Timeout: time.Minute})
	require.NoError(b, err)
	defer func() { require.NoError(b, m.Close()) }()
	m.SetLinks(adjacent)
	links := linkmodel.New([]string{"a", "b"})
	var hosts [2]*Host
	var read, took [2]atomic.Int64
	var began time.Time
	for n := range hosts {
		links.Set(n, 1-n, rates[n])
		hosts[n], err = m.Start(n)
		require.NoError(b, err)
		hosts[n].Handle(sink, func(s *Reader) error {
			for buffer := make([]byte, 64<<10); ; {
				size, err := s.Read(buffer)
				if err != nil {
					return err
				}
				read[s.From()].Add(int64(size))
				took[s.From()].Store(int64(time.Since(began)))
			}
		})
	}
	shape := shaper.New(shaper.Config{Network: linkmodel.Network{Links: links}, Clock: c})
	for n, h := range hosts {
		inner, err := h.Open(b.Context(), 1-n, sink)
		require.NoError(b, err)
		stream := shape.Wrap(shaper.Link{From: n, To: 1 - n}, inner)
		frame := make([]byte, min(rates[n].Over(0.004), 32<<10))
		for range rates[n].Over(2*span) / units.Bytes(len(frame)) {
			_, err := stream.Write(frame)
			require.NoError(b, err)
		}
	}
	began = time.Now()
	require.NoError(b, c.Run(b.Context(), span))
	require.NoError(b, c.Settle(b.Context()))
	for n, rate := range rates {
		measured := units.Bytes(read[n].Load()).Per(units.Seconds(time.Duration(took[n].Load()).Seconds()))
		worst = max(worst, math.Abs(float64(measured/rate)-1))
	}
	return worst
}

package linkmodel

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/units"
)

// inMbps returns a matrix whose devices are named by number.
func inMbps(rows ...[]float64) *Matrix {
	m := Generate(len(rows), 0)
	for from, row := range rows {
		for to, mbps := range row {
			m.Set(from, to, units.Rate(mbps)*units.Mbps)
		}
	}
	return m
}

func ranked(m *Matrix) (devices []int) {
	for _, s := range Rank(m) {
		devices = append(devices, s.Device)
	}
	return devices
}

func TestRankUK1XAtAnyScale(t *testing.T) {
	uk1x := inMbps([]float64{0, 2, 12, 14, 0, 9}, []float64{1, 0, 6, 3, 13, 0}, []float64{10, 8, 0, 17, 2, 11},
		[]float64{13, 2, 15, 0, 5, 16}, []float64{0, 11, 1, 3, 0, 0}, []float64{1, 0, 9, 14, 1, 0})
	for _, scale := range []float64{1, 0.5, 0.25, 0.1, 1.0 / 3, 1e-12, 7e7} {
		assert.Equal(t, []int{3, 2, 0, 5, 1, 4}, ranked(uk1x.Scaled(scale)), "scale %g", scale)
	}
}

func TestRankByHand(t *testing.T) {
	// Device 1 reaches only 2, so it ranks after 0 despite its fast link.
	chain := inMbps([]float64{0, 4, 0}, []float64{0, 0, 100}, []float64{0, 0, 0})
	assert.Equal(t, []Standing{
		{Device: 0, Contention: 0.5, CommonRate: 2e6, Reaches: 2, Outgoing: 4e6},
		{Device: 1, Contention: 0.01, CommonRate: 100e6, Reaches: 1, Outgoing: 100e6},
		{Device: 2},
	}, Rank(chain))
}

func TestRankTiesIgnoreRounding(t *testing.T) {
	// Every device is in the same position, but adds its rates up in another order.
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		m := Generate(7, 0)
		for step := range 7 {
			rate := units.Rate(rng.Float64()) * units.Mbps
			for from := range 7 {
				m.Set(from, (from+step)%7, rate)
			}
		}
		require.Equal(t, []int{0, 1, 2, 3, 4, 5, 6}, ranked(m))
	}
}

func TestCommonRateIsTheSparsestCut(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 600 {
		m, density := Generate(2+rng.IntN(7), 0), rng.Float64()
		for i := range m.rates {
			rate := units.Rate(1 + rng.IntN(9))
			if trial%2 == 0 {
				rate = units.Rate(math.Pow(10, 15*rng.Float64()))
			}
			if rng.Float64() > density {
				rate = 0
			}
			m.Set(i/m.Len(), i%m.Len(), rate)
		}
		for _, s := range Rank(m) {
			want := sparsestCut(m, s.Device)
			require.InDelta(t, want, float64(s.CommonRate), want*1e-10, "trial %d", trial)
		}
	}
}

func sparsestCut(m *Matrix, source int) float64 {
	reached, viewers := m.Reach(source), uint(0)
	for device := range reached {
		if reached[device] && device != source {
			viewers |= 1 << device
		}
	}
	least := 0.0
	for group := viewers; group > 0; group = (group - 1) & viewers {
		into := 0.0
		for i, rate := range m.rates {
			if from, to := i/m.Len(), i%m.Len(); reached[from] && group>>from&1 == 0 && group>>to&1 == 1 {
				into += float64(rate)
			}
		}
		if each := into / float64(bits.OnesCount(group)); least == 0 || each < least {
			least = each
		}
	}
	return least
}

func BenchmarkRank(b *testing.B) {
	for _, medium := range []Medium{Independent, Radio} {
		for _, devices := range []int{6, 64, MaxDevices} {
			m := Generate(devices, 1)
			b.Run(fmt.Sprint(medium, "/", devices, "/first"), func(b *testing.B) {
				for b.Loop() {
					m.memo = &memo{}
					Network{Links: m, Medium: medium}.Rank()
				}
			})
			b.Run(fmt.Sprint(medium, "/", devices, "/again"), func(b *testing.B) {
				for b.Loop() {
					Network{Links: m, Medium: medium}.Rank()
				}
			})
		}
	}
}

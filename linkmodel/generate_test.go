package linkmodel

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/units"
)

func TestGeneratedHomesAreConnected(t *testing.T) {
	for _, devices := range []int{1, 2, 3, 6, 64} {
		for seed := range uint64(20) {
			m := Generate(devices, seed)
			require.Equal(t, devices, m.Len())
			for device := range devices {
				require.NotContains(t, m.Reach(device), false)
			}
		}
	}
	assert.Equal(t, Generate(9, 4), Generate(9, 4))
	assert.NotEqual(t, Generate(9, 4), Generate(9, 5))
}

func TestGeneratedLinksHaveAWayBack(t *testing.T) {
	for _, devices := range []int{2, 6, 32} {
		for seed := range uint64(50) {
			m := Generate(devices, seed)
			for i, rate := range m.rates {
				require.Equal(t, rate > 0, m.Rate(i%devices, i/devices) > 0, "%d devices, seed %d", devices, seed)
			}
		}
	}
}

func TestGeneratedLinksAreVariedAndAsymmetric(t *testing.T) {
	for _, devices := range []int{32, 64, MaxDevices} {
		m, steps, links, uneven := Generate(devices, 1), map[units.Rate]int{}, 0, 0
		for i, rate := range m.rates {
			steps[rate]++
			if rate > 0 {
				links++
				if rate != m.Rate(i%devices, i/devices) {
					uneven++
				}
			}
		}
		t.Log(devices, houseFor(devices), links, uneven, steps)
		assert.Len(t, steps, 9, "eight rate steps and no link")
		assert.Greater(t, uneven, links/4)
	}
}

func TestRadioByHand(t *testing.T) {
	// 10 m and two walls: 46.77 + 13.98 + 10.54 + 10. Straight up: 46.77 + 9.54 + 18.3.
	assert.InDelta(t, 81.28, pathLoss(radio{x: 0.25}, radio{x: 2.75}), 0.01)
	assert.InDelta(t, 74.61, pathLoss(radio{}, radio{floor: 1}), 0.01)
	// 12,000 bits in 34 + 67.5 + 248 + 16 + 28 µs, and in 34 + 67.5 + 2072 + 16 + 44 µs.
	assert.Equal(t, 30.5*units.Mbps, throughput(-65))
	assert.Equal(t, 5.4*units.Mbps, throughput(-82))
	assert.Zero(t, throughput(-82.1))
}

package media

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/units"
)

func expectedRequests(d Demand, from, to units.Seconds) float64 {
	const steps = 500
	sum, step := 0.0, (to-from)/steps
	for i := range steps {
		sum += d.PerDay(from+step*(units.Seconds(i)+0.5)) * float64(step/units.Day)
	}
	return sum
}

func generateTV(t *testing.T, c CatchUpConfig) *CatchUpTV {
	tv, err := CatchUp(t.Context(), c, rand.New(rand.NewPCG(1, 2)))
	require.NoError(t, err)
	return tv
}

func TestDemandWorkedExample(t *testing.T) {
	d := Demand{Release: units.Day, Initial: 86, Decay: 2 * units.Day}
	assert.Zero(t, d.PerDay(0))
	assert.InDelta(t, 172, expectedRequests(d, units.Day, 31*units.Day), 0.05)
	d.Popular = true
	assert.InDelta(t, 859.2, expectedRequests(d, units.Day, 8*units.Day), 0.05)
	for j, boost := range []float64{860, 172, 86, 57.3} {
		assert.InDelta(t, boost, d.PerDay(units.Day+units.Seconds(j)*week), 0.05)
	}
}

func TestCatchUpRequestsFollowTheDemand(t *testing.T) {
	tv := generateTV(t, PaperCatchUp())
	requests := tv.Workload.Requests
	assert.InDelta(t, 600, len(tv.Clips), 4*math.Sqrt(600))
	assert.True(t, slices.IsSortedFunc(requests, func(a, b Request) int { return cmp.Compare(a.Time, b.Time) }))
	assert.Zero(t, requests[0].Time)

	// Count by day of the programme's life, over the programmes that lived 16 days.
	var got, want [16]float64
	lived := func(d Demand) bool { return d.Release < 40*units.Day }
	for _, r := range requests {
		d := tv.Demand[r.Clip]
		require.GreaterOrEqual(t, r.Time, d.Release)
		if day := int((r.Time - d.Release) / units.Day); lived(d) && day < len(got) {
			got[day]++
		}
	}
	for day := range want {
		for _, d := range tv.Demand {
			if start := d.Release + units.Seconds(day)*units.Day; lived(d) {
				want[day] += expectedRequests(d, start, start+units.Day)
			}
		}
		assert.InDelta(t, want[day], got[day], 4*math.Sqrt(want[day]), "day %d", day)
	}
}

func TestHomeCatchUp(t *testing.T) {
	requests := generateTV(t, HomeCatchUp(6, 4000)).Workload.Requests
	require.Len(t, requests, 4000)
	assert.InDelta(t, 18*1.25, 4000/float64(requests[3999].Time/units.Day), 5)
	var byDevice [6]int
	for _, r := range requests {
		byDevice[r.Device]++
	}
	for _, n := range byDevice {
		assert.InDelta(t, 4000/6, n, 100)
	}
	assert.Equal(t, requests[:100], generateTV(t, HomeCatchUp(6, 100)).Workload.Requests)
}

func TestCatchUpRefusesWhatCannotEnd(t *testing.T) {
	for name, spoil := range map[string]func(*CatchUpConfig){
		"no bound":    func(c *CatchUpConfig) { c.Duration = 0 },
		"no devices":  func(c *CatchUpConfig) { c.Devices = 0 },
		"NaN":         func(c *CatchUpConfig) { c.Audience = math.NaN() },
		"share":       func(c *CatchUpConfig) { c.PopularShare = 2 },
		"no length":   func(c *CatchUpConfig) { c.Length = 0 },
		"no requests": func(c *CatchUpConfig) { c.Duration = 1e-6 },
		"no audience": func(c *CatchUpConfig) { c.Duration, c.Requests, c.Audience, c.ReleasesPerDay = 0, 1, 1e-30, 0.001 },
	} {
		c := PaperCatchUp()
		spoil(&c)
		_, err := CatchUp(t.Context(), c, rand.New(rand.NewPCG(1, 2)))
		assert.Error(t, err, name)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := CatchUp(ctx, PaperCatchUp(), rand.New(rand.NewPCG(1, 2)))
	assert.ErrorIs(t, err, context.Canceled)
}

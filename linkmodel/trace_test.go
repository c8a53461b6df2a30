package linkmodel

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/testenv"
	"homenet/units"
)

func TestATraceLoops(t *testing.T) {
	trace, err := ReadTrace(saved(t, t.TempDir(), "link.down", "0\r\n2\r\n2\r\n5\r\n"))
	require.NoError(t, err)
	assert.InDelta(t, 4*12000/0.005, float64(trace.Mean()), 1e-6)
	for i, ms := range []units.Seconds{0, 2, 2, 5, 5, 7, 7, 10, 10} {
		assert.Equal(t, ms/1000, trace.When(units.Bytes(i)*1500+1))
		assert.Equal(t, ms/1000, trace.When(units.Bytes(i+1)*1500))
	}
	for ms, packets := range []units.Bytes{1, 1, 3, 3, 3, 5, 5, 7, 7, 7, 9} {
		assert.Equal(t, packets*1500, trace.Deliverable(units.Seconds(ms)/1000), ms)
	}
	for size := units.Bytes(1); size < units.TB; size += size/7 + 1 {
		require.GreaterOrEqual(t, trace.Deliverable(trace.When(size)), size)
		require.Less(t, trace.Deliverable(trace.When(size)-0.0005), size)
	}
}

func TestBadTraces(t *testing.T) {
	for text, want := range map[string]string{
		"5\n3\n":   ":2: time goes back from 5 to 3 ms",
		"1\n2.5\n": ":2: each line of a Mahimahi trace is one whole number",
		"1\n-2\n":  ":2: each line",
		"1 2\n":    ":1: each line",
		"0\n0\n":   "at least 1 ms",
	} {
		_, err := ReadTrace(saved(t, t.TempDir(), "link.down", text))
		assert.ErrorContains(t, err, want)
	}
}

func TestVerizonTrace(t *testing.T) {
	trace, err := ReadTrace(testenv.DataFile(t, "links/Verizon-LTE-short.down"))
	require.NoError(t, err)
	require.Len(t, trace.instants, 58655)
	assert.Zero(t, trace.When(1))
	assert.Equal(t, units.Seconds(140), trace.Period())
	assert.InDelta(t, 5027571.43, float64(trace.Mean()), 0.005)
	var gap units.Seconds
	for size := packet; size < 58655*packet; size += packet {
		gap = max(gap, trace.When(size+1)-trace.When(size))
	}
	assert.InDelta(t, 1.447, float64(gap), 1e-9)
}

func FuzzReadTrace(f *testing.F) {
	f.Add("0\n2\n2\n4294967295\n", uint32(4000))
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, text string, size uint32) {
		if trace, err := ReadTrace(saved(t, folder, "link.down", text)); err == nil {
			want := units.Bytes(size % 1e8)
			require.GreaterOrEqual(t, trace.Deliverable(trace.When(want)), want, fmt.Sprint(trace.instants))
		}
	})
}

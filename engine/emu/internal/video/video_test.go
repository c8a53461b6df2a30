package video

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/units"
)

func TestBytesDependOnClipAndOffsetAlone(t *testing.T) {
	whole := Append(nil, 7, 0, 100)
	for from := range 40 {
		for n := range 40 {
			require.Equal(t, whole[from:from+n], Append([]byte{}, 7, int64(from), n))
		}
	}
	assert.NotEqual(t, whole, Append(nil, 8, 0, 100))
	assert.NotEqual(t, whole[:48], whole[8:56])
}

func TestAResumedStreamNeitherSkipsNorRepeatsAByte(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scale := Scale(rapid.Float64Range(1, 1e5).Draw(t, "scale"))
		offset := rapid.Int64Range(0, 1e7).Draw(t, "offset")
		require.Equal(t, offset, scale.Sent(scale.Model(offset)))
		require.Equal(t, offset+1, scale.Sent(scale.Model(offset)+1))
	})
}

func TestMissingAgreesWithAByteMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		missing := Missing{{0, 10}, {15, 30}}
		want := make([]bool, 40)
		for b := range want {
			want[b] = b < 10 || b >= 15 && b < 30
		}
		for range 30 {
			from := rapid.Int64Range(0, 34).Draw(t, "from")
			to := from + rapid.Int64Range(1, 5).Draw(t, "size")
			allMissing := !slices.Contains(want[from:to], false)
			require.Equal(t, allMissing, missing.Take(Range{from, to}))
			if allMissing {
				clear(want[from:to])
			}
			got := make([]bool, len(want))
			for _, r := range missing {
				require.Less(t, r.From, r.To)
				for b := r.From; b < r.To; b++ {
					got[b] = true
				}
			}
			require.Equal(t, want, got)
		}
	})
}

func TestPacerKeepsEachLaneToItsRateAndTheClipOnTime(t *testing.T) {
	lanes := []Lane{{Rate: 1 * units.Mbps, Chunk: 600}, {Rate: 0.5 * units.Mbps, Chunk: 450}}
	pacer := NewPacer(Range{1000, 451_000}, 100, 1000, lanes)
	next := int64(1000)
	var sent [2]int64
	for !pacer.Done() {
		due, lane := pacer.Due()
		chunk := pacer.Take(lane)
		require.Equal(t, next, chunk.From)
		require.InDelta(t, 100+float64(sent[lane])*8000/float64(lanes[lane].Rate), float64(due), 1e-6)
		require.LessOrEqual(t, float64(due), 100+float64(chunk.From-1000)*8000/1.5e6+1e-6)
		sent[lane] += chunk.To - chunk.From
		next = chunk.To
	}
	assert.EqualValues(t, 451_000, next)
	assert.InDelta(t, 300_000, sent[0], 600)
}

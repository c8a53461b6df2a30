package sample

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/results"
)

func TestPairingRemovesWhatSeedsShare(t *testing.T) {
	base, better := Ratio{0.1, 0.5, 0.8}, Ratio{0.11, 0.55, 0.88}
	assert.Equal(t, "10.00 ± 0.00%", better.Over(base).String())
	assert.InDelta(t, 1.0/11, base.Under(better).Mean(), 1e-12)
	assert.True(t, Ratio{0.2, 0.61, 0.9}.Beats(base))
	assert.False(t, base.Beats(base))
	assert.InDeltaSlice(t, []float64{0.105, 0.525, 0.84}, []float64(Average([]Ratio{base, better})), 1e-12)
}

func TestRulesUseTheWholeInterval(t *testing.T) {
	s := Ratio{0.01, 0.02, 0.03} // 2% ± 4.303/√3
	assert.Equal(t, "2.0 ± 2.5%", s.String())
	assert.Equal(t, []bool{false, true, false, true, true, false},
		[]bool{s.Above(0), s.Below(0.045), s.Within(0.04), s.Within(0.05), s.Near(0.026), s.Near(0.027)})
}

func TestAZeroBaseline(t *testing.T) {
	assert.Equal(t, "undefined", Ratio{1, 2}.Over(Ratio{0, 0}).String())
	assert.True(t, Ratio{0, 0}.Over(Ratio{0, 0}).Within(0.01))
}

func TestTallyGivesAVerdict(t *testing.T) {
	assert.Equal(t, "1 of 2", Tally{true, false}.String())
	assert.Equal(t, results.Partly, Tally{true, false}.Verdict())
}

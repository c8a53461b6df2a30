package trial

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSummaryKeepsQuietHomesOutOfTheRatios(t *testing.T) {
	got := Summarise([]Match{
		{RivalWait: 100, Wait: 50, CI95: 5},
		{RivalWait: 100, Wait: 125, CI95: 5},
		{RivalWait: 8, Wait: 9, CI95: 2},
		{RivalWait: 0.25, Wait: 0.75, CI95: 1},
	})
	assert.Equal(t, Summary{Compared: 3, Least: 0.5, Median: 1.125, Most: 1.25, Quiet: 1, QuietExcess: 0.5, Worse: 1}, got)
}

func TestEveryFamilyBuilds(t *testing.T) {
	for _, f := range Families(Sizes{}) {
		s, err := f.Scenario(FirstSeed)
		require.NoError(t, err, f)
		s.Rounds = 2
		_, err = s.Build(t.Context())
		require.NoError(t, err, f)
	}
	_, err := Family{Homes: Slow, Condition: "wet"}.Scenario(1)
	assert.ErrorContains(t, err, "wet")
}

func TestPlayFindsTheBestRival(t *testing.T) {
	s, err := Family{Homes: "uk0.5x", Condition: Shared}.Scenario(1)
	require.NoError(t, err)
	s.Rounds = 100
	m, err := Play(t.Context(), s)
	require.NoError(t, err)

	trades, err := Trades(t.Context(), s, []float64{0}, Rivals())
	require.NoError(t, err)
	waits := map[string]float64{}
	for _, trade := range trades {
		waits[trade.Policy] = float64(trade.Wait.Mean)
	}
	assert.Equal(t, waits["marginal"], float64(m.Wait))
	assert.Equal(t, waits[m.Rival], float64(m.RivalWait))
	for _, rival := range Rivals() {
		assert.GreaterOrEqual(t, waits[rival], float64(m.RivalWait), rival)
	}
}

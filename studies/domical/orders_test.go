package domical

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/linkmodel"
	"homenet/scenarios"
)

func TestTheGainIsSplitAtTheMeanOfTheRandomOrders(t *testing.T) {
	d := madeUp(t, func(s simulation, f *figures) {
		switch s.ranking {
		case linkmodel.AtRandom:
			f.latency = 60 + 20*float64(s.draw%2)
		case linkmodel.Reversed:
			f.latency = 90
		}
	})
	rows := d.orderTable().Rows
	require.Len(t, rows, 2*2*3)
	for _, row := range []int{0, 3} {
		assert.Equal(t, []string{"UK1X", "100 ± 0", "70.0 ± 0.0", "55.0 ± 0.0", "90.0 ± 0.0", "30.0 ± 0.0", "15.0 ± 0.0", "45.0 ± 0.0%"}, rows[row][1:])
	}
}

func TestRandomOrdersDifferAndGiveEachDeviceItsTurnsFirst(t *testing.T) {
	d := designed(t, "")
	for _, row := range d.ordered {
		h, orders := row[0], map[[6]int]bool{}
		each := map[bool]int{false: 2, true: 1}[h.replications[0][0].radio]
		for _, sites := range h.replications {
			firsts := make([]int, 6)
			for _, at := range sites {
				for draw := range d.draws(h) {
					household, err := d.scenario(simulation{at, h.base.ranked(linkmodel.AtRandom, draw)}).Household()
					require.NoError(t, err)
					var order [6]int
					for place, standing := range household.Network.Rank() {
						order[place] = standing.Device
					}
					orders[order] = true
					firsts[order[0]]++
				}
			}
			assert.Equal(t, slices.Repeat([]int{each}, 6), firsts, h.name)
		}
		assert.Greater(t, len(orders), 25*each, h.name)
	}
}

func TestEachVariationReachesItsScenario(t *testing.T) {
	d := designed(t, "")
	scenario := func(h *home, policy string) *scenarios.Scenario {
		return d.scenario(newSimulation(h.replications[0][0], h.base.under(policy)))
	}
	assert.Equal(t, "owned", scenario(d.radioOwned, dcoord).Get("dcoord-demotes"))
	assert.Empty(t, scenario(d.radio, dcoord).Get("dcoord-demotes"))
	var costs []string
	for _, h := range d.colliding {
		costs = append(costs, scenario(h, domicalClip).Get("collision-cost"))
	}
	assert.Equal(t, []string{"1", "2", "", "5", "7", "9"}, costs)
	var settings []string
	for _, row := range d.ordered {
		s := scenario(row[2], domicalClip)
		settings = append(settings, s.Get("medium")+" "+s.Get("broadband")+" "+s.Get("link-scale"))
	}
	assert.Equal(t, []string{"independent 8 0.25", "independent inf 0.25", "radio 8 0.25", "radio inf 0.25"}, settings)
}

func TestVerdictsThatMoveWithDCOORDsRuleAreNamed(t *testing.T) {
	d := madeUp(t, func(s simulation, f *figures) {
		if s.owned && !s.radio && s.alpha == 1 {
			f.availability = 10
		}
	})
	judgements := d.judge()
	assert.Regexp(t, "That moves claim 4 to “fails”. On one channel .* moves no verdict", d.ruleFinding(judgements))
	assert.Contains(t, judgements[3].result().Measured, "section 5.1's rule the verdict is “fails”")
	assert.NotContains(t, judgements[0].result().Measured, "section 5.1")
}

func TestTheAnswerOnOneChannelIsCheckedAtEachCost(t *testing.T) {
	d := madeUp(t, func(s simulation, f *figures) {
		if s.radio && s.policy == domicalClip && s.alpha == 0 && s.collisionCost > 5 {
			f.latency = 90
		}
	})
	assert.Contains(t, d.collisionFinding(), "under 35% only at 7, 9. Caches that do not cooperate clearly beat both policies only at 7, 9.")
}

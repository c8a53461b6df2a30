package linkmodel

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func lineUp(n Network) (devices []int) {
	for _, standing := range n.Rank() {
		devices = append(devices, standing.Device)
	}
	return devices
}

func TestReversedIsTheRankingBackwards(t *testing.T) {
	for _, medium := range []Medium{Independent, Shared, Radio} {
		home := Network{Links: Generate(7, 3), Medium: medium}
		want := lineUp(home)
		slices.Reverse(want)
		home.Order = Reversed
		assert.Equal(t, want, lineUp(home), medium)
	}
}

func TestARandomOrderDependsOnItsSeedAlone(t *testing.T) {
	home := Network{Links: Generate(7, 3), Order: AtRandom, OrderSeed: 5}
	order := lineUp(home)
	home.Links, home.Medium = home.Links.Among(func(from, to int) bool { return from != order[0] && to != order[0] }), Radio
	assert.Equal(t, order, lineUp(home))
}

func TestEveryRandomOrderIsAsLikely(t *testing.T) {
	home, seen := chainOf(3, Independent), map[[3]int]int{}
	home.Order = AtRandom
	for home.OrderSeed = range uint64(6000) {
		seen[[3]int(lineUp(home))]++
	}
	assert.Len(t, seen, 6)
	for order, times := range seen {
		assert.InDelta(t, 1000, times, 120, order) // four standard deviations
	}
}

package admission

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/units"
)

func TestTheCalendarAgreesWithATableOfSeconds(t *testing.T) {
	const seconds, capacity = 8000, 1000
	rng := rand.New(rand.NewPCG(1, 1))
	var c calendar
	c.makeRoom(1)
	booked, isEnd := make([]units.Rate, seconds), make([]bool, seconds+1)
	now := 0
	span := func(longest int) (from, to int) {
		from = now + rng.IntN(seconds-now)
		return from, min(from+1+rng.IntN(longest), seconds)
	}
	for turn := 0; now < seconds; turn++ {
		from, to := span(40)
		rate := units.Rate(1 + rng.IntN(9))
		if least := slices.Min(booked[from:to]); least > 0 && rng.IntN(4) == 0 {
			rate = -least
		}
		c.book(0, rate, units.Seconds(from), units.Seconds(to))
		c.addEnd(units.Seconds(to))
		isEnd[to] = true
		for second := from; second < to; second++ {
			booked[second] += rate
		}

		from, to = span(1 << rng.IntN(14))
		require.Equal(t, capacity-slices.Max(booked[from:to]), c.free(0, capacity, units.Seconds(from), units.Seconds(to)))
		next := never()
		if i := slices.Index(isEnd[from+1:], true); i >= 0 {
			next = units.Seconds(from + 1 + i)
		}
		require.Equal(t, next, c.ends.next(units.Seconds(from)))

		if turn > 2000 { // by then the trees have three levels
			now += rng.IntN(8)
			c.forget(units.Seconds(now))
		}
	}
	require.Empty(t, c.busy)
}

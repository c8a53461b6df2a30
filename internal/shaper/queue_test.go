package shaper

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/units"
)

func TestOnlySpareCapacityGoesOutOfTurn(t *testing.T) {
	for name, c := range map[string]struct {
		now, otherDue units.Seconds
		playing       bool
		first         string
	}{
		"it has waited long, and nothing is due soon": {0.25, 2, true, "ahead"},
		"it has not waited long":                      {0.2, 2, true, "other"},
		"the other is due soon":                       {0.25, 1.25, true, "other"},
		"its booking has not begun":                   {0.25, 2, false, "other"},
	} {
		q := NewQueue[string]()
		q.Push("withdrawn", Place{Due: 50, Playing: true})
		q.Push("ahead", Place{Due: 60, Serial: 1, Playing: c.playing})
		q.Push("other", Place{Due: c.otherDue, Serial: 2, Since: 0.1, Playing: true})
		q.Delete(func(item string) bool { return item == "withdrawn" })
		first, _ := q.Pop(c.now)
		second, _ := q.Pop(c.now)
		assert.Equal(t, c.first, first, name)
		assert.ElementsMatch(t, []string{"ahead", "other"}, []string{first, second}, name)
		assert.Zero(t, q.Len())
	}
}

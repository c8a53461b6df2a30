package heap

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestItemsLeaveInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOf(rapid.IntRange(0, 20)).Draw(t, "values")
		h := New(func(a, b int) bool { return a < b })
		h.Reset(slices.Clone(values[:len(values)/2]))
		for _, value := range values[len(values)/2:] {
			h.Push(value)
		}
		for _, want := range slices.Sorted(slices.Values(values)) {
			require.Equal(t, want, h.Pop())
		}
		require.Zero(t, h.Len())
	})
}

func TestTrackedItemsCanBeChangedAndRemoved(t *testing.T) {
	type item struct{ name, value int }
	rapid.Check(t, func(t *rapid.T) {
		indexOf, want := slices.Repeat([]int{Gone}, 16), map[int]int{}
		h := NewTracked(func(a, b item) bool { return a.value < b.value }, func(i item, index int) { indexOf[i.name] = index })
		for range 100 {
			next := item{rapid.IntRange(0, 15).Draw(t, "name"), rapid.IntRange(0, 20).Draw(t, "value")}
			switch index := indexOf[next.name]; {
			case index == Gone:
				h.Push(next)
				want[next.name] = next.value
			case rapid.Bool().Draw(t, "remove"):
				require.Equal(t, item{next.name, want[next.name]}, h.Remove(index))
				delete(want, next.name)
			default:
				h.Set(index, next)
				want[next.name] = next.value
			}
			require.Equal(t, len(want), h.Len())
			for name, value := range want {
				require.Equal(t, item{name, value}, h.Items()[indexOf[name]])
			}
			if len(want) > 0 {
				require.Equal(t, slices.Min(slices.Collect(maps.Values(want))), h.Top().value)
			}
		}
	})
}

package clipheap

import (
	"math/rand/v2"
	"testing"

	"homenet/internal/heap"
	"homenet/media"
)

// BenchmarkReplaceTop gives the top clip a new score, as evicting a block does,
// here and in the generic heap. This package stays only while it is clearly faster.
func BenchmarkReplaceTop(b *testing.B) {
	const clips = 200
	play := func(b *testing.B, set func(Key), top func() Key) {
		rng := rand.New(rand.NewPCG(1, 2))
		for clip := range media.ClipID(clips) {
			set(Key{Clip: clip, Score: rng.Float64()})
		}
		for b.Loop() {
			key := top()
			key.Score += rng.Float64()
			set(key)
		}
	}
	b.Run("clipheap", func(b *testing.B) {
		h := New(clips, false)
		play(b, h.Set, h.Top)
	})
	b.Run("generic", func(b *testing.B) {
		var indexOf [clips]int
		h := heap.NewTracked(Key.Before, func(key Key, index int) { indexOf[key.Clip] = index })
		set := func(key Key) {
			if h.Len() < clips {
				h.Push(key)
			} else {
				h.Set(indexOf[key.Clip], key)
			}
		}
		play(b, set, h.Top)
	})
}

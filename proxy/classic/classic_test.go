package classic

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/media"
	"homenet/units"
)

func constructors() map[string]func(units.Bytes) Cache {
	return map[string]func(units.Bytes) Cache{"lru": NewLRU, "lfu": NewLFU, "gds": NewGDS, "sieve": NewSIEVE, "belady": NewBelady}
}

func withNext(requests []Request) []Request {
	for i := range requests {
		requests[i].Next = Never
		if j := slices.IndexFunc(requests[i+1:], func(r Request) bool { return r.Object == requests[i].Object }); j >= 0 {
			requests[i].Next = int64(i + 1 + j)
		}
	}
	return requests
}

func hits(c Cache, requests []Request) (pattern string) {
	for _, r := range requests {
		pattern += map[bool]string{true: "H", false: "."}[c.Access(r)]
	}
	return pattern
}

func unitRequests(objects string) (requests []Request) {
	for _, object := range objects {
		requests = append(requests, Request{Object: uint64(object), Size: 1})
	}
	return withNext(requests)
}

func TestByHand(t *testing.T) {
	for name, want := range map[string]string{"lru": ".H.....", "gds": ".H.....", "lfu": ".H..H..", "sieve": ".H..H..", "belady": ".H..H.H"} {
		assert.Equal(t, want, hits(constructors()[name](2), unitRequests("aabcabc")), name)
	}
}

// plainly is every policy as a scan of a list, oldest first.
func plainly(name string, capacity units.Bytes, requests []Request) (pattern string) {
	type item struct {
		Request
		value   float64
		visited bool
	}
	var list []item
	var used units.Bytes
	inflation, hand := 0.0, 0
	for _, r := range requests {
		at := slices.IndexFunc(list, func(it item) bool { return it.Object == r.Object })
		pattern += map[bool]string{true: "H", false: "."}[at >= 0]
		it := item{Request: r}
		switch {
		case at >= 0 && name == "sieve":
			list[at].visited = true
			continue
		case at >= 0:
			it, list = list[at], slices.Delete(slices.Clone(list), at, at+1)
			used -= it.Size
		case r.Size > capacity:
			continue
		}
		for used+it.Size > capacity {
			victim := 0
			for i := range list {
				if list[i].value < list[victim].value {
					victim = i
				}
			}
			if name == "sieve" {
				for victim = hand; list[victim].visited; victim = (victim + 1) % len(list) {
					list[victim].visited = false
				}
				hand = victim % max(len(list)-1, 1)
			}
			inflation, used = list[victim].value, used-list[victim].Size
			list = slices.Delete(list, victim, victim+1)
		}
		it.value = map[string]float64{"lfu": it.value + 1, "gds": inflation + 1/float64(it.Size), "belady": -float64(r.Next)}[name]
		list, used = append(list, it), used+it.Size
	}
	return pattern
}

func TestEveryPolicyEqualsAPlainList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		objects := rapid.IntRange(1, 80).Draw(t, "objects")
		requests := make([]Request, 300)
		for i := range requests {
			requests[i] = Request{Object: uint64(rng.IntN(objects)) << 40, Size: units.Bytes(1 + rng.IntN(9))}
		}
		withNext(requests)
		capacity := units.Bytes(rapid.IntRange(0, 250).Draw(t, "capacity"))
		for name, newCache := range constructors() {
			require.Equal(t, plainly(name, capacity, requests), hits(newCache(capacity), requests), name)
		}
	})
}

func TestBeladyEqualsTheBestChoiceOfVictims(t *testing.T) {
	var best func(cached []uint64, requests []Request) int
	best = func(cached []uint64, requests []Request) (most int) {
		if len(requests) == 0 {
			return 0
		}
		if slices.Contains(cached, requests[0].Object) {
			return 1 + best(cached, requests[1:])
		}
		for victim := range cached {
			next := slices.Clone(cached)
			next[victim] = requests[0].Object
			most = max(most, best(next, requests[1:]))
		}
		return most
	}
	rapid.Check(t, func(t *rapid.T) {
		requests := unitRequests(rapid.StringMatching(`[a-e]{10}`).Draw(t, "objects"))
		assert.Equal(t, best(make([]uint64, 2), requests), strings.Count(hits(NewBelady(2), requests), "H"))
	})
}

func TestExpectChangesNoResult(t *testing.T) {
	rng, requests := rand.New(rand.NewPCG(1, 2)), make([]Request, 100_000)
	for i := range requests {
		requests[i] = Request{Object: rng.Uint64N(60_000), Size: 1, Next: rng.Int64N(1 << 20)}
	}
	for name, newCache := range constructors() {
		plain, hinted, differences := newCache(30_000), newCache(30_000), 0 // large enough to read ahead
		for part := range slices.Chunk(requests, Lookahead) {
			hinted.Expect(part)
			for _, r := range part {
				if plain.Access(r) != hinted.Access(r) {
					differences++
				}
			}
		}
		assert.Zero(t, differences, name)
	}
}

func TestMemoryFollowsTheContents(t *testing.T) {
	for name, newCache := range constructors() {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		c := newCache(100)
		for object := range uint64(100_000) {
			c.Access(Request{Object: object, Size: 1})
		}
		runtime.ReadMemStats(&after)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(100_000), "%s: a byte for each object seen", name)
	}
}

func BenchmarkAccess(b *testing.B) {
	zipf := media.NewZipf(1_000_000, 0.8, rand.New(rand.NewPCG(1, 2)))
	requests := make([]Request, 1<<21)
	for i := range requests {
		requests[i] = Request{Object: uint64(zipf.Pick()), Size: 1}
	}
	for _, name := range []string{"lru", "sieve", "lfu", "gds"} {
		b.Run(name, func(b *testing.B) {
			c := constructors()[name](100_000)
			for i := 0; b.Loop(); i++ {
				c.Access(requests[i%len(requests)])
			}
		})
	}
}

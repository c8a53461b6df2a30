package policies_test

import (
	"cmp"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/media"
	"homenet/units"
)

// item is what a policy keeps or evicts as one: a block, or all that is left of a whole clip.
type item struct {
	clip   media.ClipID
	blocks uint // one bit a block
}

func mask(span media.Span) uint { return 1<<span.To - 1<<span.From }

// reference is the papers' policies written the slow, plain way: it sorts a
// whole cache for every request, and keeps an LRU list as a list.
type reference struct {
	policy   string
	home     *device.Home // for the catalogue, the ranking, the owners and f
	capacity units.Bytes
	alpha    float64

	caches [][]item // under LRU, from the head of the list
	moved  []map[media.ClipID]bool
}

func (r *reference) byBlock() bool   { return r.policy == "domical-block" }
func (r *reference) byRecency() bool { return r.policy == "dcoord" || r.policy == "lce" }

func (r *reference) whole(clip media.ClipID) uint {
	return mask(media.Span{To: r.home.Catalog().Blocks(clip)})
}

func (r *reference) items(clip media.ClipID, blocks uint) (items []item) {
	if !r.byBlock() {
		return []item{{clip, blocks}}
	}
	for ; blocks != 0; blocks &= blocks - 1 {
		items = append(items, item{clip, blocks & -blocks})
	}
	return items
}

func (r *reference) held(id int, clip media.ClipID) (blocks uint) {
	for _, it := range r.caches[id] {
		if it.clip == clip {
			blocks |= it.blocks
		}
	}
	return blocks
}

func (r *reference) size(items ...item) (size units.Bytes) {
	for _, it := range items {
		for block := range bits.Len(it.blocks) {
			if it.blocks&(1<<block) != 0 {
				size += r.home.Catalog().SpanSize(it.clip, media.Span{From: block, To: block + 1})
			}
		}
	}
	return size
}

func (r *reference) worth(it item) float64 {
	catalog, f := r.home.Catalog(), r.home.Popularity(it.clip)
	if r.byBlock() {
		return f / (float64(catalog.Clip(it.clip).Rate) * float64(catalog.Start(it.clip, bits.Len(it.blocks))))
	}
	return f / float64(catalog.Clip(it.clip).Size())
}

func (r *reference) spare(id int, it item) bool {
	switch r.policy {
	case "lce":
		return false
	case "dcoord":
		return r.moved[id][it.clip] || r.home.Owner(it.clip) != id
	}
	ranking, rare := r.home.Layout().Ranking, it.blocks
	for _, earlier := range ranking[:slices.Index(ranking, id)] {
		rare &^= r.held(earlier, it.clip)
	}
	return rare == 0
}

func (r *reference) served(id int, clip media.ClipID) {
	i := slices.IndexFunc(r.caches[id], func(it item) bool { return it.clip == clip })
	if i < 0 || !r.byRecency() {
		return
	}
	it := r.caches[id][i]
	rest := slices.Delete(r.caches[id], i, i+1)
	if r.policy == "lce" {
		r.caches[id] = append(rest, it)
		return
	}
	r.caches[id] = slices.Insert(rest, 0, it)
	r.moved[id][clip] = true
}

func (r *reference) lose(id int, clip media.ClipID, span media.Span) {
	for i, it := range r.caches[id] {
		if it.clip == clip {
			r.caches[id][i].blocks &^= mask(span)
		}
	}
	r.caches[id] = slices.DeleteFunc(r.caches[id], func(it item) bool { return it.blocks == 0 })
}

func (r *reference) played(id int, clip media.ClipID, span media.Span) {
	delete(r.moved[id], clip)
	blocks := r.held(id, clip) | mask(span)
	var entering []item
	if r.byBlock() || blocks == r.whole(clip) {
		entering = r.items(clip, blocks)
	}
	for r.size(entering...) > r.capacity {
		entering = entering[:len(entering)-1]
	}
	others := slices.DeleteFunc(r.caches[id], func(it item) bool { return it.clip == clip })
	if !r.byRecency() {
		slices.SortFunc(others, func(a, b item) int {
			return cmp.Or(cmp.Compare(r.worth(a), r.worth(b)), int(b.clip-a.clip), cmp.Compare(b.blocks, a.blocks))
		})
	}
	firstElite := len(others)
	for firstElite > 0 && float64(r.size(others[firstElite:]...)) < r.alpha*float64(r.capacity) {
		firstElite--
	}
	var spare, rest []item
	for i, it := range others {
		if i < firstElite && r.spare(id, it) {
			spare = append(spare, it)
		} else {
			rest = append(rest, it)
		}
	}
	for victims := append(spare, rest...); r.size(others...)+r.size(entering...) > r.capacity; victims = victims[1:] {
		others = slices.DeleteFunc(others, func(it item) bool { return it == victims[0] })
	}
	r.caches[id] = append(others, entering...)
}

func newReference(policy string, home *device.Home, devices []*device.Device) *reference {
	config := devices[0].Config()
	r := &reference{policy: policy, home: home, capacity: config.Storage.Cache(), alpha: config.Alpha}
	if policy == "greedy" {
		r.alpha = 1
	}
	for range devices {
		var warm []item
		for clip := media.ClipID(0); !config.Cold && r.size(warm...)+home.Catalog().Clip(clip).Size() <= r.capacity; clip++ {
			warm = append(r.items(clip, r.whole(clip)), warm...)
		}
		r.caches, r.moved = append(r.caches, warm), append(r.moved, map[media.ClipID]bool{})
	}
	return r
}

func TestPoliciesEvictAsThePlainRulesSay(t *testing.T) {
	for _, policy := range []string{"dcoord", "domical-clip", "domical-block", "greedy", "lce"} {
		for _, alpha := range []float64{0, 0.25, 0.5, 0.75, 1} {
			for _, source := range sources {
				t.Run(fmt.Sprint(policy, "/", alpha, "/", source), func(t *testing.T) {
					for seed := range uint64(10) {
						withGaps := seed%2 == 1
						compare(t, policy, alpha, source, withGaps, rand.New(rand.NewPCG(seed, 0)))
					}
				})
			}
		}
	}
}

// compare plays random requests under a policy and its reference. With gaps,
// viewers also seek and stop early, and devices lose blocks.
func compare(t *testing.T, policy string, alpha float64, source device.Popularity, withGaps bool, rng *rand.Rand) {
	home, devices := randomHome(t, policy, alpha, source, rng)
	catalog := home.Catalog()
	r := newReference(policy, home, devices)
	picker := media.NewZipf(catalog.Len(), 0.7, rng)
	for step := range 150 {
		id, server, clip := rng.IntN(len(devices)), rng.IntN(len(devices)), picker.Pick()
		played := media.Span{To: catalog.Blocks(clip)}
		if withGaps {
			damaged := picker.Pick()
			lost := randomSpan(catalog, damaged, rng)
			devices[server].Lose(damaged, lost)
			r.lose(server, damaged, lost)
			if rng.IntN(3) == 0 {
				played = randomSpan(catalog, clip, rng)
			}
		}
		home.See(device.Seen{Clip: clip, Blocks: played})
		if server != id {
			devices[server].Sent(clip)
			r.served(server, clip)
		}
		devices[id].PlayedBlocks(clip, media.BlockSet{played})
		r.played(id, clip, played)

		want, held := make([]uint, catalog.Len()), make([]uint, catalog.Len())
		for clip := range media.ClipID(catalog.Len()) {
			want[clip] = r.held(id, clip)
			for _, span := range devices[id].Held(clip) {
				held[clip] |= mask(span)
			}
		}
		require.Equal(t, want, held, "device %d after request %d", id, step)
		require.Equal(t, r.size(r.caches[id]...), devices[id].Used())
	}
}

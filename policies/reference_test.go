package policies_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/units"
)

// item is a block, or a whole clip as block 0.
type item struct {
	clip  media.ClipID
	block int
}

// reference is the papers' policies written the slow, plain way: it sorts a
// whole cache for every request, and keeps DCOORD's list as a list.
type reference struct {
	policy   string
	catalog  *media.Catalog
	capacity units.Bytes
	alpha    float64
	ranking  []int
	owner    func(media.ClipID) int

	caches [][]item // under DCOORD, from the head of the list
	moved  []map[media.ClipID]bool
	f      []float64
}

func (r *reference) items(clip media.ClipID) (items []item) {
	if r.policy != "domical-block" {
		return []item{{clip, 0}}
	}
	for block := range r.catalog.Blocks(clip) {
		items = append(items, item{clip, block})
	}
	return items
}

func (r *reference) size(items ...item) (size units.Bytes) {
	for _, it := range items {
		if r.policy == "domical-block" {
			size += r.catalog.SpanSize(it.clip, media.Span{From: it.block, To: it.block + 1})
		} else {
			size += r.catalog.Clip(it.clip).Size()
		}
	}
	return size
}

func (r *reference) worth(it item) float64 {
	if r.policy == "domical-block" {
		return r.f[it.clip] / (float64(r.catalog.Clip(it.clip).Rate) * float64(r.catalog.Start(it.clip, it.block+1)))
	}
	return r.f[it.clip] / float64(r.size(it))
}

func (r *reference) spare(id int, it item) bool {
	if r.policy == "dcoord" {
		return r.moved[id][it.clip] || r.owner(it.clip) != id
	}
	earlier := r.ranking[:slices.Index(r.ranking, id)]
	return slices.ContainsFunc(earlier, func(other int) bool { return slices.Contains(r.caches[other], it) })
}

func (r *reference) served(id int, clip media.ClipID) {
	if i := slices.Index(r.caches[id], item{clip, 0}); r.policy == "dcoord" && i >= 0 {
		r.caches[id] = slices.Insert(slices.Delete(r.caches[id], i, i+1), 0, item{clip, 0})
		r.moved[id][clip] = true
	}
}

func (r *reference) played(id int, clip media.ClipID) {
	r.f[clip]++
	delete(r.moved[id], clip)
	entering := r.items(clip)
	for r.size(entering...) > r.capacity {
		entering = entering[:len(entering)-1]
	}
	others := slices.DeleteFunc(r.caches[id], func(it item) bool { return it.clip == clip })
	if r.policy != "dcoord" {
		slices.SortFunc(others, func(a, b item) int {
			return cmp.Or(cmp.Compare(r.worth(a), r.worth(b)), int(b.clip-a.clip), b.block-a.block)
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

func TestPoliciesEvictAsThePlainRulesSay(t *testing.T) {
	for _, policy := range []string{"dcoord", "domical-clip", "domical-block", "greedy"} {
		for _, alpha := range []float64{0, 0.25, 0.5, 0.75, 1} {
			t.Run(fmt.Sprint(policy, "/", alpha), func(t *testing.T) {
				for seed := range uint64(15) {
					compare(t, policy, alpha, rand.New(rand.NewPCG(seed, 0)))
				}
			})
		}
	}
}

func compare(t *testing.T, policy string, alpha float64, rng *rand.Rand) {
	const devices = 4
	clips := make([]media.Clip, 20)
	for i := range clips {
		clips[i] = media.Clip{Rate: units.Rate(2+2*rng.IntN(2)) * units.Mbps, Length: units.Seconds(30 * (1 + rng.IntN(10)))}
	}
	catalog, err := media.NewCatalog(clips, units.Minute, 1)
	require.NoError(t, err)
	strategy, err := policies.ByName(policy)
	require.NoError(t, err)
	ranking := rng.Perm(devices)
	home := device.NewHome(catalog, device.Layout{Network: linkmodel.Network{Links: linkmodel.Generate(devices, 1)}, Ranking: ranking})
	r := &reference{
		policy: policy, catalog: catalog, capacity: units.Bytes(5+rng.IntN(25)) * 20 * units.MB, alpha: alpha,
		ranking: ranking, owner: home.Owner, f: make([]float64, len(clips)),
	}
	if policy == "greedy" {
		r.alpha = 1
	}
	cold := rng.IntN(2) == 0
	var actual []*device.Device
	for id := range devices {
		storage := device.Storage{Total: r.capacity + units.GB, Private: units.GB}
		actual = append(actual, device.New(device.Config{ID: id, Storage: storage, Alpha: alpha, Cold: cold}, home, strategy))
		var warm []item
		for clip := media.ClipID(0); !cold && r.size(warm...)+catalog.Clip(clip).Size() <= r.capacity; clip++ {
			warm = append(r.items(clip), warm...)
		}
		r.caches, r.moved = append(r.caches, warm), append(r.moved, map[media.ClipID]bool{})
	}

	picker := media.NewZipf(len(clips), 0.7, rng)
	for step := range 150 {
		id, server, clip := rng.IntN(devices), rng.IntN(devices), picker.Pick()
		home.Count(clip)
		if server != id {
			actual[server].Sent(clip)
			r.served(server, clip)
		}
		actual[id].Played(clip, catalog.Blocks(clip))
		r.played(id, clip)

		var held []item
		for _, clip := range actual[id].Clips() {
			held = append(held, slices.DeleteFunc(r.items(clip), func(it item) bool { return !actual[id].Held(clip).Has(it.block) })...)
		}
		want := slices.SortedFunc(slices.Values(r.caches[id]), func(a, b item) int { return cmp.Or(int(a.clip-b.clip), a.block-b.block) })
		require.Equal(t, want, held, "device %d after request %d", id, step)
		require.Equal(t, r.size(held...), actual[id].Used())
	}
}

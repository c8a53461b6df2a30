package policies_test

import (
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

var sources = []device.Popularity{device.ByCount, device.ByCC, device.ByLRLFU}

// randomHome returns four equal devices, and twenty clips of one to five blocks.
func randomHome(t *testing.T, policy string, alpha float64, source device.Popularity, rng *rand.Rand) (*device.Home, []*device.Device) {
	const size = 4
	clips := make([]media.Clip, 20)
	for i := range clips {
		clips[i] = media.Clip{Rate: units.Rate(2+2*rng.IntN(2)) * units.Mbps, Length: units.Seconds(30 * (1 + rng.IntN(10)))}
	}
	catalog, err := media.NewCatalog(clips, units.Minute, 1)
	require.NoError(t, err)
	strategy, err := policies.ByName(policy)
	require.NoError(t, err)
	network := linkmodel.Network{Links: linkmodel.Generate(size, 1), Broadband: 8 * units.Mbps}
	home := device.NewHome(catalog, device.Layout{Network: network, Ranking: rng.Perm(size)})
	home.UsePopularity(source)

	capacity := units.Bytes(5+rng.IntN(25)) * 20 * units.MB
	config := device.Config{Storage: device.Storage{Total: capacity + units.GB, Private: units.GB}, Alpha: alpha, Cold: rng.IntN(2) == 0}
	var devices []*device.Device
	for id := range size {
		config.ID = id
		devices = append(devices, device.New(config, home, strategy))
	}
	return home, devices
}

func randomSpan(catalog *media.Catalog, clip media.ClipID, rng *rand.Rand) media.Span {
	from := rng.IntN(catalog.Blocks(clip))
	return media.Span{From: from, To: from + 1 + rng.IntN(catalog.Blocks(clip)-from)}
}

func TestEveryPolicyKeepsItsBooksThroughSeeksLossesAndPins(t *testing.T) {
	for _, policy := range policies.Names() {
		t.Run(policy, func(t *testing.T) {
			for seed := range uint64(18) {
				rng := rand.New(rand.NewPCG(seed, 1))
				alpha := []float64{0, 0.4, 1}[seed%3]
				_, devices := randomHome(t, policy, alpha, sources[seed/3%3], rng)
				for range 200 {
					d := devices[rng.IntN(len(devices))]
					disturb(t, d, rng)
					checkBooks(t, d)
				}
			}
		})
	}
}

// disturb loses some blocks, resizes the cache, or plays part of a clip while part of another is pinned.
func disturb(t *testing.T, d *device.Device, rng *rand.Rand) {
	catalog := d.Catalog()
	clip, sent := media.ClipID(rng.IntN(catalog.Len())), media.ClipID(rng.IntN(catalog.Len()))
	span, pinned := randomSpan(catalog, clip, rng), randomSpan(catalog, sent, rng)
	switch rng.IntN(10) {
	case 0, 1:
		want := slices.Clone(d.Held(clip)).Remove(span)
		d.Lose(clip, span)
		require.True(t, slices.Equal(want, d.Held(clip)))
		return
	case 2:
		d.SetPrivate(units.GB + units.Bytes(rng.IntN(5))*20*units.MB)
		return
	case 3, 4, 5:
		span = media.Span{To: catalog.Blocks(clip)}
	}
	wasHeld := d.Held(sent).Covers(pinned)
	if wasHeld {
		d.Pin(sent, pinned)
		defer d.Unpin(sent, pinned)
	}
	d.Home().See(device.Seen{Clip: clip, Blocks: span})
	d.PlayedBlocks(clip, media.BlockSet{span})
	require.True(t, !wasHeld || d.Held(sent).Covers(pinned), "pinned blocks were evicted")
}

func checkBooks(t *testing.T, d *device.Device) {
	var used units.Bytes
	for clip := range media.ClipID(d.Catalog().Len()) {
		used += d.Catalog().SetSize(clip, d.Held(clip))
		var listed media.BlockSet
		for _, holder := range d.Home().Holders(clip) {
			if holder.Device == d.ID() {
				listed = holder.Blocks
			}
		}
		require.True(t, slices.Equal(d.Held(clip), listed), "the home lists other blocks of clip %d", clip)
	}
	require.Equal(t, used, d.Used())
	require.LessOrEqual(t, used, d.Capacity())
	require.LessOrEqual(t, d.EliteUsed(), used)
}

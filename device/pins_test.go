package device_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/domical"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

func TestPinsAgreeWithAPlainList(t *testing.T) {
	type pin struct {
		clip media.ClipID
		span media.Span
	}
	var clips []media.Clip
	for _, name := range []string{"a", "b", "c"} {
		clips = append(clips, media.Clip{Name: name, Rate: units.Mbps, Length: 10 * units.Minute})
	}
	catalog, err := media.NewCatalog(clips, units.Minute, 1)
	require.NoError(t, err)
	layout := device.Layout{Network: linkmodel.Network{Links: linkmodel.New([]string{"0"})}, Ranking: []int{0}}
	d := device.New(device.Config{}, device.NewHome(catalog, layout), domical.Block())

	rng := rand.New(rand.NewPCG(1, 1))
	var list []pin
	for range 5000 {
		from := rng.IntN(4)
		p := pin{media.ClipID(rng.IntN(len(clips))), media.Span{From: from, To: from + 1 + rng.IntN(2)}}
		if rng.IntN(6) == 0 {
			d.Pin(p.clip, p.span)
			list = append(list, p)
		} else {
			d.Unpin(p.clip, p.span)
			if i := slices.Index(list, p); i >= 0 {
				list = slices.Delete(list, i, i+1)
			}
		}
		want := make([]media.BlockSet, len(clips))
		for _, p := range list {
			want[p.clip] = want[p.clip].Add(p.span)
		}
		var pinned []media.ClipID
		for clip := range media.ClipID(len(clips)) {
			require.Equal(t, want[clip], d.Pinned(clip))
			if want[clip] != nil {
				pinned = append(pinned, clip)
			}
		}
		require.ElementsMatch(t, pinned, d.PinnedClips())
	}
}

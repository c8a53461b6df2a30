package admission

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// traffic makes random requests in a home of six devices.
type traffic struct {
	network linkmodel.Network
	catalog *media.Catalog
	rng     *rand.Rand

	gap        units.Seconds // the mean time between requests
	held       float64       // the chance that a device holds some of a clip
	extensions bool          // whether requests have buffers, seeks and so on

	last Request
}

// newTraffic overloads the home many times over.
func newTraffic(t testing.TB, seed uint64, medium linkmodel.Medium, clips []media.Clip) *traffic {
	catalog, err := media.NewCatalog(clips, units.Minute, 1)
	require.NoError(t, err)
	links := linkmodel.Generate(6, seed).Scaled(0.4)
	return &traffic{
		network: linkmodel.Network{Links: links, Broadband: 8 * units.Mbps, Medium: medium},
		catalog: catalog, rng: rand.New(rand.NewPCG(seed, 1)), gap: 30, held: 0.1,
	}
}

// oddClips have no two rates or lengths alike, and so leave ragged gaps in a calendar.
func oddClips(n int) []media.Clip {
	rng := rand.New(rand.NewPCG(1, 2))
	clips := make([]media.Clip, n)
	for i := range clips {
		clips[i] = media.Clip{Rate: units.Rate(0.5+5*rng.Float64()) * units.Mbps, Length: units.Seconds(30 + 7000*rng.Float64())}
	}
	return clips
}

func (tr *traffic) next() Request {
	rng := tr.rng
	now := tr.last.Now + tr.gap*units.Seconds(rng.ExpFloat64())
	clip := media.ClipID(rng.IntN(tr.catalog.Len()))
	r := Request{ID: tr.last.ID + 1, Viewer: rng.IntN(6), Clip: clip, Blocks: tr.catalog.Blocks(clip), Arrival: now, Now: now}
	for device := range 6 {
		if rng.Float64() >= tr.held {
			continue
		}
		span := media.Span{From: rng.IntN(2) * rng.IntN(r.Blocks), To: r.Blocks}
		span.To -= rng.IntN(2) * rng.IntN(r.Blocks-span.From)
		r.Holders = append(r.Holders, media.Holding{Device: device, Blocks: media.BlockSet{span}})
	}
	if tr.extensions {
		r.Start = units.Seconds(float64(rng.IntN(2))*rng.Float64()) * tr.catalog.Clip(clip).Length
		r.Buffer = []units.Seconds{0, 0, 4, 200}[rng.IntN(4)]
		r.Sources = []Sources{Holders, Quickest}[rng.IntN(2)]
		r.OnePath = rng.IntN(3) == 0
	}
	tr.last = r
	return r
}

// eachHome runs a test on every medium, with regular clips and odd ones, and with a line that always has a trickle free.
func eachHome(t *testing.T, test func(*testing.T, *traffic)) {
	seed := uint64(0)
	for _, medium := range []linkmodel.Medium{linkmodel.Independent, linkmodel.Shared, linkmodel.Radio} {
		for _, kind := range []struct {
			name      string
			clips     []media.Clip
			broadband units.Rate
			held      float64
		}{
			{"regular", media.PaperClips(6), 8, 0.1},
			{"odd", oddClips(100), 8, 0.1},
			{"trickle", media.PaperClips(6), 2.02, 0.02},
			{"wireless", oddClips(100), units.Unlimited(), 0.3},
		} {
			seed++
			tr := newTraffic(t, seed, medium, kind.clips)
			tr.network.Broadband, tr.held = kind.broadband*units.Mbps, kind.held
			t.Run(string(medium)+"/"+kind.name, func(t *testing.T) { test(t, tr) })
		}
	}
}

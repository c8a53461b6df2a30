package marginal

import (
	"cmp"
	"slices"

	"homenet/device"
	"homenet/media"
	"homenet/units"
)

// sampledViewers bounds the work of estimating a shared channel's load.
const sampledViewers = 16

// market prices a home's bottlenecks from what its devices hold and request.
type market struct {
	*terrain
	line     *bottleneck
	wireless []*bottleneck // the cuts, dearest first, or else the shared channel
}

func newMarket(t *terrain) *market {
	viewers := len(t.layout.Ranking)
	m := &market{terrain: t, line: &bottleneck{cut: cut{viewers: viewers}, perBit: float64(1 / max(t.layout.Network.Broadband, 1))}}
	for _, c := range t.cuts {
		m.wireless = append(m.wireless, &bottleneck{cut: c, perBit: float64(1 / c.capacity)})
	}
	if t.airtime != nil {
		m.wireless = []*bottleneck{{cut: cut{viewers: viewers}}}
	}
	return m
}

// run is a stretch of a clip with the same holders, and the rate that admission would book for it.
type run struct {
	holders deviceSet
	rate    float64
}

func runsOf(home *device.Home, clip media.ClipID, runs []run) []run {
	catalog := home.Catalog()
	for from, blocks := 0, catalog.Blocks(clip); from < blocks; {
		holders, to := holdersAt(home.Holders(clip), nobody, from)
		start, end := catalog.Start(clip, from), catalog.Start(clip, to)
		runs, from = append(runs, run{holders, float64(catalog.Clip(clip).Rate) * float64((end-start)/end)}), to
	}
	return runs
}

// update estimates every bottleneck again.
func (m *market) update(home *device.Home, f *forecast) {
	var total float64
	for clip := range media.ClipID(m.catalog.Len()) {
		total += f.popularity(clip)
	}
	var line demand
	var runs []run
	wireless, gateway := make([]demand, len(m.wireless)), only(m.layout.Network.Gateway)
	for clip := range media.ClipID(m.catalog.Len()) {
		chance, length := f.popularity(clip)/total, m.catalog.Clip(clip).Length
		runs = runsOf(home, clip, runs[:0])
		var missing float64
		for i, r := range runs {
			if r.holders.empty() {
				missing, runs[i].holders = missing+r.rate, gateway
			}
		}
		line.add(missing*m.line.perBit, length, chance)
		if m.airtime != nil {
			m.addAirtime(&wireless[0], runs, length, chance)
			continue
		}
		for i, b := range m.wireless {
			var crossing float64
			for _, r := range runs {
				if r.holders.and(b.inside).empty() {
					crossing += r.rate
				}
			}
			wireless[i].add(crossing*b.perBit, length, chance)
		}
	}
	if m.airtime != nil {
		m.wireless[0].perBit = wireless[0].share / float64(m.typical)
	}
	m.line.estimate(&line, m.typical)
	for i, b := range m.wireless {
		b.estimate(&wireless[i], m.typical)
	}
	slices.SortStableFunc(m.wireless, func(a, b *bottleneck) int {
		return cmp.Compare(b.price(m.typical, b.perBit), a.price(m.typical, a.perBit))
	})
}

func (m *market) addAirtime(d *demand, runs []run, length units.Seconds, chance float64) {
	viewers := m.layout.Ranking
	sample := min(len(viewers), sampledViewers)
	for i := range sample {
		viewer, share := viewers[i*len(viewers)/sample], 0.0
		for _, r := range runs {
			servers, _ := m.servers(r.holders, viewer)
			share += r.rate * m.leastAirtime(servers, viewer)
		}
		d.add(share, length, chance/float64(sample))
	}
}

// toll is one bottleneck that a stream must pass.
type toll struct {
	*bottleneck
	perBit float64
}

// tolls appends what a viewer's stream would pass if some devices held its
// blocks: the line if they come from the origin, and the dearest wireless
// bottleneck on the way from the best server.
func (m *market) tolls(list []toll, holders deviceSet, viewer int) []toll {
	servers, fromOrigin := m.servers(holders, viewer)
	if fromOrigin {
		list = append(list, toll{m.line, m.line.perBit})
	}
	if m.airtime != nil {
		if perBit := m.leastAirtime(servers, viewer); perBit > 0 {
			list = append(list, toll{m.wireless[0], perBit})
		}
		return list
	}
	for _, b := range m.wireless {
		if b.inside.has(viewer) {
			if servers = servers.and(b.inside); servers.empty() {
				return append(list, toll{b, b.perBit})
			}
		}
	}
	return list
}

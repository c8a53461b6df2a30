package marginal

import (
	"math"
	"slices"

	"homenet/device"
	"homenet/media"
	"homenet/units"
)

// line is the broadband line's place among the bottlenecks.
const line = 0

// sampledViewers bounds the work in a large home, where some viewers stand for all.
const sampledViewers = 16

// topology is what follows from a layout, the viewers and a catalogue alone. It never changes.
type topology struct {
	layout  device.Layout
	catalog *media.Catalog
	buffer  units.Seconds
	viewers []int // the devices that are present and watch, in the ranking's order
	// behind is, by bottleneck, the viewers whose streams may have to pass it.
	// The bottlenecks are the line, and then the cuts or the channel's zones.
	behind []deviceSet
	routes [][]route // by viewer, then server
	sample []viewer
}

// route is what a stream from one device to another takes of each bottleneck,
// in seconds a bit. It is the zero route if there is no path.
type route struct {
	needs []float64 // at the least
	books []float64 // as admission routes it over idle links, detours included
	// rank orders the servers as admission would on idle links, lowest first.
	rank float64
	// flatOut is the seconds a bit when the stream takes all that it can. Only a start-up buffer needs it.
	flatOut float64
}

// viewer is a device that stands for some number of viewers.
type viewer struct {
	device int
	weight float64
}

func newTopology(home *device.Home, buffer units.Seconds) *topology {
	layout, catalog, viewers := home.Layout(), home.Catalog(), viewersIn(home)
	t := &topology{layout: layout, catalog: catalog, viewers: viewers, buffer: buffer, behind: []deviceSet{setOf(viewers...)}}
	for range layout.Network.Links.Len() {
		t.routes = append(t.routes, make([]route, layout.Network.Links.Len()))
	}
	var peak, mean units.Rate
	for clip := range media.ClipID(catalog.Listed()) {
		peak = max(peak, catalog.Clip(clip).Rate)
		mean += catalog.Clip(clip).Rate / units.Rate(catalog.Listed())
	}
	if layout.Network.Medium.OneChannel() {
		t.routeOverChannel(mean)
	} else {
		// A clip that comes in several runs asks for more than its bit rate at first.
		cuts := findCuts(layout.Network, layout.Ranking, t.behind[line], 2*peak)
		// The faster streams make most of the detours.
		t.routeOverCuts(cuts, mean*4/3)
		if buffer > 0 {
			t.findFlatOut()
		}
	}
	size := min(len(viewers), sampledViewers)
	for i := range size {
		t.sample = append(t.sample, viewer{viewers[i*len(viewers)/size], float64(len(viewers)) / float64(size)})
	}
	return t
}

func viewersIn(home *device.Home) []int {
	return slices.DeleteFunc(slices.Clone(home.Layout().Ranking), func(id int) bool { return !home.Watches(id) })
}

// viewersFor returns the sample as a device that watches needs it: with itself in it, standing for some number of viewers.
func (t *topology) viewersFor(device int, weight float64) []viewer {
	viewers := slices.DeleteFunc(slices.Clone(t.sample), func(v viewer) bool { return v.device == device })
	for i := range viewers {
		viewers[i].weight = max(float64(len(t.viewers))-weight, 0) / float64(len(viewers))
	}
	return append(viewers, viewer{device, weight})
}

func (t *topology) describes(layout device.Layout, catalog *media.Catalog) bool {
	return t != nil && t.catalog == catalog && t.layout.Network == layout.Network
}

// crossing is what a stream takes of one bottleneck, in seconds a bit.
type crossing struct {
	bottleneck   int
	needs, books float64
}

// appendCrossings adds what a viewer's stream would take if some devices held
// its blocks. It books what it would from the one that admission prefers, but
// needs only what it would need from every one of them. If none of them reaches
// the viewer, the stream comes from the origin.
func (t *topology) appendCrossings(list []crossing, holders deviceSet, viewer int) []crossing {
	if holders.has(viewer) {
		return list
	}
	preferred := t.preferredRoute(holders, viewer)
	if preferred == nil {
		network := t.layout.Network
		holders, preferred = setOf(network.Gateway), &t.routes[viewer][network.Gateway]
		if preferred.needs != nil && !network.Broadband.IsUnlimited() {
			list = append(list, crossing{line, t.linePerBit(), t.linePerBit()})
		}
	}
	for bottleneck, books := range preferred.books {
		if books > 0 {
			list = append(list, crossing{bottleneck, t.leastNeed(holders, viewer, bottleneck), books})
		}
	}
	return list
}

// linePerBit takes a line that is down to be a very slow one.
func (t *topology) linePerBit() float64 {
	return float64(1 / max(t.layout.Network.Broadband, units.Kbps))
}

// preferredRoute returns nil if no server reaches the viewer.
func (t *topology) preferredRoute(servers deviceSet, viewer int) (best *route) {
	for server := range servers.all() {
		r := &t.routes[viewer][server]
		if r.needs != nil && (best == nil || r.rank < best.rank-1e-9) {
			best = r
			if r.rank <= 1 {
				break // nothing beats one hop
			}
		}
	}
	return best
}

func (t *topology) leastNeed(servers deviceSet, viewer, bottleneck int) float64 {
	least := math.Inf(1)
	for server := range servers.all() {
		if needs := t.routes[viewer][server].needs; needs != nil {
			least = min(least, needs[bottleneck])
		}
		if least == 0 {
			break
		}
	}
	return least
}

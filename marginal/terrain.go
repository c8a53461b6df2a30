package marginal

import (
	"math"
	"slices"

	"homenet/device"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// terrain is what follows from a layout and a catalogue alone. It never changes.
type terrain struct {
	layout    device.Layout
	catalog   *media.Catalog
	peak      units.Rate  // the highest bit rate
	typical   units.Rate  // the mean bit rate
	cuts      []cut       // of independent links
	airtime   [][]float64 // of a shared medium: seconds for a bit, by server and viewer
	reachedBy []deviceSet // by viewer
	viewers   []viewerGroup
}

func newTerrain(layout device.Layout, catalog *media.Catalog) *terrain {
	links := layout.Network.Links
	t := &terrain{layout: layout, catalog: catalog, reachedBy: make([]deviceSet, links.Len())}
	for clip := range media.ClipID(catalog.Len()) {
		t.peak = max(t.peak, catalog.Clip(clip).Rate)
		t.typical += catalog.Clip(clip).Rate / units.Rate(catalog.Len())
	}
	for server := range links.Len() {
		for viewer, reached := range links.Reach(server) {
			if reached {
				t.reachedBy[viewer].add(server)
			}
		}
		if layout.Network.Medium == linkmodel.Shared {
			var airtime []float64
			for _, rate := range layout.Network.MostFrom(server) {
				airtime = append(airtime, float64(1/rate))
			}
			t.airtime = append(t.airtime, airtime)
		}
	}
	if t.airtime == nil {
		// A clip that comes in several runs asks for more than its bit rate at first.
		t.cuts = findCuts(layout.Network, layout.Ranking, 2*t.peak)
	}
	t.viewers = t.groupViewers()
	return t
}

// servers returns who could send a viewer what some devices hold. If none of
// them reaches it, that is the gateway, on behalf of the origin.
func (t *terrain) servers(holders deviceSet, viewer int) (servers deviceSet, fromOrigin bool) {
	if servers = holders.and(t.reachedBy[viewer]); !servers.empty() {
		return servers, false
	}
	return only(t.layout.Network.Gateway).and(t.reachedBy[viewer]), true
}

// leastAirtime returns the seconds that a bit takes from the best of some servers; 0 if there is none.
func (t *terrain) leastAirtime(servers deviceSet, viewer int) float64 {
	if servers.empty() || servers.has(viewer) {
		return 0
	}
	least := math.Inf(1)
	for server := range t.airtime {
		if servers.has(server) {
			least = min(least, t.airtime[server][viewer])
		}
	}
	return least
}

func (t *terrain) describes(home *device.Home) bool {
	return t != nil && t.catalog == home.Catalog() && t.layout.Network == home.Layout().Network
}

// viewerGroup is viewers whose streams pass the same bottlenecks, whoever sends them.
type viewerGroup struct{ first, size int }

// groupViewers joins those that the same devices reach and the same cuts hold.
// On one channel, each viewer's airtime is its own.
func (t *terrain) groupViewers() (groups []viewerGroup) {
	for _, viewer := range t.layout.Ranking {
		alike := slices.IndexFunc(groups, func(g viewerGroup) bool {
			parted := slices.ContainsFunc(t.cuts, func(c cut) bool { return c.inside.has(viewer) != c.inside.has(g.first) })
			return t.airtime == nil && !parted && t.reachedBy[viewer] == t.reachedBy[g.first]
		})
		if alike < 0 {
			groups = append(groups, viewerGroup{first: viewer, size: 1})
		} else {
			groups[alike].size++
		}
	}
	return groups
}

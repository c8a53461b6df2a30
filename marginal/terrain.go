package marginal

import (
	"math"
	"sync"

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

// surveyor spares the devices of one home from each working out the same terrain.
type surveyor struct {
	mu   sync.Mutex
	last *terrain
}

func (t *terrain) describes(home *device.Home) bool {
	return t != nil && t.catalog == home.Catalog() && t.layout.Network == home.Layout().Network
}

func (s *surveyor) terrain(home *device.Home) *terrain {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.last.describes(home) {
		s.last = newTerrain(home.Layout(), home.Catalog())
	}
	return s.last
}

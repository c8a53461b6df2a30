package records

import (
	"homenet/internal/peer"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// Log is one node's records, over all its lives. Its times count from the epoch of the first. Its zero value has none.
type Log struct {
	Lives    []Life
	Viewings []Viewing
	Torn     int // lines that were cut short

	drafts          map[uint64]int // this life's, by serial: their places in Viewings
	changes         []change
	cache           Contents
	earlier, latest peer.Counters // in its past lives, and in this one
}

// change is a Cache entry in its place among a node's lives.
type change struct {
	Cache
	life  int
	first bool // of its life
}

// Contents is a device's cache at one time.
type Contents struct {
	Spaces Spaces
	Clips  map[string]Held // those of which it holds anything
}

func (c *Contents) apply(change change) {
	if change.first || c.Clips == nil {
		c.Clips = map[string]Held{}
	}
	c.Spaces = change.Spaces
	for _, held := range change.Clips {
		c.Clips[held.Clip] = held
		if len(held.Blocks) == 0 {
			delete(c.Clips, held.Clip)
		}
	}
}

// Holdings returns the spaces, and counts the clips. Ids gives each clip of the catalogue by name.
func (c Contents) Holdings(catalog *media.Catalog, ids map[string]media.ClipID) results.Holdings {
	holdings := c.Spaces.Holdings
	for name, held := range c.Clips {
		if id, known := ids[name]; known && held.Blocks.Covers(media.Span{To: catalog.Blocks(id)}) {
			holdings.WholeClips++
		} else {
			holdings.PartClips++
		}
	}
	return holdings
}

// ClipIDs returns a catalogue's clips by name.
func ClipIDs(catalog *media.Catalog) map[string]media.ClipID {
	ids := make(map[string]media.ClipID, catalog.Len())
	for id := range media.ClipID(catalog.Len()) {
		ids[catalog.Clip(id).Name] = id
	}
	return ids
}

// Add takes the next entry. The first must be a Life.
func (l *Log) Add(entry Entry) {
	if entry.Life != nil {
		l.Lives = append(l.Lives, *entry.Life)
		l.drafts = map[uint64]int{}
		l.earlier, l.latest = l.earlier.Plus(l.latest), peer.Counters{}
	}
	life := len(l.Lives) - 1
	shift := units.Seconds(l.Lives[life].Epoch.Sub(l.Lives[0].Epoch).Seconds())
	switch {
	case entry.Viewing != nil:
		viewing := *entry.Viewing
		viewing.Request.Time += shift
		l.addViewing(viewing)
	case entry.Cache != nil:
		next := change{Cache: *entry.Cache, life: life, first: len(l.changes) == 0 || l.changes[len(l.changes)-1].life != life}
		next.Time += shift
		l.changes = append(l.changes, next)
		l.cache.apply(next)
	case entry.Traffic != nil:
		l.latest = *entry.Traffic
	}
}

func (l *Log) addViewing(v Viewing) {
	place, drafted := l.drafts[v.Serial]
	if !drafted {
		place, l.Viewings = len(l.Viewings), append(l.Viewings, v)
	}
	l.Viewings[place], l.drafts[v.Serial] = v, place
	if !v.Draft {
		delete(l.drafts, v.Serial)
	}
}

// Cache returns what the device last held. It is read-only, and valid until the next Add.
func (l *Log) Cache() Contents { return l.cache }

// Counters returns what the node has counted in all its lives.
func (l *Log) Counters() peer.Counters { return l.earlier.Plus(l.latest) }

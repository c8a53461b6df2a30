// Package local holds the orderings that rank one cache's clips by that
// device's own requests alone. They can order a device's elite space.
package local

import (
	"fmt"
	"strings"

	"homenet/media"
	"homenet/units"
)

// Ordering scores clips; the lowest goes first. Its clock is the number of
// requests it has seen, which is the same in both engines. Equal scores are
// settled by the caller, against the clip later in the catalogue.
type Ordering interface {
	// Requested is called once for each request of the device's own viewer,
	// after any evictions that it causes.
	Requested(clip media.ClipID)
	// Evicted is called when the last block of a clip has left.
	Evicted(clip media.ClipID)
	Score(clip media.ClipID) float64
	// Drifts reports whether a request can change the scores of other clips, in
	// which case all cached clips are scored again each time.
	Drifts() bool
}

// Cache is what an ordering may know of the cache that it orders.
type Cache interface {
	Catalog() *media.Catalog
	Capacity() units.Bytes
	Clips() []media.ClipID
}

// Maker returns the ordering of one cache, which may already hold clips.
type Maker func(Cache) Ordering

// Default names the absence of an ordering: the elite space is then sorted as
// the policy sorts the rest, by f/size or its equivalent for blocks.
const Default = "f/size"

type named struct {
	name string
	make Maker
}

func all() []named {
	return []named{
		{Default, nil},
		{"lru", LRU},
		{"lru-k", LRUK},
		{"gds", GreedyDualSize},
		{"dynsimple", DynSimple},
		{"lrlfu", LRLFU},
		{"cc", CC},
	}
}

// Names lists the orderings that ByName knows.
func Names() (names []string) {
	for _, o := range all() {
		names = append(names, o.name)
	}
	return names
}

// ByName returns an ordering's Maker, which is nil for Default.
func ByName(name string) (Maker, error) {
	for _, o := range all() {
		if o.name == name {
			return o.make, nil
		}
	}
	return nil, fmt.Errorf("unknown ordering %q; choose from %s", name, strings.Join(Names(), ", "))
}

package device

import (
	"context"

	"homenet/media"
	"homenet/units"
)

// Policy decides what one device keeps.
type Policy interface {
	// MakeRoom is called after each request that the device's own viewer has
	// played, with the watched blocks already in the cache. It calls Evict until
	// Excess is 0 or less; evicting the requested clip declines it. When the
	// cache shrinks it is called with media.NoClip.
	//
	// If it leaves too much, the device drops the blocks that were just added,
	// last first, and then the clips latest in the catalogue.
	MakeRoom(requested media.ClipID)
}

// ServeObserver is a Policy that wants to know when its device has sent a clip
// to a neighbour. Served is called just before that neighbour makes room.
type ServeObserver interface {
	Served(clip media.ClipID)
}

// CountObserver is a Policy that wants to know of each request in the home, in
// order, just after Home.Requests has counted it. It hears none while away.
type CountObserver interface {
	Counted(clip media.ClipID)
}

// Wanter is a Policy that fetches ahead. In a timed trace, Wants is called on
// every device as each request in the home begins, before it is counted.
// Of a strategy's policies all must be Wanters or none, since a peer knows only its own.
type Wanter interface {
	Wants(Request) []Want
}

// Request is a viewer pressing play. Nobody knows yet how long it will watch.
type Request struct {
	Viewer int
	Clip   media.ClipID
	Seek   units.Seconds // the display time at which it starts
	Time   units.Seconds
}

// Want is a stretch of a clip, in display time, that a device fetches beforehand. It is rounded out to whole blocks.
type Want struct {
	Clip     media.ClipID
	From, To units.Seconds
}

// EliteReporter is a Policy that can say how much of its cache is elite now.
type EliteReporter interface {
	EliteSize() units.Bytes
}

// Strategy is a named policy that every device of a home runs.
type Strategy struct {
	Name    string
	Summary string // one line, for help texts and reports
	// New returns the policy of one device, whose cache is already filled.
	New func(*Device) Policy
	// Directory makes live peers find holders by asking a clip's owner instead
	// of exchanging cache contents. The policy must then not read Home.Holders.
	Directory bool
	// IgnoresCounts spares live peers from announcing their requests. The policy
	// must then not read Home.Requests, Home.Popularity or Home.Seeks.
	IgnoresCounts bool
	// NoCache says that devices keep nothing, and so fetch nothing ahead.
	NoCache bool
	// Copies says which devices on a stream's path are offered the clip.
	Copies Copies
	// Preload, if set, gives the blocks that a device starts with, by clip, in
	// place of the warm or cold start.
	Preload func(device int) []media.BlockSet
	// Place, if set, finds the Preload with knowledge that no real device has.
	// Package scenarios calls it; a program that starts an engine calls Prepare.
	Place func(context.Context, Hindsight) (Placement, error)
}

// Copies says where on its path a stream leaves a copy. Under any rule but
// AtViewer, a stream takes one path.
type Copies int

// The rules.
const (
	AtViewer   Copies = iota // only the viewer
	Everywhere               // the viewer, and every relay that carried all that was played
	OneDown                  // only the first device after the server
)

// Hindsight is all that a yardstick may know before a run.
type Hindsight struct {
	Layout     Layout
	Catalog    *media.Catalog
	Storage    []Storage // by device
	Boxes      []bool    // by device: it has no viewer; nil means none
	Popularity []float64 // by clip: its true share of the requests
}

// Placement is the blocks that each device holds, by device and then clip.
type Placement [][]media.BlockSet

// Prepare returns the strategy with its Place carried out, if it has one.
func (s Strategy) Prepare(ctx context.Context, known Hindsight) (Strategy, error) {
	if s.Place == nil {
		return s, nil
	}
	placed, err := s.Place(ctx, known)
	s.Place, s.Preload = nil, func(device int) []media.BlockSet { return placed[device] }
	return s, err
}

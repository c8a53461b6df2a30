// Package tether is what the launcher and one of its processes say to each other,
// over the process's standard input and output. The launcher plays the physical
// world and keeps the records; nothing that a peer decides passes through here.
package tether

import (
	"time"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/internal/library"
	"homenet/internal/peer"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/topology"
	"homenet/internal/shaper"
	"homenet/internal/up/state"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// Command goes to a process. It has one of its fields set, and the first has Spec.
type Command struct {
	Spec    *Spec
	Links   *Links
	Private *Private
	Resign  bool
	Grant   *Grant
}

// Spec is a node's configuration.
type Spec struct {
	Node    int
	Life    topology.Life
	Started time.Time // when the home was; the times of requests count from it

	Names     []string
	Gateway   int
	Admission int
	Medium    linkmodel.Medium
	Derate    float64
	// SharedAir says that the launcher times every link, as it must where they share one budget.
	SharedAir bool

	Policy       string
	Availability float64
	Alpha        float64
	Elite        string
	Popularity   device.Popularity
	Storage      []device.Storage
	Buffer       units.Seconds
	Sources      admission.Sources
	Merge        units.Seconds

	Index       *library.Index
	BlockLength units.Seconds
	BlockGrowth float64
	Media       string       // the origin's folder
	Folder      state.Device // a device's own
	Port        int          // for HTTP, if it is still free; 0 picks one
}

// Links is what a node's radio finds around it.
type Links struct {
	Rates     map[int]units.Rate // to each neighbour; 0 where only the neighbour can send
	Addresses map[int]mesh.Address
}

// Private resizes a device's private space.
type Private struct{ Size units.Bytes }

// Grant says that the parcel of a Transmit has crossed its link, or never will.
type Grant struct {
	Serial  uint64
	Busy    units.Seconds
	Crossed bool
}

// Report comes from a process. It has one of its fields set, and the first has Hello or Fatal.
type Report struct {
	Hello    *Hello
	Fatal    string
	Note     string
	Status   *Status
	Transmit *Transmit
	Withdraw *shaper.Tag
}

// Hello says where a node listens.
type Hello struct {
	Address mesh.Address
	Port    int // for HTTP; 0 at the origin
}

// Transmit asks for a parcel's airtime.
type Transmit struct {
	Serial uint64
	To     int
	Tag    shaper.Tag
	Size   units.Bytes
	Slack  units.Seconds // until it is due
}

// Status is how a node stands, and what has changed since its last.
type Status struct {
	Obeyed      int // how many commands, other than grants
	Fingerprint topology.Fingerprint
	Settled     bool
	Leader      int
	Counters    peer.Counters
	Elite       units.Bytes
	Cached      map[media.ClipID]media.BlockSet
	Viewings    []Viewing
}

// Viewing is one player's viewing of one clip, however many HTTP requests that takes.
type Viewing struct {
	Serial  uint64 // within its device's life
	Token   string // what the player calls it, if anything
	Request media.Request
	Outcome results.Outcome
	Traffic engine.Traffic
	Sources map[int]units.Bytes // what has arrived, by server
	Cuts    int

	// Ticket is the first that it had, in the home's time.
	Ticket admission.Ticket
	// Routes are those on which video is flowing now.
	Routes  [][]int
	Waiting bool // nobody can serve it at the moment
	Counted bool // as a request
	Closed  bool // no more will change
}
